//! Finds a stream from its indexed end mark, and its restart points from its index.

use byteorder::{ByteOrder, LittleEndian};

use super::element::{CHECK_LEN, Element, INDEX, INDEX_ENTRIES, INDEXED_END_LEN};
use super::header::Header;
use super::place::{Content, Place, Stream};
use crate::{EncoderOptions, Error};

const ENTRY_LEN: usize = size_of::<u64>();

/// A stream whose header and indexed end mark agree. What lies between them has not been seen.
#[derive(Clone, Copy)]
pub(crate) struct IndexedStream {
    /// Its `position` is that of the end mark: the stream's plain length.
    pub(crate) stream: Stream,
    /// The offset of the first block.
    first_block: u64,
    /// The offset of the first index block.
    index: u64,
    /// The offset after the end mark.
    pub(crate) end: u64,
}

impl IndexedStream {
    /// Where the stream starts and how many plain bytes it holds, if `mark`, which ends at `end`,
    /// looks like an indexed end mark. Nothing is checked yet.
    pub(crate) fn claim(mark: &[u8], end: u64) -> Option<(u64, u64)> {
        // An end mark reads the same under every header.
        match Element::parse(mark, 0, &Header::new(&EncoderOptions::new()), 0) {
            Ok((Element::End { plain_len, coded_len: Some(coded_len) }, _)) => {
                Some((end.checked_sub(coded_len)?, plain_len))
            }
            _ => None,
        }
    }

    /// The stream that `mark` ends at `end`, if `front`, the bytes at its claimed start, are a
    /// header that matches the mark's check, and there is room for the index. A stream of one span or less has none.
    pub(crate) fn new(front: &[u8], mark: &[u8], end: u64) -> Option<Self> {
        let (start, position) = Self::claim(mark, end)?;
        let (header, header_len) = Header::parse(front, start).ok()?;
        let stream = Stream { header, start, position };
        let place = Place { stream: Some(stream), offset: end - INDEXED_END_LEN as u64 };
        place.verify(&place.peek(mark).ok()?, mark).ok()?;

        let first_block = start + header_len as u64;
        let index = place.offset.checked_sub(index_len(entries(&stream)))?;
        let indexed = Self { stream, first_block, index, end };
        (first_block < index && index < place.offset).then_some(indexed)
    }

    /// The start of the first span.
    pub(crate) fn first(&self) -> Place {
        self.place(0, self.first_block)
    }

    /// Where the index block lies that lists the start of span number `span`, counted from 0.
    /// The first span has no entry.
    pub(crate) fn block_for(&self, span: u64) -> Place {
        let skipped = (span - 1) / INDEX_ENTRIES as u64 * INDEX_ENTRIES as u64;
        Place { stream: Some(self.stream), offset: self.index + index_len(skipped) }
    }

    /// The start of span number `span`, given the bytes from [`Self::block_for`] on.
    pub(crate) fn look_up(&self, span: u64, input: &[u8]) -> Result<Place, Error> {
        let block = self.block_for(span);
        let invalid = || Error::InvalidIndex { offset: block.offset };
        let slot = (span - 1) % INDEX_ENTRIES as u64;
        let listed = (entries(&self.stream) - (span - 1 - slot)).min(INDEX_ENTRIES as u64) as usize;
        let unit = block.peek(input).map_err(|_| invalid())?;
        if !matches!(unit.content, Content::Element(found) if found == index_block(listed)) {
            return Err(invalid());
        }
        let offsets = block
            .verify(&unit, input)?
            .chunks_exact(ENTRY_LEN)
            .map(|entry| self.stream.start.saturating_add(LittleEndian::read_u64(entry)));
        let bounded = [self.first_block].into_iter().chain(offsets.clone()).chain([self.index]);
        match offsets.clone().nth(slot as usize) {
            Some(offset) if bounded.is_sorted_by(|a, b| a < b) => Ok(self.place(span, offset)),
            _ => Err(invalid()),
        }
    }

    /// The most coded bytes in an index block.
    pub(crate) fn max_block_len() -> usize {
        index_len(INDEX_ENTRIES as u64) as usize
    }

    fn place(&self, span: u64, offset: u64) -> Place {
        let position = span * self.stream.header.span as u64;
        Place { stream: Some(Stream { position, ..self.stream }), offset }
    }
}

/// The restart points that the index lists: all but the stream's start.
fn entries(stream: &Stream) -> u64 {
    stream.position.saturating_sub(1) / stream.header.span as u64
}

fn index_block(entries: usize) -> Element {
    Element::Skippable { kind: INDEX, payload_len: ENTRY_LEN * entries }
}

/// The coded bytes that an index of `entries` takes.
fn index_len(entries: u64) -> u64 {
    let block_len = |entries: usize| match entries {
        0 => 0,
        _ => (index_block(entries).head().bytes().len() + ENTRY_LEN * entries + CHECK_LEN) as u64,
    };
    let (full, rest) = (entries / INDEX_ENTRIES as u64, entries % INDEX_ENTRIES as u64);
    full * block_len(INDEX_ENTRIES) + block_len(rest as usize)
}
