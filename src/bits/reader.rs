//! Reading bits from a `Read`, through a buffer.

use alloc::{boxed::Box, vec::Vec};
use core::{fmt, marker::PhantomData};
use std::io::{self, ErrorKind, Read};

use super::lookahead::MAX_LOOK;
use super::{BitOrder, CAPACITY, Lookahead, ReadError, Unpacker};

/// How many of the next bits the reader keeps a copy of. That is enough to index a codebook's
/// look-up table. It is also the most that is certain: a refill gives 56 bits, of which up to 8 may
/// have been read before and [`MAX_LOOK`] are then consumed.
const AHEAD: u32 = 16;

/// Reads bits from `R` in the order `O`, through a buffer.
///
/// It reads from `R` only when the buffer lacks a bit that was asked for, so it never waits for
/// more than the other end of a connection has sent. For bytes that are already in memory, a
/// [`SliceReader`](super::SliceReader) saves allocating the buffer.
///
/// ```
/// use huffstream::bits::{BitReader, Lsb};
///
/// let mut reader = BitReader::new(&[0x79, 0x15][..], Lsb);
/// assert!(reader.read_bit()?);
/// assert_eq!(reader.peek_bits(4)?, (0xC, 4));
/// assert_eq!(reader.read_bits(12)?, 0xABC);
/// assert_eq!(reader.peek_bits(8)?, (0, 3)); // Only three bits are left.
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct BitReader<R, O> {
    inner: R,
    buffer: Box<[u8; CAPACITY]>,
    /// The unread bits of the buffer are those from `next_bit` to the end of byte `filled - 1`.
    next_bit: usize,
    filled: usize,
    /// A copy of the next [`AHEAD`] bits, so that a table look-up need not wait for a load.
    ahead: u64,
    /// How many bytes of the input came before the first one in the buffer.
    bytes_dropped: u64,
    order: PhantomData<O>,
}

impl<R: Read, O: BitOrder> BitReader<R, O> {
    /// Wraps `inner`. The order is [`Msb`](super::Msb) or [`Lsb`](super::Lsb).
    pub fn new(inner: R, _order: O) -> Self {
        let buffer = Box::new([0; _]);
        Self {
            inner,
            buffer,
            next_bit: 0,
            filled: 0,
            ahead: 0,
            bytes_dropped: 0,
            order: PhantomData,
        }
    }

    /// Reads one bit.
    ///
    /// # Errors
    ///
    /// `UnexpectedEof` at the end of the input, and any error of the inner reader.
    #[inline]
    pub fn read_bit(&mut self) -> io::Result<bool> {
        Ok(self.read_bits(1)? == 1)
    }

    /// Reads a value of `count` bits, 0 to 64.
    ///
    /// # Errors
    ///
    /// `UnexpectedEof` if fewer bits are left, `InvalidInput` if `count` is over 64, and any error
    /// of the inner reader. No bits are then consumed.
    #[inline]
    pub fn read_bits(&mut self, count: u32) -> io::Result<u64> {
        let (value, present) = self.peek_bits(count)?;
        if present < count {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        self.consume(count);
        Ok(value)
    }

    /// The value of the next `count` bits, 0 to 64, without consuming them, and how many of them
    /// are present. That is fewer than `count` only at the end of the input, past which all bits
    /// read as zero.
    ///
    /// # Errors
    ///
    /// `InvalidInput` if `count` is over 64, and any error of the inner reader.
    #[inline]
    pub fn peek_bits(&mut self, count: u32) -> io::Result<(u64, u32)> {
        if count > u64::BITS {
            return Err(ReadError::TooWide { count }.into());
        }
        while self.available() < count.into() && self.fill()? {}
        Ok(self.look_wide(count))
    }

    /// Skips the rest of the current byte, if one is begun.
    pub fn align(&mut self) {
        self.consume((self.available() % 8) as u32);
    }

    /// The number of bits read or skipped so far.
    pub fn position(&self) -> u64 {
        self.bytes_dropped * 8 + self.next_bit as u64
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The inner reader. What is read from it comes after the bits in the buffer.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// Returns the inner reader, and the bytes that were taken from it but not yet begun.
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.inner, self.buffer[self.next_bit.div_ceil(8)..self.filled].to_vec())
    }

    /// An unpacker that starts `skip` bits after the next one, with at least 48 bits buffered.
    #[inline]
    fn unpacker(&self, skip: u32) -> Unpacker<'_, O> {
        let start = self.next_bit + skip as usize;
        let bytes = self.buffer.get(start / 8..self.filled).unwrap_or_default();
        let mut unpacker = Unpacker::new(bytes);
        unpacker.refill();
        unpacker.consume(start as u32 % 8);
        unpacker
    }

    /// Buffers more bits, or returns `false` at the end of the input.
    #[cold]
    fn fill(&mut self) -> io::Result<bool> {
        let used = self.next_bit / 8;
        self.buffer.copy_within(used..self.filled, 0);
        self.filled -= used;
        self.next_bit %= 8;
        self.bytes_dropped += used as u64;
        loop {
            match self.inner.read(&mut self.buffer[self.filled..]) {
                Ok(len) => {
                    self.filled += len;
                    self.ahead = O::enqueue(self.unpacker(0).peek(AHEAD), AHEAD);
                    return Ok(len > 0);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Buffers more bits, or fails with `UnexpectedEof`.
    pub(crate) fn fill_or_fail(&mut self) -> io::Result<()> {
        if self.fill()? { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }
}

impl<R: Read, O: BitOrder> Lookahead<O> for BitReader<R, O> {
    #[inline]
    fn available(&self) -> u64 {
        (self.filled * 8 - self.next_bit) as u64
    }

    #[inline]
    fn consumed(&self) -> u64 {
        self.position()
    }

    #[inline]
    fn look(&self, skip: u32, count: u32) -> u64 {
        if skip == 0 && count <= AHEAD {
            O::front(self.ahead, count)
        } else {
            self.unpacker(skip).peek(count)
        }
    }

    #[inline]
    fn consume(&mut self, count: u32) {
        // To refresh `ahead`, load from the old position and shift by `count`, where that leaves
        // enough bits. The load then need not wait for the table look-up that yields `count`.
        let (skip, shift) = if count <= MAX_LOOK { (0, count) } else { (count, 0) };
        let mut unpacker = self.unpacker(skip);
        unpacker.consume(shift);
        self.ahead = O::enqueue(unpacker.peek(AHEAD), AHEAD);
        self.next_bit += count as usize;
    }
}

impl<R: Read + fmt::Debug, O: BitOrder> fmt::Debug for BitReader<R, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitReader")
            .field("inner", &self.inner)
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}
