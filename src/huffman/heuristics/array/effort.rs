//! How closely each level looks at an array, and what it takes time to be worth.

use crate::Level;

pub(super) struct Effort {
    /// The bytes of a block that are priced, if the records are short.
    pub(super) priced_bytes: usize,
    /// With fewer runs for a column, the noise in the prices would often pick the wrong predictor.
    pub(super) min_runs: usize,
    /// The most differences across rows that are tried.
    pub(super) rows_above: usize,
    /// The longest row that is looked for, in bytes.
    pub(super) longest_row: usize,
    /// Each pass over a column must save one part in this many.
    pub(super) pass_share: usize,
    /// The same for scaling it.
    pub(super) scale_share: usize,
    /// The bits that the time to build a plane's table is worth.
    pub(super) table_price: usize,
    /// What a boundary within a block must score. See [`super::boundary::find`].
    pub(super) boundary_score: u64,
}

impl Effort {
    const DEFAULT: Self = Self {
        priced_bytes: 2 << 10,
        min_runs: 32,
        rows_above: 1,
        longest_row: 16 << 10,
        pass_share: 56,
        scale_share: 24,
        table_price: 8 * 128,
        boundary_score: 32_000,
    };

    pub(super) const BEST: Self = Self {
        priced_bytes: 8 << 10,
        min_runs: 96,
        rows_above: 2,
        longest_row: 32 << 10,
        pass_share: 256,
        scale_share: 128,
        table_price: 0,
        boundary_score: 12_000,
    };

    pub(super) fn of(level: Level) -> &'static Self {
        if level == Level::Best { &Self::BEST } else { &Self::DEFAULT }
    }
}
