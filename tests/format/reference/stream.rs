//! "Streams": the header, blocks, restart points, checks, the index and the end mark.

use super::arithmetic::{self, Model};
use super::array::array;
use super::layouts::{packed, sliced};
use super::planes::planes;
use super::sparse::sparse;
use super::table::length_table;
use super::{
    Block, Decoded, Feature, Input, Lengths, Refusal, SLICE_LEN, crc, require, trained_id,
};

const HUFFMAN: u8 = 0;

/// The revision that first allowed this kind of block in a stream of this method, if any has. The
/// lines of revision 1 are what release 0.1 reads, and never change.
pub fn revision_of(method: u8, kind: u8) -> Option<u8> {
    match (method, kind) {
        (HUFFMAN, 0x00..=0x02 | 0x04..=0x0B) => Some(1),
        (1..=3, 0x00 | 0x03 | 0x0C) => Some(1),
        (_, 0x0D | 0x0E) => Some(2),
        (1..=3, 0x01 | 0x02 | 0x08) => Some(2),
        _ => None,
    }
}

struct Header {
    bytes: Vec<u8>,
    method: u8,
    has_checks: bool,
    block_size: usize,
    span: u64,
    trained: Option<Lengths>,
}

impl Header {
    fn read(input: &mut Input, held: Option<&Lengths>) -> Result<Self, Refusal> {
        let start = input.offset();
        require(input.take(4)? == [0xF5, 0x48, 0x53, 1], "not a stream of version 1")?;
        let flags = input.byte()?;
        let (method, bit) = (flags & 15, |n: u8| (flags >> n) & 1 == 1);
        require(method <= 3, "an unknown method")?;
        require(bit(4) != bit(5) && !bit(7), "bad flags")?;
        let sizes = input.byte()?;
        let (b, s) = (sizes & 15, sizes >> 4);
        require(b <= 10 && b <= s && s <= 14, "bad sizes")?;
        let mut trained = None;
        if bit(6) {
            require(method == HUFFMAN, "a table id in an arithmetic stream")?;
            let id = input.little_endian(4)?;
            trained = held.copied().filter(|table| u64::from(trained_id(table)) == id);
            require(trained.is_some(), "the trained table is not held")?;
        }
        let bytes = input.since(start).to_vec();
        Ok(Self {
            bytes,
            method,
            has_checks: bit(4),
            block_size: 1024 << b,
            span: 1024 << s,
            trained,
        })
    }

    fn seed(&self, position: u64) -> u32 {
        crc(0, &[&self.bytes, &position.to_le_bytes()])
    }
}

/// Everything that a restart point forgets.
struct Span {
    kept: Option<Lengths>,
    model: Model,
    chain: u32,
    has_stored_bytes: bool,
}

impl Span {
    fn at(header: &Header, position: u64) -> Self {
        let model = Model::new(header.method.saturating_sub(1));
        Self { kept: None, model, chain: header.seed(position), has_stored_bytes: false }
    }
}

pub struct Stream {
    revision: u8,
    header: Header,
    span: Span,
    /// The offset of the header in the input.
    start: usize,
    position: u64,
    /// For each multiple of the span, the distance to the end of the block that reached it.
    restarts: Vec<u64>,
    /// The payloads of the index blocks that came directly before the next element.
    index_blocks: Vec<Vec<u8>>,
    has_ended: bool,
}

impl Stream {
    pub fn begin(
        revision: u8,
        input: &mut Input,
        trained: Option<&Lengths>,
    ) -> Result<Self, Refusal> {
        let start = input.offset();
        let header = Header::read(input, trained)?;
        let span = Span::at(&header, 0);
        let (restarts, index_blocks) = (Vec::new(), Vec::new());
        Ok(Self {
            revision,
            header,
            span,
            start,
            position: 0,
            restarts,
            index_blocks,
            has_ended: false,
        })
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn read_element(&mut self, input: &mut Input, out: &mut Decoded) -> Result<(), Refusal> {
        match input.rest().first() {
            Some(0x70..=0x77) => self.skippable_block(input, out),
            Some(0x7E | 0x7F) => self.end_mark(input, out),
            _ => self.block(input, out),
        }
    }

    fn block(&mut self, input: &mut Input, out: &mut Decoded) -> Result<(), Refusal> {
        let start = input.offset();
        let tag = input.byte()?;
        let (kind, ends_message) = (tag & 0x7F, tag >= 0x80);
        let n = input.length(self.header.block_size)?;
        let left_in_span = self.header.span - self.position % self.header.span;
        require(n as u64 <= left_in_span, "a block crosses a restart point")?;
        require(n > 0 || kind == 0x00, "only a stored block may be empty")?;
        let payload_len = match kind {
            0x00 | 0x0C => n,
            0x01 => 1,
            _ => input.length(n + 256)?,
        };
        let head = input.since(start);

        let mut payload = Input::new(input.take(payload_len)?);
        let plain = self.payload(kind, &mut payload, n, out)?;
        require(payload.rest().is_empty(), "the payload is not used up")?;
        if self.header.has_checks {
            self.span.chain = crc(self.span.chain, &[&plain, head]);
            verify(input, self.span.chain)?;
        }

        self.report(kind, n, ends_message, out);
        out.plain.extend(plain);
        if ends_message {
            out.message_ends.push(out.plain.len());
        }
        self.position += n as u64;
        self.index_blocks.clear();
        if n as u64 == left_in_span {
            self.span = Span::at(&self.header, self.position);
            self.restarts.push((input.offset() - self.start) as u64);
        }
        Ok(())
    }

    fn payload(
        &mut self,
        kind: u8,
        payload: &mut Input,
        n: usize,
        out: &mut Decoded,
    ) -> Result<Vec<u8>, Refusal> {
        let method = self.header.method;
        let is_known = revision_of(method, kind).is_some_and(|first| first <= self.revision);
        require(is_known, "a spare kind, or one of the other method")?;
        let plain = match kind {
            0x00 | 0x0C => payload.take(n)?.to_vec(),
            0x01 => vec![payload.byte()?; n],
            0x02 => planes(payload, n, &mut out.features)?,
            0x03 => self.span.model.decode(payload, n)?,
            0x0D => sparse(payload, n, 1, &mut out.features)?,
            0x0E => array(payload, n, &mut out.features)?,
            _ => {
                let lengths = self.table(kind & 3, payload)?;
                let layout = if kind < 0x08 { packed } else { sliced };
                layout(payload, &lengths, n)?
            }
        };
        if method != HUFFMAN && kind != 0x03 && kind != 0x0C {
            self.span.model.update_with(&plain);
        }
        Ok(plain)
    }

    fn table(&mut self, source: u8, payload: &mut Input) -> Result<Lengths, Refusal> {
        match source {
            0 => length_table(payload),
            1 => Ok(*self.span.kept.insert(length_table(payload)?)),
            2 => self.span.kept.ok_or("there is no kept table"),
            _ => self.header.trained.ok_or("the header names no trained table"),
        }
    }

    /// Notes the features of a block that has been decoded.
    fn report(&mut self, kind: u8, n: usize, ends_message: bool, out: &mut Decoded) {
        let method = self.header.method;
        let features = [
            (true, Feature::Block { method, kind }),
            (true, Feature::Checks(self.header.has_checks)),
            (self.position >= self.header.span, Feature::Restart { method }),
            (kind == 0x03 && arithmetic::lane_count(n) == 4, Feature::Lanes { method }),
            (kind == 0x03 && self.span.has_stored_bytes, Feature::CodedAfterStored { method }),
            ((0x08..=0x0B).contains(&kind) && n > SLICE_LEN, Feature::SeveralSlices),
            (ends_message && n == 0, Feature::EmptyMessage),
        ];
        out.features
            .extend(features.into_iter().filter_map(|(met, feature)| met.then_some(feature)));
        out.blocks.push(Block { method, kind, position: self.position });
        self.span.has_stored_bytes |= kind == 0x00 && n > 0;
    }

    fn skippable_block(&mut self, input: &mut Input, out: &mut Decoded) -> Result<(), Refusal> {
        let start = input.offset();
        let tag = input.byte()?;
        let payload_len = input.length(self.header.block_size)?;
        let head = input.since(start);
        let payload = input.take(payload_len)?;
        verify(input, crc(self.header.seed(self.position), &[payload, head]))?;
        if tag == 0x70 {
            self.index_blocks.push(payload.to_vec());
        } else {
            self.index_blocks.clear();
            out.features.insert(Feature::Skippable);
        }
        Ok(())
    }

    fn end_mark(&mut self, input: &mut Input, out: &mut Decoded) -> Result<(), Refusal> {
        let start = input.offset();
        let (plain_len, coded_len) = match input.byte()? {
            0x7F => (input.varint()?, None),
            _ => (input.little_endian(8)?, Some(input.little_endian(8)?)),
        };
        let head = input.since(start);
        verify(input, crc(self.header.seed(self.position), &[head]))?;
        require(plain_len == self.position, "the plain length is wrong")?;
        if let Some(coded_len) = coded_len {
            require(
                coded_len == (input.offset() - self.start) as u64,
                "the coded length is wrong",
            )?;
            self.verify_index(out)?;
        }
        self.has_ended = true;
        Ok(())
    }

    fn verify_index(&self, out: &mut Decoded) -> Result<(), Refusal> {
        require(self.position > self.header.span, "an index needs more than one span")?;
        let entries = &self.restarts[..((self.position - 1) / self.header.span) as usize];
        let payload = |entries: &[u64]| entries.iter().flat_map(|e| e.to_le_bytes()).collect();
        let expected: Vec<Vec<u8>> = entries.chunks(128).map(payload).collect();
        require(self.index_blocks.ends_with(&expected), "the index is wrong")?;
        out.features.insert(Feature::Index);
        if expected.len() > 1 {
            out.features.insert(Feature::SeveralIndexBlocks);
        }
        Ok(())
    }
}

fn verify(input: &mut Input, check: u32) -> Result<(), Refusal> {
    require(input.little_endian(4)? == u64::from(check), "a check is wrong")
}
