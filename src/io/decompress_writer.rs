//! Coded bytes written in, plain bytes written out.

use std::io::{self, Write};

use super::drive;
use super::inner_writer::InnerWriter;
use super::short_calls::write_methods;
use crate::{Decoder, DecoderOptions};

/// Decompresses what is written to it and writes the plain bytes to `W`, for code that pushes its
/// data, such as a download callback. It reads either method.
///
/// Only [`finish`](Self::finish) can tell that the input was cut short, so always call it. A block
/// reaches `W` once its checksum has passed, at the next `write` or `flush`, or on drop. Damage gives
/// the errors of [`HuffmanReader`](crate::HuffmanReader), after the good bytes before it.
///
/// An error from `W` means that none of that buffer was taken, and the call can be repeated. In
/// [single-stream mode](DecoderOptions::single_stream), `write` takes nothing beyond the end mark:
/// it returns `Ok(0)` from there on.
///
/// ```
/// use std::io::Write;
///
/// let coded = huffstream::compress(b"abracadabra");
/// let mut writer = huffstream::DecompressWriter::new(Vec::new());
/// for packet in coded.chunks(5) {
///     writer.write_all(packet)?;
/// }
/// assert_eq!(writer.finish()?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct DecompressWriter<W: Write> {
    inner: InnerWriter<W>,
    decoder: Decoder,
    finished: bool,
}

impl<W: Write> DecompressWriter<W> {
    /// A writer with the default options. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, DecoderOptions::new())
    }

    /// A writer with the given options. It does no I/O yet.
    pub fn with_options(inner: W, options: DecoderOptions) -> Self {
        Self {
            inner: InnerWriter::new(inner),
            decoder: Decoder::with_options(options),
            finished: false,
        }
    }

    /// Checks that the input was complete, flushes the inner writer and returns it.
    ///
    /// # Errors
    ///
    /// As for [`try_finish`](Self::try_finish), which keeps the inner writer within reach.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.abort())
    }

    /// Flushes, and checks that the input was complete. Writing after it is an error.
    ///
    /// # Errors
    ///
    /// `UnexpectedEof` unless the input ended with an end mark, any earlier format error, or the
    /// inner writer's, after which calling again carries on.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.flush()?;
        self.decoder.finish()?;
        self.finished = true;
        Ok(())
    }

    /// Returns the inner writer, with no check and no more writing.
    pub fn abort(mut self) -> W {
        self.inner.take()
    }

    /// Drops the current input and any error, starts afresh on `inner` with the same options and
    /// buffers, and returns the old inner writer. Call [`try_finish`](Self::try_finish) first,
    /// unless the input is being given up.
    pub fn reset(&mut self, inner: W) -> W {
        self.decoder.reset();
        self.finished = false;
        std::mem::replace(&mut self.inner, InnerWriter::new(inner)).take()
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.inner.get_ref()
    }

    /// The inner writer. Flush before writing to it, to keep the bytes in order.
    pub fn get_mut(&mut self) -> &mut W {
        self.inner.get_mut()
    }

    /// The coded bytes taken so far.
    pub fn total_in(&self) -> u64 {
        self.decoder.total_in()
    }

    /// The plain bytes that the inner writer has taken so far.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }

    fn drain_and_decode(&mut self, coded: &[u8]) -> io::Result<usize> {
        if self.finished {
            return Err(drive::write_after_finish());
        }
        self.drain()?;
        let mut rest = coded;
        self.decoder.step(&mut rest, &mut [])?;
        Ok(coded.len() - rest.len())
    }

    fn drain(&mut self) -> io::Result<()> {
        while !self.decoder.decoded().is_empty() {
            let written = self.inner.write(self.decoder.decoded())?;
            self.decoder.consume(written);
        }
        Ok(())
    }
}

impl<W: Write> Write for DecompressWriter<W> {
    write_methods!(|writer, coded| writer.decoder.try_gather(coded), {
        writer.drain_and_decode(coded)
    });

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.flush()
    }
}

impl<W: Write> Drop for DecompressWriter<W> {
    fn drop(&mut self) {
        if self.inner.may_write_on_drop() {
            // There is nobody to report an error to.
            let _ = self.drain();
        }
    }
}
