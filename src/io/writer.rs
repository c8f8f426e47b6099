//! Plain bytes written in, coded bytes written out.

use std::io::{self, ErrorKind, Write};

use crate::{Encoder, EncoderOptions, Flush};

/// Compresses what is written to it, and writes the stream to `W`.
///
/// It gathers its own blocks, so it needs no `BufWriter` on either side. [`flush`](Write::flush)
/// ends a block and flushes `W`: the peer can then decode every byte so far.
///
/// An error from `write` means that none of that buffer was taken. Any call but
/// [`finish`](Self::finish) can be repeated after an error from `W`, such as `WouldBlock`.
///
/// Dropping the writer finishes the stream and ignores errors, so prefer `finish`. A drop during
/// a panic, or after `W`'s latest call failed, leaves the stream unfinished instead.
///
/// ```
/// use std::io::Write;
///
/// let mut writer = huffstream::HuffmanWriter::new(Vec::new());
/// writer.write_all(b"abracadabra")?;
/// let coded = writer.finish()?;
/// assert_eq!(huffstream::decompress(&coded)?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffmanWriter<W: Write> {
    /// `None` only while a method that consumes the writer drops it.
    inner: Option<W>,
    encoder: Encoder,
    finish_on_drop: bool,
    /// Whether the latest call on `inner` failed or panicked.
    inner_failed: bool,
}

const PRESENT: &str = "the inner writer is taken only on the way to a drop";

impl<W: Write> HuffmanWriter<W> {
    /// A writer with the default options. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A writer with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: W, options: EncoderOptions) -> Self {
        Self {
            inner: Some(inner),
            finish_on_drop: options.finish_on_drop,
            encoder: Encoder::with_options(options),
            inner_failed: false,
        }
    }

    /// Ends the stream, flushes the inner writer and returns it.
    ///
    /// # Errors
    ///
    /// The inner writer's. To be able to retry, call [`try_finish`](Self::try_finish) first.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.abort())
    }

    /// Ends the stream and flushes the inner writer. Repeating it adds nothing, and writing after
    /// it is an error.
    ///
    /// # Errors
    ///
    /// The inner writer's. Calling again carries on from there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush_as(Flush::Finish)
    }

    /// Returns the inner writer and writes nothing more, so an unfinished stream reads as
    /// truncated.
    pub fn abort(mut self) -> W {
        self.inner.take().expect(PRESENT)
    }

    /// Finishes the stream, starts another on `inner` with the same options and buffers, and
    /// returns the old inner writer.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish). The old inner writer then stays.
    pub fn reset(&mut self, inner: W) -> io::Result<W> {
        self.try_finish()?;
        self.encoder.reset();
        Ok(std::mem::replace(self.get_mut(), inner))
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(PRESENT)
    }

    /// The inner writer. Writing to it before the stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(PRESENT)
    }

    /// The plain bytes taken for this stream.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// The coded bytes that the inner writer has taken for this stream.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    fn flush_as(&mut self, flush: Flush) -> io::Result<()> {
        self.drain()?;
        self.encoder.push(&[], flush);
        self.drain()?;
        self.call_inner(|inner, _| inner.flush())
    }

    #[inline]
    fn drain(&mut self) -> io::Result<()> {
        while !self.encoder.pending().is_empty() {
            let written = self.call_inner(|inner, pending| match inner.write(pending)? {
                0 => Err(ErrorKind::WriteZero.into()),
                written => Ok(written),
            })?;
            self.encoder.advance(written);
        }
        Ok(())
    }

    /// Repeats an interrupted call, since nobody could retry `finish` or a drop.
    fn call_inner<T>(&mut self, call: impl Fn(&mut W, &[u8]) -> io::Result<T>) -> io::Result<T> {
        self.inner_failed = true;
        loop {
            match call(self.inner.as_mut().expect(PRESENT), self.encoder.pending()) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.inspect(|_| self.inner_failed = false),
            }
        }
    }
}

impl<W: Write> Write for HuffmanWriter<W> {
    #[inline]
    fn write(&mut self, plain: &[u8]) -> io::Result<usize> {
        if self.encoder.is_finished() {
            return Err(io::Error::other("write after the stream was finished"));
        }
        self.drain()?;
        Ok(self.encoder.push(plain, Flush::None))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_as(Flush::Sync)
    }
}

impl<W: Write> Drop for HuffmanWriter<W> {
    fn drop(&mut self) {
        if self.inner.is_some()
            && self.finish_on_drop
            && !self.inner_failed
            && !std::thread::panicking()
        {
            // There is nobody to report an error to.
            let _ = self.try_finish();
        }
    }
}
