//! From counts to optimal code lengths, for an alphabet of any size.

use alloc::{vec, vec::Vec};

use super::merge::{Joins, LOOKAHEAD, Weight};
use super::{Error, MAX_LENGTH};

/// The length of each symbol's word in a Huffman code for `counts`, in O(n log n).
///
/// ```
/// assert_eq!(huffstream::code::lengths(&[8, 4, 0, 2, 1, 1]), [1, 2, 0, 3, 4, 4]);
/// ```
pub fn lengths(counts: &[u64]) -> Vec<u8> {
    lengths_within(counts, u8::MAX)
}

/// The lengths of the cheapest code for `counts` that has no word longer than `limit` bits.
///
/// If Huffman's code is too deep, package-merge takes O(n) time and bytes for each bit too many.
///
/// # Errors
///
/// [`Error::LimitTooSmall`] if there are not enough words of `limit` bits, and [`Error::TooLong`] if
/// it is over [`MAX_LENGTH`].
///
/// ```
/// assert_eq!(huffstream::code::limited_lengths(&[8, 4, 0, 2, 1, 1], 3)?, [1, 3, 0, 3, 3, 3]);
/// # Ok::<(), huffstream::code::Error>(())
/// ```
pub fn limited_lengths(counts: &[u64], limit: u8) -> Result<Vec<u8>, Error> {
    if limit > MAX_LENGTH {
        return Err(Error::TooLong { length: limit.into() });
    }
    let symbols = counts.iter().filter(|&&count| count > 0).count();
    let words = if limit == 0 { 0 } else { 1u64 << limit };
    if symbols as u64 > words {
        return Err(Error::LimitTooSmall { limit, symbols });
    }
    Ok(lengths_within(counts, limit))
}

fn lengths_within(counts: &[u64], limit: u8) -> Vec<u8> {
    // Sorting bare counts moves less memory, and is quicker still when many are equal.
    let mut sorted: Vec<u64> = Vec::with_capacity(counts.len() + LOOKAHEAD);
    sorted.extend(counts.iter().filter(|&&count| count > 0));
    sorted.sort_unstable();
    if sorted.len() < 2 {
        return counts.iter().map(|&count| u8::from(count > 0)).collect();
    }

    let total: u128 = sorted.iter().map(|&count| u128::from(count)).sum();
    let mut levels = if total < u128::from(u64::MAX / u64::from(MAX_LENGTH)) {
        find_levels(sorted, limit)
    } else {
        find_levels(sorted.into_iter().map(u128::from).collect(), limit)
    };

    // Backwards, so that where equal counts get different lengths the later symbols get the longer.
    let mut lengths = vec![0; counts.len()];
    for (length, &count) in lengths.iter_mut().zip(counts).rev().filter(|(_, count)| **count > 0) {
        let depth = levels.partition_point(|level| level.heaviest >= count);
        *length = depth as u8;
        for level in levels[..depth].iter_mut().rev().take_while(|level| level.heaviest == count) {
            *length -= u8::from(level.ties == 0);
            level.ties = level.ties.saturating_sub(1);
        }
    }
    lengths
}

/// The symbols whose words reach some length: all lighter than `heaviest`, and `ties` equal to it.
struct Level {
    heaviest: u64,
    ties: usize,
}

/// The levels from length 1 on, for two or more ascending counts.
fn find_levels<W: Weight + Into<u128>>(mut leaves: Vec<W>, limit: u8) -> Vec<Level> {
    let len = leaves.len();
    leaves.extend([W::END; LOOKAHEAD]);
    let (mut nodes, mut nodes_used) = (vec![W::END; leaves.len()], vec![0; len]);
    let joins = Joins::new(&leaves, &mut nodes, &mut nodes_used);

    let mut levels = Vec::new();
    let visit = |reaching: usize| {
        if let Some(&heaviest) = leaves[..reaching].last() {
            let ties = reaching - leaves.partition_point(|&leaf| leaf < heaviest);
            levels.push(Level { heaviest: heaviest.into() as u64, ties });
        }
    };
    if joins.depth() <= limit.into() {
        joins.lengths(visit);
    } else {
        let windows = joins.windows(limit);
        let (mut spare, mut log) = (vec![W::END; leaves.len()], vec![0; windows.joins()]);
        joins.limited_lengths(&windows, &mut spare, &mut log, visit);
    }
    levels
}
