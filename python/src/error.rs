//! Carries Python's exceptions through the crate's adapters, and turns its errors into exceptions.

use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};

use huffstream::Error;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

mod python {
    pyo3::import_exception!(huffstream._error, Error);
}

/// Runs Python code from inside an adapter. PyO3's own conversion of an exception would give it an
/// `ErrorKind`, and the adapters would then retry or reinterpret some.
pub fn call_python<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    // A signal's handler runs only when asked for, and a long call may not return to Python soon.
    Python::attach(|py| py.check_signals().and_then(|()| call(py))).map_err(io::Error::other)
}

/// Runs a coder on a borrowed buffer. If another thread writes to that buffer, a check inside the
/// crate may panic. PyO3 would raise that as a `BaseException`, which few programs catch.
pub fn run_coder<T>(work: impl FnOnce() -> io::Result<T>) -> PyResult<T> {
    let message = "the coder failed, most likely because another thread changed its buffer";
    let result = catch_unwind(AssertUnwindSafe(work));
    result.map_err(|_| PyRuntimeError::new_err(message))?.map_err(to_exception)
}

/// The exception for an adapter's error. One that came from [`call_python`] is that very object.
pub fn to_exception(error: io::Error) -> PyErr {
    match error.downcast::<Error>() {
        Ok(error @ Error::OutOfMemory { .. }) => PyMemoryError::new_err(error.to_string()),
        Ok(error) => {
            let truncated = matches!(error, Error::Truncated { .. });
            python::Error::new_err((error.to_string(), error.offset(), truncated))
        }
        Err(error) if error.kind() == ErrorKind::InvalidInput => {
            PyValueError::new_err(error.to_string())
        }
        Err(error) => error.into(),
    }
}
