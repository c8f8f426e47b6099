//! What a slower coding must save to be chosen. The default level gives up about one byte in a
//! hundred for a tenth less time, and [`Level::Best`] asks only for the error of the estimates.
//!
//! A *price* is such a required saving, in bits. A *plane* is a part of a block with its own
//! coding, and a *sparse* one is a bitmap of the bytes that are not its commonest, and then those
//! bytes.

use super::{Candidate, Role};
use crate::Level;

/// No price for a plane exceeds one part in this many of the whole block's cost, so that a block of
/// many planes loses little.
const MAX_PRICE_SHARE: usize = 18;

/// The same cap for the price of a table. It is tighter, as a block has several.
const MAX_TABLE_SHARE: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// A coding must save one part in this many of the plain bytes.
    gain_share: usize,
    /// A sparse plane must save one part in this many over a Huffman code.
    sparse_share: usize,
    /// The most bits that either of those comes to.
    most: usize,
    /// A sparse plane is not considered unless one byte in this many has the same value. With under
    /// half, it gains only if those come in runs, as they do in an array's residuals.
    pub(super) common_share: usize,
    /// The bits that a new table must promise to save over a known one. Building it takes both
    /// sides longer than coding several short messages.
    pub(super) new_table: usize,
    /// The bits that any table must save.
    table: usize,
}

impl Prices {
    const BEST: Self = Self {
        gain_share: 2048,
        sparse_share: 256,
        most: usize::MAX,
        common_share: 4,
        new_table: 0,
        table: 0,
    };

    const DEFAULT: Self = Self {
        gain_share: 160,
        sparse_share: 48,
        common_share: 2,
        new_table: 8 * 16,
        ..Self::BEST
    };

    /// A plane is only a part of its block, so it can lose a larger share.
    const NESTED: Self = Self { gain_share: 14, sparse_share: 10, table: 8 * 128, ..Self::BEST };

    pub(super) fn of(level: Level, role: Role) -> Self {
        match (level, role) {
            (Level::Best, _) => Self::BEST,
            (_, Role::Nested { block_cost }) => Self {
                most: block_cost / MAX_PRICE_SHARE,
                table: Self::NESTED.table.min(block_cost / MAX_TABLE_SHARE),
                ..Self::NESTED
            },
            _ => Self::DEFAULT,
        }
    }

    /// The bits that a coding must save on `len` bytes to be chosen over a faster one.
    pub(super) fn margin(self, len: usize) -> usize {
        (self.most.min(8 * len / self.gain_share) + self.table).min(8 * len)
    }

    /// The `cost` of a sparse plane, plus the prices of its extra pass and its extra table.
    pub(super) fn sparse(self, cost: usize) -> usize {
        cost + self.most.min(cost / self.sparse_share) + self.table
    }
}

/// The cost, in bits, that bounds the prices of the planes within a block of `len` bytes.
pub(super) fn basis(block: &Candidate<'_>, len: usize) -> usize {
    /// The estimate for a sparse block takes its bitmap for a plain plane, and is up to this many
    /// times too high.
    const SPARSE_EXCESS: usize = 8;
    /// The shorter a block, the more of its time goes on tables. This prices each at 64 bytes or
    /// more in a block of 4 KiB, at half that in one of 8 KiB, and so on.
    const SHORT_BLOCK: usize = 8 * 64 * MAX_TABLE_SHARE * (4 << 10);
    let cost = if block.is_array() { block.cost } else { block.cost / SPARSE_EXCESS };
    cost.max(SHORT_BLOCK / len.max(1))
}
