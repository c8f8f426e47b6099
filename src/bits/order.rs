//! The two bit orders, and the few operations on a `u64` in which they differ.

/// The order in which bits fill a byte: [`Msb`] or [`Lsb`]. The trait is sealed.
pub trait BitOrder: Shifts + Copy + core::fmt::Debug {}

/// Most significant bit first, as in JPEG and HPACK.
///
/// A byte fills from its top bit down, and a value goes out top bit first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Msb;

/// Least significant bit first, as in DEFLATE.
///
/// A byte fills from its bottom bit up, and a value goes out bottom bit first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lsb;

impl BitOrder for Msb {}
impl BitOrder for Lsb {}

/// Treats a `u64` as a queue of bits. Its front, the bit that comes first in the stream, is the top
/// bit for [`Msb`] and the bottom bit for [`Lsb`]. Every `count` is below 64.
pub trait Shifts {
    /// Whether a value goes out most significant bit first.
    const MSB_FIRST: bool;
    /// The queue that holds eight bytes of a stream.
    fn load(bytes: [u8; 8]) -> u64;
    /// The inverse of `load`.
    fn store(queue: u64) -> [u8; 8];
    /// The queue with the `count` bits of `value` at its front, and zeros behind them.
    fn enqueue(value: u64, count: u32) -> u64;
    /// The first `count` bits, as a value.
    fn front(queue: u64, count: u32) -> u64;
    /// Drops the first `count` bits.
    fn advance(queue: u64, count: u32) -> u64;
    /// Moves every bit `count` places back, and puts zeros in front.
    fn delay(queue: u64, count: u32) -> u64;
}

impl Shifts for Msb {
    const MSB_FIRST: bool = true;

    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_be_bytes(bytes)
    }

    #[inline]
    fn store(queue: u64) -> [u8; 8] {
        queue.to_be_bytes()
    }

    #[inline]
    fn enqueue(value: u64, count: u32) -> u64 {
        value.rotate_right(count)
    }

    #[inline]
    fn front(queue: u64, count: u32) -> u64 {
        // Two shifts, because one by 64 would overflow when `count` is zero.
        (queue >> 1) >> (63 - count)
    }

    #[inline]
    fn advance(queue: u64, count: u32) -> u64 {
        queue << count
    }

    #[inline]
    fn delay(queue: u64, count: u32) -> u64 {
        queue >> count
    }
}

impl Shifts for Lsb {
    const MSB_FIRST: bool = false;

    #[inline]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_le_bytes(bytes)
    }

    #[inline]
    fn store(queue: u64) -> [u8; 8] {
        queue.to_le_bytes()
    }

    #[inline]
    fn enqueue(value: u64, _count: u32) -> u64 {
        value
    }

    #[inline]
    fn front(queue: u64, count: u32) -> u64 {
        queue & ((1 << count) - 1)
    }

    #[inline]
    fn advance(queue: u64, count: u32) -> u64 {
        queue >> count
    }

    #[inline]
    fn delay(queue: u64, count: u32) -> u64 {
        queue << count
    }
}
