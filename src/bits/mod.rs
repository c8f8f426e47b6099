//! Reading and writing bits, in either order.
//!
//! `BitWriter` and `BitReader` (feature `std`) wrap any `Write` or `Read`. Both are buffered, and a
//! call that fails has no effect, so it can be repeated after `WouldBlock` or a time-out.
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

mod order;
mod packer;
#[cfg(feature = "std")]
mod reader;
#[cfg(feature = "std")]
mod writer;

pub use order::{BitOrder, Lsb, Msb};
pub(crate) use packer::{Packer, Unpacker};
#[cfg(feature = "std")]
pub use {
    reader::BitReader,
    writer::{BitWriter, Padding},
};

/// How many bytes a reader or writer buffers.
#[cfg(feature = "std")]
const CAPACITY: usize = 8 << 10;
