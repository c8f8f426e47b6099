//! The adaptive distribution of one nibble, which is a single vector to search and to update.

use super::kernels::Simd;
use crate::arithmetic::range::MAX_HALVINGS;

/// The precision of a table, and of the range coder that it is scaled to.
pub(super) const BITS: u32 = 15;
const TOTAL: i32 = 1 << BITS;

/// A range is at least half of [`TOTAL`], so this much is still one unit after scaling.
const MIN_WIDTH: i16 = 2;

const _: () = assert!(2 * (BITS - 1) <= MAX_HALVINGS, "a byte is written or read in one step");

/// Element `n` from 1 to 15 is where nibble `n` starts; the last nibble ends at [`TOTAL`], and none
/// is narrower than [`MIN_WIDTH`]. Nibble 0 always starts at 0, so element 0 holds the learning
/// rate instead, in 65,536ths. A rate of zero marks a table that is not in use yet.
pub(super) type Table = [i16; 16];

pub(super) const RATE: usize = 0;
pub(super) const UNUSED: Table = [0; 16];

/// A table that knows nothing.
pub(super) const UNIFORM: Table = ramp(FIRST_RATE, (TOTAL / 16) as i16);

/// A new table moves a quarter of the way to the first nibble that it sees.
pub(super) const FIRST_RATE: i16 = 1 << 14;
/// An old one remembers a little over a hundred.
const FINAL_RATE: i16 = 448;

/// What a table learns towards: every nibble is as narrow as can be, and the one seen has the rest.
const CERTAIN: [Table; 16] = {
    let mut tables = [NARROWEST; 16];
    let mut i = 0;
    while i < 256 {
        let (seen, n) = (i / 16, i % 16);
        tables[seen][n] += if n > seen { REST } else { 0 };
        i += 1;
    }
    tables
};
const NARROWEST: Table = ramp(FINAL_RATE, MIN_WIDTH);
const REST: i16 = (TOTAL - 16 * MIN_WIDTH as i32) as i16;

/// `rate`, then `step`, `2 * step` and so on.
const fn ramp(rate: i16, step: i16) -> Table {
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
/// A weighted mean keeps any whole gap that both sides have, so no nibble becomes too narrow.
#[inline(always)]
pub(super) fn approach<S: Simd>(simd: S, from: S::Vector, to: S::Vector, share: i16) -> S::Vector {
    simd.sub(from, simd.mul_high(simd.sub(from, to), simd.splat(share)))
}

/// A nibble that is being coded.
#[derive(Clone, Copy)]
pub(super) struct Nibble<S: Simd> {
    /// The nibble plus one, which is what a search yields.
    pub(super) successor: usize,
    /// Its entry in [`CERTAIN`].
    certain: S::Vector,
}

impl<S: Simd> Nibble<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, value: u8) -> Self {
        let value = usize::from(value);
        Self { successor: value + 1, certain: simd.load(&CERTAIN[value]) }
    }

    /// Moves `table` towards certainty of this nibble.
    ///
    /// The same step moves the rate towards [`FINAL_RATE`], by a share that is the rate itself. It
    /// therefore falls like 1/n at first, as in counting, and then levels off to follow change.
    #[inline(always)]
    pub(super) fn teach(self, simd: S, table: &mut Table) {
        *table = simd.store(approach(simd, simd.load(table), self.certain, table[RATE]));
    }
}

/// A table scaled to a coder's range. Scaling the table takes one multiplication, where scaling
/// the decoder's point would take a division.
#[derive(Clone, Copy)]
pub(super) struct Shares<S: Simd> {
    starts: S::Vector,
    range: i16,
}

impl<S: Simd> Shares<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, table: S::Vector, range: u64) -> Self {
        let mut all_but_rate = [-1; 16];
        all_but_rate[RATE] = 0;
        let (starts, range) = (simd.and(table, simd.load(&all_but_rate)), range as i16);
        Self { starts: simd.scale(starts, simd.splat(range)), range }
    }

    /// The nibble whose share holds `point`.
    #[inline(always)]
    pub(super) fn find(self, simd: S, point: u64) -> Nibble<S> {
        let above = simd.greater(self.starts, simd.splat(point as i16));
        // Sooner ready than a look-up, which matters when the next lane needs the same table.
        let certain = simd.add(simd.load(&NARROWEST), simd.keep(above, simd.splat(REST)));
        Nibble { successor: simd.first_set(above), certain }
    }

    /// The start and width of a nibble's share.
    #[inline(always)]
    pub(super) fn of(self, simd: S, nibble: Nibble<S>, bounds: &mut Bounds) -> (u64, u64) {
        bounds.0[1] = simd.store(self.starts);
        bounds.0[2][0] = self.range;
        let bound = |n: usize| u64::from(bounds.0.as_flattened()[n] as u16);
        let (start, end) = (bound(15 + nibble.successor), bound(16 + nibble.successor));
        (start, end - start)
    }
}

/// Memory through which to pick two neighbours out of a vector. The middle row takes the vector,
/// the last takes the end of nibble 15, and the first spares a bounds check.
#[derive(Default)]
#[repr(align(32))]
pub(super) struct Bounds([Table; 3]);
