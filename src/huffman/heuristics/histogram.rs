//! How often each byte occurs in a block or plane, and what that makes each coding cost.

use core::ops::Range;

use crate::Backend;
use crate::huffman::format::table::Table;
use crate::huffman::kernels::{ByteSet, Kernels, with_kernels};

/// The bits after the binary point in the result of [`log2`].
const PRECISION: u32 = 8;

/// The fraction bits of an `f32`.
const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// If a sample has this many byte values, all 256 get a code word. That costs few bits, and saves the
/// search for those that it missed.
const NEARLY_ALL: usize = 192;

pub(in crate::huffman) struct Histogram {
    pub(in crate::huffman) counts: [u32; 256],
    /// The bytes that were counted.
    pub(in crate::huffman) counted: usize,
    /// The bytes that the counts stand for: more than `counted` in a sample.
    pub(in crate::huffman) len: usize,
}

impl Histogram {
    pub(in crate::huffman) const EMPTY: Self = Self { counts: [0; 256], counted: 0, len: 0 };

    /// Exact counts, with no set-up cost.
    #[inline(always)]
    pub(in crate::huffman) fn of_short(bytes: &[u8]) -> Self {
        let mut counts = [0; 256];
        for &byte in bytes {
            counts[usize::from(byte)] += 1;
        }
        Self { counts, counted: bytes.len(), len: bytes.len() }
    }

    #[inline(always)]
    pub(in crate::huffman) fn add(&mut self, other: &Self) {
        for (count, more) in self.counts.iter_mut().zip(&other.counts) {
            *count += more;
        }
        self.counted += other.counted;
        self.len += other.len;
    }

    #[inline(always)]
    pub(in crate::huffman) fn is_sample(&self) -> bool {
        self.counted < self.len
    }

    /// Gives a count of one to each of `bytes` that a sample missed.
    pub(in crate::huffman) fn add_missed(&mut self, backend: Backend, bytes: &[u8]) {
        if !self.is_sample() {
            return;
        }
        with_kernels!(backend, |kernels| match self.distinct() {
            NEARLY_ALL.. => self.counts.iter_mut().for_each(|count| *count = (*count).max(1)),
            _ => add_missed(kernels, &mut self.counts, bytes),
        });
    }

    /// How many byte values occur.
    #[inline(always)]
    pub(in crate::huffman) fn distinct(&self) -> usize {
        self.counts.iter().map(|&count| u32::from(count != 0)).sum::<u32>() as usize
    }

    /// Whether it has white space and hardly any other control characters. Binary numbers have more
    /// of those. Zeros do not count, since they pad the files in an archive.
    #[inline(always)]
    pub(super) fn is_text(&self) -> bool {
        /// Text has at least this much white space for each stray control character.
        const SPACES_PER_CONTROL: u32 = 64;
        let count =
            |bytes: Range<u8>| bytes.map(|byte| self.counts[usize::from(byte)]).sum::<u32>();
        let tabs_and_line_ends = count(b'\t'..b'\r' + 1);
        let controls = count(1..b' ') - tabs_and_line_ends;
        SPACES_PER_CONTROL * controls < tabs_and_line_ends + self.counts[usize::from(b' ')]
    }

    /// The cost with `table`, or `None` if it lacks a byte.
    #[inline(always)]
    pub(in crate::huffman) fn cost(&self, table: &Table) -> Option<usize> {
        let (mut bits, mut lacking) = (0, 0);
        for (&count, &length) in self.counts.iter().zip(table.lengths()) {
            bits += count * u32::from(length);
            lacking |= if length == 0 { count } else { 0 };
        }
        (lacking == 0).then(|| self.scale(bits))
    }

    /// About the cost with a table of its own, that table included, without building it.
    #[inline(always)]
    pub(in crate::huffman) fn estimate(&self) -> usize {
        let counted = self.counted as u32;
        let whole = log2(counted);
        // About 8 bits each at most, for at most 2^20 bytes, so the sum fits.
        let (mut fixed_point, mut top, mut distinct) = (0, 0, 0);
        for &count in &self.counts {
            fixed_point += count * (whole - log2(count));
            top = top.max(count);
            distinct += u32::from(count != 0);
        }
        if distinct < 2 {
            // A run, which is stored as its one byte.
            return u8::BITS as usize;
        }
        // A byte that fills over half of the block still costs a whole bit each time. So telling it
        // from the others costs one bit for each byte, in place of that choice's entropy.
        let others = counted - top;
        if others < top {
            fixed_point -= top * (whole - log2(top)) + others * (whole - log2(others));
            fixed_point += counted << PRECISION;
        }
        // Sampling noise makes a code fit its sample better than the whole: by 1 / ln 2 bits, or
        // about one and a half, for each byte value.
        let overfit = if self.is_sample() { distinct + distinct / 2 } else { 0 };
        self.scale((fixed_point >> PRECISION) + overfit) + table_estimate(distinct as usize)
    }

    /// [`Self::estimate`], or the cost of storing the bytes if that is less.
    #[inline(always)]
    pub(in crate::huffman) fn estimate_or_stored(&self) -> usize {
        self.estimate().min(8 * self.len)
    }

    /// About the cost of sending a table for these bytes.
    #[inline(always)]
    pub(in crate::huffman) fn table_estimate(&self) -> usize {
        table_estimate(self.distinct())
    }

    /// Scales a cost of the bytes that were counted up to all that they stand for.
    #[inline(always)]
    fn scale(&self, bits: u32) -> usize {
        if !self.is_sample() {
            return bits as usize;
        }
        (u64::from(bits) * self.len as u64 / self.counted as u64) as usize
    }
}

fn table_estimate(distinct: usize) -> usize {
    /// The bits that say which byte values are present, and the padding.
    const FIXED_BITS: usize = 64;
    /// A Rice-coded step from one length to the next takes about three and a half bits.
    const HALF_BITS_PER_LENGTH: usize = 7;
    FIXED_BITS + HALF_BITS_PER_LENGTH * distinct / 2
}

/// The fewest bits in which any code could send symbols with these counts.
#[inline(always)]
pub(super) fn entropy(counts: &[u32]) -> u32 {
    let whole = log2(counts.iter().sum());
    let mut fixed_point = 0;
    for &count in counts {
        fixed_point += count * (whole - log2(count));
    }
    fixed_point >> PRECISION
}

/// The base-2 logarithm to within 0.01, with [`PRECISION`] fraction bits, in a form that
/// vectorises. A larger count never gives a smaller result, and 0 gives 0.
#[inline(always)]
fn log2(count: u32) -> u32 {
    /// log2(1 + f) is close to f + 0.346 f (1 - f). This is that factor, in 256ths.
    const CURVATURE: u32 = 89;
    let linear = linear_log2(count) >> (MANTISSA_BITS - PRECISION);
    let fraction = linear % (1 << PRECISION);
    linear + ((fraction * ((1 << PRECISION) - fraction) * CURVATURE) >> (2 * PRECISION))
}

/// The place of the highest set bit of a number under 2^24, and 0 for 0.
#[inline(always)]
pub(super) fn floor_log2(number: u32) -> u32 {
    linear_log2(number) >> MANTISSA_BITS
}

/// The place of the highest set bit, and then the bits below it as [`MANTISSA_BITS`] of fraction.
///
/// The plain way counts leading zeros and shifts, for which most vector units have no instruction.
/// Converting to a float does the same. Under 2^24 it is exact, and so the same on every machine.
#[inline(always)]
fn linear_log2(number: u32) -> u32 {
    debug_assert!(number < 1 << f32::MANTISSA_DIGITS);
    ((number as i32).max(1) as f32).to_bits() - 1_f32.to_bits()
}

/// Gives a count of one to each of `bytes` that has none.
///
/// The plain way tests each byte's count. This tests a chunk at a time against the set of bytes
/// seen so far, and looks only at those outside it.
#[inline(always)]
fn add_missed<K: Kernels>(kernels: K, counts: &mut [u32; 256], bytes: &[u8]) {
    let mut seen: ByteSet = [0; 32];
    for (seen, counts) in seen.as_chunks_mut().0.iter_mut().zip(counts.as_chunks::<64>().0) {
        let flags = core::array::from_fn(|i| u8::from(counts[i] != 0));
        *seen = kernels.at_least(kernels.load(&flags), 1).to_le_bytes();
    }
    let (chunks, rest) = bytes.as_chunks();
    for chunk in chunks {
        let mut missed = kernels.outside(kernels.load(chunk), &seen);
        while missed != 0 {
            let byte = usize::from(chunk[missed.trailing_zeros() as usize]);
            seen[byte / 8] |= 1 << (byte % 8);
            counts[byte] = 1;
            missed &= missed - 1;
        }
    }
    for &byte in rest {
        counts[usize::from(byte)] = counts[usize::from(byte)].max(1);
    }
}
