//! Borrows the memory of Python objects as slices. All of the package's `unsafe` is here.
//!
//! # Other threads
//!
//! A buffer stays exported while it is borrowed, so its owner refuses to resize, close or free it.
//! Nothing in Python can stop another thread from writing to it, though. That is a data race, which
//! Rust's rules leave undefined, as C's do for `zlib` and `hashlib`. Only a copy could rule it out.
//!
//! What keeps a race from reaching other memory is how the crate uses these bytes. Every value is a
//! valid `u8`, a slice's address and length never depend on its contents, and the crate's `unsafe`
//! touches only arrays of a fixed size, never at an offset that it took from the data. A changed
//! byte can thus give a failed checksum or a failed bounds check, and both become exceptions.

#![allow(unsafe_code)]

use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyBufferError, PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{ffi, intern};

/// The bytes of `buffer`, for as long as it is exported.
pub fn borrow(buffer: &PyBuffer<u8>) -> PyResult<&[u8]> {
    // SAFETY: `locate` checked that the memory is one run, and the export keeps it in place for the
    // life of `buffer`. `borrow_mut` refuses to lend any of it out again within the same call.
    Ok(unsafe { locate(buffer)?.as_ref() })
}

/// The bytes of `buffer`, to be written while `input` is read.
pub fn borrow_mut<'a>(buffer: &'a mut PyBuffer<u8>, input: &[u8]) -> PyResult<&'a mut [u8]> {
    if buffer.readonly() {
        return Err(PyTypeError::new_err("the output buffer is read-only"));
    }
    let mut memory = locate(buffer)?;
    let (start, input_start) = (memory.addr().get(), input.as_ptr().addr());
    if start.max(input_start) < (start + memory.len()).min(input_start + input.len()) {
        return Err(PyValueError::new_err("the output buffer overlaps the input"));
    }
    // SAFETY: as in `borrow`. The checks above show that the memory is writable, and apart from the
    // only other slice of the call.
    Ok(unsafe { memory.as_mut() })
}

fn locate(buffer: &PyBuffer<u8>) -> PyResult<NonNull<[u8]>> {
    if !buffer.is_c_contiguous() {
        return Err(PyBufferError::new_err("the buffer is not contiguous"));
    }
    // An empty buffer may have no address.
    let start = NonNull::new(buffer.buf_ptr().cast()).unwrap_or(NonNull::dangling());
    Ok(NonNull::slice_from_raw_parts(start, buffer.len_bytes()))
}

/// A `bytes` object that is being filled, and that no Python code can see yet.
///
/// `PyBytes::new_with` would zero all of it first, with the GIL held. This touches only the memory
/// that gets used, just before it is used, and needs no GIL for that.
pub struct NewBytes {
    object: Py<PyBytes>,
    memory: NonNull<[MaybeUninit<u8>]>,
    /// How many bytes at the start of `memory` are initialised.
    len: usize,
}

// SAFETY: `memory` belongs to `object`, to which this value holds the only reference.
unsafe impl Send for NewBytes {}

impl NewBytes {
    pub fn with_capacity(py: Python<'_>, capacity: u64) -> PyResult<Self> {
        let size = isize::try_from(capacity).map_err(|_| PyMemoryError::new_err(()))?;
        // SAFETY: given no source, the function returns a new `bytes` of `size` uninitialised bytes
        // for its caller to fill, or null with an exception set.
        let object: Bound<'_, PyBytes> = unsafe {
            Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(ptr::null(), size))?
                .cast_into_unchecked()
        };
        // SAFETY: `object` is a `bytes`, for which the function cannot fail or return null.
        let start = unsafe { NonNull::new_unchecked(ffi::PyBytes_AsString(object.as_ptr())) };
        let memory = NonNull::slice_from_raw_parts(start.cast(), size as usize);
        #[cfg(target_os = "linux")]
        ask_for_huge_pages(memory);
        Ok(Self { object: object.unbind(), memory, len: 0 })
    }

    /// Appends up to `len` zeros, as many as there is room for, and lends them out.
    pub fn extend_zeroed(&mut self, len: usize) -> &mut [u8] {
        let added = self.claim(len);
        added.fill(MaybeUninit::new(0));
        // SAFETY: the line above initialised all of it.
        unsafe { &mut *(ptr::from_mut(added) as *mut [u8]) }
    }

    /// Up to `len` more bytes, all of which the caller initialises.
    fn claim(&mut self, len: usize) -> &mut [MaybeUninit<u8>] {
        // SAFETY: `object` keeps the memory alive, and nothing else refers to it.
        let spare = unsafe { &mut self.memory.as_mut()[self.len..] };
        let len = len.min(spare.len());
        self.len += len;
        &mut spare[..len]
    }

    /// The object, cut to the bytes that were filled.
    pub fn finish(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let object = self.object.into_bound(py);
        if self.len == self.memory.len() {
            return Ok(object.into_any());
        }
        // The stable ABI cannot shrink a `bytes`. A `BytesIO` that holds the only reference to one
        // does so in place, and hands that same object out again.
        let holder =
            py.import(intern!(py, "io"))?.call_method1(intern!(py, "BytesIO"), (object,))?;
        holder.call_method1(intern!(py, "truncate"), (self.len,))?;
        holder.call_method0(intern!(py, "getvalue"))
    }
}

/// Makes the allocator keep blocks of `capacity` bytes for reuse, by freeing one that is untouched.
///
/// glibc maps fresh pages for any block that is larger than all that it has seen freed. A result that
/// is cut to size is freed at its smaller length, so every call would fault its memory in anew, which
/// takes longer than compressing.
pub fn prepare_to_reuse(capacity: usize) {
    /// More than Python adds to the contents of a `bytes`.
    const OBJECT_OVERHEAD: usize = 4 << 10;
    let mut block = Vec::<u8>::new();
    if block.try_reserve_exact(capacity.saturating_add(OBJECT_OVERHEAD)).is_ok() {
        drop(std::hint::black_box(block));
    }
}

/// Faulting in fresh memory 4 KiB at a time takes as long as decoding into it. So this asks Linux
/// for huge pages, as NumPy does for its arrays. A refusal does no harm.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages(memory: NonNull<[MaybeUninit<u8>]>) {
    const HUGE_PAGE: usize = 2 << 20;
    let skip = memory.addr().get().wrapping_neg() % HUGE_PAGE;
    let len = memory.len().saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        let start = memory.cast::<u8>().as_ptr().wrapping_add(skip);
        // SAFETY: the range lies within `memory`, and this advice changes none of its contents.
        unsafe { libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE) };
    }
}

impl Write for NewBytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let added = self.claim(bytes.len());
        // SAFETY: `claim` gave at most `bytes.len()` bytes, in memory that nothing else refers to.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), added.as_mut_ptr().cast(), added.len()) };
        Ok(added.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
