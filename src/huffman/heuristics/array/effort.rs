//! How much work each level spends on the search for arrays, and how much a slower coding must
//! save.

use crate::Level;

pub(super) struct Effort {
    /// The bytes of a block that are sampled to estimate a shape's cost, if the records are short.
    pub(super) priced_bytes: usize,
    /// The fewest runs (stretches of consecutive records) to sample for a column. With fewer, noise
    /// in the estimates would often pick the wrong predictor.
    pub(super) min_runs: usize,
    /// The highest order of differencing against the row above that is tried.
    pub(super) rows_above: usize,
    /// The longest row that is looked for, in bytes.
    pub(super) longest_row: usize,
    /// Each pass of a predictor over a column, such as one order of differencing, must save one
    /// part in this many of the column's cost.
    pub(super) pass_share: usize,
    /// Scaling a column to small integers must save one part in this many.
    pub(super) scale_share: usize,
    /// The bits charged to each byte plane for the time that building its Huffman table takes.
    pub(super) table_price: usize,
    /// The least score at which a block is split where its data changes. [`super::boundary::find`]
    /// defines the score.
    pub(super) boundary_score: u64,
}

impl Effort {
    /// On real arrays the search then takes about a fifth of the encoder's time, and the prices give
    /// up about 2% of size for a sixth less time on both sides.
    const DEFAULT: Self = Self {
        priced_bytes: 2 << 10,
        min_runs: 32,
        rows_above: 1,
        longest_row: 16 << 10,
        pass_share: 48,
        scale_share: 24,
        table_price: 8 * 128,
        boundary_score: 40_000,
    };

    /// Samples are as large as the memory bound allows, and the prices only cover the error of
    /// the estimates.
    pub(super) const BEST: Self = Self {
        priced_bytes: 8 << 10,
        min_runs: 96,
        rows_above: 2,
        longest_row: 32 << 10,
        pass_share: 256,
        scale_share: 128,
        table_price: 0,
        boundary_score: 20_000,
    };

    pub(super) fn of(level: Level) -> &'static Self {
        if level == Level::Best { &Self::BEST } else { &Self::DEFAULT }
    }
}
