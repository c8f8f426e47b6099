//! Finding the length of a row, as of an image: a long *lag* (distance back, in bytes) at which the
//! bytes are alike again.
//!
//! Every lag is tried on a few sampled bytes, the *points*. Each later round tries the best lags on
//! more. The points lie where the record before predicts badly, since that is where a row can help.
//! Lags are scanned in *windows* of 64.

use core::mem;

use super::effort::Effort;
use super::elements::residual_bits;
use super::lags::scan;
use super::scatter;
use crate::huffman::format::array::Geometry;
use crate::huffman::kernels::{CHUNK, Kernels, with_kernels};
use crate::{Backend, Level};

/// Only rows that fit this many times in the block are looked for. The first row has none above it,
/// and would otherwise weigh too much.
pub(super) const MIN_ROWS: usize = 4;

/// The most rows that are suggested.
pub(super) const FINALISTS: usize = 2;

/// The points of each round, and how many lags it leaves.
const ROUNDS: [(usize, usize); 3] = [(24, 24), (64, 6), (MAX_POINTS, FINALISTS)];

const MAX_POINTS: usize = 256;

/// A difference reaches a byte by more than a carry once [`residual_bits`] counts this many bits
/// beyond the lower bytes: its own two, the sign, and two for a magnitude over one.
const CARRY_BITS: u32 = 5;

/// How many elements are looked at for each point that is wanted. In a flat image, such as a mask,
/// most equal their neighbour and are of no use.
const TRIES_PER_POINT: usize = 8;

/// A cost and its lag, in that order so that the cheapest sorts first.
type CostedLag = (u32, u32);

/// The likeliest numbers of records in a row, the best first.
pub(super) fn find(
    backend: Backend,
    level: Level,
    block: &[u8],
    geometry: Geometry,
) -> impl Iterator<Item = usize> + use<> {
    let windows = Effort::of(level).longest_row.min(block.len() / MIN_ROWS) / CHUNK;
    let lags = with_kernels!(backend, searching: |kernels| {
        best_lags(kernels, block, geometry, windows)
    });
    let helps = |&lag: &usize| with_kernels!(backend, searching: |_| helps(block, geometry, lag));
    lags.map(|lag| Some(lag.filter(helps)? / geometry.record())).into_iter().flatten()
}

/// Whether the elements `lag` bytes earlier may improve on what the record before predicts. The
/// scan finds a best lag even if there are no rows, and this is far quicker than a full cost
/// estimate.
#[inline(always)]
fn helps(block: &[u8], geometry: Geometry, lag: usize) -> bool {
    /// The elements that are compared.
    const COMPARED: usize = 192;
    /// With fewer bits than this for each, too few of them differ to tell.
    const MIN_BITS: u32 = 2;
    /// A row is still tried if it takes at most one part in this many more bits than no row.
    const DOUBT_SHARE: u32 = 10;
    let (element, record) = (geometry.element, geometry.record());
    let start = geometry.lead + lag + 2 * record;
    let elements = (block.len() - start) / element.size;
    let mut bits = [0; 4];
    for i in 0..COMPARED {
        let at = start + scatter(i, elements) * element.size;
        let [this, left, far_left, above, corner] =
            [0, record, 2 * record, lag, lag + record].map(|back| element.load(block, at - back));
        let [line, plane] = [(left, far_left), (above, corner)]
            .map(|(near, far)| left.wrapping_add(near).wrapping_sub(far));
        for (bits, prediction) in bits.iter_mut().zip([left, line, above, plane]) {
            *bits += residual_bits(element, this, prediction);
        }
    }
    let (without, with) = (bits[0].min(bits[1]), bits[2].min(bits[3]));
    without < MIN_BITS * COMPARED as u32 || with <= without + without / DOUBT_SHARE
}

#[inline(always)]
fn best_lags<K: Kernels>(
    kernels: K,
    block: &[u8],
    geometry: Geometry,
    windows: usize,
) -> [Option<usize>; FINALISTS] {
    let mut points = [0; MAX_POINTS];
    // Each round centres a window on its best lag, which can move it by half its width.
    let points = edges(block, geometry, (windows + ROUNDS.len()) * CHUNK, &mut points);
    let mut candidates: [CostedLag; Effort::BEST.longest_row / CHUNK] =
        core::array::from_fn(|i| (0, (i * CHUNK + CHUNK / 2 + 1) as u32));
    let mut candidates = &mut candidates[..windows];
    for (round, (wanted, survivors)) in ROUNDS.into_iter().enumerate() {
        let points = &points[..wanted.min(points.len())];
        let mut before = 0;
        for candidate in &mut *candidates {
            let first_lag = (candidate.1 as usize).saturating_sub(CHUNK / 2).max(1);
            let mut costs = [0; CHUNK];
            scan(kernels, block, points, first_lag, &mut costs);
            // Only in the first round does each window go on from the one before. Later, a window
            // is centred on its lag, which comes first in it only if the records are long.
            let record = geometry.record();
            if round > 0 {
                before = if 2 * record >= CHUNK && first_lag > record { u16::MAX } else { 0 };
            }
            *candidate = valley(&costs, first_lag, record, &mut before).unwrap_or((u32::MAX, 0));
        }
        // Sorting them all would take longer than the scan.
        let survivors = survivors.min(candidates.len());
        if survivors < candidates.len() {
            candidates.select_nth_unstable(survivors);
        }
        candidates = &mut candidates[..survivors];
    }
    candidates.sort_unstable();
    core::array::from_fn(|i| {
        let &(cost, lag) = candidates.get(i)?;
        (cost != u32::MAX && (i == 0 || lag != candidates[i - 1].1)).then_some(lag as usize)
    })
}

/// The cheapest lag in a window that is a whole number of records. It must be cheaper than the lag
/// one record shorter: in a smooth signal all short lags are cheap, but their cost only rises.
/// `before` is the cost of the lag before the window's first, and becomes that of its last.
#[inline(always)]
fn valley(
    costs: &[u16; CHUNK],
    first_lag: usize,
    record: usize,
    before: &mut u16,
) -> Option<CostedLag> {
    let mut best = u32::MAX;
    let mut consider = |lag: usize, cost: u16, before: u16| {
        best = best.min(if cost < before { u32::from(cost) << 16 | lag as u32 } else { u32::MAX });
    };
    if record == 1 {
        // One-byte records are commonest and have the most lags, so their loop vectorises.
        (1..CHUNK).for_each(|i| consider(first_lag + i, costs[i], costs[i - 1]));
        consider(first_lag, costs[0], mem::replace(before, costs[CHUNK - 1]));
    } else {
        let mut lag = first_lag.next_multiple_of(record);
        while let Some(&cost) = costs.get(lag - first_lag) {
            consider(lag, cost, mem::replace(before, cost));
            lag += record;
        }
    }
    // Penalise long lags: there are more of them to win by chance, and they include the row's
    // multiples.
    let (cost, lag) = (best >> 16, best & 0xFFFF);
    (best != u32::MAX).then(|| (cost + lag.ilog2(), lag))
}

/// Fills the front of `points` with bytes from `start` on that differ from a neighbouring record.
/// Of an element it takes the highest that differs by more than a carry, as lower ones are noise.
#[inline(always)]
fn edges<'a>(block: &[u8], geometry: Geometry, start: usize, points: &'a mut [u32]) -> &'a [u32] {
    let (element, record) = (geometry.element, geometry.record());
    let start = geometry.lead + start.next_multiple_of(record) + record;
    let elements = block.len().saturating_sub(start) / element.size;
    let mut found = 0;
    for i in 0..elements.min(TRIES_PER_POINT * points.len()) {
        let at = start + scatter(i, elements) * element.size;
        let bits =
            residual_bits(element, element.load(block, at), element.load(block, at - record));
        let significance = (bits.saturating_sub(CARRY_BITS) as usize / 8).min(element.size - 1);
        // Take both sides of edges in turn. With only the later side, any lag that stays within the
        // new region would seem best.
        let side = if found % 2 == 0 { at } else { at - record };
        points[found] = (side + element.byte_of(significance)) as u32;
        found += usize::from(bits > 0);
        if found == points.len() {
            break;
        }
    }
    &points[..found]
}
