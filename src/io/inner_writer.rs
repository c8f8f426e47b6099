//! The inner writer of a blocking adapter that has work to do when dropped.

use std::io::{self, Write};

use super::drive;

#[derive(Debug)]
pub(super) struct InnerWriter<W> {
    /// `None` only while a method that consumes the adapter drops it.
    inner: Option<W>,
    /// Whether the latest call on `inner` failed or panicked.
    failed: bool,
}

const PRESENT: &str = "the inner writer is taken only on the way to a drop";

impl<W: Write> InnerWriter<W> {
    pub(super) fn new(inner: W) -> Self {
        Self { inner: Some(inner), failed: false }
    }

    pub(super) fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(PRESENT)
    }

    #[inline]
    pub(super) fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(PRESENT)
    }

    pub(super) fn take(&mut self) -> W {
        self.inner.take().expect(PRESENT)
    }

    /// A drop after a failure or during a panic must not make half a stream look whole.
    pub(super) fn may_write_on_drop(&self) -> bool {
        self.inner.is_some() && !self.failed && !std::thread::panicking()
    }

    /// Writes at least one of `bytes`.
    #[inline]
    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.call(|inner| inner.write(bytes).and_then(drive::nonzero))
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.call(W::flush)
    }

    #[inline]
    fn call<T>(&mut self, call: impl Fn(&mut W) -> io::Result<T>) -> io::Result<T> {
        self.failed = true;
        drive::retry(|| call(self.get_mut())).inspect(|_| self.failed = false)
    }
}
