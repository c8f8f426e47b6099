//! Code lengths that give up a few bytes for a tree with fewer forks.
//!
//! A fork costs more time than anything else that happens to a symbol. So this sorts the bytes by
//! count, cuts that list into groups of 2^k, and builds the Huffman tree over the groups. The bytes of
//! a group all get one length, and need no forks to tell them apart.

use super::histogram::{entropy, floor_log2};
use crate::code::{Ranking, ascending_lengths};
use crate::huffman::format::table::MAX_LENGTH;
use crate::huffman::kernels::MAX_WIDTH;

/// How far a code is flattened.
struct Flattening {
    /// What the time for one symbol to pass one fork is worth, in 256ths of a bit. A code that comes
    /// out too large at one price gets the next. The optimal code, which is the last resort, has a
    /// fifth more forks.
    fork_prices: &'static [u32],
    /// The flat code may cost one part in this many more than the optimal one.
    over_optimal: u32,
    /// The same against the entropy, which the optimal code for text itself misses by about 0.7%.
    over_entropy: u32,
}

const USUAL: Flattening =
    Flattening { fork_prices: &[12, 7, 3], over_optimal: 120, over_entropy: 70 };

/// In a small alphabet one misplaced byte is dear, and there are few forks to save.
const SMALL: Flattening = Flattening { fork_prices: &[12, 3], over_optimal: 170, over_entropy: 90 };

/// The most byte values in a small alphabet: they fit into one group.
const MAX_SMALL: usize = 1 << MAX_WIDTH;

/// The bits after the binary point in shares and prices.
const SCALE: u32 = 22;

/// What the time to set up a group is worth, however few symbols reach it: about one more fork for
/// 50 symbols of a sample of 8 KiB.
const GROUP_PRICE: u32 = (1 << SCALE) / 3200;

/// The bits that a group's width needs.
const WIDTH_BITS: u32 = MAX_WIDTH.ilog2() + 1;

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
    let (entropy, mut optimal) = (entropy(weights), None);
    let optimize = || ascending_lengths(weights, MAX_LENGTH as u8);
    let Flattening { fork_prices, over_optimal, over_entropy } =
        if weights.len() <= MAX_SMALL { SMALL } else { USUAL };
    for &fork_price in fork_prices {
        let Some(flat) = grouped_lengths(weights, fork_price) else { continue };
        let size = bits(&flat);
        // No code beats the entropy, so one that comes close to that needs no rival.
        if size <= with_margin(entropy, over_entropy)
            || size <= with_margin(bits(optimal.get_or_insert_with(optimize)), over_optimal)
        {
            return ranking.by_byte(&flat);
        }
    }
    ranking.by_byte(&optimal.unwrap_or_else(optimize))
}

/// `bits`, and one part in `share` more.
#[inline(always)]
fn with_margin(bits: u32, share: u32) -> u32 {
    bits + bits / share
}

/// The length for each of the ascending `weights`, or `None` if one comes out too long.
#[inline(always)]
fn grouped_lengths(weights: &[u32], fork_price: u32) -> Option<[u8; 256]> {
    let (mut sums, mut total) = ([0; 257], 0);
    for (sum, weight) in sums[1..].iter_mut().zip(weights) {
        total += weight;
        *sum = total;
    }
    let widths = cheapest_cuts(&sums[..=weights.len()], fork_price);

    // A group is packed into one number, its weight above 8 bits for the index of its last symbol.
    // Sorting the numbers then sorts the groups by weight.
    let (mut groups, mut count, mut end) = ([0_u32; 256], 0, weights.len());
    while end > 0 {
        let start = end - (1 << widths[end - 1]);
        groups[count] = (sums[end] - sums[start]) << 8 | (end - 1) as u32;
        (count, end) = (count + 1, start);
    }
    groups[..count].sort_unstable();
    // The sums are no longer needed, so their array is reused for the groups' weights.
    for (weight, group) in sums.iter_mut().zip(&groups[..count]) {
        *weight = group >> 8;
    }
    let depths = ascending_lengths(&sums[..count], MAX_LENGTH as u8);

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
/// `sums` has the total weight before each symbol, and after the last.
///
/// This is dynamic programming: the cheapest cutting of `n` symbols is a group of 2^k, for some k,
/// after the cheapest cutting of the `n - 2^k` before it. The groups are priced a tile of symbols
/// at a time, in loops that vectorise.
#[inline(always)]
fn cheapest_cuts(sums: &[u32], fork_price: u32) -> [u8; 256] {
    /// Both lists start this far before the first symbol, so that no group falls off their front.
    const LEAD: usize = 1 << MAX_WIDTH;
    /// The symbols that are priced at a time.
    const TILE: usize = 32;
    let len = (sums.len() - 1).min(256);
    // The weights are scaled to add up to ln 2, which `group_price` relies on. The factor has 16
    // fraction bits, of which `LN_2` brings 8.
    let factor = (LN_2 << (SCALE + 8)) / u64::from(sums[len]);
    let mut shares = [0; LEAD + 257];
    for (share, &sum) in shares[LEAD..].iter_mut().zip(sums) {
        *share = ((u64::from(sum) * factor) >> 16) as u32;
    }

    // A group that would start before the first symbol meets a total that never wins.
    let mut totals = [u32::MAX / 2; LEAD + 257];
    totals[LEAD] = 0;
    let (mut widths, mut prices, mut latest) = ([0; 256], [[0; TILE]; MAX_WIDTH + 1], 0);
    for first in (0..len).step_by(TILE) {
        let shares = &shares[first + 1..][..LEAD + TILE];
        for (width, prices) in (0..).zip(&mut prices) {
            let bounds = shares[LEAD - (1 << width)..].iter().zip(&shares[LEAD..]);
            for (price, (start, end)) in prices.iter_mut().zip(bounds) {
                // With the width in the low bits, the least price also tells which width won.
                let share = end.saturating_sub(*start);
                *price = group_price(share, width, fork_price) << WIDTH_BITS | width;
            }
        }
        let totals = &mut totals[first + 1..][..LEAD + TILE];
        for (i, last_width) in widths[first..len].iter_mut().take(TILE).enumerate() {
            let before: &[u32; LEAD] = totals[i..].first_chunk().expect("`i` is within the tile");
            let with = |width: usize| before[LEAD - (1 << width)] + prices[width][i % TILE];
            let mut best = (1..MAX_WIDTH).rev().map(with).fold(with(MAX_WIDTH), u32::min);
            // A group of one needs the total from the step before, so it goes last. That shortens the
            // chain of instructions from one step to the next.
            best = best.min(latest + prices[0][i]);
            latest = best >> WIDTH_BITS << WIDTH_BITS;
            (totals[LEAD + i], *last_width) = (latest, (best - latest) as u8);
        }
    }
    widths
}

/// The price of a group of 2^`width` symbols that make up `share` of the block.
///
/// A group's true depth depends on all the others. To price it alone, it is charged for its bits and
/// also for the 2^-depth of the code space that it takes, and gets the depth at which the sum is
/// least. With shares that add up to ln 2, those depths about fill the code space. This is a
/// Lagrangian relaxation of Kraft's inequality.
#[inline(always)]
fn group_price(share: u32, width: u32, fork_price: u32) -> u32 {
    let depth = (SCALE - 1 - floor_log2(share)).max(1);
    let bits = share * (depth + width);
    let forks_saved = share * (width * fork_price) / 256;
    bits - forks_saved + (1 << SCALE >> depth) + GROUP_PRICE
}
