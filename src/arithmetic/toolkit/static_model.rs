//! Fixed probabilities, laid out along a Huffman tree.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::ops::Range;

use super::model::check_alphabet;
use super::{Error, MAX_TOTAL, Model};
use crate::code;

/// Probabilities in proportion to fixed counts. See the [module](crate::arithmetic) for an example.
///
/// The intervals are in the leaf order of the counts' canonical Huffman tree: shorter code words
/// first, and then in the symbols' own order. Every node of that tree therefore covers one range,
/// and [`find`](Model::find) takes as many steps as the symbol's word has bits, which on average
/// is the fewest that any search by comparisons can take. That beats binary search when a few
/// symbols dominate. When none does, the steps are hard to predict and it is somewhat slower.
///
/// It never changes, so coders can share one: a `&StaticModel` is a [`Model`] too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StaticModel<S> {
    /// Ascending. A symbol's position here is its number as a node.
    symbols: Vec<S>,
    intervals: Vec<Range<u32>>,
    /// The other nodes, numbered on from the symbols. The last node of all is the root.
    forks: Vec<SearchNode>,
    total: u32,
}

/// An inner node of the search tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct SearchNode {
    /// Where the intervals under the second child start.
    split: u32,
    children: [u32; 2],
}

impl<S: Ord> StaticModel<S> {
    /// Takes counts such as those from [`code::count`]. A symbol whose count is zero is left out,
    /// and a lone symbol costs no bits.
    ///
    /// Counts that add up to at most [`MAX_TOTAL`] are used exactly. Larger ones, even past `u64`,
    /// are scaled down so that every symbol keeps an interval.
    ///
    /// # Errors
    ///
    /// [`Error::NoSymbols`] or [`Error::TooManySymbols`].
    pub fn new(counts: BTreeMap<S, u64>) -> Result<Self, Error> {
        let (symbols, counts): (Vec<S>, Vec<u64>) =
            counts.into_iter().filter(|&(_, count)| count > 0).unzip();
        check_alphabet(symbols.len())?;

        let depths = code::lengths(&counts);
        let mut leaves: Vec<usize> = (0..symbols.len()).collect();
        leaves.sort_by_key(|&leaf| depths[leaf]);

        let widths = widths(&counts);
        let mut intervals = vec![0..0; symbols.len()];
        let mut total = 0;
        for &leaf in &leaves {
            intervals[leaf] = total..total + widths[leaf];
            total += widths[leaf];
        }
        Ok(Self { forks: forks(&leaves, &depths, &intervals), symbols, intervals, total })
    }
}

/// The width of each symbol's interval: its count, scaled down if the sum passes [`MAX_TOTAL`].
fn widths(counts: &[u64]) -> Vec<u32> {
    let sum: u128 = counts.iter().copied().map(u128::from).sum();
    let spare = u128::from(MAX_TOTAL) - counts.len() as u128;
    let width = |count: u128| if sum <= MAX_TOTAL.into() { count } else { 1 + count * spare / sum };
    counts.iter().map(|&count| width(count.into()) as u32).collect()
}

/// Builds the canonical tree from the bottom: each level is its leaves, then a fork for each pair
/// of the level below.
fn forks(mut leaves: &[usize], depths: &[u8], intervals: &[Range<u32>]) -> Vec<SearchNode> {
    let mut forks = Vec::with_capacity(depths.len() - 1);
    // The number of each node, and where the intervals under it start.
    let mut parents: Vec<(u32, u32)> = Vec::new();
    for depth in (1..=depths[leaves[leaves.len() - 1]]).rev() {
        let deepest;
        (leaves, deepest) = leaves.split_at(leaves.partition_point(|&leaf| depths[leaf] < depth));
        let nodes = deepest.iter().map(|&leaf| (leaf as u32, intervals[leaf].start));
        let level: Vec<_> = nodes.chain(parents.drain(..)).collect();
        for &[(first, start), (second, split)] in level.as_chunks().0 {
            parents.push(((depths.len() + forks.len()) as u32, start));
            forks.push(SearchNode { split, children: [first, second] });
        }
    }
    forks
}

impl<S: Ord + Clone> Model for StaticModel<S> {
    type Symbol = S;

    fn total(&self) -> u32 {
        self.total
    }

    fn interval(&self, symbol: &S) -> Option<Range<u32>> {
        Some(self.intervals[self.symbols.binary_search(symbol).ok()?].clone())
    }

    fn find(&self, point: u32) -> Option<(S, Range<u32>)> {
        let leaves = self.symbols.len();
        let mut node = leaves + self.forks.len() - 1;
        while let Some(fork) = self.forks.get(node.wrapping_sub(leaves)) {
            node = fork.children[usize::from(point >= fork.split)] as usize;
        }
        (point < self.total).then(|| (self.symbols[node].clone(), self.intervals[node].clone()))
    }
}

impl<S: Ord + Clone> Model for &StaticModel<S> {
    type Symbol = S;

    fn total(&self) -> u32 {
        StaticModel::total(self)
    }

    fn interval(&self, symbol: &S) -> Option<Range<u32>> {
        StaticModel::interval(self, symbol)
    }

    fn find(&self, point: u32) -> Option<(S, Range<u32>)> {
        StaticModel::find(self, point)
    }
}
