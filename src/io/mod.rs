//! The adapters for blocking I/O.

#[cfg(feature = "arithmetic")]
mod arithmetic_writer;
#[cfg(feature = "parallel")]
mod parallel;
mod reader;
mod seek;
mod sink;
mod writer;

#[cfg(feature = "arithmetic")]
pub use arithmetic_writer::ArithmeticWriter;
#[cfg(feature = "parallel")]
pub use parallel::{ParallelReader, ParallelWriter};
pub use reader::HuffmanReader;
pub use seek::{SeekableReader, StreamInfo};
pub use writer::HuffmanWriter;
