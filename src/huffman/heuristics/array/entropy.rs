//! Estimates the bits that the byte planes of some numbers cost, from a sample of a few hundred. A
//! *plane* is the same byte of every number, and is coded with its own table.
//!
//! So few bytes seem much more predictable than they are, as most values never occur. The estimator
//! of P. Grassberger (2003, arXiv:physics/0307138) corrects for that: the entropy of `n` bytes is
//! `n G(n)` less the sum of `c G(c)` over each value's count `c`, where `G` is close to the
//! logarithm.

use core::f64::consts::LN_2;
use core::mem;

use super::sample::Sampling;

/// The most numbers in a sample.
pub(super) const MAX_SAMPLE: usize = 1024;

/// The fraction bits of [`WEIGHTS`].
const PRECISION: u32 = 8;

/// What a constant plane costs, in bits: its kind and its byte.
const RUN_COST: usize = 16;

/// What any other costs beyond its entropy: its kind, padding and the fixed part of its table.
const PLANE_OVERHEAD: usize = 160;

/// The bits that each distinct byte value adds to a plane's table.
const VALUE_COST: usize = 4;

/// Each value that a sample has only once stands for about this many more that it missed.
const MISSED_PER_LONE: u32 = 2;

/// The charge for building a table is at most one part in this many of its plane's cost, or arrays
/// that code to almost nothing would lose to larger codings.
const MAX_TIME_SHARE: usize = 4;

/// A plane may be coded as sparse (a bitmap of the bytes that are not its commonest, and then
/// those) if over one byte in this many has the same value.
const SPARSE_SHARE: usize = 4;

/// `n G(n)` in bits, for each count `n`.
static WEIGHTS: [i32; MAX_SAMPLE + 1] = {
    const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
    let (mut weights, mut g, mut n) = ([0; MAX_SAMPLE + 1], -EULER_GAMMA - LN_2, 1);
    while n <= MAX_SAMPLE {
        if n % 2 == 0 {
            g += 2.0 / (n - 1) as f64;
        }
        weights[n] = (n as f64 * g / LN_2 * (1 << PRECISION) as f64) as i32;
        n += 1;
    }
    weights
};

/// Working space, which is all zeros between uses.
pub(super) struct Counts([[u32; 256]; 2]);

impl Counts {
    pub(super) const ZERO: Self = Self([[0; 256]; 2]);
}

/// About the bits that the planes of a whole column take, given a `sample` of its residuals, which
/// have `size` bytes. `sampling` says how they were sampled, and out of how many records.
#[inline(always)]
pub(super) fn of_planes(
    sample: &[u64],
    size: usize,
    sampling: Sampling,
    Counts(counts): &mut Counts,
) -> usize {
    let (any, all) = sample.iter().fold((0, !0), |(any, all), number| (any | number, all & number));
    let mut bits = 0;
    for shift in (0..size).map(|significance| 8 * significance) {
        let (highest, lowest) = ((any >> shift) as u8, (all >> shift) as u8);
        if highest == lowest {
            bits += RUN_COST;
            continue;
        }
        // Two histograms halve the store-to-load stalls on a common byte's counter.
        for pair in sample.as_chunks::<2>().0 {
            counts[0][usize::from((pair[0] >> shift) as u8)] += 1;
            counts[1][usize::from((pair[1] >> shift) as u8)] += 1;
        }
        // Every byte lies between the AND and the OR of all, so only that range is read and
        // cleared.
        let range = usize::from(lowest) & !7..(usize::from(highest) | 7) + 1;
        let (mut known, mut seen, mut lone, mut top) = (0, 0, 0, 0);
        let [possible, more] = counts.each_mut().map(|counts| &mut counts[range.clone()]);
        for ((count, more), byte) in possible.iter_mut().zip(more).zip(range.start as u32..) {
            *count += mem::take(more);
            seen += u32::from(*count > 0);
            lone += u32::from(*count == 1);
            top = top.max(*count << 8 | byte);
        }
        for count in possible {
            known += WEIGHTS[(mem::take(count) as usize).min(MAX_SAMPLE)];
        }
        let mut entropy = (WEIGHTS[sample.len()] - known).max(0) as u32;
        // Even this estimator falls short where most values occur once. For evenly spread values,
        // it misses about 1.4 (7/5) bits a byte times the cube of the share of such bytes.
        let others = u64::from(sample.len() as u32 - (top >> 8)).max(1);
        entropy += (((7 * u64::from(lone).pow(3)) << PRECISION) / (5 * others * others)) as u32;
        if SPARSE_SHARE * (top >> 8) as usize > sample.len() {
            entropy = entropy.saturating_sub(run_gain(sample, shift, top as u8, sampling.runs));
        }
        let coded =
            (u64::from(entropy) * sampling.records as u64 / sample.len() as u64) >> PRECISION;
        let overhead =
            PLANE_OVERHEAD + VALUE_COST * (seen + MISSED_PER_LONE * lone).min(256) as usize;
        let time = sampling.effort.table_price.min(coded as usize / MAX_TIME_SHARE);
        bits += (coded as usize + overhead + time).min(8 * sampling.records);
    }
    bits
}

/// The entropy of `total` symbols with the given counts.
#[inline(always)]
fn entropy(counts: impl IntoIterator<Item = usize>, total: usize) -> u32 {
    let known: i32 = counts.into_iter().map(|count| WEIGHTS[count.min(MAX_SAMPLE)]).sum();
    (WEIGHTS[total] - known).max(0) as u32
}

/// What a sparse plane's bitmap saves where the `common` byte repeats in runs: the mutual
/// information of its neighbouring bits. Numbers of consecutive records lie `apart` places apart in
/// `sample`.
#[inline(always)]
fn run_gain(sample: &[u64], shift: usize, common: u8, apart: usize) -> u32 {
    let (mask, common) = (0xFF << shift, u64::from(common) << shift);
    let (mut newer, mut older, mut both) = (0, 0, 0);
    for (a, b) in sample.iter().zip(&sample[apart..]) {
        let (a, b) = (usize::from(a & mask == common), usize::from(b & mask == common));
        (newer, older, both) = (newer + a, older + b, both + (a & b));
    }
    let pairs = sample.len() - apart;
    // Seven in eight bits of a bitmap have their neighbour in the same byte.
    let paired = sample.len() as u64 * 7 / 8;
    let alone = entropy([newer, pairs - newer], pairs) + entropy([older, pairs - older], pairs);
    let together = [both, newer - both, older - both, pairs + both - newer - older];
    (u64::from(alone.saturating_sub(entropy(together, pairs))) * paired / pairs as u64) as u32
}
