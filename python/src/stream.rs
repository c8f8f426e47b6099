//! The crate's readers and writers over a Python file, for `huffstream.open`.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use huffstream::{DecoderOptions, HuffmanReader, ParallelReader, SeekableReader};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffer;
use crate::error::{run_coder, to_exception};
use crate::file::{PyFile, SEEK_CUR, SEEK_END, SEEK_SET};
use crate::options::{Encoding, StreamWriter, Threads};

/// A shorter write keeps the GIL. Nearly all of them only copy their bytes into the current block,
/// which takes less time than handing the GIL to another thread and getting it back.
const MIN_DETACHED_WRITE: usize = 4 << 10;

/// A class must be `Sync`, and the coders are only `Send`. PyO3 already gives each method call
/// exclusive access, so the mutex is never locked.
fn exclusive<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(module = "huffstream._native")]
pub struct Writer(Mutex<Box<dyn StreamWriter>>);

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Py<PyAny>, encoding: &Encoding) -> Self {
        Self(Mutex::new(encoding.writer(PyFile::new(file))))
    }

    fn write(&mut self, py: Python<'_>, data: PyBuffer<u8>) -> PyResult<()> {
        let (writer, plain) = (exclusive(&mut self.0), buffer::borrow(&data)?);
        let mut write = || run_coder(|| writer.write_all(plain));
        if plain.len() < MIN_DETACHED_WRITE { write() } else { py.detach(write) }
    }

    fn flush(&mut self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| exclusive(&mut self.0).flush()).map_err(to_exception)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| exclusive(&mut self.0).try_finish()).map_err(to_exception)
    }

    fn total_in(&mut self) -> u64 {
        exclusive(&mut self.0).total_in()
    }

    fn total_out(&mut self) -> u64 {
        exclusive(&mut self.0).total_out()
    }
}

#[pyclass(module = "huffstream._native")]
pub struct Reader {
    /// `None` only while one kind of reader is being exchanged for another.
    source: Mutex<Option<AnyReader>>,
    options: DecoderOptions,
    position: u64,
}

/// A file is read from front to back, as a pipe can be, until the first seek.
enum AnyReader {
    Serial(Box<HuffmanReader<PyFile>>),
    Parallel(Box<ParallelReader<PyFile>>),
    Seekable(Box<SeekableReader<PyFile>>),
}

impl AnyReader {
    fn as_read(&mut self) -> &mut dyn Read {
        match self {
            Self::Serial(reader) => reader,
            Self::Parallel(reader) => reader,
            Self::Seekable(reader) => reader,
        }
    }

    fn into_seekable(self, options: &DecoderOptions) -> Box<SeekableReader<PyFile>> {
        let file = match self {
            Self::Serial(reader) => reader.into_inner(),
            Self::Parallel(reader) => reader.into_inner(),
            Self::Seekable(reader) => return reader,
        };
        Box::new(SeekableReader::with_options(file, options.clone()))
    }
}

#[pymethods]
impl Reader {
    #[new]
    fn new(file: Py<PyAny>, limit: u64, threads: Threads) -> Self {
        let (file, options) = (PyFile::new(file), DecoderOptions::new().limit(limit));
        let source = match threads.several() {
            Some(threads) => AnyReader::Parallel(
                ParallelReader::with_options(file, options.clone(), threads).into(),
            ),
            None => AnyReader::Serial(HuffmanReader::with_options(file, options.clone()).into()),
        };
        Self { source: Mutex::new(Some(source)), options, position: 0 }
    }

    fn readinto(&mut self, py: Python<'_>, mut out: PyBuffer<u8>) -> PyResult<usize> {
        let plain = buffer::borrow_mut(&mut out, &[])?;
        let source = exclusive(&mut self.source).as_mut().expect(HAS_A_SOURCE);
        let len = py.detach(|| run_coder(|| source.as_read().read(plain)))?;
        self.position += len as u64;
        Ok(len)
    }

    fn seek(&mut self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        let from = match whence {
            SEEK_SET => u64::try_from(offset).ok().map(SeekFrom::Start),
            SEEK_CUR => self.position.checked_add_signed(offset).map(SeekFrom::Start),
            SEEK_END => Some(SeekFrom::End(offset)),
            _ => return Err(PyValueError::new_err(format!("invalid whence: {whence}"))),
        };
        let from = from.ok_or_else(|| PyValueError::new_err("seek to a negative position"))?;
        if from != SeekFrom::Start(self.position) {
            self.position = py.detach(|| self.move_to(from)).map_err(to_exception)?;
        }
        Ok(self.position)
    }

    fn tell(&self) -> u64 {
        self.position
    }
}

impl Reader {
    fn move_to(&mut self, from: SeekFrom) -> io::Result<u64> {
        let source = exclusive(&mut self.source);
        let mut reader = source.take().expect(HAS_A_SOURCE).into_seekable(&self.options);
        // A new reader starts at 0, and must not be left there if the seek fails.
        let result = reader.seek(SeekFrom::Start(self.position)).and_then(|_| reader.seek(from));
        *source = Some(AnyReader::Seekable(reader));
        result
    }
}

const HAS_A_SOURCE: &str = "a reader has a source between calls";
