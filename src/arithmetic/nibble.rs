//! The adaptive distribution of one nibble, which is a single vector to search and to update.

use super::kernels::Simd;

/// What the widths of the sixteen nibbles add up to. A power of two makes a unit a shift.
pub(super) const TOTAL: u32 = 1 << 15;

/// Element `n` from 1 to 15 is where nibble `n` starts; they rise strictly and stay below
/// [`TOTAL`]. Nibble 0 always starts at 0, so element 0 holds the learning rate instead, in
/// 65,536ths. A rate of zero marks a table that is not in use yet.
pub(super) type Table = [i16; 16];

pub(super) const UNUSED: Table = [0; 16];
pub(super) const RATE: usize = 0;

/// `first`, then `step`, `2 * step` and so on.
const fn ramp(first: i16, step: i16) -> Table {
    let mut table = [first; 16];
    let mut n = 1;
    while n < 16 {
        table[n] = n as i16 * step;
        n += 1;
    }
    table
}

/// A table that knows nothing.
pub(super) const fn uniform(rate: i16) -> Table {
    ramp(rate, (TOTAL / 16) as i16)
}

/// Moves `from` towards `to` by `share` 65,536ths of the way, rounding up.
///
/// A weighted mean keeps any gap of one or more that both sides have, so no width becomes zero.
#[inline(always)]
pub(super) fn approach<S: Simd>(simd: S, from: S::Vector, to: S::Vector, share: i16) -> S::Vector {
    simd.sub(from, simd.mul_high(simd.sub(from, to), simd.splat(share)))
}

/// A nibble, with the mask of the nibbles above it.
#[derive(Clone, Copy)]
pub(super) struct Nibble<S: Simd> {
    pub(super) value: u8,
    above: S::Vector,
}

impl<S: Simd> Nibble<S> {
    /// The low four bits of `bits`.
    #[inline(always)]
    pub(super) fn new(simd: S, bits: u8) -> Self {
        let value = bits & 15;
        Self { value, above: simd.greater(simd.load(&ramp(0, 1)), simd.splat(value.into())) }
    }

    /// Moves `table` towards certainty of this nibble.
    ///
    /// The same step moves the rate towards `final_rate`, by a share that is the rate itself. It
    /// therefore falls like 1/n at first, as in counting, and then levels off to follow change.
    #[inline(always)]
    pub(super) fn teach(self, simd: S, table: &mut Table, final_rate: i16) {
        let jump = simd.and(self.above, simd.splat((TOTAL - 16) as i16));
        let certain = simd.add(simd.load(&ramp(final_rate, 1)), jump);
        *table = simd.store(approach(simd, simd.load(table), certain, table[RATE]));
    }
}

/// Where each nibble starts, ready for coding.
pub(super) struct Prediction<S: Simd> {
    starts: S::Vector,
}

impl<S: Simd> Prediction<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, table: S::Vector) -> Self {
        let mut all_but_rate = [-1; 16];
        all_but_rate[RATE] = 0;
        Self { starts: simd.and(table, simd.load(&all_but_rate)) }
    }

    /// The nibble whose interval holds `point`, which is below [`TOTAL`].
    #[inline(always)]
    pub(super) fn find(&self, simd: S, point: u32) -> Nibble<S> {
        let above = simd.greater(self.starts, simd.splat(point as i16));
        Nibble { value: (simd.count(above) as u8 ^ 15) & 15, above }
    }

    /// The start and width of a nibble's interval.
    #[inline(always)]
    pub(super) fn interval(&self, simd: S, nibble: Nibble<S>) -> (u32, u32) {
        let starts = simd.store(self.starts);
        let n = usize::from(nibble.value);
        let (start, end) = (starts[n] as u16, starts[(n + 1) % 16] as u16);
        // The last nibble ends at `TOTAL`, which is the first one's start modulo `TOTAL`.
        (start.into(), u32::from(end).wrapping_sub(start.into()) % TOTAL)
    }
}
