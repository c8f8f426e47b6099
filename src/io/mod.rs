//! The adapters for blocking I/O.

#[cfg(feature = "arithmetic")]
mod arithmetic_writer;
mod reader;
mod sink;
mod writer;

#[cfg(feature = "arithmetic")]
pub use arithmetic_writer::ArithmeticWriter;
pub use reader::HuffmanReader;
pub use writer::HuffmanWriter;
