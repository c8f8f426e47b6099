//! Follows a coded input unit by unit, and decodes and checks each.

use alloc::boxed::Box;

use super::check::Check;
use super::element::{Block, Element, Kind};
use super::fields::Halt;
use super::header::Header;
use super::place::{Content, Place, Stream, Unit};
#[cfg(feature = "arithmetic")]
use crate::arithmetic;
use crate::huffman::{self, Damage};
use crate::{DecoderOptions, Error, Method, TrainedTable};

pub(crate) struct Parser {
    place: Place,
    chain: Check,
    coders: Box<Coders>,
}

/// They outlive a stream, so that a run of tiny streams allocates nothing.
struct Coders {
    table: Option<TrainedTable>,
    huffman: huffman::BlockDecoder,
    #[cfg(feature = "arithmetic")]
    arithmetic: [arithmetic::BlockCoder; 3],
}

impl Parser {
    pub(crate) fn new(options: DecoderOptions) -> Self {
        let coders = Coders {
            table: options.table,
            huffman: huffman::BlockDecoder::new(options.backend),
            #[cfg(feature = "arithmetic")]
            arithmetic: [crate::Order::Zero, crate::Order::One, crate::Order::Two]
                .map(|order| arithmetic::BlockCoder::new(order, options.backend)),
        };
        Self { place: Place::default(), chain: Check(0), coders: Box::new(coders) }
    }

    pub(crate) fn reset(&mut self) {
        self.place = Place::default();
    }

    /// Carries on from `place`, which is a restart point or lies between streams.
    #[cfg(feature = "std")]
    pub(crate) fn start_at(&mut self, place: Place) -> Result<(), Error> {
        self.place = place;
        place.stream.map_or(Ok(()), |stream| self.enter(&stream))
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
        self.coders.decode(stream.header.method, &block, payload, plain).map_err(|damage| {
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
            self.coders.restart(&stream.header);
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

    /// Gets ready for the blocks that follow a restart point of `stream`.
    fn enter(&mut self, stream: &Stream) -> Result<(), Error> {
        let offset = stream.start;
        match (stream.header.table_id, self.coders.table.as_ref().map(TrainedTable::id)) {
            (Some(id), None) => return Err(Error::MissingTable { offset, id }),
            (Some(id), Some(given)) if id != given => {
                return Err(Error::WrongTable { offset, id, given });
            }
            _ => {}
        }
        self.chain = stream.seed();
        self.coders.restart(&stream.header);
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
            (Method::Arithmetic(order), Kind::STORED | Kind::Noise) => {
                plain.copy_from_slice(payload);
                if block.kind == Kind::STORED {
                    self.arithmetic[order as usize].learn(plain);
                }
                Ok(())
            }
            _ => Err(Damage::Payload),
        }
    }
}
