//! Counting a long block, in full or by a sample, with one set of counts for each position in an
//! 8-byte word. That keeps the increments independent, and gives every plane's counts for free.

use super::histogram::Histogram;
use crate::Level;
use crate::huffman::format::planes::MAX_PLANES;
use crate::huffman::format::rotation::Rotation;
use crate::huffman::kernels::window;

/// The bytes that [`Level::Default`] counts in a block.
const SAMPLE: usize = 8 << 10;

/// The bytes in half a word.
const HALF: usize = MAX_PLANES / 2;

/// Words are fetched this many at a time, so that the increments never wait for a cache miss.
const BATCH: usize = 128;

/// A lane's counts, and a cache line that keeps the lanes from lying 4 KiB apart.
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
            Level::Default => block.len().div_ceil(SAMPLE),
            Level::Best => 1,
        };
        let (words, rest) = block.as_chunks::<MAX_PLANES>();
        if self.len > 0 {
            self.lanes = Self::EMPTY.lanes;
        }
        (self.counted, self.len) = ([words.len() / stride; MAX_PLANES], block.len());
        let mut batch = [[[0; HALF]; 2]; BATCH];
        for first in (0..words.len() / stride).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(words.len() / stride - first)];
            let halves = batch.as_flattened_mut().iter_mut().zip(places(first, stride));
            // The same loop twice, so that neither tests the rotation for each half word.
            match rotation {
                Rotation::None => halves.for_each(|(half, at)| *half = *window(block, at as usize)),
                Rotation::OneBit => {
                    halves.for_each(|(half, at)| *half = rotation.four_bytes(block, at as usize));
                }
            }
            for word in batch {
                for (lane, &byte) in self.lanes.iter_mut().zip(word.as_flattened()) {
                    lane[usize::from(byte)] += 1;
                }
            }
        }
        for (lane, i) in (block.len() - rest.len()..block.len()).enumerate() {
            self.lanes[lane][usize::from(rotation.byte(block, i))] += 1;
            self.counted[lane] += 1;
        }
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
        self.plane(0, 1)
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
