//! Follows a coded input unit by unit, and decodes and checks each.

use alloc::boxed::Box;

use super::check::Check;
use super::element::Element;
use super::fields::Halt;
use super::place::{Content, Place, Stream, Unit};
use crate::block::{self, Damage};
use crate::{DecoderOptions, Error, Method};

pub(crate) struct Parser {
    place: Place,
    /// The check of the latest block, which the next block's continues.
    chain: Check,
    blocks: Box<block::Decoder>,
    accepts_arithmetic: bool,
}

impl Parser {
    pub(crate) fn new(options: DecoderOptions) -> Self {
        let blocks = Box::new(block::Decoder::new(options.backend, options.table));
        Self {
            place: Place::default(),
            chain: Check(0),
            blocks,
            accepts_arithmetic: options.arithmetic,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.place = Place::default();
    }

    pub(crate) fn free_scratch(&mut self) {
        self.blocks.free_scratch();
    }

    /// Carries on from `place`, with nothing learned, as at a restart point or between streams.
    #[cfg(feature = "std")]
    pub(crate) fn start_at(&mut self, place: Place) -> Result<(), Error> {
        self.place = place;
        place.stream.map_or(Ok(()), |stream| self.enter(&stream))
    }

    /// Carries on from `bookmark`, which must be an entry.
    #[cfg(feature = "parallel")]
    pub(crate) fn resume(&mut self, bookmark: &super::Bookmark) -> Result<(), Error> {
        self.start_at(bookmark.place)?;
        self.chain = bookmark.chain.unwrap_or(self.chain);
        if !bookmark.kept_table.is_empty() {
            self.blocks.keep_table(&bookmark.kept_table);
        }
        Ok(())
    }

    #[cfg(feature = "std")]
    pub(crate) fn place(&self) -> &Place {
        &self.place
    }

    /// The coded bytes accepted so far, over all streams.
    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.place.offset
    }

    /// See [`Place::at_end`].
    #[inline]
    pub(crate) fn at_end(&self) -> bool {
        self.place.at_end()
    }

    /// See [`Place::finish`].
    pub(crate) fn finish(&self, partial: &[u8]) -> Result<(), Error> {
        self.place.finish(partial)
    }

    /// See [`Place::peek`].
    #[inline]
    pub(crate) fn peek(&self, input: &[u8]) -> Result<Unit, Halt> {
        self.place.peek(input)
    }

    /// Decodes and checks the unit that [`Self::peek`] found in `input`, and moves past it.
    /// `plain` has its plain length, and holds unchecked bytes after an error.
    #[inline]
    pub(crate) fn accept(
        &mut self,
        unit: &Unit,
        input: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Error> {
        let (Content::Element(Element::Block(block)), Some(stream)) =
            (unit.content, &mut self.place.stream)
        else {
            return self.accept_framing(unit, input);
        };
        let offset = self.place.offset;
        let (head, rest) = input[..unit.len].split_at(unit.head_len);
        let (payload, stored) = rest.split_at(block.payload_len);
        self.blocks.decode(stream.header.method, block.kind, payload, plain).map_err(|damage| {
            match damage {
                Damage::Table(fault) => Error::InvalidTable { offset, fault },
                Damage::Payload => Error::InvalidPayload { offset },
            }
        })?;
        if stream.header.checksums {
            self.chain = self.chain.over(plain).over(head).verify(stored, offset)?;
        }
        if stream.advance(plain.len()) {
            self.chain = stream.seed();
            self.blocks.restart(stream.header.method, stream.header.table_id.is_some());
        }
        self.place.offset += unit.len as u64;
        Ok(())
    }

    /// Accepts a unit that is no block.
    fn accept_framing(&mut self, unit: &Unit, input: &[u8]) -> Result<(), Error> {
        match unit.content {
            Content::Header(header) => {
                self.enter(&Stream { header, start: self.place.offset, position: 0 })?;
            }
            Content::Element(_) => _ = self.place.verify(unit, input)?,
        }
        self.place.skip(unit);
        Ok(())
    }

    /// Checks that it can read `stream`, and forgets all earlier blocks.
    fn enter(&mut self, stream: &Stream) -> Result<(), Error> {
        let offset = stream.start;
        if stream.header.method != Method::Huffman && !self.accepts_arithmetic {
            return Err(Error::ArithmeticRefused { offset });
        }
        match (stream.header.table_id, self.blocks.table_id()) {
            (Some(id), None) => return Err(Error::MissingTable { offset, id }),
            (Some(id), Some(given)) if id != given => {
                return Err(Error::WrongTable { offset, id, given });
            }
            _ => {}
        }
        self.chain = stream.seed();
        self.blocks.restart(stream.header.method, stream.header.table_id.is_some());
        Ok(())
    }
}
