//! Where in a block one array ends and another begins, or the same one gets noisier or smoother.
//!
//! In each segment of the block, sampled bytes are predicted from the byte 1 to 64 before them,
//! which gives a cost for each such distance, or *lag*. The boundary is where the mean costs before
//! and after differ most, as in the CUSUM test for a change point.

use super::effort::Effort;
use super::lags::scan;
use super::scatter;
use crate::huffman::heuristics::MIN_PIECE;
use crate::huffman::kernels::{CHUNK, with_kernels};
use crate::{Backend, Level};

const SEGMENTS: usize = 32;

/// The bytes sampled in each segment. Its mean costs are then good to about a third of a bit.
const POINTS: usize = 32;

/// Between arrays of long records only a few lags shift, so the one that shifts most counts as this
/// many more.
const LARGEST_WEIGHT: u64 = 16;

/// The clearest boundary that leaves at least [`MIN_PIECE`] bytes on both sides, if it is clear.
///
/// Its score is the squared shift of the mean cost, in bits, times the bytes on one side, times the
/// other side's share of the block. A shift of one bit at every lag in the middle of 128 KiB scores
/// about 41,000.
pub(super) fn find(backend: Backend, level: Level, block: &[u8]) -> Option<usize> {
    if block.len() < 2 * MIN_PIECE {
        return None;
    }
    let words = (block.len() - CHUNK) / SEGMENTS / 8;
    let start = |segment: usize| CHUNK + 8 * words * segment;
    let (mut sums, mut best) = ([[0; CHUNK]; SEGMENTS], (0, 0));
    with_kernels!(backend, searching: |kernels| {
        let mut costs = [0; CHUNK];
        for (segment, sum) in sums.iter_mut().enumerate() {
            let mut points = [0; POINTS];
            for (i, point) in points.iter_mut().enumerate() {
                *point = (start(segment) + 8 * scatter(i, words) + i % 8) as u32;
            }
            scan(kernels, block, &points, 1, &mut costs);
            *sum = costs;
        }
        for (before, sum) in (1..SEGMENTS).zip(&sums) {
            let (mut squares, mut largest) = (0, 0);
            for (&part, &whole) in sum.iter().zip(&costs) {
                let excess = (SEGMENTS as u32 * u32::from(part)).abs_diff(before as u32 * u32::from(whole));
                squares += u64::from(excess).pow(2);
                largest = largest.max(excess);
            }
            squares += LARGEST_WEIGHT * u64::from(largest).pow(2);
            if (MIN_PIECE..=block.len() - MIN_PIECE).contains(&start(before)) {
                best = best.max((squares / (before * (SEGMENTS - before)) as u64, start(before)));
            }
        }
    });
    // The costs are sums of half bits over the points, and the squares are summed over the lags.
    let unit = (2 * POINTS).pow(2) * CHUNK * SEGMENTS;
    let score = best.0 * (8 * words) as u64 / unit as u64;
    (score >= Effort::of(level).boundary_score).then_some(best.1)
}
