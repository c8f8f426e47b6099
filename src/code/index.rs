//! Finds a symbol of any type in a list, as a rule with one table look-up.

use alloc::{vec, vec::Vec};
use core::borrow::Borrow;
use core::hash::{Hash, Hasher};

use super::Error;

/// A table by hash in front of a binary search.
///
/// An integer is its own hash, so bytes and other dense alphabets never collide. A symbol that
/// loses its slot is searched for, so no choice of symbols costs more than O(log n).
#[derive(Clone)]
pub(super) struct SymbolIndex {
    /// A power of two of guesses at a position in the list.
    slots: Vec<usize>,
    /// The positions, in the order of their symbols.
    sorted: Vec<usize>,
}

impl SymbolIndex {
    /// Indexes `symbols`, of which the earlier ones win collisions.
    pub fn new<S: Ord + Hash>(symbols: &[S]) -> Result<Self, Error> {
        let mut sorted: Vec<usize> = (0..symbols.len()).collect();
        sorted.sort_by_key(|&position| &symbols[position]);
        if sorted.windows(2).any(|pair| symbols[pair[0]] == symbols[pair[1]]) {
            return Err(Error::DuplicateSymbol);
        }
        let slots = vec![0; (2 * symbols.len()).max(256).next_power_of_two()];
        let mut index = Self { slots, sorted };
        for (position, symbol) in symbols.iter().enumerate().rev() {
            let slot = index.slot(symbol);
            index.slots[slot] = position;
        }
        Ok(index)
    }

    /// The position of `symbol` in the list that was indexed.
    #[inline]
    pub fn find<S: Borrow<Q>, Q: Ord + Hash + ?Sized>(
        &self,
        symbols: &[S],
        symbol: &Q,
    ) -> Option<usize> {
        let guess = self.slots[self.slot(symbol)];
        if symbols.get(guess)?.borrow() == symbol {
            return Some(guess);
        }
        let found = self.sorted.binary_search_by(|&probe| symbols[probe].borrow().cmp(symbol));
        Some(self.sorted[found.ok()?])
    }

    #[inline]
    fn slot<Q: Hash + ?Sized>(&self, symbol: &Q) -> usize {
        let mut hasher = Polynomial(0);
        symbol.hash(&mut hasher);
        hasher.finish() as usize & (self.slots.len() - 1)
    }
}

/// A hash that maps a single integer of up to 64 bits to itself.
struct Polynomial(u64);

impl Hasher for Polynomial {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            // The rotation brings the well-mixed top of the product down to the bits that are used.
            let mixed = self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32);
            self.0 = mixed.wrapping_add(u64::from_le_bytes(word));
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
