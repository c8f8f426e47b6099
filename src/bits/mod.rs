//! Reading and writing bits, in either order.
//!
//! `BitWriter` and `BitReader` (feature `std`) wrap any `Write` or `Read`. Both are buffered, and a
//! call that fails has no effect, so it can be repeated after `WouldBlock` or a time-out.
//! [`SliceReader`] reads bytes that are already in memory, with no buffer and no `std`.
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use huffstream::bits::{BitReader, BitWriter, Msb, Padding};
//!
//! let mut writer = BitWriter::new(Vec::new(), Msb);
//! writer.write_bits(0b010, 3)?;
//! writer.align(Padding::Ones);
//! let bytes = writer.finish()?;
//! assert_eq!(bytes, [0b010_11111]);
//!
//! let mut reader = BitReader::new(&bytes[..], Msb);
//! assert_eq!(reader.read_bits(3)?, 0b010);
//! # }
//! # Ok::<(), std::io::Error>(())
//! ```

mod error;
mod lookahead;
mod order;
mod packer;
#[cfg(feature = "std")]
mod reader;
mod slice;
#[cfg(feature = "std")]
mod writer;

pub use error::ReadError;
pub(crate) use lookahead::Lookahead;
pub use order::{BitOrder, Lsb, Msb};
pub(crate) use packer::{Packer, Unpacker};
pub use slice::SliceReader;
#[cfg(feature = "std")]
pub use {
    reader::BitReader,
    writer::{BitWriter, Padding},
};

/// How many bytes a reader or writer buffers: as many as the standard library's `BufReader`.
#[cfg(feature = "std")]
const CAPACITY: usize = 8 << 10;
