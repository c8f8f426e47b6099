//! Whether some bytes are mostly one value, and what they would then cost as a sparse plane.
//!
//! A *plane* is a byte string with a coding of its own, such as the top byte of every number. A
//! sparse one is a common byte, a bitmap of where the others are, and those others. Costs are in
//! bits, and a *chunk* is 64 bytes.

use super::histogram::Histogram;
use crate::Backend;
use crate::huffman::format::sparse::differing;
use crate::huffman::kernels::{CHUNK, Kernels, Window, with_kernels};

/// What a sparse plane costs besides the contents of its two planes, in bits: its common byte, and
/// their kinds and padding.
const OVERHEAD: usize = 8 * 20;

/// The chunks that are sampled to estimate the bitmap's cost. They give 1,024 bitmap bytes.
const PRICED_CHUNKS: usize = 128;

/// The chunks that [`glance`] looks at first.
const GLANCED_CHUNKS: usize = 32;

/// Where at most one byte in this many differs, a sparse plane takes little over half the bit for
/// each byte that a Huffman code needs at least.
const SURELY_SPARSE: usize = 8;

/// What [`glance`] can tell without a histogram.
pub(super) enum Glance {
    Constant,
    /// Nearly all of it is this byte.
    Sparse(u8),
    Unclear,
}

/// Spots the planes that are constant or nearly so. Most high planes of an array are, and counting
/// is slowest on just those, as each increment waits for the one before.
pub(super) fn glance(backend: Backend, bytes: &[u8]) -> Glance {
    let Some(&middle) = bytes.get(bytes.len() / 2) else { return Glance::Unclear };
    let (early, late) = (bytes[bytes.len() / 4], bytes[3 * bytes.len() / 4]);
    let common = if early == late { early } else { middle };
    let (chunks, rest) = bytes.as_chunks();
    with_kernels!(backend, counting: |kernels| {
        let (mut seen, mut others) = (rest.len(), rest.iter().filter(|&&byte| byte != common).count());
        for chunk in spread(chunks, GLANCED_CHUNKS) {
            others += differing(kernels, kernels.load(chunk), common).count_ones() as usize;
            seen += CHUNK;
        }
        if SURELY_SPARSE * others > seen {
            return Glance::Unclear;
        }
        for chunk in chunks {
            if others > 0 || differing(kernels, kernels.load(chunk), common) != 0 {
                return Glance::Sparse(common);
            }
        }
        if others == 0 { Glance::Constant } else { Glance::Unclear }
    })
}

/// The commonest of `bytes`, and about their cost as a sparse plane, if at least one in `share` is
/// that byte. It samples the real bitmap, which is cheaper than the counts suggest where the common
/// byte comes in runs.
#[inline(always)]
pub(super) fn price<K: Kernels>(
    kernels: K,
    bytes: &[u8],
    histogram: &Histogram,
    share: usize,
) -> Option<(u8, usize)> {
    let top = histogram.counts.iter().fold(0, |top, &count| top.max(count));
    if share * (top as usize) < histogram.counted || bytes.len() < CHUNK {
        return None;
    }
    let common = histogram.counts.iter().position(|&count| count == top)? as u8;

    let mut bitmap = Histogram { len: bytes.len().div_ceil(8), ..Histogram::EMPTY };
    for chunk in spread(bytes.as_chunks().0, PRICED_CHUNKS) {
        for byte in differing(kernels, kernels.load(chunk), common).to_le_bytes() {
            bitmap.counts[usize::from(byte)] += 1;
        }
        bitmap.counted += CHUNK / 8;
    }

    let counted = histogram.counted - top as usize;
    let len = (counted as u64 * histogram.len as u64 / histogram.counted as u64) as usize;
    let mut others = Histogram { counts: histogram.counts, counted, len };
    others.counts[usize::from(common)] = 0;
    Some((common, bitmap.estimate_or_stored() + others.estimate_or_stored() + OVERHEAD))
}

/// Up to `most` of `chunks`, evenly spaced. An odd stride keeps clear of the usual periods.
#[inline(always)]
fn spread(chunks: &[Window], most: usize) -> impl Iterator<Item = &Window> {
    chunks.iter().step_by(chunks.len().div_ceil(most) | 1)
}
