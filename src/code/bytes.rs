//! Code lengths for the byte alphabet, on the stack and fast enough to run for every block.

use super::merge::{Joins, LOOKAHEAD, Weight};

const QUEUE: usize = 256 + LOOKAHEAD;
const MAX_LIMIT: usize = 12;

/// Optimal code lengths of at most `limit` bits, which is 8 to 12.
///
/// A byte that never occurs gets 0, and a lone byte gets 1.
pub(crate) fn byte_lengths(counts: &[u32; 256], limit: u8) -> [u8; 256] {
    debug_assert!((8..=MAX_LIMIT).contains(&limit.into()));
    let mut leaves = [u64::END; QUEUE];
    let mut len = 0;
    for (byte, &count) in (0..=u8::MAX).zip(counts).rev() {
        leaves[len] = u64::from(count) << 8 | u64::from(!byte);
        len += usize::from(count > 0);
    }
    leaves[len] = u64::END;
    leaves[..len].sort_unstable();
    let mut bytes = [0; 256];
    for (leaf, byte) in leaves[..len].iter_mut().zip(&mut bytes) {
        *byte = !(*leaf as u8);
        *leaf >>= 8;
    }
    if len < 2 {
        return counts.map(|count| u8::from(count > 0));
    }

    let (mut nodes, mut nodes_used) = ([u64::END; QUEUE], [0; 256]);
    let joins = Joins::new(&leaves, &mut nodes, &mut nodes_used[..len]);
    let mut levels_ending = [0u8; 257];
    let visit = |leaves: usize| levels_ending[leaves] += 1;
    if joins.depth() <= limit.into() {
        joins.lengths(visit);
    } else {
        let queues = [&mut [0; QUEUE][..], &mut [0; QUEUE]];
        joins.limited_lengths(&joins.windows(limit), queues, &mut [0; 256 * MAX_LIMIT], visit);
    }

    let mut lengths = [0; 256];
    let mut length = 0;
    for (&byte, levels) in bytes[..len].iter().zip(&levels_ending[1..=len]).rev() {
        length += levels;
        lengths[usize::from(byte)] = length;
    }
    lengths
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
            limit in 8..=12u8,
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
            prop_assert!(kraft(&lengths).is_eq());
            prop_assert_eq!(cost, textbook_cost(&counts, limit));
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
