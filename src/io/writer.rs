//! Plain bytes written in, coded bytes written out.

use std::io::{self, Write};

use super::short_calls::write_methods;
use super::sink::Sink;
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
pub struct HuffmanWriter<W: Write>(Sink<W, Encoder>);

impl<W: Write> HuffmanWriter<W> {
    /// A writer with the default options. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A writer with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: W, options: EncoderOptions) -> Self {
        Self(Sink::new(inner, options.finish_on_drop, Encoder::with_options(options)))
    }

    /// Ends the stream, flushes the inner writer and returns it.
    ///
    /// # Errors
    ///
    /// The inner writer's. To be able to retry, call [`try_finish`](Self::try_finish) first.
    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }

    /// Ends the stream and flushes the inner writer. Repeating it adds nothing, and writing after
    /// it is an error.
    ///
    /// # Errors
    ///
    /// The inner writer's. Calling again carries on from there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.flush(Flush::Finish)
    }

    /// Returns the inner writer and writes nothing more, so an unfinished stream reads as
    /// truncated.
    pub fn abort(self) -> W {
        self.0.abort()
    }

    /// Finishes the stream, starts another on `inner` with the same options and buffers, and
    /// returns the old inner writer.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish). The old inner writer then stays.
    pub fn reset(&mut self, inner: W) -> io::Result<W> {
        self.0.reset(inner)
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.0.get_ref()
    }

    /// The inner writer. Writing to it before the stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.0.get_mut()
    }

    /// The plain bytes taken for this stream.
    pub fn total_in(&self) -> u64 {
        self.0.encoder.total_in()
    }

    /// The coded bytes that the inner writer has taken for this stream.
    pub fn total_out(&self) -> u64 {
        self.0.encoder.total_out()
    }

    pub(super) fn encoder(&self) -> &Encoder {
        &self.0.encoder
    }
}

impl<W: Write> Write for HuffmanWriter<W> {
    write_methods!(|writer, plain| writer.0.encoder.try_gather(plain), { writer.0.write(plain) });

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush(Flush::Sync)
    }
}
