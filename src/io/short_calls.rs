//! Makes a call for a few bytes as cheap as it is on a `BufReader` or a `BufWriter`.
//!
//! Serializers read and write a field at a time. Most such calls only copy from or to a buffer, so
//! that case is inlined into the caller, where the length is often a constant, and all else is kept
//! out of line. The standard `read_exact` and `write_all` are loops that hide the constant, so they
//! get the same treatment.

use std::io::{self, Read, Write};

/// Defines `read` and `read_exact`. The first expression fills all of the buffer and is true, or
/// does nothing and is false. The block is the whole of `read` for that second case.
macro_rules! read_methods {
    (|$reader:ident, $buffer:ident| $fast:expr, $general:block) => {
        #[inline]
        fn read(&mut self, $buffer: &mut [u8]) -> std::io::Result<usize> {
            let $reader = self;
            if $fast {
                Ok($buffer.len())
            } else {
                $crate::io::short_calls::out_of_line(|| $general)
            }
        }

        #[inline]
        fn read_exact(&mut self, $buffer: &mut [u8]) -> std::io::Result<()> {
            let $reader = self;
            if $fast { Ok(()) } else { $crate::io::short_calls::read_exact($reader, $buffer) }
        }
    };
}

/// Defines `write` and `write_all`. The first expression takes all of the bytes and is true, or
/// does nothing and is false. The block is the whole of `write` for that second case.
macro_rules! write_methods {
    (|$writer:ident, $bytes:ident| $fast:expr, $general:block) => {
        #[inline]
        fn write(&mut self, $bytes: &[u8]) -> std::io::Result<usize> {
            let $writer = self;
            if $fast { Ok($bytes.len()) } else { $crate::io::short_calls::out_of_line(|| $general) }
        }

        #[inline]
        fn write_all(&mut self, $bytes: &[u8]) -> std::io::Result<()> {
            let $writer = self;
            if $fast { Ok(()) } else { $crate::io::short_calls::write_all($writer, $bytes) }
        }
    };
}

pub(crate) use {read_methods, write_methods};

#[cold]
#[inline(never)]
pub(crate) fn out_of_line<T>(call: impl FnOnce() -> T) -> T {
    call()
}

#[cold]
#[inline(never)]
pub(crate) fn read_exact(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<()> {
    WithDefaults(reader).read_exact(buffer)
}

#[cold]
#[inline(never)]
pub(crate) fn write_all(writer: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    WithDefaults(writer).write_all(bytes)
}

/// Forwards only the required methods, which gives back the standard loops.
struct WithDefaults<'a, T>(&'a mut T);

impl<T: Read> Read for WithDefaults<'_, T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<T: Write> Write for WithDefaults<'_, T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
