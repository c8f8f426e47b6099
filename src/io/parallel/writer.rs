//! Plain bytes written in, coded on several threads, coded bytes written out.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use super::encoder::ParallelEncoder;
#[cfg(doc)]
use crate::HuffmanWriter;
use crate::io::short_calls::write_methods;
use crate::io::sink::Sink;
use crate::{EncoderOptions, Flush};

/// A [`HuffmanWriter`] that codes several restart spans at once, with either method.
///
/// It writes the same bytes, and flushes, fails, finishes and drops in the same way. Between
/// flushes it holds up to two spans for each thread, so `W` sees them later. A flush waits for all
/// of them: threads help only where flushes are several spans apart.
///
/// `W` is used only on the caller's thread, which also takes its share of the coding. The other
/// threads start with the first whole span and end after the drop. Inside a rayon pool that pool's
/// threads help instead, if any are free.
///
/// ```
/// use std::io::Write;
///
/// let plain = b"abracadabra".repeat(300_000);
/// let mut writer = huffstream::ParallelWriter::new(Vec::new());
/// writer.write_all(&plain)?;
/// assert_eq!(writer.finish()?, huffstream::compress(&plain));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ParallelWriter<W: Write>(Sink<W, ParallelEncoder>);

impl<W: Write> ParallelWriter<W> {
    /// A writer with the default options and a thread for each core. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, EncoderOptions::new(), super::all_cores())
    }

    /// A writer with the given options, on at most `threads` threads, the caller's included. More
    /// than 256 count as 256. It does no I/O yet.
    pub fn with_options(inner: W, options: EncoderOptions, threads: NonZeroUsize) -> Self {
        Self(Sink::new(inner, options.finish_on_drop, ParallelEncoder::new(options, threads)))
    }

    /// See [`HuffmanWriter::finish`].
    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }

    /// See [`HuffmanWriter::try_finish`].
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.flush(Flush::Finish)
    }

    /// See [`HuffmanWriter::abort`].
    pub fn abort(self) -> W {
        self.0.abort()
    }

    /// See [`HuffmanWriter::reset`].
    pub fn reset(&mut self, inner: W) -> io::Result<W> {
        self.0.reset(inner)
    }

    /// See [`HuffmanWriter::get_ref`].
    pub fn get_ref(&self) -> &W {
        self.0.get_ref()
    }

    /// See [`HuffmanWriter::get_mut`].
    pub fn get_mut(&mut self) -> &mut W {
        self.0.get_mut()
    }

    /// See [`HuffmanWriter::total_in`].
    pub fn total_in(&self) -> u64 {
        self.0.encoder.total_in()
    }

    /// See [`HuffmanWriter::total_out`].
    pub fn total_out(&self) -> u64 {
        self.0.encoder.total_out
    }
}

impl<W: Write> Write for ParallelWriter<W> {
    write_methods!(|writer, plain| writer.0.encoder.try_gather(plain), { writer.0.write(plain) });

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush(Flush::Sync)
    }
}
