//! The adapters for blocking I/O.

#[cfg(feature = "arithmetic")]
mod arithmetic_writer;
pub mod bufread;
mod compress_reader;
mod decompress_writer;
pub(crate) mod drive;
mod duplex;
mod inner_writer;
#[cfg(feature = "parallel")]
mod parallel;
mod reader;
mod seek;
pub(crate) mod short_calls;
mod sink;
mod writer;

#[cfg(feature = "arithmetic")]
pub use arithmetic_writer::ArithmeticWriter;
pub use compress_reader::CompressReader;
pub use decompress_writer::DecompressWriter;
pub use duplex::HuffmanDuplex;
#[cfg(feature = "parallel")]
pub use parallel::{ParallelReader, ParallelWriter};
pub use reader::HuffmanReader;
pub use seek::{SeekableReader, StreamInfo};
pub use writer::HuffmanWriter;
