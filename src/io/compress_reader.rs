//! Plain bytes read in, coded bytes read out.

use std::io::{self, BufRead, Read};

use super::drive;
use super::short_calls::read_methods;
use crate::{Encoder, EncoderOptions, Flush};

/// Compresses what it reads from `R`, for code that pulls its data, such as an upload body.
///
/// It yields the same stream as a [`HuffmanWriter`](crate::HuffmanWriter) that is never flushed,
/// so it reads a whole block before it yields any of it, unless
/// [`flush_on_pause`](Self::flush_on_pause) is set. The stream ends when `R` first returns `Ok(0)`.
/// Errors from `R` pass through, and reading can carry on after them.
///
/// ```
/// let mut body = huffstream::CompressReader::new(&b"abracadabra"[..]);
/// let mut coded = Vec::new();
/// std::io::copy(&mut body, &mut coded)?;
/// assert_eq!(huffstream::decompress(&coded)?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct CompressReader<R> {
    inner: R,
    encoder: Encoder,
    after_read: Flush,
}

impl<R: Read> CompressReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A reader with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: R, options: EncoderOptions) -> Self {
        Self { inner, encoder: Encoder::with_options(options), after_read: Flush::None }
    }
}

impl<R> CompressReader<R> {
    /// Whether to flush before each read that could wait, so that the peer can decode all that the
    /// source has given so far. Default: off.
    ///
    /// Turn it on for events, logs and other live sources. Any read of a blocking source could wait,
    /// so each one becomes a block, and the coded bytes depend on what each returned.
    ///
    /// ```
    /// use std::io::{Read, Write};
    /// use huffstream::{CompressReader, HuffmanReader};
    ///
    /// let (source, mut events) = std::io::pipe()?;
    /// let mut client = HuffmanReader::new(CompressReader::new(source).flush_on_pause(true));
    ///
    /// // The event arrives while the source stays open.
    /// events.write_all(b"data: 1\n\n")?;
    /// let mut event = [0; 9];
    /// client.read_exact(&mut event)?;
    /// assert_eq!(&event, b"data: 1\n\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn flush_on_pause(mut self, flush_on_pause: bool) -> Self {
        self.after_read = if flush_on_pause { Flush::Sync } else { Flush::None };
        self
    }

    /// Drops the current stream, starts another from `inner` with the same options and buffers,
    /// and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.encoder.reset();
        std::mem::replace(&mut self.inner, inner)
    }

    /// Returns the source. What was read from it and not yet handed out is dropped.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. What is read from it directly is missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// The plain bytes read from the source so far.
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// The coded bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }
}

impl<R: Read> Read for CompressReader<R> {
    read_methods!(|reader, output| reader.encoder.try_drain_into(output), {
        drive::read_buffered(reader, output)
    });
}

impl<R: Read> BufRead for CompressReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        drive::fill_encoder(&mut self.encoder, self.after_read, |space| self.inner.read(space))?;
        Ok(self.encoder.pending())
    }

    fn consume(&mut self, len: usize) {
        self.encoder.advance(len.min(self.encoder.pending().len()));
    }
}
