//! Code lengths that give up a few bytes for a tree with fewer forks.
//!
//! A fork costs more time than anything else that happens to a symbol. So this cuts the ranked
//! bytes into groups of 2^k first, and builds the Huffman tree over the groups.

use crate::code::{Ranking, ascending_lengths};
use crate::huffman::format::table::MAX_LENGTH;
use crate::huffman::kernels::MAX_WIDTH;

/// A symbol passing one fork is worth 2^-this bits.
const FORK_PRICE: u32 = 5;

/// The flat code may cost one part in this many more than the optimal one.
const TOLERANCE: u32 = 170;

/// Shares of the code space are in units of 2^-this.
const SCALE: u32 = 22;

/// What a group costs however few symbols reach it, in those units: as much as one more fork for
/// a hundredth of all symbols.
const GROUP_PRICE: u32 = (1 << (SCALE - FORK_PRICE)) / 100;

/// The natural logarithm of 2, in 256ths.
const LN_2: u64 = 177;

/// A complete code for `counts`, of which two or more are not zero.
#[inline(always)]
pub(in crate::huffman) fn flat_lengths(counts: &[u32; 256]) -> [u8; 256] {
    let ranking = Ranking::new(counts);
    let weights = ranking.weights();
    let bits = |lengths: &[u8; 256]| {
        weights
            .iter()
            .zip(lengths)
            .map(|(&weight, &length)| weight * u32::from(length))
            .sum::<u32>()
    };
    let optimal = ascending_lengths(weights, MAX_LENGTH as u8);
    let least = bits(&optimal);
    let flat = grouped_lengths(weights).filter(|flat| bits(flat) <= least + least / TOLERANCE);
    ranking.by_byte(&flat.unwrap_or(optimal))
}

/// `None` if a length comes out too long.
#[inline(always)]
fn grouped_lengths(weights: &[u32]) -> Option<[u8; 256]> {
    let mut sums = [0; 257];
    for (i, weight) in weights.iter().enumerate() {
        sums[i + 1] = sums[i] + weight;
    }
    let widths = cheapest_cuts(&sums[..=weights.len()]);

    // Each group is one number that sorts by weight: its weight, then 8 bits for its last symbol.
    let (mut groups, mut count, mut end) = ([0_u32; 256], 0, weights.len());
    while end > 0 {
        let start = end - (1 << widths[end - 1]);
        groups[count] = (sums[end] - sums[start]) << 8 | (end - 1) as u32;
        (count, end) = (count + 1, start);
    }
    groups[..count].sort_unstable();
    let depths = ascending_lengths(&groups.map(|group| group >> 8)[..count], MAX_LENGTH as u8);

    let mut lengths = [0; 256];
    for (&group, depth) in groups[..count].iter().zip(depths) {
        let last = usize::from(group as u8);
        let length =
            Some(depth + widths[last]).filter(|&length| usize::from(length) <= MAX_LENGTH)?;
        lengths[last + 1 - (1 << widths[last])..=last].fill(length);
    }
    Some(lengths)
}

/// For each symbol, the width of the last group in the cheapest cutting of it and those before.
///
/// Each group is priced by itself, at the depth that suits it best, with a charge for the code
/// space that it takes: a Lagrangian relaxation of Kraft's inequality.
#[inline(always)]
fn cheapest_cuts(sums: &[u32]) -> [u8; 256] {
    const WIDEST: usize = 1 << MAX_WIDTH;
    let len = sums.len() - 1;
    // With the shares adding up to ln 2, the charge for the whole code space is exactly one.
    let factor = (LN_2 << (SCALE + 8)) / u64::from(sums[len]);
    let mut shares = [0; WIDEST + 257];
    for (share, &sum) in shares[WIDEST..].iter_mut().zip(sums) {
        *share = ((u64::from(sum) * factor) >> 16) as u32;
    }

    // The low three bits of a price carry the width through the minimum.
    let mut prices = [[0; 256]; MAX_WIDTH + 1];
    for (width, prices) in (0..).zip(&mut prices) {
        let (starts, ends) = (&shares[WIDEST + 1 - (1 << width)..], &shares[WIDEST + 1..]);
        for ((price, start), end) in
            prices[..len.next_multiple_of(64)].iter_mut().zip(starts).zip(ends)
        {
            let share = end.saturating_sub(*start) | 1;
            let depth = (share.leading_zeros() - (32 - SCALE)).max(1);
            let bits = share * (depth + width) - ((share * width) >> FORK_PRICE);
            *price = (bits + (1 << SCALE >> depth) + GROUP_PRICE) << 3 | width;
        }
    }

    // A group that would start before the first symbol meets a price that never wins.
    let mut totals = [u32::MAX / 2; WIDEST + 257];
    totals[WIDEST] = 0;
    let mut widths = [0; 256];
    for last in 0..len.min(256) {
        let mut best = u32::MAX;
        for width in (0..=MAX_WIDTH).rev() {
            best = best.min(totals[WIDEST + last + 1 - (1 << width)] + prices[width][last]);
        }
        (totals[WIDEST + last + 1], widths[last]) = (best & !7, best as u8 & 7);
    }
    widths
}
