//! What every blocking writer does with its inner writer: drain, flush, finish and drop.

use std::io::{self, Write};

use super::drive::{self, Encode};
use super::inner_writer::InnerWriter;
use crate::Flush;

/// An encoder and the writer that its output goes to.
#[derive(Debug)]
pub(super) struct Sink<W: Write, E: Encode> {
    inner: InnerWriter<W>,
    pub(super) encoder: E,
    finish_on_drop: bool,
}

impl<W: Write, E: Encode> Sink<W, E> {
    pub(super) fn new(inner: W, finish_on_drop: bool, encoder: E) -> Self {
        Self { inner: InnerWriter::new(inner), encoder, finish_on_drop }
    }

    #[inline]
    pub(super) fn write(&mut self, plain: &[u8]) -> io::Result<usize> {
        drive::write(&mut self.encoder, plain, |coded| self.inner.write(coded))
    }

    pub(super) fn flush(&mut self, flush: Flush) -> io::Result<()> {
        drive::flush(&mut self.encoder, flush, |coded| self.inner.write(coded))?;
        self.inner.flush()
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.flush(Flush::Finish)?;
        Ok(self.abort())
    }

    pub(super) fn abort(mut self) -> W {
        self.inner.take()
    }

    pub(super) fn reset(&mut self, inner: W) -> io::Result<W> {
        self.flush(Flush::Finish)?;
        self.encoder.reset();
        Ok(std::mem::replace(self.get_mut(), inner))
    }

    pub(super) fn get_ref(&self) -> &W {
        self.inner.get_ref()
    }

    pub(super) fn get_mut(&mut self) -> &mut W {
        self.inner.get_mut()
    }
}

impl<W: Write, E: Encode> Drop for Sink<W, E> {
    fn drop(&mut self) {
        if self.finish_on_drop && self.inner.may_write_on_drop() {
            // There is nobody to report an error to.
            let _ = self.flush(Flush::Finish);
        }
    }
}
