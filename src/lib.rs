//! A streaming entropy codec: canonical Huffman codes at gigabytes a second, or adaptive arithmetic
//! coding for a smaller stream. It finds and predicts arrays of numbers by itself, and looks for no
//! repeats. So it is for model weights, samples, images, records and other skewed bytes.
//!
//! | You have | To compress | To decompress | Feature |
//! | --- | --- | --- | --- |
//! | A slice | [`compress`], [`compress_into`] | [`decompress`], [`decompress_into`] | |
//! | A `Write` | [`HuffmanWriter`], [`ArithmeticWriter`] | [`DecompressWriter`] | `std` |
//! | A `Read` | [`CompressReader`] | [`HuffmanReader`], or [`bufread::HuffmanReader`] if other data follows | `std` |
//! | A `Read + Write` socket | [`HuffmanDuplex`] | the same value | `std` |
//! | An async stream | [`tokio::HuffmanWriter`], [`tokio::CompressReader`] | [`tokio::HuffmanReader`] | `tokio` |
//! | An async socket | [`tokio::HuffmanDuplex`] | the same value | `tokio` |
//! | Messages over `Framed` | [`codec::HuffmanCodec`] | the same value | `codec` |
//! | A large file and several cores | [`ParallelWriter`] | [`ParallelReader`] | `parallel` |
//! | A part of a large file | | [`SeekableReader`] | `std` |
//! | A damaged file | | [`recover()`] | `std` |
//! | Your own I/O, or no `std` | [`Encoder`] | [`Decoder`] | |
//!
//! Every reader learns the method from the stream, so there is no `ArithmeticReader`.
//! [`EncoderOptions`] and [`DecoderOptions`] serve all of them.
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use std::io::{Read, Write};
//! use huffstream::{HuffmanReader, HuffmanWriter};
//!
//! let mut writer = HuffmanWriter::new(Vec::new());
//! writer.write_all(b"abracadabra")?;
//! let coded = writer.finish()?;
//!
//! let mut plain = Vec::new();
//! HuffmanReader::new(&coded[..]).read_to_end(&mut plain)?;
//! assert_eq!(plain, b"abracadabra");
//! # }
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # Guarantees
//!
//! **Writing**
//!
//! - Constructors do no I/O and cannot fail.
//! - After `flush`, the peer can decode every byte so far. With nothing pending it adds no bytes.
//! - The coded bytes depend on the data, the options and the flush points, and not on how writes
//!   were cut, the CPU or the thread count. Another release may choose other bytes.
//! - An error from `write` means that none of that buffer was taken. Short writes, `WouldBlock` and
//!   time-outs can be retried anywhere, and the result equals a clean run.
//! - Dropping a blocking writer finishes its stream, except during a panic or after an error.
//!   `abort` and [`EncoderOptions::finish_on_drop`] leave a stream that reads as truncated.
//! - Incompressible input grows by no more than [`max_compressed_len`] says.
//!
//! **Reading**
//!
//! - No byte is handed out before its block's checksum has passed. Damaged, dropped, repeated or
//!   swapped blocks give an [`Error`], after the good bytes before them and again on every later
//!   read. Errors from the source pass through, and reading can carry on after them.
//! - Input that ends before an end mark gives `UnexpectedEof`, even if it is empty.
//! - A reader that holds decoded bytes returns them without touching its source, and it never needs
//!   bytes from beyond a flush.
//! - Concatenated streams decode as one, unless [`DecoderOptions::single_stream`] is set.
//!
//! **Limits**
//!
//! - No input causes a panic or a hang. Memory follows the bytes that arrived, plus the room to
//!   decode one block of at most 1 MiB. Time is linear in input plus output.
//!   [`DecoderOptions::limit`] caps the output.
//! - A Huffman writer and reader together hold at most 24 KiB after a message of up to 1 KiB,
//!   and 1.5 MiB in bulk use with the default options. Steady use allocates nothing.
//! - Streams may pass 4 GiB on any target, and everything runs on a 128 KiB stack.
//!
//! # The parts
//!
//! For other formats and for study, [`code`] builds prefix codes over any symbol type, [`bits`] packs
//! bits in either order, [`arithmetic`] is a range coder over any model, and [`greedy`] has the
//! algorithms of Huffman's family.
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! | --- | --- | --- |
//! | `std` | on | The blocking adapters, and choosing the [`Backend`] at run time. Without it the crate needs only `alloc` |
//! | `arithmetic` | on | The second method, and [`arithmetic`] |
//! | `tokio`, `codec`, `parallel`, `greedy` | off | The types above |
//! | `cli` | off | The `huff` command |

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
// The tables above link to items of every feature.
#![cfg_attr(
    not(all(
        feature = "arithmetic",
        feature = "codec",
        feature = "greedy",
        feature = "parallel",
        feature = "tokio"
    )),
    allow(rustdoc::broken_intra_doc_links)
)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "arithmetic")]
pub mod arithmetic;
mod backend;
pub mod bits;
mod block;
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
mod option_names;
mod options;
mod order;
#[cfg(feature = "std")]
mod recover;
mod shape;
#[cfg(feature = "__study")]
mod study;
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
    StreamInfo, bufread,
};
#[cfg(feature = "parallel")]
pub use io::{ParallelReader, ParallelWriter};
pub use one_shot::{
    compress, compress_into, compress_into_with_options, compress_with_options, decompress,
    decompress_into, decompress_into_with_options, decompress_with_options, decompressed_len,
    decompressed_len_with_options, max_compressed_len,
};
pub use option_names::ParseOptionError;
pub use options::{DecoderOptions, EncoderOptions, Level, Method, Planes, Revision};
pub use order::Order;
#[cfg(feature = "std")]
pub use recover::{Loss, recover};
pub use shape::{ElementSize, Endianness, Shape};
#[cfg(feature = "__study")]
#[doc(hidden)]
pub use {huffman::Finding, study::ArrayStudy};

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "parallel"))]
#[doc = include_str!("../docs/large-files.md")]
struct LargeFiles;

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/toolkit.md")]
struct Toolkit;
