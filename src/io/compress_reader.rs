//! Plain bytes read in, coded bytes read out.

use std::io::{self, BufRead, Read};

use super::drive;
use crate::{Encoder, EncoderOptions, Flush};

/// Compresses what it reads from `R`, for code that pulls its data, such as an upload body.
///
/// It yields the same stream as a [`HuffmanWriter`](crate::HuffmanWriter) that is never flushed,
/// so it reads a whole block before it yields any of it. The stream ends when `R` first returns
/// `Ok(0)`. Errors from `R` pass through, and reading can carry on after them.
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
}

impl<R: Read> CompressReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A reader with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: R, options: EncoderOptions) -> Self {
        Self { inner, encoder: Encoder::with_options(options) }
    }
}

impl<R> CompressReader<R> {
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
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        drive::read_buffered(self, output)
    }
}

impl<R: Read> BufRead for CompressReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.encoder.pending().is_empty() && !self.encoder.is_finished() {
            let len = self.inner.read(self.encoder.spare())?;
            self.encoder.commit(len);
            self.encoder.push(&[], if len == 0 { Flush::Finish } else { Flush::None });
        }
        Ok(self.encoder.pending())
    }

    fn consume(&mut self, len: usize) {
        self.encoder.advance(len.min(self.encoder.pending().len()));
    }
}
