//! What the bit readers over a slice and over an I/O source have in common, so that a decoder is
//! written once for both.

use super::BitOrder;

/// The widest field that [`Lookahead::look`] returns.
pub(super) const MAX_LOOK: u32 = 32;

/// A reader's unread bits that are already in memory. No method does I/O.
pub(crate) trait Lookahead<O: BitOrder> {
    /// How many unread bits are in memory.
    fn available(&self) -> u64;

    /// How many bits have been consumed since the reader was made.
    fn consumed(&self) -> u64;

    /// The value of the `count` bits, at most [`MAX_LOOK`], that come after the next `skip`.
    /// Bits that are not in memory read as zero.
    fn look(&self, skip: u32, count: u32) -> u64;

    /// Moves past `count` bits, which must be in memory.
    fn consume(&mut self, count: u32);

    /// The value of the next `count` bits, at most 64, and how many of them are in memory.
    #[inline]
    fn look_wide(&self, count: u32) -> (u64, u32) {
        let value = if count <= MAX_LOOK {
            self.look(0, count)
        } else {
            let (first, rest) = (self.look(0, MAX_LOOK), self.look(MAX_LOOK, count - MAX_LOOK));
            if O::MSB_FIRST { first << (count - MAX_LOOK) | rest } else { rest << MAX_LOOK | first }
        };
        (value, self.available().min(count.into()) as u32)
    }
}
