//! How well each byte is predicted by the one at some distance, or *lag*, before it. In an array,
//! the best lag is the size of a record or of a row.
//!
//! A lag's *cost* is about the bits that the differences take. It is measured at sampled bytes, the
//! *points*.

use super::scatter;
use crate::Backend;
use crate::huffman::kernels::{CHUNK, Kernels, window, with_kernels};

/// About what a byte's difference of magnitude `m` costs, in half bits: 2 (log2 m + 2.4), so that
/// noise comes to 8 bits. This is for magnitudes up to 15.
const SMALL_COSTS: [u8; 16] = [0, 5, 7, 8, 9, 10, 10, 11, 11, 11, 12, 12, 12, 12, 13, 13];

/// What larger magnitudes cost beyond that of 15, by sixteens.
const LARGE_COSTS: [u8; 16] = [0, 1, 2, 3, 4, 5, 5, 6, 6, 0, 0, 0, 0, 0, 0, 0];

/// The costs of this many points are summed in a byte, which they cannot overflow.
const BATCH: usize = 8;

/// The points of a scan's first round. Each later round doubles them.
const FIRST_POINTS: usize = 32;

/// A full scan has one point for this many bytes, which keeps it a fixed share of the coding time.
const BYTES_PER_POINT: usize = 128;

/// With this many, a mean cost is good to a tenth of a bit.
const MAX_POINTS: usize = 512;

/// With this many, it is good to a sixth of a bit.
const GLANCED_POINTS: usize = 128;

/// One bit, in the fixed-point unit of mean costs.
const BIT: u32 = 64;

/// Between blocks of one array, the changes in the lags' costs seldom have a standard deviation
/// this large.
const MAX_DRIFT: u32 = BIT / 2;

/// A lag stands out if it is cheaper than the mean by one part in this many, and by the noise.
const OUTSTANDING_SHARE: u32 = 20;

/// By chance, the cheapest of 64 equally good lags seems cheaper by this much, divided by the
/// square root of the number of points.
const NOISE: u32 = 5 * BIT;

/// The noise in a small cost is small too: at most one part in this many of it.
const MAX_NOISE_SHARE: u32 = 8;

/// Adds to `costs[i]` that of predicting the byte at each of `points` by the one `first_lag + i`
/// before it. Every point is at least the longest of those lags.
///
/// The 64 bytes that end `first_lag` before a point are compared with it at once.
#[inline(always)]
pub(super) fn scan<K: Kernels>(
    kernels: K,
    block: &[u8],
    points: &[u32],
    first_lag: usize,
    costs: &mut [u16; CHUNK],
) {
    let (zero, fifteen) = (kernels.repeat(0), kernels.repeat(15));
    let mut backwards = [0_u16; CHUNK];
    for batch in points.chunks(BATCH) {
        let mut sums = zero;
        for &point in batch {
            let byte = kernels.repeat(block[point as usize]);
            let earlier = kernels.load(window(block, point as usize + 1 - first_lag - CHUNK));
            let magnitude =
                kernels.min(kernels.subtract(byte, earlier), kernels.subtract(earlier, byte));
            let small = kernels.translate_nibbles(kernels.min(magnitude, fifteen), &SMALL_COSTS);
            let large = kernels.translate_nibbles(kernels.funnel(zero, magnitude, 4), &LARGE_COSTS);
            sums = kernels.add(sums, kernels.add(small, large));
        }
        let mut bytes = [0; CHUNK];
        kernels.store(sums, &mut bytes);
        for (total, sum) in backwards.iter_mut().zip(bytes) {
            *total += u16::from(sum);
        }
    }
    for (cost, &more) in costs.iter_mut().zip(backwards.iter().rev()) {
        *cost += more;
    }
}

/// The costs of the lags from 1 to 64.
pub(super) struct ShortLags {
    costs: [u16; CHUNK],
    /// A power of two.
    points: usize,
}

impl ShortLags {
    /// Scans `block` in full, or gives `None` as soon as it is clear that no lag is of use. A
    /// useful lag's differences cost less than `ceiling` bits for the whole block.
    pub(super) fn promising(backend: Backend, block: &[u8], ceiling: usize) -> Option<Self> {
        let ceiling = (ceiling as u64 * u64::from(BIT) / block.len() as u64) as u32;
        let mut lags = Self { costs: [0; CHUNK], points: 0 };
        loop {
            let is_last = lags.look_again(backend, block);
            let (best, mean, luck) = (lags.least_cost(), lags.mean(1), lags.noise());
            // Early rounds reject only clear losers, as a missed array costs much compression.
            let slack = if is_last { 0 } else { luck / 2 };
            let stands_out = best + luck / 2 + mean / OUTSTANDING_SHARE < mean + 2 * slack;
            // In bytes that drift slowly no lag stands out, but all are cheap.
            if best >= ceiling + slack || !stands_out && best + luck >= ceiling {
                return None;
            }
            if is_last {
                return Some(lags);
            }
        }
    }

    /// Scans `block` in full.
    pub(super) fn of(backend: Backend, block: &[u8]) -> Self {
        let mut lags = Self { costs: [0; CHUNK], points: 0 };
        while !lags.look_again(backend, block) {}
        lags
    }

    /// Scans `block` just enough for [`Self::is_like`].
    pub(super) fn glance(backend: Backend, block: &[u8]) -> Self {
        let mut lags = Self { costs: [0; CHUNK], points: 0 };
        while !lags.look_again(backend, block) && lags.points < GLANCED_POINTS {}
        lags
    }

    /// Whether the same lags are cheap in both, however cheap the bytes are on the whole.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let (mut sum, mut squares) = (0, 0);
        for lag in 1..=CHUNK {
            let change = self.cost(lag) as i32 - other.cost(lag) as i32;
            (sum, squares) = (sum + change, squares + change * change);
        }
        let variance = squares / CHUNK as i32 - (sum / CHUNK as i32).pow(2);
        variance < MAX_DRIFT.pow(2) as i32
    }

    /// Doubles the points, and tells whether there are now enough.
    fn look_again(&mut self, backend: Backend, block: &[u8]) -> bool {
        let new = self.points..FIRST_POINTS.max(2 * self.points);
        with_kernels!(backend, searching: |kernels| {
            let mut points = [0; MAX_POINTS / 2];
            for (point, i) in points.iter_mut().zip(new.clone()) {
                // Sample each offset modulo 8 equally, as the bytes of a number differ widely in
                // cost.
                *point = (CHUNK + scatter(i, (block.len() - CHUNK) / 8) * 8 + i % 8) as u32;
            }
            scan(kernels, block, &points[..new.len()], 1, &mut self.costs);
        });
        self.points = new.end;
        self.points >= (block.len() / BYTES_PER_POINT).clamp(2 * FIRST_POINTS, MAX_POINTS)
    }

    /// The cheapest multiple of `unit`.
    pub(super) fn best(&self, unit: usize) -> usize {
        multiples(unit).min_by_key(|&lag| self.costs[lag - 1]).unwrap_or(unit)
    }

    /// The shortest multiple of `unit` that is as cheap as any, as far as the scan can tell.
    pub(super) fn shortest_good(&self, unit: usize) -> usize {
        let best = self.cost(self.best(unit));
        // Where nearly all differences are zero, so is their noise.
        let limit = best + self.noise().min(best / MAX_NOISE_SHARE);
        multiples(unit).find(|&lag| self.cost(lag) <= limit).unwrap_or(unit)
    }

    /// The cheapest divisor of `lag` that is at most `lag / times`, if it is clearly cheaper than
    /// its own multiples are on average.
    pub(super) fn cheap_divisor(&self, lag: usize, times: usize) -> Option<usize> {
        (1..=(lag / times).min(CHUNK))
            .filter(|&part| lag.is_multiple_of(part))
            .min_by_key(|&part| self.costs[part - 1])
            .filter(|&part| self.cost(part) + self.noise() < self.mean(part))
    }

    fn cost(&self, lag: usize) -> u32 {
        (u32::from(self.costs[lag - 1]) * (BIT / 2)) >> self.points.ilog2()
    }

    fn least_cost(&self) -> u32 {
        let least = self.costs.iter().fold(u16::MAX, |least, &cost| least.min(cost));
        u32::from(least) * (BIT / 2) / self.points as u32
    }

    fn mean(&self, unit: usize) -> u32 {
        let sum: u32 = multiples(unit).map(|lag| u32::from(self.costs[lag - 1])).sum();
        sum * (BIT / 2) / (self.points * (CHUNK / unit)) as u32
    }

    fn noise(&self) -> u32 {
        NOISE / self.points.isqrt() as u32
    }
}

fn multiples(unit: usize) -> impl Iterator<Item = usize> {
    (1..=CHUNK / unit).map(move |times| times * unit)
}
