//! Code lengths for the byte alphabet, on the stack and fast enough to run for every block.

use super::merge::{Joins, LOOKAHEAD, Weight};

/// The longest word that the stream format allows. It sizes the working space of package-merge.
const MAX_LIMIT: usize = 15;

/// Up to this many bytes sort faster by comparison than by radix, whose every pass visits 256 digits.
const FEW: usize = 16;

/// Optimal code lengths of at most `limit` bits, which is 8 to 15.
///
/// A byte that never occurs gets 0, and a lone byte gets 1.
pub(crate) fn byte_lengths(counts: &[u32; 256], limit: u8) -> [u8; 256] {
    let ranking = Ranking::new(counts);
    match ranking.weights() {
        [] | [_] => counts.map(|count| u8::from(count > 0)),
        weights => ranking.by_byte(&ascending_lengths(weights, limit)),
    }
}

/// The bytes that occur and their counts, rarest first.
pub(crate) struct Ranking {
    bytes: [u8; 256],
    weights: [u32; 256],
    len: usize,
}

impl Ranking {
    #[inline(always)]
    pub(crate) fn new(counts: &[u32; 256]) -> Self {
        let (bytes, len) = sort_by_count(counts);
        let mut weights = [0; 256];
        for (weight, &byte) in weights.iter_mut().zip(&bytes[..len]) {
            *weight = counts[usize::from(byte)];
        }
        Self { bytes, weights, len }
    }

    /// The counts that are not zero, in ascending order.
    pub(crate) fn weights(&self) -> &[u32] {
        &self.weights[..self.len]
    }

    /// Turns lengths in the order of [`Self::weights`] into lengths by byte value.
    pub(crate) fn by_byte(&self, ranked: &[u8; 256]) -> [u8; 256] {
        let mut lengths = [0; 256];
        for (&byte, &length) in self.bytes[..self.len].iter().zip(ranked) {
            lengths[usize::from(byte)] = length;
        }
        lengths
    }
}

/// [`byte_lengths`] for 1 to 256 ascending weights, in their order. A lone weight gets 0.
pub(crate) fn ascending_lengths(weights: &[u32], limit: u8) -> [u8; 256] {
    debug_assert!((8..=MAX_LIMIT).contains(&limit.into()));
    // Filling the queues takes longer than the joins of a small alphabet, so they come in sizes.
    match weights.len() {
        ..=32 => lengths_with_queues::<{ 32 + LOOKAHEAD }>(weights, limit),
        33..=128 => lengths_with_queues::<{ 128 + LOOKAHEAD }>(weights, limit),
        _ => lengths_with_queues::<{ 256 + LOOKAHEAD }>(weights, limit),
    }
}

/// `QUEUE` is at least [`LOOKAHEAD`] more than the number of weights.
fn lengths_with_queues<const QUEUE: usize>(weights: &[u32], limit: u8) -> [u8; 256] {
    let len = weights.len();
    let mut leaves = [u64::END; QUEUE];
    for (leaf, &weight) in leaves.iter_mut().zip(weights) {
        *leaf = weight.into();
    }

    let (mut nodes, mut nodes_used) = ([u64::END; QUEUE], [0; QUEUE]);
    let joins = Joins::new(&leaves, &mut nodes, &mut nodes_used[..len]);
    // Each level of the tree adds a bit to some number of the lightest leaves. Entry `n` counts the
    // levels for which that number is `n`, so summing from the heaviest leaf gives the lengths.
    let mut levels_ending = [0u8; QUEUE];
    let visit = |leaves: usize| levels_ending[leaves] += 1;
    if joins.depth() <= limit.into() {
        joins.lengths(visit);
    } else {
        let windows = joins.windows(limit);
        joins.limited_lengths(&windows, &mut [0; QUEUE], &mut [0; 256 * MAX_LIMIT], visit);
    }

    let mut lengths = [0; 256];
    let mut length = 0;
    for (slot, levels) in lengths[..len].iter_mut().zip(&levels_ending[1..=len]).rev() {
        length += levels;
        *slot = length;
    }
    lengths
}

/// The bytes that occur, by ascending count and then descending value, and how many they are.
///
/// This is a radix sort, which has no comparisons to mispredict. A digit is 8 bits. Most counts in
/// a sample fit one digit, so a first pass sorts those and leaves the others together at the end.
#[inline(always)]
fn sort_by_count(counts: &[u32; 256]) -> ([u8; 256], usize) {
    let mut bytes = [0; 256];
    let len = gather(counts, &mut bytes);
    let count = |byte: u8| counts[usize::from(byte)];
    sort_by_digit(&mut bytes[..len], |byte| count(byte).min(u8::MAX.into()) as u8);
    let small = bytes[..len].iter().rposition(|&byte| count(byte) < u8::MAX.into());
    let large = &mut bytes[small.map_or(0, |last| last + 1)..len];
    if large.len() <= FEW {
        insertion_sort(large, counts);
    } else {
        let digits = counts.iter().fold(0, |all, count| all | count);
        for shift in (0..u32::BITS - digits.leading_zeros()).step_by(8) {
            sort_by_digit(large, |byte| (count(byte) >> shift) as u8);
        }
    }
    (bytes, len)
}

/// Sorts `bytes` by count, and keeps the order of equals.
#[inline(always)]
fn insertion_sort(bytes: &mut [u8], counts: &[u32; 256]) {
    for end in 1..bytes.len() {
        let (byte, mut place) = (bytes[end], end);
        while place > 0 && counts[usize::from(bytes[place - 1])] > counts[usize::from(byte)] {
            bytes[place] = bytes[place - 1];
            place -= 1;
        }
        bytes[place] = byte;
    }
}

/// Lists the bytes whose count is not zero, in descending order, and returns how many they are.
///
/// The plain way tests each count and pushes its byte, with a branch that often mispredicts. This
/// tests all the counts in a loop that vectorizes, packs 64 results into a mask, and visits only
/// its set bits.
#[inline(always)]
fn gather(counts: &[u32; 256], bytes: &mut [u8; 256]) -> usize {
    /// Multiplying eight bytes of 0 or 1 by this collects them as the bits of the top byte, with
    /// the first byte as the highest bit.
    const COLLECT: u64 = 0x8040_2010_0804_0201;
    let flags: [u8; 256] = core::array::from_fn(|byte| u8::from(counts[byte] != 0));
    let mut len = 0;
    for (flags, last) in flags.as_chunks::<64>().0.iter().zip([63, 127, 191, 255]).rev() {
        let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
        let mut mask = eights.fold(0, |mask, eight| mask << 8 | eight.wrapping_mul(COLLECT) >> 56);
        while mask != 0 {
            bytes[len % 256] = last - mask.trailing_zeros() as u8;
            len += 1;
            mask &= mask - 1;
        }
    }
    len
}

/// One pass of the radix sort: a stable counting sort by each byte's digit.
fn sort_by_digit(bytes: &mut [u8], digit_of: impl Fn(u8) -> u8) {
    // For each byte: itself, its digit, and how many earlier bytes have the same digit.
    let mut entries = [[0u8; 3]; 256];
    let entries = &mut entries[..bytes.len()];
    let mut places = [0u8; 256];
    for (entry, &byte) in entries.iter_mut().zip(&*bytes) {
        let digit = digit_of(byte);
        let place = &mut places[usize::from(digit)];
        *entry = [byte, digit, *place];
        *place = place.wrapping_add(1);
    }
    exclusive_prefix_sums(&mut places);
    for &mut [byte, digit, offset] in entries {
        bytes[usize::from(places[usize::from(digit)].wrapping_add(offset))] = byte;
    }
}

/// Replaces each size with the sum of those before it.
///
/// Multiplying a `u64` by `0x0101…01` adds each of its bytes to all higher ones, which gives eight
/// sums at once. The sizes add up to at most 256, so a sum overflows its byte only after the last
/// size that is not zero, where the sort never looks.
fn exclusive_prefix_sums(sizes: &mut [u8; 256]) {
    const EVERY_BYTE: u64 = u64::from_le_bytes([1; 8]);
    let mut before = 0u8;
    for eight in sizes.as_chunks_mut().0 {
        let sums = u64::from_le_bytes(*eight).wrapping_mul(EVERY_BYTE);
        *eight = (sums << 8).wrapping_add(u64::from(before) * EVERY_BYTE).to_le_bytes();
        before = before.wrapping_add((sums >> 56) as u8);
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::code::kraft;

    /// The optimal cost, by package-merge with no short cuts.
    fn textbook_cost(counts: &[u32], limit: u8) -> u64 {
        let leaves: Vec<u64> = counts.iter().filter(|&&n| n > 0).map(|&n| n.into()).collect();
        let mut row = Vec::new();
        for _ in 0..limit {
            row = row.chunks_exact(2).map(|pair| pair[0] + pair[1]).chain(leaves.clone()).collect();
            row.sort_unstable();
        }
        row[..2 * leaves.len() - 2].iter().sum()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn byte_lengths_are_optimal_under_the_limit(
            draws in prop::collection::vec(any::<(u32, u32)>(), 2..=256),
            (width, spread) in (1..=32u32).prop_flat_map(|width| (Just(width), 1..=width)),
            limit in 8..=15u8,
        ) {
            let mut counts = [0; 256];
            for (index, (bits, shift)) in draws.into_iter().enumerate() {
                counts[index * 37 % 256] = (bits >> (32 - width) >> (shift % spread)).max(1);
            }
            let lengths = byte_lengths(&counts, limit);
            let mut cost = 0;
            for (&count, &length) in counts.iter().zip(&lengths) {
                prop_assert!(length <= limit && (length == 0) == (count == 0));
                cost += u64::from(count) * u64::from(length);
            }
            let wide = crate::code::limited_lengths(&counts.map(u64::from), limit).unwrap();
            prop_assert_eq!(wide, lengths);
            prop_assert!(kraft(&lengths).is_eq());
            prop_assert_eq!(cost, textbook_cost(&counts, limit));
        }
    }

    #[test]
    fn all_bytes_may_share_one_count() {
        for count in [1, 255, 256, u32::MAX] {
            assert_eq!(byte_lengths(&[count; 256], 8), [8; 256]);
        }
    }

    #[test]
    fn a_lone_byte_gets_one_bit() {
        let mut counts = [0; 256];
        assert_eq!(byte_lengths(&counts, 11), [0; 256]);
        counts[7] = 9;
        assert_eq!(byte_lengths(&counts, 11), core::array::from_fn(|byte| u8::from(byte == 7)));
    }
}
