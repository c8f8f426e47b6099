//! What every blocking writer does with its inner writer: drain, flush, finish and drop.

use std::io::{self, ErrorKind, Write};

use crate::{Encoder, Flush};

/// What a [`Sink`] needs of an encoder. Each method means what it does on [`Encoder`].
pub(super) trait Encode {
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

/// An encoder and the writer that its output goes to.
#[derive(Debug)]
pub(super) struct Sink<W: Write, E: Encode> {
    /// `None` only while a method that consumes the sink drops it.
    inner: Option<W>,
    pub(super) encoder: E,
    finish_on_drop: bool,
    /// Whether the latest call on `inner` failed or panicked.
    inner_failed: bool,
}

const PRESENT: &str = "the inner writer is taken only on the way to a drop";

impl<W: Write, E: Encode> Sink<W, E> {
    pub(super) fn new(inner: W, finish_on_drop: bool, encoder: E) -> Self {
        Self { inner: Some(inner), encoder, finish_on_drop, inner_failed: false }
    }

    #[inline]
    pub(super) fn write(&mut self, plain: &[u8]) -> io::Result<usize> {
        if self.encoder.is_finished() {
            return Err(io::Error::other("write after the stream was finished"));
        }
        self.drain()?;
        Ok(self.encoder.push(plain, Flush::None))
    }

    pub(super) fn flush(&mut self, flush: Flush) -> io::Result<()> {
        self.drain()?;
        self.encoder.push(&[], flush);
        self.drain()?;
        self.call_inner(|inner, _| inner.flush())
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.flush(Flush::Finish)?;
        Ok(self.abort())
    }

    pub(super) fn abort(mut self) -> W {
        self.inner.take().expect(PRESENT)
    }

    pub(super) fn reset(&mut self, inner: W) -> io::Result<W> {
        self.flush(Flush::Finish)?;
        self.encoder.reset();
        Ok(std::mem::replace(self.get_mut(), inner))
    }

    pub(super) fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(PRESENT)
    }

    pub(super) fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(PRESENT)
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

impl<W: Write, E: Encode> Drop for Sink<W, E> {
    fn drop(&mut self) {
        if self.inner.is_some()
            && self.finish_on_drop
            && !self.inner_failed
            && !std::thread::panicking()
        {
            // There is nobody to report an error to.
            let _ = self.flush(Flush::Finish);
        }
    }
}
