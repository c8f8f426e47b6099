//! Learning a table from short blocks, none of which could pay for one by itself.

use super::table::Table;
use super::tally::Tally;

/// Once the history holds this many bytes, it is halved.
const MEMORY: usize = 32 << 10;

/// The most bytes between two reviews, each of which builds a table.
const REVIEW_INTERVAL: usize = 4 << 10;

pub(super) struct Learner {
    history: Tally,
    /// What the history cost to send, in bits, as if the latest lesson had always been known.
    spent: usize,
    unreviewed: usize,
}

impl Learner {
    pub(super) const NEW: Self = Self { history: Tally::EMPTY, spent: 0, unreviewed: 0 };

    /// Notes a block that would cost `bits`. Returns a table to send with it, once that table
    /// would have paid for itself on what has passed.
    #[inline(always)]
    pub(super) fn observe(&mut self, block: &Tally, bits: usize) -> Option<Table> {
        self.history.add(block);
        self.spent += bits;
        self.unreviewed += block.len;
        let due = self.unreviewed >= (self.history.len / 4).min(REVIEW_INTERVAL);
        if due { self.review() } else { None }
    }

    /// Whether it has seen more than the latest block, of `len` bytes.
    pub(super) fn has_past(&self, len: usize) -> bool {
        self.history.len > len
    }

    fn review(&mut self) -> Option<Table> {
        self.unreviewed = 0;
        let lesson = self.lesson();
        if self.history.len >= MEMORY {
            // Rounding up keeps a code word for every byte that was ever seen.
            self.history.counts = self.history.counts.map(|count| count.div_ceil(2));
            self.history.len = self.history.counts.iter().sum::<u32>() as usize;
            self.history.counted = self.history.len;
            self.spent /= 2;
        }
        lesson
    }

    fn lesson(&mut self) -> Option<Table> {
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
