//! One code word.

use alloc::string::String;
use core::fmt;

/// A code word, or the path to a node of a [`Tree`](super::Tree). It displays as its bits.
// Why 128 bits are enough: weights grow like the Fibonacci numbers on the way up a Huffman tree, so
// with 64-bit counts the deepest leaf is at most 93 levels below the shallowest. The shallowest is
// deeper than 35 only in a tree of more than 2^35 symbols, which would take terabytes.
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
    pub(super) fn reversed(self) -> u128 {
        self.bits.reverse_bits().unbounded_shr(u128::BITS - u32::from(self.length))
    }
}

/// A [`Word`] of at most 32 bits in a quarter of the memory, as a codebook stores it.
#[derive(Clone, Copy)]
pub(super) struct CompactWord {
    pub bits: u32,
    pub length: u8,
}

impl From<CompactWord> for Word {
    #[inline]
    fn from(CompactWord { bits, length }: CompactWord) -> Self {
        Self { bits: bits.into(), length }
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
