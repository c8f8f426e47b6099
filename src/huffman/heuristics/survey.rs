//! Counting the bytes of a long block, in full or by a sample.
//!
//! Each position in an 8-byte word has its own set of counts, called a *lane*. That keeps the
//! increments independent, and gives every plane's counts for free. A sample cuts the block into
//! equal *stretches*, and takes two half words from each.

use core::array::from_fn;

use super::histogram::{Histogram, floor_log2};
use crate::Level;
use crate::huffman::format::planes::MAX_PLANES;
use crate::huffman::format::rotation::Rotation;
use crate::huffman::kernels::window;

/// The most bytes that [`Level::Default`] counts in a block. A code for text that is built on so many
/// is about 0.2% longer than one built on all.
const SAMPLE: usize = 8 << 10;

/// A block is sampled only if that leaves at least this many bytes to count.
const MIN_SAMPLE: usize = 2 << 10;

/// Counting is the slowest step of coding a short block, so only one word in this many is counted
/// even where that gives less than a full [`SAMPLE`].
const SHORT_STRIDE: usize = 3;

/// The bytes in half a word.
const HALF: usize = MAX_PLANES / 2;

/// The places of this many words are worked out at a time, in a loop that vectorises.
const BATCH: usize = 128;

/// A lane's 256 counts, and a cache line of padding. Without it, counts would lie exactly 4 KiB
/// apart, and a CPU takes such addresses for the same one at first.
const LANE: usize = 256 + 16;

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

pub(in crate::huffman) struct Survey {
    lanes: [[u32; LANE]; MAX_PLANES],
    /// How many bytes each lane has counted.
    counted: [usize; MAX_PLANES],
    len: usize,
}

impl Survey {
    pub(in crate::huffman) const EMPTY: Self =
        Self { lanes: [[0; LANE]; MAX_PLANES], counted: [0; MAX_PLANES], len: 0 };

    /// Starts afresh with `block`, which is not empty, as `rotation` leaves it.
    #[inline(always)]
    pub(in crate::huffman) fn count(&mut self, block: &[u8], level: Level, rotation: Rotation) {
        let stride = match level {
            Level::Default => sample_stride(block.len()),
            Level::Best => 1,
        };
        self.count_every(block, stride, rotation);
    }

    /// [`Self::count`] for a plane of residuals. A block has many, so each gets half the sample.
    #[inline(always)]
    pub(super) fn count_residuals(&mut self, plane: &[u8], level: Level) {
        let stride = match level {
            Level::Default => sample_stride(plane.len()).max(plane.len().div_ceil(SAMPLE / 2)),
            Level::Best => 1,
        };
        self.count_every(plane, stride, Rotation::None);
    }

    /// Starts afresh, and counts one word in each `stride`.
    #[inline(always)]
    fn count_every(&mut self, block: &[u8], stride: usize, rotation: Rotation) {
        let (words, rest) = block.as_chunks::<MAX_PLANES>();
        if self.len > 0 {
            self.lanes.as_flattened_mut().fill(0);
        }
        (self.counted, self.len) = ([words.len() / stride; MAX_PLANES], block.len());
        if stride == 1 && rotation == Rotation::None {
            for word in words {
                self.count_word([*window(word, 0), *window(word, HALF)]);
            }
        } else {
            self.count_sample(block, stride, rotation);
        }
        for (lane, i) in (block.len() - rest.len()..block.len()).enumerate() {
            self.lanes[lane][usize::from(rotation.byte(block, i))] += 1;
            self.counted[lane] += 1;
        }
    }

    /// Counts one word for each stretch of `stride` words.
    #[inline(always)]
    fn count_sample(&mut self, block: &[u8], stride: usize, rotation: Rotation) {
        let stretches = block.len() / MAX_PLANES / stride;
        for first in (0..stretches).step_by(BATCH) {
            let places = places(first, stride);
            for &[low, high] in &places.as_chunks().0[..BATCH.min(stretches - first)] {
                // Testing the rotation once for both halves lets the compiler make two loops.
                let halves = match rotation {
                    Rotation::None => [*window(block, low as usize), *window(block, high as usize)],
                    Rotation::OneBit => [
                        rotation.four_bytes(block, low as usize),
                        rotation.four_bytes(block, high as usize),
                    ],
                };
                self.count_word(halves);
            }
        }
    }

    #[inline(always)]
    fn count_word(&mut self, halves: [[u8; HALF]; 2]) {
        for (lanes, half) in self.lanes.as_chunks_mut::<HALF>().0.iter_mut().zip(halves) {
            // Shifting bytes out of a register leaves the load ports to the counters.
            let half = u32::from_le_bytes(half);
            for (i, lane) in lanes.iter_mut().enumerate() {
                lane[usize::from((half >> (8 * i)) as u8)] += 1;
            }
        }
    }

    /// About the most bits that a table for each lane could save over one for all, or `None` if
    /// only estimating each would tell.
    ///
    /// This is Pearson's chi-squared statistic for "all lanes are alike", less what chance alone
    /// would give. The saving in bits is 0.72 times that for small differences, and at most the
    /// statistic itself for large ones. It takes a fraction of the time of the estimates.
    #[inline(always)]
    pub(super) fn plane_gain_bound(&self) -> Option<usize> {
        const LANES: i32 = MAX_PLANES as i32;
        // Larger counts would overflow when squared.
        let counted =
            Some(self.counted.iter().sum::<usize>()).filter(|&counted| counted <= 2 * SAMPLE)?;
        let (mut statistic, mut top) = (0, 0);
        for byte in 0..256 {
            let (mut total, mut squares) = (0, 0);
            for lane in &self.lanes {
                total += lane[byte] as i32;
                squares += (lane[byte] as i32).pow(2);
                top = top.max(lane[byte] as i32);
            }
            // This byte's term of the statistic is `LANES * squares / total - total`, of which chance
            // accounts for `LANES - 1`.
            let excess = LANES * squares - total * (total + LANES - 1);
            // A shift stands in for the division by `total`, and errs on the high side.
            statistic += excess >> floor_log2(total as u32);
        }
        let bits = u64::try_from(statistic).unwrap_or(0) * self.len as u64 / counted as u64;
        // A byte costs a whole bit however predictable it is. A plane of nothing else saves that
        // bit, which the statistic does not see.
        let has_constant_lane = top as usize >= counted / MAX_PLANES;
        (!has_constant_lane).then_some(bits as usize)
    }

    /// Whether some lane is nearly half one byte, or more.
    #[inline(always)]
    pub(super) fn is_lopsided(&self) -> bool {
        /// A sign byte splits about evenly between two values. This leaves room for chance.
        const MIN_PERCENT: usize = 45;
        let top = self.lanes.as_flattened().iter().fold(0, |top, &count| top.max(count));
        100 * top as usize >= MIN_PERCENT * self.counted[0]
    }

    /// Adds the counts of the bytes that come next. Those so far must be a whole number of words.
    #[inline(always)]
    pub(in crate::huffman) fn add(&mut self, next: &Self) {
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
    pub(in crate::huffman) fn whole(&self) -> Histogram {
        let counts = from_fn(
            #[inline(always)]
            |byte| self.lanes.iter().map(|lane| lane[byte]).sum(),
        );
        Histogram { counts, counted: self.counted.iter().sum(), len: self.len }
    }

    /// The counts of every `width`-th byte from `first` on.
    #[inline(always)]
    pub(in crate::huffman) fn plane(&self, first: usize, width: usize) -> Histogram {
        let mut histogram =
            Histogram { len: (self.len + width - 1 - first) / width, ..Histogram::EMPTY };
        for lane in (first..MAX_PLANES).step_by(width) {
            for (count, more) in histogram.counts.iter_mut().zip(&self.lanes[lane]) {
                *count += more;
            }
            histogram.counted += self.counted[lane];
        }
        histogram
    }
}

/// For how many words of a block of `len` bytes one is counted.
fn sample_stride(len: usize) -> usize {
    len.div_ceil(SAMPLE).max(SHORT_STRIDE.min(len / MIN_SAMPLE))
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
