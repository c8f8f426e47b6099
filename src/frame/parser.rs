//! Follows a coded input unit by unit, and decodes and checks each.

use alloc::boxed::Box;

use byteorder::{ByteOrder, LittleEndian};

use super::check::Check;
use super::element::{Block, Element, Kind};
use super::fields::Halt;
use super::header::Header;
#[cfg(feature = "arithmetic")]
use crate::arithmetic;
use crate::huffman::{self, Damage};
use crate::{DecoderOptions, Error, Method, TrainedTable};

/// A stream header or an element, as far as its head tells.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub(crate) content: Content,
    head_len: usize,
    /// All of its coded bytes.
    pub(crate) len: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Content {
    Header(Header),
    Element(Element),
}

impl Unit {
    #[inline]
    pub(crate) fn plain_len(&self) -> usize {
        match self.content {
            Content::Element(Element::Block(block)) => block.plain_len,
            _ => 0,
        }
    }
}

pub(super) struct Parser {
    /// `None` between streams.
    stream: Option<Stream>,
    /// The coded bytes accepted so far, over all streams.
    offset: u64,
    coders: Box<Coders>,
}

#[derive(Clone, Copy)]
struct Stream {
    header: Header,
    /// The offset of the header.
    start: u64,
    /// The plain bytes so far.
    position: u64,
    chain: Check,
}

/// They outlive a stream, so that a run of tiny streams allocates nothing.
struct Coders {
    table: Option<TrainedTable>,
    huffman: huffman::BlockDecoder,
    #[cfg(feature = "arithmetic")]
    arithmetic: [arithmetic::BlockCoder; 3],
}

impl Parser {
    pub(super) fn new(options: DecoderOptions) -> Self {
        let coders = Coders {
            table: options.table,
            huffman: huffman::BlockDecoder::new(options.backend),
            #[cfg(feature = "arithmetic")]
            arithmetic: [crate::Order::Zero, crate::Order::One, crate::Order::Two]
                .map(|order| arithmetic::BlockCoder::new(order, options.backend)),
        };
        Self { stream: None, offset: 0, coders: Box::new(coders) }
    }

    pub(super) fn reset(&mut self) {
        (self.stream, self.offset) = (None, 0);
    }

    #[inline]
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the last unit was an end mark.
    #[inline]
    pub(super) fn at_end(&self) -> bool {
        self.stream.is_none() && self.offset > 0
    }

    /// Whether the input may end with `partial`, which is less than a unit.
    pub(super) fn finish(&self, partial: &[u8]) -> Result<(), Error> {
        let end = self.offset + partial.len() as u64;
        match self.stream {
            Some(_) => Err(Error::Truncated { offset: end }),
            None if self.at_end() && partial.is_empty() => Ok(()),
            None => Err(Header::cut_short(partial, end)),
        }
    }

    /// The next unit, once it lies whole at the front of `input`.
    #[inline]
    pub(super) fn peek(&self, input: &[u8]) -> Result<Unit, Halt> {
        let Some(Stream { header, position, .. }) = &self.stream else {
            let (header, len) = Header::parse(input, self.offset)?;
            return Ok(Unit { content: Content::Header(header), head_len: len, len });
        };
        let (element, head_len) = Element::parse(input, self.offset, header, *position)?;
        let len = head_len + element.payload_len() + element.check_len(header);
        if input.len() < len {
            return Err(Halt::Needs(len));
        }
        Ok(Unit { content: Content::Element(element), head_len, len })
    }

    /// Decodes and checks the unit that [`Self::peek`] found in `input`, and moves past it.
    /// `plain` has its plain length, and holds unchecked bytes after an error.
    #[inline]
    pub(super) fn accept(
        &mut self,
        unit: &Unit,
        input: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Error> {
        let offset = self.offset;
        let (head, rest) = input[..unit.len].split_at(unit.head_len);
        match (unit.content, &mut self.stream) {
            (Content::Header(header), _) => self.start(header)?,
            (Content::Element(Element::Block(block)), Some(stream)) => {
                let (payload, check) = rest.split_at(block.payload_len);
                self.coders.decode(stream.header.method, &block, payload, plain).map_err(
                    |damage| match damage {
                        Damage::Table(fault) => Error::InvalidTable { offset, fault },
                        Damage::Payload => Error::InvalidPayload { offset },
                    },
                )?;
                if stream.header.checksums {
                    stream.chain = verify(stream.chain.over(head, plain), check, offset)?;
                }
                stream.position += plain.len() as u64;
                if !plain.is_empty() && stream.header.past_restart(stream.position) == 0 {
                    stream.chain = Check::seed(&stream.header, stream.position);
                    self.coders.restart(&stream.header);
                }
            }
            (Content::Element(element), Some(stream)) => {
                if let Element::End { plain_len, coded_len } = element {
                    compare(plain_len, stream.position, offset)?;
                    let actual = offset + unit.len as u64 - stream.start;
                    compare(coded_len.unwrap_or(actual), actual, offset)?;
                }
                let (payload, check) = rest.split_at(element.payload_len());
                verify(
                    Check::seed(&stream.header, stream.position).over(head, payload),
                    check,
                    offset,
                )?;
                if let Element::End { .. } = element {
                    self.stream = None;
                }
            }
            (Content::Element(_), None) => {
                unreachable!("`peek` finds elements only inside a stream")
            }
        }
        self.offset += unit.len as u64;
        Ok(())
    }

    fn start(&mut self, header: Header) -> Result<(), Error> {
        let offset = self.offset;
        match (header.table_id, self.coders.table.as_ref().map(TrainedTable::id)) {
            (Some(id), None) => return Err(Error::MissingTable { offset, id }),
            (Some(id), Some(given)) if id != given => {
                return Err(Error::WrongTable { offset, id, given });
            }
            _ => {}
        }
        self.coders.restart(&header);
        self.stream =
            Some(Stream { header, start: offset, position: 0, chain: Check::seed(&header, 0) });
        Ok(())
    }
}

impl Coders {
    fn restart(&mut self, header: &Header) {
        match header.method {
            Method::Huffman => self.huffman.restart(header.table_id.and(self.table.as_ref())),
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(order) => self.arithmetic[order as usize].reset(),
        }
    }

    #[inline]
    fn decode(
        &mut self,
        method: Method,
        block: &Block,
        payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        match (method, block.kind) {
            _ if plain.is_empty() => Ok(()),
            (Method::Huffman, Kind::Huffman(coding)) => self.huffman.decode(coding, payload, plain),
            #[cfg(feature = "arithmetic")]
            (Method::Arithmetic(order), Kind::Arithmetic) => {
                self.arithmetic[order as usize].decode(payload, plain).ok_or(Damage::Payload)
            }
            #[cfg(feature = "arithmetic")]
            (Method::Arithmetic(order), Kind::STORED) => {
                plain.copy_from_slice(payload);
                self.arithmetic[order as usize].learn(plain);
                Ok(())
            }
            _ => Err(Damage::Payload),
        }
    }
}

#[inline]
fn verify(computed: Check, stored: &[u8], offset: u64) -> Result<Check, Error> {
    match LittleEndian::read_u32(stored) {
        stored if stored == computed.0 => Ok(computed),
        stored => Err(Error::ChecksumMismatch { offset, stored, computed: computed.0 }),
    }
}

fn compare(stated: u64, actual: u64, offset: u64) -> Result<(), Error> {
    if stated == actual { Ok(()) } else { Err(Error::LengthMismatch { offset, stated, actual }) }
}
