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
/// ```
/// assert_eq!(huffstream::code::limited_lengths(&[8, 4, 0, 2, 1, 1], 3)?, [1, 3, 0, 3, 3, 3]);
/// # Ok::<(), huffstream::code::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::LimitTooSmall`] if there are not enough words of `limit` bits, and [`Error::TooLong`]
/// if it is over [`MAX_LENGTH`].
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
    if counts.iter().filter(|&&count| count > 0).nth(1).is_none() {
        return counts.iter().map(|&count| u8::from(count > 0)).collect();
    }

    // Much of the time goes into touching fresh memory, so narrow weights pay.
    let total: u128 = counts.iter().map(|&count| u128::from(count)).sum();
    let mut levels = match (total * u128::from(MAX_LENGTH)).ilog2() {
        ..32 => find_levels::<u32>(counts, limit),
        32..64 => find_levels::<u64>(counts, limit),
        _ => find_levels::<u128>(counts, limit),
    };

    let mut lengths = vec![0; counts.len()];
    // In a large alphabet most counts are small, and their levels are worth remembering.
    let mut known = [None; 256];
    // Backwards, so that of equal counts the later symbols get the longer lengths.
    for (length, &count) in lengths.iter_mut().zip(counts).rev() {
        let mut unknown = None;
        let memo = if count < 256 { &mut known[count as usize] } else { &mut unknown };
        let search = || levels.partition_point(|level| level.heaviest >= count) - 1;
        let deepest = *memo.get_or_insert_with(search);
        let level = &mut levels[deepest];
        *length = level.length;
        level.ties -= usize::from(count == level.heaviest);
        if level.ties == 0 {
            (level.heaviest, level.ties, *memo) = (count - 1, usize::MAX, None);
        }
    }
    lengths
}

/// The symbols of one length: `ties` of those whose count is `heaviest`, and all lighter ones that
/// no deeper level takes.
struct Level {
    length: u8,
    heaviest: u64,
    ties: usize,
}

/// The levels that have leaves, from the top, and then one for zero counts.
/// At least two counts are not zero.
fn find_levels<W: Weight>(counts: &[u64], limit: u8) -> Vec<Level> {
    // Sorting bare counts moves less memory, and is quicker still when many are equal.
    let mut leaves = Vec::with_capacity(counts.len() + LOOKAHEAD);
    leaves.extend(counts.iter().filter(|&&count| count > 0).map(|&count| W::from_u64(count)));
    leaves.sort_unstable();
    let len = leaves.len();
    leaves.extend([W::END; LOOKAHEAD]);
    let (mut nodes, mut nodes_used) = (vec![W::END; leaves.len()], vec![W::default(); len]);
    let joins = Joins::new(&leaves, &mut nodes, &mut nodes_used);

    let mut reaching = Vec::new();
    let visit = |leaves| reaching.push(leaves);
    if joins.depth() <= limit.into() {
        joins.lengths(visit);
    } else {
        let windows = joins.windows(limit);
        let (mut spare, mut log) = (vec![W::END; leaves.len()], vec![0; windows.joins()]);
        joins.limited_lengths(&windows, &mut spare, &mut log, visit);
    }
    reaching.push(0);

    let runs = reaching.windows(2).map(|pair| &leaves[pair[1]..pair[0]]);
    let levels = runs.zip(1..).filter_map(|(run, length)| {
        let heaviest = *run.last()?;
        let ties = run.len() - run.partition_point(|&count| count < heaviest);
        Some(Level { length, heaviest: heaviest.to_u64(), ties })
    });
    levels.chain([Level { length: 0, heaviest: 0, ties: usize::MAX }]).collect()
}
