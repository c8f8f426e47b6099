//! Learning a table from short blocks, none of which could pay for one by itself.

use super::histogram::Histogram;
use crate::huffman::format::table::Table;

/// Once the history holds this many bytes, it is halved.
const MEMORY: usize = 32 << 10;

/// The most bytes between two reviews, each of which builds a table.
const REVIEW_INTERVAL: usize = 4 << 10;

/// Sooner than that, a review is due when one part in this many of the history is new.
const REVIEW_SHARE: usize = 4;

pub(super) struct Learner {
    history: Histogram,
    /// What the blocks in `history` cost, in bits: the figure that a new table has to beat. When a
    /// table is sent, it is reset to their cost with that table.
    spent: usize,
    /// The bytes observed since the last review.
    unreviewed: usize,
}

impl Learner {
    pub(super) const NEW: Self = Self { history: Histogram::EMPTY, spent: 0, unreviewed: 0 };

    /// Notes a block that would cost `bits`. Returns a table to send with it, once that table
    /// would have paid for itself on what has passed.
    #[inline(always)]
    pub(super) fn observe(&mut self, block: &Histogram, bits: usize) -> Option<Table> {
        self.history.add(block);
        self.spent += bits;
        self.unreviewed += block.len;
        let due = self.unreviewed >= (self.history.len / REVIEW_SHARE).min(REVIEW_INTERVAL);
        if due { self.review() } else { None }
    }

    /// Whether it has seen more than the latest block, of `len` bytes.
    pub(super) fn has_past(&self, len: usize) -> bool {
        self.history.len > len
    }

    fn review(&mut self) -> Option<Table> {
        self.unreviewed = 0;
        let table = self.better_table();
        if self.history.len >= MEMORY {
            // Rounding up keeps a code word for every byte that was ever seen.
            self.history.counts = self.history.counts.map(|count| count.div_ceil(2));
            self.history.len = self.history.counts.iter().sum::<u32>() as usize;
            self.history.counted = self.history.len;
            self.spent /= 2;
        }
        table
    }

    fn better_table(&mut self) -> Option<Table> {
        if self.history.distinct() < 2 || self.history.estimate() > self.spent {
            return None;
        }
        let table = Table::from_counts(&self.history.counts);
        let bits = self.history.cost(&table)?;
        if bits + 8 * table.wire_len() > self.spent {
            return None;
        }
        self.spent = bits;
        Some(table)
    }
}
