//! The adaptive probabilities of one nibble's 16 values.
//!
//! They are kept as a cumulative distribution function (CDF): each value owns an interval of
//! `0..TOTAL` in proportion to its probability, and a table lists where the intervals start. A
//! plain coder would loop over the table to find a value, and again to update it. Here a table is
//! sixteen 16-bit numbers, one vector, so each loop is a few vector instructions.

use super::kernels::Simd;
use crate::arithmetic::range::MAX_HALVINGS;

/// The precision of a table, and of the range coder that it is scaled to.
pub(super) const BITS: u32 = 15;
const TOTAL: i32 = 1 << BITS;

/// The narrowest interval. Scaling to a coder's range at worst halves it, which leaves one unit,
/// so every nibble can always be coded.
const MIN_WIDTH: i16 = 2;

const _: () = assert!(2 * (BITS - 1) <= MAX_HALVINGS, "a byte is written or read in one step");

/// One table. Element `n` from 1 to 15 is where the interval of value `n` starts. The last interval
/// ends at [`TOTAL`], and none is narrower than [`MIN_WIDTH`].
///
/// The first interval always starts at 0, so element 0 holds the *rate* instead: how far the next
/// update moves the table, in 65,536ths. A rate of zero marks a table that is not in use yet.
pub(super) type Cdf = [i16; 16];

/// The index of the rate in a table.
pub(super) const RATE: usize = 0;
pub(super) const UNUSED: Cdf = [0; 16];

/// A new table, in which all values are equally likely.
pub(super) const UNIFORM: Cdf = ramp(FIRST_RATE, (TOTAL / 16) as i16);

/// A new table's rate. Its first update moves it a quarter of the way to its target.
pub(super) const FIRST_RATE: i16 = 1 << 14;
/// The rate at which a table settles, about 1/146. It then reflects roughly the last 146 nibbles:
/// few enough to follow a change in the data, and enough to average out chance.
const FINAL_RATE: i16 = 448;

/// For each value, the table that an update moves towards after seeing it: all other intervals are
/// as narrow as can be, and that value has the rest.
const TARGETS: [Cdf; 16] = {
    let mut tables = [NARROWEST; 16];
    let mut i = 0;
    while i < 256 {
        let (seen, n) = (i / 16, i % 16);
        tables[seen][n] += if n > seen { REST } else { 0 };
        i += 1;
    }
    tables
};
/// Sixteen intervals of the least width, which leave [`REST`] over.
const NARROWEST: Cdf = ramp(FINAL_RATE, MIN_WIDTH);
const REST: i16 = (TOTAL - 16 * MIN_WIDTH as i32) as i16;

/// `rate`, then `step`, `2 * step` and so on.
const fn ramp(rate: i16, step: i16) -> Cdf {
    let mut table = [rate; 16];
    let mut n = 1;
    while n < 16 {
        table[n] = n as i16 * step;
        n += 1;
    }
    table
}

/// Moves `from` towards `to` by `share` 65,536ths of the way, rounding up.
///
/// The result is a weighted mean. An interval that is at least [`MIN_WIDTH`] wide in both tables is
/// therefore that wide in the result too.
#[inline(always)]
pub(super) fn approach<S: Simd>(simd: S, from: S::Vector, to: S::Vector, share: i16) -> S::Vector {
    simd.sub(from, simd.mul_high(simd.sub(from, to), simd.splat(share)))
}

/// A nibble that is being coded.
#[derive(Clone, Copy)]
pub(super) struct Nibble<S: Simd> {
    /// The nibble's value plus one. A search yields that, the first interval to start above the
    /// point, and the tables are indexed by it, which saves a subtraction between the two.
    pub(super) plus_one: usize,
    /// Its entry in [`TARGETS`].
    target: S::Vector,
}

impl<S: Simd> Nibble<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, value: u8) -> Self {
        let value = usize::from(value);
        Self { plus_one: value + 1, target: simd.load(&TARGETS[value]) }
    }

    /// Makes this nibble more likely in `table`.
    ///
    /// The rate is an element of the table too, so the same step moves it towards [`FINAL_RATE`].
    /// It falls like 1/n at first, which weighs all nibbles so far equally, and then levels off.
    #[inline(always)]
    pub(super) fn update(self, simd: S, table: &mut Cdf) {
        *table = simd.store(approach(simd, simd.load(table), self.target, table[RATE]));
    }
}

/// A table scaled to a coder's range. Scaling the table takes one multiplication, where scaling
/// the decoder's point would take a division.
#[derive(Clone, Copy)]
pub(super) struct ScaledCdf<S: Simd> {
    starts: S::Vector,
    range: i16,
}

impl<S: Simd> ScaledCdf<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, table: S::Vector, range: u64) -> Self {
        let mut all_but_rate = [-1; 16];
        all_but_rate[RATE] = 0;
        let (starts, range) = (simd.and(table, simd.load(&all_but_rate)), range as i16);
        Self { starts: simd.scale(starts, simd.splat(range)), range }
    }

    /// The nibble whose interval holds `point`.
    #[inline(always)]
    pub(super) fn find(self, simd: S, point: u64) -> Nibble<S> {
        let above = simd.greater(self.starts, simd.splat(point as i16));
        // This equals the entry in `TARGETS`, but need not wait for the nibble's value. That
        // matters when the next lane needs the same table, and so waits for its update.
        let target = simd.add(simd.load(&NARROWEST), simd.keep(above, simd.splat(REST)));
        Nibble { plus_one: simd.first_set(above), target }
    }

    /// The start and width of a nibble's interval.
    #[inline(always)]
    pub(super) fn interval(
        self,
        simd: S,
        nibble: Nibble<S>,
        bounds: &mut BoundsScratch,
    ) -> (u64, u64) {
        bounds.0[1] = simd.store(self.starts);
        bounds.0[2][0] = self.range;
        let bound = |n: usize| u64::from(bounds.0.as_flattened()[n] as u16);
        let (start, end) = (bound(15 + nibble.plus_one), bound(16 + nibble.plus_one));
        (start, end - start)
    }
}

/// A vector register cannot be indexed by a variable, so [`ScaledCdf::interval`] stores it here and
/// loads two neighbouring elements. Row 1 takes the vector, and row 2 starts with the end of the
/// last interval. Row 0 is never used: it keeps every index in range without a check.
#[derive(Default)]
#[repr(align(32))]
pub(super) struct BoundsScratch([Cdf; 3]);
