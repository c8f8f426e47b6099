//! One code word.

use alloc::string::String;
use core::fmt;

/// A code word, or the path to a node of a [`Tree`](super::Tree). It displays as its bits.
// With 64-bit counts a tree has at most 93 levels that hold leaves, and the levels above those are
// full. So 128 bits are enough for 2^35 symbols, whose tree would take terabytes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Word {
    pub(super) bits: u128,
    pub(super) length: u8,
}

impl Word {
    /// The word as a number, with its first bit highest.
    pub fn bits(self) -> u128 {
        self.bits
    }

    /// The number of bits.
    pub fn length(self) -> u8 {
        self.length
    }

    pub(super) fn followed_by(self, bit: bool) -> Self {
        Self { bits: self.bits << 1 | u128::from(bit), length: self.length + 1 }
    }

    /// The word as a number, with its first bit lowest.
    #[cfg(feature = "std")]
    pub(super) fn reversed(self) -> u128 {
        self.bits.reverse_bits().unbounded_shr(u128::BITS - u32::from(self.length))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |place| if self.bits >> place & 1 == 0 { '0' } else { '1' };
        f.pad(&(0..self.length).rev().map(digit).collect::<String>())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Word({self})")
    }
}
