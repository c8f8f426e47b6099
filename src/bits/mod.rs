//! Reading and writing bits, in either order.

mod order;
mod packer;

pub use order::{BitOrder, Lsb, Msb};
#[allow(unused_imports)]
pub(crate) use packer::{Packer, Unpacker};

/// The most bits that one call can write, read or peek at.
pub const MAX_BITS: u32 = 56;
