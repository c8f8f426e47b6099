//! A Python file object as a `Read`, a `Write` and a `Seek`.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer;
use crate::error::call_python;

/// Its position 0 is where the file stood when it was wrapped, since other data may come before.
///
/// Bytes cross over as copies. The file could keep a view of the coder's memory past the call.
pub struct PyFile {
    object: Py<PyAny>,
    position: u64,
    /// The file's own offset of position 0. It is asked for only at the first seek, because a pipe
    /// has none.
    origin: Option<u64>,
}

impl PyFile {
    pub fn new(object: Py<PyAny>) -> Self {
        Self { object, position: 0, origin: None }
    }
}

impl Read for PyFile {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = call_python(|py| {
            let file = self.object.bind(py);
            // A buffered `read` waits until it has all that was asked for, which would hold back
            // the bytes before a flush on a pipe. `read1` does not, where it is implemented.
            let unsupported = |error: &PyErr| error.is_instance_of::<UnsupportedOperation>(py);
            let read1 = file.getattr_opt(intern!(py, "read1"))?;
            let result = match read1.map(|read1| read1.call1((output.len(),))) {
                Some(result) if !result.as_ref().is_err_and(unsupported) => result?,
                _ => file.call_method1(intern!(py, "read"), (output.len(),))?,
            };
            if result.is_none() {
                return Err(would_block());
            }
            let view = result.extract()?;
            let bytes = buffer::borrow(&view)?;
            let too_many = || PyOSError::new_err("read() returned more bytes than were asked for");
            output.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(bytes);
            Ok(bytes.len())
        })?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Write for PyFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        call_python(|py| {
            let file = self.object.bind(py);
            let result = file.call_method1(intern!(py, "write"), (PyBytes::new(py, bytes),))?;
            let is_raw = || file.is_instance(&py.import("io")?.getattr("RawIOBase")?);
            match result.extract::<Option<usize>>()? {
                Some(len) if len <= bytes.len() => Ok(len),
                Some(_) => Err(PyOSError::new_err("write() claimed more bytes than it was given")),
                // From a raw file this means that nothing was taken. Many other file-like objects
                // take everything and return nothing.
                None if is_raw()? => Err(would_block()),
                None => Ok(bytes.len()),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        call_python(|py| match self.object.bind(py).getattr_opt(intern!(py, "flush"))? {
            Some(flush) => flush.call0().map(drop),
            None => Ok(()),
        })
    }
}

impl Seek for PyFile {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        call_python(|py| {
            let (file, seek) = (self.object.bind(py), intern!(py, "seek"));
            let tell = || file.call_method0(intern!(py, "tell"))?.extract::<u64>();
            let origin = match self.origin {
                Some(origin) => origin,
                None => *self.origin.insert(tell()?.saturating_sub(self.position)),
            };
            match from {
                SeekFrom::Start(position) => file.call_method1(seek, (origin + position,)),
                SeekFrom::Current(distance) => file.call_method1(seek, (distance, SEEK_CUR)),
                SeekFrom::End(distance) => file.call_method1(seek, (distance, SEEK_END)),
            }?;
            // Not every file-like object returns its position from `seek`.
            self.position = tell()?.saturating_sub(origin);
            Ok(self.position)
        })
    }
}

/// Python's values for `whence`.
pub const SEEK_SET: i32 = 0;
pub const SEEK_CUR: i32 = 1;
pub const SEEK_END: i32 = 2;

pyo3::import_exception!(io, UnsupportedOperation);

fn would_block() -> PyErr {
    PyBlockingIOError::new_err("the file is non-blocking, and not ready")
}
