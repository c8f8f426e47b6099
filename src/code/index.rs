//! Finds a symbol of any type in a list, usually with one table look-up.

use alloc::{vec, vec::Vec};
use core::borrow::Borrow;
use core::hash::{Hash, Hasher};

/// The table has at least this many slots for each symbol, which keeps collisions few.
const SLOTS_PER_SYMBOL: usize = 2;
/// With this many slots, every byte has its own however few bytes are in the list.
const MIN_SLOTS: usize = 256;
/// 2^64 over the golden ratio: the multiplier of Fibonacci hashing, which spreads similar keys.
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A hash table with one symbol in each slot, backed by a binary search for those that collide.
///
/// An integer is its own hash, so bytes and other dense alphabets never collide. Even if all
/// symbols do, finding one costs only O(log n).
#[derive(Clone)]
pub(super) struct SymbolIndex {
    /// For each hash, a position in the list to try first. The length is a power of two.
    slots: Vec<usize>,
    /// The position of each distinct symbol, sorted by symbol.
    sorted: Vec<usize>,
}

impl SymbolIndex {
    /// Indexes `symbols`. Of two that are equal or that collide, the earlier one gets the slot.
    pub fn new<S: Ord + Hash>(symbols: &[S]) -> Self {
        let mut sorted: Vec<usize> = (0..symbols.len()).collect();
        sorted.sort_by_key(|&position| &symbols[position]);
        sorted.dedup_by_key(|&mut position| &symbols[position]);
        let slots = vec![0; (SLOTS_PER_SYMBOL * symbols.len()).max(MIN_SLOTS).next_power_of_two()];
        let mut index = Self { slots, sorted };
        for (position, symbol) in symbols.iter().enumerate().rev() {
            let slot = index.slot(symbol);
            index.slots[slot] = position;
        }
        index
    }

    /// How many different symbols the list has.
    pub fn distinct(&self) -> usize {
        self.sorted.len()
    }

    /// The first position of `symbol` in the list that was indexed.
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
        let mut hasher = PolynomialHasher(0);
        symbol.hash(&mut hasher);
        hasher.finish() as usize & (self.slots.len() - 1)
    }
}

/// A hash that maps a single integer of up to 64 bits to itself.
struct PolynomialHasher(u64);

impl Hasher for PolynomialHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            // The rotation brings the well-mixed top of the product down to the bits that are used.
            let mixed = self.0.wrapping_mul(MULTIPLIER).rotate_left(32);
            self.0 = mixed.wrapping_add(u64::from_le_bytes(word));
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
