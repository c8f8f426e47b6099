//! The loops between a state machine and a source or sink, for blocking and async adapters alike.
//!
//! `E` is why the source or sink stopped: an I/O error, or for an async one also `Pending`. All
//! progress stays in the state machine, so each loop can be entered again after it.

use std::io::{self, BufRead, ErrorKind, Read};

use crate::frame::Step;
use crate::{Decoder, Encoder, Flush};

/// What a writer needs of an encoder. Each method means what it does on [`Encoder`].
pub(crate) trait Encode {
    fn push(&mut self, input: &[u8], flush: Flush) -> usize;
    fn pending(&self) -> &[u8];
    fn advance(&mut self, len: usize);
    fn is_finished(&self) -> bool;
    fn reset(&mut self);
}

impl Encode for Encoder {
    #[inline]
    fn push(&mut self, input: &[u8], flush: Flush) -> usize {
        self.push(input, flush)
    }

    #[inline]
    fn pending(&self) -> &[u8] {
        self.pending()
    }

    #[inline]
    fn advance(&mut self, len: usize) {
        self.advance(len);
    }

    #[inline]
    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    fn reset(&mut self) {
        self.reset();
    }
}

/// Goes on until there are plain bytes or the input ends. Returns how many went straight to
/// `output`; if none did, the decoder holds them.
#[inline]
pub(crate) fn fill<E: From<io::Error>>(
    decoder: &mut Decoder,
    output: &mut [u8],
    mut source: impl FnMut(&mut [u8]) -> Result<usize, E>,
) -> Result<usize, E> {
    while decoder.decoded().is_empty() {
        match decoder.step(&mut &[][..], output).map_err(io::Error::from)? {
            Step::Unit { produced: 0 } => {}
            Step::Unit { produced } => return Ok(produced),
            Step::End => break,
            Step::NeedsInput => match source(decoder.spare())? {
                0 => return Ok(decoder.finish().map(|()| 0).map_err(io::Error::from)?),
                len => decoder.commit(len),
            },
        }
    }
    Ok(0)
}

#[inline]
pub(crate) fn read(
    decoder: &mut Decoder,
    output: &mut [u8],
    source: &mut impl Read,
) -> io::Result<usize> {
    if output.is_empty() {
        return Ok(0);
    }
    match fill(decoder, output, |space| source.read(space))? {
        0 => Ok(decoder.drain_into(output)),
        produced => Ok(produced),
    }
}

#[inline]
pub(crate) fn fill_buf<'a>(
    decoder: &'a mut Decoder,
    source: &mut impl Read,
) -> io::Result<&'a [u8]> {
    fill(decoder, &mut [], |space| source.read(space))?;
    Ok(decoder.decoded())
}

/// Reads plain bytes until there are coded ones or the stream is over. `after_read` is what the
/// encoder does after each read that gave any.
pub(crate) fn fill_encoder<E>(
    encoder: &mut Encoder,
    after_read: Flush,
    mut source: impl FnMut(&mut [u8]) -> Result<usize, E>,
) -> Result<(), E> {
    while encoder.pending().is_empty() && !encoder.is_finished() {
        let len = source(encoder.spare())?;
        encoder.commit(len);
        encoder.push(&[], if len == 0 { Flush::Finish } else { after_read });
    }
    Ok(())
}

/// `read` for an adapter whose output always passes through its own buffer.
pub(super) fn read_buffered(reader: &mut impl BufRead, output: &mut [u8]) -> io::Result<usize> {
    if output.is_empty() {
        return Ok(0);
    }
    let len = reader.fill_buf()?.read(output)?;
    reader.consume(len);
    Ok(len)
}

/// Passes on what is pending before it takes any of `plain`, so an error means that none was taken.
#[inline]
pub(crate) fn write<E: From<io::Error>>(
    encoder: &mut impl Encode,
    plain: &[u8],
    sink: impl FnMut(&[u8]) -> Result<usize, E>,
) -> Result<usize, E> {
    if encoder.is_finished() {
        return Err(write_after_finish().into());
    }
    drain(encoder, sink)?;
    Ok(encoder.push(plain, Flush::None))
}

/// Ends the block or the stream, and passes everything on.
pub(crate) fn flush<E>(
    encoder: &mut impl Encode,
    flush: Flush,
    mut sink: impl FnMut(&[u8]) -> Result<usize, E>,
) -> Result<(), E> {
    drain(encoder, &mut sink)?;
    encoder.push(&[], flush);
    drain(encoder, sink)
}

/// `sink` must take at least one byte, or fail: see [`nonzero`].
#[inline]
fn drain<E>(
    encoder: &mut impl Encode,
    mut sink: impl FnMut(&[u8]) -> Result<usize, E>,
) -> Result<(), E> {
    while !encoder.pending().is_empty() {
        let written = sink(encoder.pending())?;
        encoder.advance(written);
    }
    Ok(())
}

#[inline]
pub(crate) fn nonzero(written: usize) -> io::Result<usize> {
    if written == 0 { Err(ErrorKind::WriteZero.into()) } else { Ok(written) }
}

/// Repeats an interrupted call, since nobody would repeat a `seek`, a `finish` or a drop.
#[inline]
pub(super) fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

pub(super) fn write_after_finish() -> io::Error {
    io::Error::other("write after the stream was finished")
}
