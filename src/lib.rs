//! Streaming entropy coding for any `Read` or `Write`.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "arithmetic")]
pub mod arithmetic;
mod backend;
pub mod bits;
mod buffer;
pub mod code;
#[cfg(feature = "codec")]
pub mod codec;
mod error;
mod frame;
#[cfg(feature = "greedy")]
pub mod greedy;
mod huffman;
#[cfg(feature = "std")]
mod io;
mod one_shot;
mod options;
mod order;
#[cfg(feature = "tokio")]
pub mod tokio;

pub use backend::{Backend, ParseBackendError};
pub use error::{Error, TableFault};
pub use frame::{Decoder, Encoder, Flush, Progress, Status};
#[cfg(feature = "__stages")]
#[doc(hidden)]
pub use huffman::Stages;
pub use huffman::{LoadTableError, TrainedTable};
#[cfg(all(feature = "std", feature = "arithmetic"))]
pub use io::ArithmeticWriter;
#[cfg(feature = "std")]
pub use io::{
    CompressReader, DecompressWriter, HuffmanDuplex, HuffmanReader, HuffmanWriter, SeekableReader,
    StreamInfo,
};
#[cfg(feature = "parallel")]
pub use io::{ParallelReader, ParallelWriter};
pub use one_shot::{
    compress, compress_with_options, decompress, decompress_with_options, max_compressed_len,
};
pub use options::{DecoderOptions, EncoderOptions, Level, Method, Planes};
pub use order::Order;
