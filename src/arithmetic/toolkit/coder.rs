//! The range coder, driven by a [`Model`] whose every answer is checked.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use super::{Error, MAX_TOTAL, Model};
use crate::arithmetic::range::{MAX_HALVINGS, RangeDecoder, RangeEncoder};

/// The range is at least 2^11 times any total, so rounding costs a symbol under 0.001 bits.
const BITS: u32 = 36;

/// The buffer is zeroed this many bytes at a time, so that few symbols have to extend it.
const BUFFER_STEP: usize = 256;

const _: () = assert!(MAX_TOTAL.ilog2() < MAX_HALVINGS, "a symbol is written or read in one step");

/// Maps a model's `0..total` onto a coder's range. The remainder of the division is never used.
struct RangeScale {
    total: u32,
    /// The coder's units for each one of the model's.
    step: u64,
}

impl RangeScale {
    #[inline]
    fn new(total: u32, range: u64) -> Result<Self, Error> {
        match total {
            1..=MAX_TOTAL => Ok(Self { total, step: range / u64::from(total) }),
            _ => Err(Error::InvalidTotal { total }),
        }
    }

    /// The start and width, in the coder's units, of an interval that must hold `point`.
    #[inline]
    fn units(&self, Range { start, end }: Range<u32>, point: u32) -> Result<(u64, u64), Error> {
        if !(start..end).contains(&point) || end > self.total {
            return Err(Error::InvalidInterval { start, end, total: self.total });
        }
        Ok((self.step * u64::from(start), self.step * u64::from(end - start)))
    }
}

/// Turns symbols into a message. See the [module](crate::arithmetic) for an example.
#[derive(Clone)]
pub struct Encoder {
    coder: RangeEncoder<BITS>,
    buffer: Vec<u8>,
}

impl Encoder {
    /// Starts a message.
    pub const fn new() -> Self {
        Self { coder: RangeEncoder::NEW, buffer: Vec::new() }
    }

    /// Adds `symbol` to the message, then [updates](Model::update) the model.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`], [`Error::OutOfMemory`], or from a faulty model
    /// [`Error::InvalidTotal`] or [`Error::InvalidInterval`]. The encoder and the model are then
    /// unchanged.
    pub fn encode<M: Model + ?Sized>(
        &mut self,
        model: &mut M,
        symbol: &M::Symbol,
    ) -> Result<(), Error> {
        let scale = RangeScale::new(model.total(), self.coder.range())?;
        let interval = model.interval(symbol).ok_or(Error::UnknownSymbol)?;
        let (start, width) = scale.units(interval.clone(), interval.start)?;
        self.make_room()?;
        self.coder.narrow(start, width);
        self.coder.write(&mut self.buffer);
        model.update(symbol);
        Ok(())
    }

    /// Ends the message, which costs about one byte, and returns it. It may be empty.
    pub fn finish(mut self) -> Vec<u8> {
        // The room for the end was made with the last symbol. With no symbols there is no buffer,
        // and the message is empty.
        let Some(message) = self.coder.finish(&mut self.buffer) else { return Vec::new() };
        let (len, mut exact) = (message.len(), Vec::new());
        if exact.try_reserve_exact(len).is_ok() {
            exact.extend_from_slice(message);
            return exact;
        }
        // With no memory for a copy, the buffer will do. The message starts at its second byte.
        self.buffer.truncate(1 + len);
        self.buffer.remove(0);
        self.buffer
    }

    /// Makes room for one more symbol and for the end after it, so that `finish` needs no memory.
    #[inline]
    fn make_room(&mut self) -> Result<(), Error> {
        let needed = self.coder.room_needed() + MAX_HALVINGS.div_ceil(8) as usize;
        if self.buffer.len() < needed {
            let len = needed.next_multiple_of(BUFFER_STEP);
            let reserved = self.buffer.try_reserve(len - self.buffer.len());
            reserved.map_err(|_| Error::OutOfMemory { len })?;
            self.buffer.resize(len, 0);
        }
        Ok(())
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// Turns a message back into symbols. See the [module](crate::arithmetic) for an example.
///
/// A message has next to no redundancy, so a damaged or shortened one usually decodes to other
/// symbols without an error, and the decoder yields as many as it is asked for. For input that you
/// do not trust, add a checksum and limit the number of symbols.
#[derive(Clone)]
pub struct Decoder<'a> {
    coder: RangeDecoder<'a, BITS>,
}

impl<'a> Decoder<'a> {
    /// Starts on `message`: all that [`Encoder::finish`] returned, and nothing after it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidMessage`] if no message starts like this.
    pub fn new(message: &'a [u8]) -> Result<Self, Error> {
        Ok(Self { coder: RangeDecoder::new(message).ok_or(Error::InvalidMessage)? })
    }

    /// Takes the next symbol from the message, then [updates](Model::update) the model.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidMessage`], or from a faulty model [`Error::InvalidTotal`] or
    /// [`Error::InvalidInterval`]. The decoder and the model are then unchanged.
    pub fn decode<M: Model + ?Sized>(&mut self, model: &mut M) -> Result<M::Symbol, Error> {
        let scale = RangeScale::new(model.total(), self.coder.range())?;
        let point = (self.coder.point() / scale.step) as u32;
        let found = if point < scale.total { model.find(point) } else { None };
        let (symbol, interval) = found.ok_or(Error::InvalidMessage)?;
        let (start, width) = scale.units(interval, point)?;
        self.coder.narrow(start, width);
        self.coder.read();
        model.update(&symbol);
        Ok(symbol)
    }

    /// Checks that the message is exactly what the symbols so far encode to.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidMessage`] if it is not.
    pub fn finish(self) -> Result<(), Error> {
        self.coder.is_finished().then_some(()).ok_or(Error::InvalidMessage)
    }
}

impl fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
