//! A reader that takes nothing from its source beyond the stream.

use std::io::{self, BufRead, Read};

use super::short_calls::read_methods;
use crate::frame::Step;
use crate::{Decoder, DecoderOptions};

/// Decompresses one stream from a [`BufRead`], and leaves it just after the end mark.
///
/// Use it for a stream that other data follows. Once a read has returned `Ok(0)`, the next byte of
/// `R` is the first one after the stream. A block that lies whole in `R`'s buffer is decoded from
/// there without a copy. Errors are those of [`crate::HuffmanReader`].
///
/// ```
/// use std::io::read_to_string;
/// use huffstream::bufread::HuffmanReader;
///
/// let input = [huffstream::compress(b"coded"), b"plain".to_vec()].concat();
/// let mut source = &input[..];
/// assert_eq!(read_to_string(HuffmanReader::new(&mut source))?, "coded");
/// assert_eq!(source, b"plain");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffmanReader<R> {
    inner: R,
    decoder: Decoder,
}

impl<R: BufRead> HuffmanReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecoderOptions::new())
    }

    /// A reader with the given options, but always in
    /// [single-stream mode](DecoderOptions::single_stream). It does no I/O yet.
    pub fn with_options(inner: R, options: DecoderOptions) -> Self {
        Self { inner, decoder: Decoder::with_options(options.single_stream(true)) }
    }

    /// Goes on until there are plain bytes or the stream ends. Returns how many went straight to
    /// `output`; if none did, the decoder holds them.
    fn fill(&mut self, output: &mut [u8]) -> io::Result<usize> {
        while self.decoder.decoded().is_empty() && self.decoder.wants_input()? {
            let buffered = self.inner.fill_buf()?;
            if buffered.is_empty() {
                self.decoder.finish()?;
            }
            let mut rest = buffered;
            let step = self.decoder.step(&mut rest, output);
            let taken = buffered.len() - rest.len();
            self.inner.consume(taken);
            if let Step::Unit { produced: produced @ 1.. } = step? {
                return Ok(produced);
            }
        }
        Ok(0)
    }

    fn fill_and_read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        match self.fill(output)? {
            0 => Ok(self.decoder.drain_into(output)),
            produced => Ok(produced),
        }
    }
}

impl<R> HuffmanReader<R> {
    /// Starts afresh on `inner` with the same options and buffers, and returns the old source.
    pub fn reset(&mut self, inner: R) -> R {
        self.decoder.reset();
        std::mem::replace(&mut self.inner, inner)
    }

    /// Returns the source.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. Reading from it before the stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// The coded bytes consumed from the source so far.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// The plain bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }
}

impl<R: BufRead> Read for HuffmanReader<R> {
    read_methods!(|reader, output| reader.decoder.try_drain_into(output), {
        reader.fill_and_read(output)
    });
}

impl<R: BufRead> BufRead for HuffmanReader<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(&mut [])?;
        Ok(self.decoder.decoded())
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.decoder.consume(len);
    }
}
