//! Index tables for the byte shuffles of the vector back ends.
//!
//! A shuffle fills each byte of a vector from the place that its index names, and gives zero for an
//! index whose top bit is set.
//!
//! A *chunk* is 64 bytes, and comes with a mask of one bit for each. Its *zeros* and *ones*, or its
//! two *sides*, are the bytes whose mask bit is 0 or 1. A *partition* separates the sides, and a
//! *merge* interleaves them again. A *field* is a value of up to [`MAX_WIDTH`] bits, which is
//! packed without gaps among others of the same width.

#![allow(dead_code, reason = "each back end uses some of them, and a target may have none")]

use super::{CHUNK, MAX_WIDTH, Window, window};

/// Keeps a row within one cache line.
#[repr(align(64))]
pub(super) struct Aligned<T>(pub(super) T);

/// Builds `[[u8; _]; _]` at compile time from an expression of the row and the column.
macro_rules! table {
    ($rows:expr, $columns:expr, |$row:ident, $column:ident| $entry:expr) => {{
        let mut table = [[0; $columns]; $rows];
        let mut i = 0;
        while i < $rows * $columns {
            let ($row, $column): (usize, usize) = (i / $columns, i % $columns);
            table[$row][$column] = $entry as u8;
            i += 1;
        }
        Aligned(table)
    }};
}

/// A partition of 16 bytes is one shuffle, which puts the zeros at the front in order, and the ones
/// at the back in reverse order. The first eight bytes thus land at the two ends of the result, and
/// the other eight in the gap between.
///
/// For each value of the first eight bits, this has the indices at both ends, and 0xFF in the gap.
static PARTITION_ENDS: Aligned<[[u8; 16]; 256]> = table!(256, 16, |bits, i| {
    let zeros = 8 - bits.count_ones() as usize;
    match i {
        _ if i < zeros => nth_one(!bits, i),
        _ if i < zeros + 8 => 0xFF,
        _ => nth_one(bits, 15 - i),
    }
});

/// For each value of the other eight bits, the indices that fill the gap. A spare row comes first
/// and last, since [`partition_rows`] reads past both ends of a row.
static PARTITION_MIDDLES: Aligned<[[u8; 8]; 258]> = table!(258, 8, |row, i| {
    let bits = (row + 255) % 256;
    8 + if i < 8 - bits.count_ones() as usize { nth_one(!bits, i) } else { nth_one(bits, 7 - i) }
});

/// Two rows whose minimum, byte by byte, is the shuffle that partitions 16-byte `lane` of a chunk.
///
/// The second is 16 bytes of [`PARTITION_MIDDLES`], taken so that the wanted row lines up with the
/// gap. The bytes around that row are 8 or more, and so lose to the indices at the ends.
#[inline(always)]
pub(super) fn partition_rows(bits: u64, lane: usize) -> [&'static [u8; 16]; 2] {
    let bits = (bits >> (16 * lane)) as usize;
    // This offset is the first eight bits times 16. It has as many ones as they do.
    let ends = bits << 4 & 0xFF0;
    let middle = 8 * (bits >> 8 & 0xFF) + ends.count_ones() as usize;
    [
        window(PARTITION_ENDS.0.as_flattened(), ends),
        window(PARTITION_MIDDLES.0.as_flattened(), middle),
    ]
}

/// Reverses 16 bytes.
pub(super) const REVERSE: [u8; 16] = table!(1, 16, |_row, i| 15 - i).0[0];

/// How many of `bits` are set for the 16-byte lanes before `lane`.
#[inline(always)]
pub(super) fn ones_before(bits: u64, lane: usize) -> usize {
    (bits & ((1 << (16 * lane)) - 1)).count_ones() as usize
}

/// A merge of 16 bytes is one shuffle of each side, and both are steered by the same *places*.
/// Where the bit is one, the place is the index among the ones. Where it is zero, it is the
/// complement of the index among the zeros. The other side's index is then out of range, and gives
/// zero.
///
/// A table for all 16 bits would not fit the cache, so the places are the sum of two rows.
pub(super) struct MergeRows {
    /// By the first eight bits.
    pub(super) low: Aligned<[[u8; 16]; 256]>,
    /// By the other eight.
    pub(super) high: Aligned<[[u8; 16]; 256]>,
}

/// In one static, so that a loop needs only one register for all four tables.
pub(super) struct MergeTables {
    /// For sides whose bytes lie at the front of the 16 that are shuffled.
    pub(super) front: MergeRows,
    /// For sides whose bytes lie at the back of them.
    pub(super) back: MergeRows,
}

pub(super) static MERGE: MergeTables = MergeTables {
    front: MergeRows {
        low: table!(256, 16, |bits, i| match i {
            ..8 => place_from_front(bits, i),
            _ => bits.count_ones() as usize,
        }),
        high: table!(256, 16, |bits, i| if i < 8 { 0 } else { place_from_front(bits << 8, i) }),
    },
    back: MergeRows {
        low: table!(256, 16, |bits, i| if i < 8 { place_from_back(bits, i) } else { 0 }),
        high: table!(256, 16, |bits, i| match i {
            ..8 => bits.count_ones().wrapping_neg() as usize,
            _ => place_from_back(bits << 8, i),
        }),
    },
};

/// By field width: gathers the `width` low bytes of each 64 bits, which hold eight packed fields.
pub(super) static GATHER_FIELDS: Aligned<[Window; MAX_WIDTH + 1]> =
    table!(MAX_WIDTH + 1, CHUNK, |width, i| match width {
        0 => 0,
        _ => i / width * 8 + i % width,
    });

/// By field width: gives each 16 bits the two bytes that hold its pair of fields.
pub(super) static SPREAD_PAIRS: Aligned<[Window; MAX_WIDTH + 1]> =
    table!(MAX_WIDTH + 1, CHUNK, |width, i| i / 2 * 2 * width / 8 + i % 2);

/// By field width: the bit at which each field starts within its 64 bits after [`SPREAD_PAIRS`].
/// A pair always ends within its 16 bits.
pub(super) static FIELD_STARTS: Aligned<[Window; MAX_WIDTH + 1]> =
    table!(MAX_WIDTH + 1, CHUNK, |width, i| i % 8 / 2 * 16 + i / 2 * 2 * width % 8 + i % 2 * width);

/// By field width: the powers of two that move each pair of fields to the top of its 16 bits. AVX2
/// cannot shift each 16 bits by its own count, but it can multiply them.
pub(super) static RAISE_PAIRS: Aligned<[[u8; 16]; MAX_WIDTH + 1]> =
    table!(MAX_WIDTH + 1, 16, |width, i| {
        1_usize << (16 - 2 * width - i / 2 * 2 * width % 8) >> (i % 2 * 8)
    });

/// The indices of the even bytes among 128, and those of the odd ones.
pub(super) static UNZIP: Aligned<[Window; 2]> = table!(2, CHUNK, |odd, i| 2 * i + odd);

/// The inverse of [`UNZIP`].
pub(super) static ZIP: Aligned<[Window; 2]> =
    table!(2, CHUNK, |half, i| (half * CHUNK + i) / 2 + i % 2 * CHUNK);

/// Byte `i` has only bit `i` set.
pub(super) const EACH_BIT: u64 = 0x8040_2010_0804_0201;

/// The place of the `n`-th set bit, from 0, among the low eight.
const fn nth_one(mut bits: usize, mut n: usize) -> u32 {
    while n > 0 && bits != 0 {
        bits &= bits - 1;
        n -= 1;
    }
    bits.trailing_zeros() % 8
}

/// For byte `i` of a merge: its index among the ones, or the complement of that among the zeros.
const fn place_from_front(bits: usize, i: usize) -> usize {
    let ones_before = (bits & ((1 << i) - 1)).count_ones() as usize;
    if bits >> i & 1 == 1 { ones_before } else { !(i - ones_before) }
}

/// [`place_from_front`] where each side's last byte has index 15.
const fn place_from_back(bits: usize, i: usize) -> usize {
    let ones_left = (bits >> i).count_ones() as usize;
    if bits >> i & 1 == 1 { 16 - ones_left } else { !(i + ones_left) }
}
