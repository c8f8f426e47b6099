//! Counting a long block, in full or by a sample, with one set of counts for each position in an
//! 8-byte word. That keeps the increments independent, and gives every plane's counts for free.

use super::kernels::window;
use super::planes::{MAX_PLANES, Shape, Width, rotated_byte};
use super::tally::Tally;
use crate::{Level, Planes};

/// The bytes that [`Level::Default`] counts in a block.
const SAMPLE: usize = 8 << 10;

/// The bytes in half a word.
const HALF: usize = MAX_PLANES / 2;

/// Words are fetched this many at a time, so that the increments never wait for a cache miss.
const BATCH: usize = 128;

/// A lane's counts, and a cache line that keeps the lanes from lying 4 KiB apart.
const LANE: usize = 256 + 16;

/// What a plane costs besides its table and code words, in bits: its kind and its padding.
const PLANE_OVERHEAD: usize = 8 * 12;

/// How far into its stretch each half word lies, in 256ths. The sequence has no short period, so
/// periodic data cannot hide from the sample.
static JITTER: [u8; SAMPLE / HALF] = {
    let (mut jitter, mut state, mut i) = ([0; SAMPLE / HALF], 0_u32, 0);
    while i < jitter.len() {
        // The generator of Numerical Recipes; only its high bits are good.
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        jitter[i] = (state >> 24) as u8;
        i += 1;
    }
    jitter
};

pub(super) struct Survey {
    lanes: [[u32; LANE]; MAX_PLANES],
    /// How many bytes each lane has counted.
    counted: [usize; MAX_PLANES],
    len: usize,
    rotated: bool,
}

impl Survey {
    pub(super) const EMPTY: Self =
        Self { lanes: [[0; LANE]; MAX_PLANES], counted: [0; MAX_PLANES], len: 0, rotated: false };

    /// Starts afresh with `block`, which is not empty, or with `rotated` its rotation.
    #[inline(always)]
    pub(super) fn count(&mut self, block: &[u8], level: Level, rotated: bool) {
        let stride = match level {
            Level::Default => block.len().div_ceil(SAMPLE),
            Level::Best => 1,
        };
        let (words, rest) = block.as_chunks::<MAX_PLANES>();
        if self.len > 0 {
            self.lanes = Self::EMPTY.lanes;
        }
        (self.counted, self.len, self.rotated) =
            ([words.len() / stride; MAX_PLANES], block.len(), rotated);
        let mut batch = [[[0; HALF]; 2]; BATCH];
        for first in (0..words.len() / stride).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(words.len() / stride - first)];
            let halves = batch.as_flattened_mut().iter_mut().zip(places(first, stride));
            if rotated {
                halves.for_each(|(half, at)| *half = rotated_half(block, at as usize));
            } else {
                halves.for_each(|(half, at)| *half = *window(block, at as usize));
            }
            for word in batch {
                for (lane, &byte) in self.lanes.iter_mut().zip(word.as_flattened()) {
                    lane[usize::from(byte)] += 1;
                }
            }
        }
        for (lane, i) in (block.len() - rest.len()..block.len()).enumerate() {
            let byte = if rotated { rotated_byte(block, i) } else { block[i] };
            self.lanes[lane][usize::from(byte)] += 1;
            self.counted[lane] += 1;
        }
    }

    /// Adds the bytes that follow a whole number of words.
    #[inline(always)]
    pub(super) fn add(&mut self, next: &Self) {
        for (count, more) in self.lanes.as_flattened_mut().iter_mut().zip(next.lanes.as_flattened())
        {
            *count += more;
        }
        for (counted, more) in self.counted.iter_mut().zip(next.counted) {
            *counted += more;
        }
        self.len += next.len;
    }

    #[inline(always)]
    pub(super) fn whole(&self) -> Tally {
        self.plane(0, 1)
    }

    /// The counts of every `width`-th byte from `first` on.
    #[inline(always)]
    pub(super) fn plane(&self, first: usize, width: usize) -> Tally {
        let mut tally = Tally { len: (self.len + width - 1 - first) / width, ..Tally::EMPTY };
        for lane in (first..MAX_PLANES).step_by(width) {
            for (count, more) in tally.counts.iter_mut().zip(&self.lanes[lane]) {
                *count += more;
            }
            tally.counted += self.counted[lane];
        }
        tally
    }

    /// The cheapest of the splits that `planes` allows, and about its cost.
    #[inline(always)]
    pub(super) fn best_planes(&self, planes: Planes) -> Option<(Shape, usize)> {
        let widths: &[Width] = match planes {
            Planes::Auto => &[Width::Two, Width::Four, Width::Eight],
            Planes::Off => &[],
            Planes::Two => &[Width::Two],
            Planes::Four => &[Width::Four],
            Planes::Eight => &[Width::Eight],
        };
        let mut best = None;
        for &width in widths {
            let mut cost = 0;
            for first in 0..width as usize {
                let tally = self.plane(first, width as usize);
                cost += tally.estimate().min(8 * tally.len) + PLANE_OVERHEAD;
            }
            if best.is_none_or(|(_, narrower)| cost < narrower) {
                best = Some((Shape { width, rotated: self.rotated }, cost));
            }
        }
        best
    }
}

/// Where the half words of a batch lie: a low and a high one in each stretch of `stride` words, from
/// stretch `first` on. Neighbours are alike, so two half words say more than a whole one.
#[inline(always)]
fn places(first: usize, stride: usize) -> [u32; 2 * BATCH] {
    let jitter: &[u8; 2 * BATCH] = window(&JITTER, 2 * first % JITTER.len());
    let mut places = [0; 2 * BATCH];
    for (i, (place, &part)) in (0..).zip(places.iter_mut().zip(jitter)) {
        let word = (256 * (first as u32 + i / 2) + u32::from(part)) * stride as u32 / 256;
        *place = (2 * word + i % 2) * HALF as u32;
    }
    places
}

/// The half word at `at` in the rotation of `block`.
#[inline(always)]
fn rotated_half(block: &[u8], at: usize) -> [u8; HALF] {
    let shifted = u32::from_le_bytes(*window(block, at)) << 1;
    (shifted | u32::from(rotated_byte(block, at) & 1)).to_le_bytes()
}
