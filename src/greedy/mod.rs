//! The greedy scheme, and three problems that it solves exactly.
//!
//! A greedy algorithm takes the best candidate, keeps it if it is feasible, and never looks back.
//! [`select`] is that scheme, and [`select_activities`], [`shortest_job_first`] and
//! [`fractional_knapsack`] are built on it. Huffman's algorithm, in [`code`](crate::code), is
//! greedy too.

mod knapsack;
mod schedule;

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

pub use knapsack::{Fraction, Item, Load, fractional_knapsack};
pub use schedule::{ReversedActivity, Schedule, select_activities, shortest_job_first};

/// Goes through `candidates` from the lowest `rank` up, and yields those that `keep` accepts.
///
/// Equal ranks go in the order given. The candidates are drawn from a heap as the iterator
/// advances, so looking at k of n costs O(n + k log n).
///
/// The result is optimal if some best solution always contains the first feasible candidate, and
/// what is left after taking it is a smaller problem of the same kind. That has to be shown for
/// each problem: the purse below pays 17 with the fewest coins, but one of 4, 3, 3, 1 and 1 would
/// pay 6 with three where two are enough.
///
/// ```
/// use std::cmp::Reverse;
///
/// let mut due = 17;
/// let purse = [1, 2, 2, 5, 10, 20];
/// let paid = huffstream::greedy::select(purse, |&coin| Reverse(coin), |&coin| {
///     let fits = coin <= due;
///     due -= if fits { coin } else { 0 };
///     fits
/// });
/// assert_eq!(paid.collect::<Vec<_>>(), [10, 5, 2]);
/// ```
pub fn select<T, K: Ord>(
    candidates: impl IntoIterator<Item = T>,
    mut rank: impl FnMut(&T) -> K,
    keep: impl FnMut(&T) -> bool,
) -> impl Iterator<Item = T> {
    let (ranks, mut candidates): (Vec<_>, Vec<_>) = candidates
        .into_iter()
        .enumerate()
        .map(|(index, candidate)| (Reverse((rank(&candidate), index)), Some(candidate)))
        .unzip();
    let mut heap = BinaryHeap::from(ranks);
    core::iter::from_fn(move || {
        let Reverse((_, index)) = heap.pop()?;
        candidates[index].take()
    })
    .filter(keep)
}
