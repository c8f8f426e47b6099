//! `huffstream._native`: the crate's coders over Python's buffers and files.
//!
//! The Python modules in `lib/huffstream/` are the public interface. They hand this module flat
//! views of bytes, and `_native.pyi` there gives its types.

mod buffer;
mod error;
mod file;
mod layout;
mod one_shot;
mod options;
mod stream;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::one_shot::{compress, decompress, decompress_into, decompressed_len};
    #[pymodule_export]
    use crate::options::Encoding;
    #[pymodule_export]
    use crate::stream::{Reader, Writer};

    #[pymodule_export]
    const LATEST_REVISION: usize = huffstream::Revision::NAMES.len();
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
