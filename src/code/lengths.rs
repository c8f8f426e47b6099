//! From counts to optimal code lengths, for an alphabet of any size.

use alloc::{vec, vec::Vec};

use super::merge::{Joins, LOOKAHEAD, Weight};
use super::{Error, MAX_LENGTH};

/// The search for a count's [`LengthClass`] is cached for counts below this. In a large alphabet
/// most counts are that small.
const CACHED_COUNTS: usize = 256;

/// Whether the canonical code for a set of lengths may have a word of only one bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AllOnes {
    Allowed,
    /// The code is built with an extra symbol that never occurs. Canonical words count up from
    /// zero, so leaving that symbol out afterwards frees the highest word.
    Reserved,
}

/// The length of each symbol's word in a Huffman code for `counts`, in O(n log n).
///
/// ```
/// assert_eq!(huffstream::code::lengths(&[8, 4, 0, 2, 1, 1]), [1, 2, 0, 3, 4, 4]);
/// ```
pub fn lengths(counts: &[u64]) -> Vec<u8> {
    lengths_within(counts, u8::MAX, AllOnes::Allowed)
}

/// The lengths of the cheapest code for `counts` that has no word longer than `limit` bits.
///
/// If Huffman's code is too deep, package-merge shortens it. That takes O(n) more time and memory
/// for each bit by which the longest word passes the limit.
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
    checked_lengths(counts, limit, AllOnes::Allowed)
}

/// [`limited_lengths`], with a choice about the all-ones word.
pub(super) fn checked_lengths(
    counts: &[u64],
    limit: u8,
    all_ones: AllOnes,
) -> Result<Vec<u8>, Error> {
    if limit > MAX_LENGTH {
        return Err(Error::TooLong { length: limit.into() });
    }
    let symbols = counts.iter().filter(|&&count| count > 0).count();
    let words =
        if limit == 0 { 0 } else { (1u64 << limit) - u64::from(all_ones == AllOnes::Reserved) };
    if symbols as u64 > words {
        return Err(Error::LimitTooSmall { limit, symbols });
    }
    Ok(lengths_within(counts, limit, all_ones))
}

/// The optimal lengths, for a limit that has room for every symbol.
///
/// It works out which counts get which length, and then looks each symbol's count up in that. So
/// only the counts are sorted, without their symbols, which moves less memory.
fn lengths_within(counts: &[u64], limit: u8, all_ones: AllOnes) -> Vec<u8> {
    if counts.iter().filter(|&&count| count > 0).nth(1).is_none() {
        return counts.iter().map(|&count| u8::from(count > 0)).collect();
    }

    // Page faults on the working memory take much of the time, so use the narrowest weights.
    let total: u128 = counts.iter().map(|&count| u128::from(count)).sum();
    let mut classes = match (total * u128::from(MAX_LENGTH)).ilog2() {
        ..32 => length_classes::<u32>(counts, limit, all_ones),
        32..64 => length_classes::<u64>(counts, limit, all_ones),
        _ => length_classes::<u128>(counts, limit, all_ones),
    };

    let mut lengths = vec![0; counts.len()];
    let mut cache = [None; CACHED_COUNTS];
    // Backwards, so that of equal counts the later symbols get the longer lengths.
    for (length, &count) in lengths.iter_mut().zip(counts).rev() {
        let mut uncached = None;
        let cached =
            if count < CACHED_COUNTS as u64 { &mut cache[count as usize] } else { &mut uncached };
        let search = || classes.partition_point(|class| class.max_count >= count) - 1;
        let longest = *cached.get_or_insert_with(search);
        let class = &mut classes[longest];
        *length = class.length;
        class.ties -= usize::from(count == class.max_count);
        if class.ties == 0 {
            // The class has no more room for this count, so the next such symbol gets a shorter word.
            (class.max_count, class.ties, *cached) = (count - 1, usize::MAX, None);
        }
    }
    lengths
}

/// The symbols that get one length. A symbol gets the greatest length whose class admits its count.
struct LengthClass {
    length: u8,
    /// The greatest count that the class admits.
    max_count: u64,
    /// How many symbols with exactly that count it admits. Equal counts may get different lengths.
    ties: usize,
}

/// A class for each length in use, shortest first, and then one of length 0 for counts of zero.
/// At least two counts are not zero.
fn length_classes<W: Weight>(counts: &[u64], limit: u8, all_ones: AllOnes) -> Vec<LengthClass> {
    let mut leaves = Vec::with_capacity(counts.len() + 1 + LOOKAHEAD);
    leaves.extend((all_ones == AllOnes::Reserved).then_some(W::from_u64(0)));
    leaves.extend(counts.iter().filter(|&&count| count > 0).map(|&count| W::from_u64(count)));
    leaves.sort_unstable();
    let len = leaves.len();
    leaves.extend([W::END; LOOKAHEAD]);
    let (mut nodes, mut nodes_used) = (vec![W::END; leaves.len()], vec![W::default(); len]);
    let joins = Joins::new(&leaves, &mut nodes, &mut nodes_used);

    // Entry `i` is the number of leaves whose length is more than `i`. They are the lightest ones.
    let mut longer_than = Vec::new();
    let visit = |leaves| longer_than.push(leaves);
    if joins.depth() <= limit.into() {
        joins.lengths(visit);
    } else {
        let windows = joins.windows(limit);
        let (mut spare, mut log) = (vec![W::END; leaves.len()], vec![0; windows.joins()]);
        joins.limited_lengths(&windows, &mut spare, &mut log, visit);
    }
    longer_than.push(0);

    let runs = longer_than.windows(2).map(|pair| &leaves[pair[1]..pair[0]]);
    let classes = runs.zip(1..).filter_map(|(run, length)| {
        let max_count = *run.last()?;
        let ties = run.len() - run.partition_point(|&count| count < max_count);
        Some(LengthClass { length, max_count: max_count.to_u64(), ties })
    });
    classes.chain([LengthClass { length: 0, max_count: 0, ties: usize::MAX }]).collect()
}
