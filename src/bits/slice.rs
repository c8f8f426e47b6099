//! Reading bits straight from a slice.

use core::fmt;

use super::lookahead::MAX_LOOK;
use super::{BitOrder, Lookahead, ReadError, Unpacker};

/// Reads bits from a slice in the order `O`, without copying it or allocating.
///
/// It needs no `std` and costs next to nothing to make, so it suits short strings as well as whole
/// files. To return to a place later, keep a clone. For symbols, see
/// [`Codebook::decode_slice`](crate::code::Codebook::decode_slice).
///
/// ```
/// use huffstream::bits::{Lsb, ReadError, SliceReader};
///
/// let mut reader = SliceReader::new(&[0x79, 0x15], Lsb);
/// assert!(reader.read_bit()?);
/// assert_eq!(reader.read_bits(12)?, 0xABC);
/// assert_eq!(reader.remaining(), 3);
/// assert_eq!(reader.read_bits(4), Err(ReadError::Truncated { position: 13 }));
/// # Ok::<(), ReadError>(())
/// ```
#[derive(Clone)]
pub struct SliceReader<'a, O> {
    /// Between calls it has at least [`MAX_LOOK`] bits buffered, so looking at them needs no load.
    unpacker: Unpacker<'a, O>,
    /// The number of unread bits in the slice.
    remaining: u64,
}

impl<'a, O: BitOrder> SliceReader<'a, O> {
    /// Starts at the first bit of `bytes`. The order is [`Msb`](super::Msb) or [`Lsb`](super::Lsb).
    #[inline]
    pub fn new(bytes: &'a [u8], _order: O) -> Self {
        let mut unpacker = Unpacker::new(bytes);
        unpacker.refill();
        Self { unpacker, remaining: bytes.len() as u64 * 8 }
    }

    /// Reads one bit.
    ///
    /// # Errors
    ///
    /// [`ReadError::Truncated`] at the end of the slice.
    #[inline]
    pub fn read_bit(&mut self) -> Result<bool, ReadError> {
        Ok(self.read_bits(1)? == 1)
    }

    /// Reads a value of `count` bits, 0 to 64.
    ///
    /// # Errors
    ///
    /// [`ReadError::Truncated`] if fewer bits are left, and [`ReadError::TooWide`] if `count` is
    /// over 64. No bits are then consumed.
    #[inline]
    pub fn read_bits(&mut self, count: u32) -> Result<u64, ReadError> {
        let (value, present) = self.peek_bits(count)?;
        if present < count {
            return Err(ReadError::Truncated { position: self.position() });
        }
        self.consume(count);
        Ok(value)
    }

    /// The value of the next `count` bits, 0 to 64, without consuming them, and how many of them
    /// are present. Past the end of the slice all bits read as zero.
    ///
    /// # Errors
    ///
    /// [`ReadError::TooWide`] if `count` is over 64.
    #[inline]
    pub fn peek_bits(&self, count: u32) -> Result<(u64, u32), ReadError> {
        if count > u64::BITS {
            return Err(ReadError::TooWide { count });
        }
        Ok(self.look_wide(count))
    }

    /// Skips the rest of the current byte, if one is begun.
    pub fn align(&mut self) {
        self.consume((self.remaining % 8) as u32);
    }

    /// The number of bits read or skipped so far.
    #[inline]
    pub fn position(&self) -> u64 {
        self.unpacker.bytes().len() as u64 * 8 - self.remaining
    }

    /// The number of bits left.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.remaining
    }

    /// The bytes of which no bit has been read yet.
    pub fn rest(&self) -> &'a [u8] {
        &self.unpacker.bytes()[self.position().div_ceil(8) as usize..]
    }
}

/// Moves past `count` bits, and leaves at least [`MAX_LOOK`] buffered.
#[inline]
fn skip_bits<O: BitOrder>(unpacker: &mut Unpacker<'_, O>, mut count: u32) {
    while count > MAX_LOOK {
        unpacker.consume(MAX_LOOK);
        unpacker.refill();
        count -= MAX_LOOK;
    }
    unpacker.consume(count);
    if unpacker.buffered() < MAX_LOOK {
        unpacker.refill();
    }
}

impl<O: BitOrder> Lookahead<O> for SliceReader<'_, O> {
    #[inline]
    fn available(&self) -> u64 {
        self.remaining
    }

    #[inline]
    fn consumed(&self) -> u64 {
        self.position()
    }

    #[inline]
    fn look(&self, skip: u32, count: u32) -> u64 {
        let mut unpacker = self.unpacker.clone();
        if skip > 0 {
            skip_bits(&mut unpacker, skip);
        }
        unpacker.peek(count)
    }

    #[inline]
    fn consume(&mut self, count: u32) {
        skip_bits(&mut self.unpacker, count);
        self.remaining -= u64::from(count);
    }
}

impl<O: BitOrder> fmt::Debug for SliceReader<'_, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SliceReader")
            .field("position", &self.position())
            .field("remaining", &self.remaining)
            .finish_non_exhaustive()
    }
}
