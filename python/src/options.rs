//! From Python's keywords to the crate's options, and to the coder that suits the thread count.

use std::fmt::Display;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::str::FromStr;

use huffstream::{EncoderOptions, HuffmanWriter, ParallelWriter};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::layout::Layout;

/// A thread count, in which 0 stands for one on each core.
#[derive(Clone, Copy)]
pub struct Threads(NonZeroUsize);

impl Threads {
    /// The count, unless it is 1. The single-threaded coders then save a copy.
    pub fn several(self) -> Option<NonZeroUsize> {
        (self.0.get() > 1).then_some(self.0)
    }
}

impl FromPyObject<'_, '_> for Threads {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let count = usize::try_from(object.extract::<isize>()?)
            .map_err(|_| PyValueError::new_err("threads must not be negative"))?;
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        Ok(Self(NonZeroUsize::new(count).unwrap_or_else(cores)))
    }
}

/// The checked keywords of `compress` or of `open` for writing.
#[pyclass(frozen, module = "huffstream._native")]
pub struct Encoding {
    pub options: EncoderOptions,
    threads: Threads,
}

#[pymethods]
impl Encoding {
    #[new]
    #[pyo3(signature = (level, method, revision, threads, *, index = false, layout = None))]
    fn new(
        level: &str,
        method: &str,
        revision: Option<i64>,
        threads: Threads,
        index: bool,
        layout: Option<Layout>,
    ) -> PyResult<Self> {
        let mut options = EncoderOptions::new().level(parse(level)?).method(parse(method)?);
        if let Some(revision) = revision {
            options = options.revision(parse(&revision.to_string())?);
        }
        if let Some(shape) = layout.and_then(Layout::shape) {
            options = options.shape(shape);
        }
        // A stream that was not finished on purpose must read as truncated.
        Ok(Self { options: options.index(index).finish_on_drop(false), threads })
    }
}

impl Encoding {
    pub fn writer<'a>(&self, inner: impl Write + Send + 'a) -> Box<dyn StreamWriter + 'a> {
        let options = self.options.clone();
        match self.threads.several() {
            Some(threads) => Box::new(ParallelWriter::with_options(inner, options, threads)),
            None => Box::new(HuffmanWriter::with_options(inner, options)),
        }
    }
}

fn parse<T: FromStr<Err: Display>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error| PyValueError::new_err(format!("{name:?}: {error}")))
}

/// What the crate's two writers have in common.
pub trait StreamWriter: Write + Send {
    fn try_finish(&mut self) -> io::Result<()>;
    fn total_in(&self) -> u64;
    fn total_out(&self) -> u64;
}

macro_rules! impl_stream_writer {
    ($($writer:ident),+) => {$(
        impl<W: Write + Send> StreamWriter for $writer<W> {
            fn try_finish(&mut self) -> io::Result<()> {
                $writer::try_finish(self)
            }

            fn total_in(&self) -> u64 {
                $writer::total_in(self)
            }

            fn total_out(&self) -> u64 {
                $writer::total_out(self)
            }
        }
    )+};
}

impl_stream_writer!(HuffmanWriter, ParallelWriter);
