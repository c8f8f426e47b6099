//! What a slower coding must save to be chosen. The default level gives up about one byte in a
//! hundred for a tenth less time, and [`Level::Best`] asks only for the error of the estimates.

use super::Role;
use crate::Level;

#[derive(Clone, Copy)]
pub(super) struct Prices {
    /// A coding must save one part in this many of the plain bytes.
    gain_share: usize,
    /// A sparse plane must save one part in this many over a Huffman code.
    sparse_share: usize,
    /// It is not even priced unless one byte in this many is the same. With under half, it can gain
    /// only from runs, which residuals have.
    pub(super) common_share: usize,
    /// The bits that a new table must promise to save over a known one. Building it takes both sides
    /// longer than coding several short messages.
    pub(super) new_table: usize,
    /// The bits that any table must save.
    table: usize,
}

impl Prices {
    const BEST: Self =
        Self { gain_share: 2048, sparse_share: 256, common_share: 4, new_table: 0, table: 0 };

    const DEFAULT: Self =
        Self { gain_share: 160, sparse_share: 48, common_share: 2, new_table: 8 * 16, table: 0 };

    /// A plane is only a part of its block, so it can lose a larger share.
    const NESTED: Self =
        Self { gain_share: 20, sparse_share: 10, common_share: 4, new_table: 0, table: 8 * 128 };

    pub(super) fn of(level: Level, role: Role) -> Self {
        /// A table is never priced above one part in this many of its block.
        const MAX_TABLE_SHARE: usize = 48;
        match (level, role) {
            (Level::Best, _) => Self::BEST,
            (_, Role::Nested { block_cost }) => {
                Self { table: Self::NESTED.table.min(block_cost / MAX_TABLE_SHARE), ..Self::NESTED }
            }
            _ => Self::DEFAULT,
        }
    }

    /// The bits that a coding must save on `len` bytes to be chosen over a faster one.
    pub(super) fn margin(self, len: usize) -> usize {
        (8 * len / self.gain_share + self.table).min(8 * len)
    }

    /// The `cost` of a sparse plane, with the price of its pass and its two tables.
    pub(super) fn sparse(self, cost: usize) -> usize {
        cost + cost / self.sparse_share + 2 * self.table
    }
}
