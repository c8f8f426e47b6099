//! Writing bits to a `Write`, through a buffer.

use alloc::{boxed::Box, format};
use core::{fmt, marker::PhantomData};
use std::io::{self, ErrorKind, Write};

use super::packer::{Cursor, Packer};
use super::{BitOrder, CAPACITY};

/// Room past [`CAPACITY`] for the longest single write, and for the packer's eight-byte store.
const SLACK: usize = size_of::<u128>() + size_of::<u64>();

/// The widest value that goes to the packer in one call. It covers any word of a codebook.
const PIECE_BITS: u32 = 32;

/// The bits that fill up a partial byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Padding {
    /// Zero bits, as in DEFLATE.
    #[default]
    Zeros,
    /// One bits, as in JPEG and HPACK.
    Ones,
}

/// Writes bits to `W` in the order `O`, through a buffer.
///
/// End with [`finish`](Self::finish). Dropping the writer does the same but cannot report an error.
///
/// ```
/// use huffstream::bits::{BitWriter, Lsb};
///
/// let mut writer = BitWriter::new(Vec::new(), Lsb);
/// writer.write_bit(true)?;
/// writer.write_bits(0xABC, 12)?;
/// assert_eq!(writer.finish()?, [0x79, 0x15]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct BitWriter<W: Write, O: BitOrder> {
    /// An `Option` so that `finish` can move it out of a type that implements `Drop`.
    inner: Option<W>,
    buffer: Box<[u8; CAPACITY + SLACK]>,
    cursor: Cursor,
    bytes_sent: u64,
    /// Whether the inner writer has been flushed, and nothing can have been written to it since.
    flushed: bool,
    order: PhantomData<O>,
}

impl<W: Write, O: BitOrder> BitWriter<W, O> {
    /// Wraps `inner`. The order is [`Msb`](super::Msb) or [`Lsb`](super::Lsb).
    pub fn new(inner: W, _order: O) -> Self {
        Self {
            inner: Some(inner),
            buffer: Box::new([0; _]),
            cursor: Cursor::default(),
            bytes_sent: 0,
            flushed: false,
            order: PhantomData,
        }
    }

    /// Writes one bit.
    ///
    /// # Errors
    ///
    /// Any error of the inner writer. The bit is then not written.
    #[inline]
    pub fn write_bit(&mut self, bit: bool) -> io::Result<()> {
        self.write_bits(bit.into(), 1)
    }

    /// Writes `value` in `count` bits, 0 to 64.
    ///
    /// # Errors
    ///
    /// `InvalidInput` if `count` is over 64 or `value` does not fit, and any error of the inner
    /// writer. None of the bits are then written.
    #[inline]
    pub fn write_bits(&mut self, value: u64, count: u32) -> io::Result<()> {
        if count > u64::BITS || value.unbounded_shr(count) != 0 {
            return Err(bad_field(value, count));
        }
        self.write_wide(value.into(), count)
    }

    /// Writes all or none of `value`, which fits in `count` bits, at most 128.
    #[inline]
    pub(crate) fn write_wide(&mut self, value: u128, count: u32) -> io::Result<()> {
        if self.cursor.position >= CAPACITY {
            self.drain()?;
        }
        if count <= PIECE_BITS {
            self.put(value as u64, count);
        } else {
            self.put_pieces(value, count);
        }
        Ok(())
    }

    #[inline]
    fn put(&mut self, value: u64, count: u32) {
        let mut packer = Packer::<O>::resume(&mut self.buffer[..], self.cursor);
        packer.put(value, count);
        self.cursor = packer.cursor;
    }

    /// Puts a value that is too wide for the packer, a piece at a time.
    fn put_pieces(&mut self, value: u128, count: u32) {
        for done in (0..count).step_by(PIECE_BITS as usize) {
            let width = (count - done).min(PIECE_BITS);
            let shift = if O::MSB_FIRST { count - done - width } else { done };
            self.put((value >> shift) as u64 & ((1 << width) - 1), width);
        }
    }

    /// Fills up the current byte, if one is begun.
    pub fn align(&mut self, padding: Padding) {
        let count = (8 - self.cursor.queued) % 8;
        match padding {
            Padding::Zeros => self.put(0, count),
            Padding::Ones => self.put((1 << count) - 1, count),
        }
    }

    /// The number of bits written so far, padding included.
    pub fn position(&self) -> u64 {
        (self.bytes_sent + self.cursor.position as u64) * 8 + u64::from(self.cursor.queued)
    }

    /// Sends every whole byte and flushes the inner writer. A partial byte stays behind:
    /// [`align`](Self::align) first to send that too.
    ///
    /// # Errors
    ///
    /// Any error of the inner writer. The bytes that it did not take stay in the buffer.
    pub fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        loop {
            match self.get_mut().flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    self.flushed = result.is_ok();
                    return result;
                }
            }
        }
    }

    /// Pads the last byte with zeros, sends everything, flushes the inner writer and returns it.
    ///
    /// # Errors
    ///
    /// Any error of the inner writer. To be able to try again, call [`align`](Self::align) and
    /// [`flush`](Self::flush) first; once they succeed, this cannot fail.
    pub fn finish(mut self) -> io::Result<W> {
        let sent = self.pad_and_flush();
        let inner = self.inner.take().expect(INNER_IS_PRESENT);
        sent.map(|()| inner)
    }

    fn pad_and_flush(&mut self) -> io::Result<()> {
        self.align(Padding::Zeros);
        // A needless second flush could fail, and `finish` promises not to after a good one.
        if self.flushed && self.cursor.position == 0 { Ok(()) } else { self.flush() }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(INNER_IS_PRESENT)
    }

    /// The inner writer. What is written to it comes before the bits that are still buffered.
    pub fn get_mut(&mut self) -> &mut W {
        self.flushed = false;
        self.inner.as_mut().expect(INNER_IS_PRESENT)
    }

    /// Sends the whole bytes in the buffer. After an error, it keeps those that were not taken.
    #[cold]
    fn drain(&mut self) -> io::Result<()> {
        self.flushed = false;
        let inner = self.inner.as_mut().expect(INNER_IS_PRESENT);
        let mut pending = &self.buffer[..self.cursor.position];
        let result = loop {
            if pending.is_empty() {
                break Ok(());
            }
            match inner.write(pending) {
                Ok(0) => break Err(ErrorKind::WriteZero.into()),
                Ok(len) => pending = &pending[len..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => break Err(error),
            }
        };
        let sent = self.cursor.position - pending.len();
        self.buffer.copy_within(sent..self.cursor.position, 0);
        self.cursor.position -= sent;
        self.bytes_sent += sent as u64;
        result
    }
}

const INNER_IS_PRESENT: &str = "the inner writer is present until `finish`";

#[cold]
fn bad_field(value: u64, count: u32) -> io::Error {
    let message = format!("cannot write {value} in {count} bits: it must fit, in at most 64");
    io::Error::new(ErrorKind::InvalidInput, message)
}

impl<W: Write, O: BitOrder> Drop for BitWriter<W, O> {
    fn drop(&mut self) {
        // If it was the inner writer that panicked, calling it again would abort the process.
        if self.inner.is_some() && !std::thread::panicking() {
            let _ = self.pad_and_flush();
        }
    }
}

impl<W: Write + fmt::Debug, O: BitOrder> fmt::Debug for BitWriter<W, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BitWriter")
            .field("inner", self.get_ref())
            .field("position", &self.position())
            .finish_non_exhaustive()
    }
}
