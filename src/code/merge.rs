//! Huffman's algorithm and package-merge, on sorted weights and in the caller's memory.
//!
//! A *leaf* is a symbol's weight. A *join* adds up the two lightest entries that are left, and its
//! result is a *node*. The leaves are sorted and nodes are made in ascending order, so the lightest
//! entries are always at the fronts of two queues, and no heap is needed (van Leeuwen, 1976).
//!
//! Huffman's algorithm appends each node to the node queue that it is reading. Package-merge
//! (Larmore and Hirschberg, 1990) limits the depth: it makes one pass over the leaves for each
//! level, deepest first, and the nodes of one pass, called *packages*, are the next one's queue.
//!
//! Neither stores pointers. The first `k` joins have taken `2k` entries from the fronts of the two
//! queues, so it is enough to record how many of those were nodes.

use core::ops::{Add, Range, Sub};

use super::MAX_LENGTH;

/// How many [`Weight::END`] entries pad each queue, so that no read has to check for its end.
/// Package-merge makes two joins at once, for which it reads four entries of each queue.
pub(super) const LOOKAHEAD: usize = 4;

/// An integer that holds [`MAX_LENGTH`] times the sum of all counts, since a package can contain a
/// leaf once for each level. Indices are smaller than that, and are stored in the same type.
pub(super) trait Weight:
    Copy + Default + Ord + Add<Output = Self> + Sub<Output = Self>
{
    /// Pads the end of a queue. It is heavier than any real entry, so no join takes it.
    const END: Self;

    /// Converts a count or an index, which fits.
    fn from_u64(value: u64) -> Self;

    /// The inverse of `from_u64`.
    fn to_u64(self) -> u64;

    fn index(self) -> usize {
        self.to_u64() as usize
    }
}

macro_rules! impl_weight {
    ($($integer:ty),*) => {$(
        impl Weight for $integer {
            const END: Self = Self::MAX;

            fn from_u64(value: u64) -> Self {
                value as _
            }

            fn to_u64(self) -> u64 {
                self as _
            }
        }
    )*};
}

impl_weight!(u32, u64, u128);

/// The next [`LOOKAHEAD`] entries of each of the two queues.
struct Fronts<'a, W> {
    leaves: &'a [W],
    nodes: &'a [W],
}

impl<'a, W: Weight> Fronts<'a, W> {
    /// The fronts after `step` joins, which have taken `nodes_used` nodes and otherwise leaves.
    #[inline(always)]
    fn new(leaves: &'a [W], nodes: &'a [W], step: usize, nodes_used: usize) -> Self {
        let front = |queue: &'a [W], used: usize| {
            assert!(queue.len() >= LOOKAHEAD && used <= queue.len() - LOOKAHEAD);
            &queue[used..used + LOOKAHEAD]
        };
        Self { leaves: front(leaves, 2 * step - nodes_used), nodes: front(nodes, nodes_used) }
    }

    /// The weight of the `count` lightest entries together, and how many of them are nodes.
    ///
    /// Leaves win ties, which gives the shallowest of the optimal trees.
    #[inline(always)]
    fn lightest(&self, count: usize) -> (W, usize) {
        // A plain merge would branch on every comparison, and often mispredict. Instead, pair the
        // ascending leaves with the nodes in descending order. The lesser of each pair are together
        // the `count` lightest of all, as in the first step of a bitonic merge.
        let pairs = self.leaves[..count].iter().zip(self.nodes[..count].iter().rev());
        pairs.fold((W::default(), 0), |(weight, nodes), (&leaf, &node)| {
            (weight + leaf.min(node), nodes + usize::from(node < leaf))
        })
    }
}

/// A Huffman tree of at least one leaf. Node `k` is the result of join `k`; the last is the root.
pub(super) struct Joins<'a, W> {
    leaves: &'a [W],
    nodes: &'a mut [W],
    /// How many nodes the first `k` joins took, for each `k` below the number of leaves.
    nodes_used: &'a [W],
}

impl<'a, W: Weight> Joins<'a, W> {
    /// Runs Huffman's algorithm for as many leaves as `nodes_used` has entries.
    ///
    /// `leaves` is the weights in ascending order and then [`LOOKAHEAD`] times [`Weight::END`].
    /// `nodes` is as long, and all `END`.
    #[inline]
    pub fn new(leaves: &'a [W], nodes: &'a mut [W], nodes_used: &'a mut [W]) -> Self {
        let mut used = 0;
        nodes_used[0] = W::default();
        for (step, after) in nodes_used[1..].iter_mut().enumerate() {
            let (weight, taken) = Fronts::new(leaves, nodes, step, used).lightest(2);
            nodes[step] = weight;
            used += taken;
            *after = W::from_u64(used as u64);
        }
        Self { leaves, nodes, nodes_used }
    }

    /// The weight of node `step`, and its two children as a range of leaves and a range of nodes.
    pub fn node(&self, step: usize) -> (W, Range<usize>, Range<usize>) {
        let nodes = self.nodes_used[step].index()..self.nodes_used[step + 1].index();
        (self.nodes[step], 2 * step - nodes.start..2 * (step + 1) - nodes.end, nodes)
    }

    /// For each depth from 0, the number of nodes at least that deep, until there are none.
    ///
    /// Deeper nodes are made first. So if the first `k` nodes are those from one depth down, the
    /// nodes that their joins took are those from the next depth down.
    fn levels(&self) -> impl Iterator<Item = usize> {
        let root = self.nodes_used.len() - 1;
        core::iter::successors(Some(root), |&nodes| Some(self.nodes_used[nodes].index()))
            .take_while(|&nodes| nodes > 0)
    }

    /// The greatest depth of a leaf.
    pub fn depth(&self) -> usize {
        self.levels().count()
    }

    /// Calls `visit` for each length from 1, with the number of leaves that are at least that deep.
    /// They are always the lightest ones.
    #[inline]
    pub fn lengths(&self, mut visit: impl FnMut(usize)) {
        self.levels().for_each(|nodes| visit(2 * nodes - self.nodes_used[nodes].index()));
    }

    /// The range of joins that each pass of package-merge has to make, deepest pass first. The
    /// limit is below `depth`, and has room for every leaf.
    ///
    /// Plain package-merge makes up to n joins in every pass. Most can be skipped, given this tree:
    ///
    /// - At the start, pass `p` (from 0) would only make this tree's `p` deepest levels of nodes
    ///   again, since the limit changes nothing that those are made from.
    /// - At the end, the `k`th package is never lighter than the `k`th node. So the code uses no
    ///   more packages at a depth than this tree has nodes from that depth down.
    ///
    /// The joins between those two bounds are the pass's *window*. If the tree is `d` levels too
    /// deep, a window spans `d + 1` of its levels.
    pub fn windows(&self, limit: u8) -> Windows {
        let mut windows = Windows { ranges: [const { 0..0 }; _], passes: limit.into() };
        let ranges = &mut windows.ranges[..windows.passes];
        let starts = self.levels().skip(self.depth() - ranges.len() + 1).chain([0]);
        for (range, (start, end)) in ranges.iter_mut().rev().zip(starts.zip(self.levels())) {
            *range = start..end;
        }
        // A pass also ends when it runs out of leaves and packages to pair.
        let mut packages = 0;
        for range in ranges {
            packages = range.end.min((self.nodes_used.len() + packages) / 2);
            range.end = packages;
        }
        windows
    }

    /// Like `lengths`, for the best code within the limit that `windows` was made for.
    ///
    /// `spare` and `log` are working space. `spare` is as long as the leaves' queue. `log` has
    /// `windows.joins()` entries, and records how many packages each join took: 0, 1 or 2.
    #[inline]
    pub fn limited_lengths(
        self,
        windows: &Windows,
        spare: &mut [W],
        log: &mut [u8],
        mut visit: impl FnMut(usize),
    ) {
        let (mut packages, mut next) = (spare, self.nodes);
        packages[..LOOKAHEAD].fill(W::END);
        let mut logged = 0;
        for window in windows.ranges() {
            let mut used = self.nodes_used[window.start].index();
            // Each join's loads depend on how many nodes the one before took, so the CPU cannot
            // overlap them. Making two joins from one set of loads halves that chain.
            let (pairs, last) = next[window.clone()].as_chunks_mut();
            let (entries, last_entry) = log[logged..][..window.len()].as_chunks_mut();
            for (index, (pair, entries)) in pairs.iter_mut().zip(entries).enumerate() {
                let fronts = Fronts::new(self.leaves, packages, window.start + 2 * index, used);
                let ((first, taken_first), (both, taken)) =
                    (fronts.lightest(2), fronts.lightest(4));
                *pair = [first, both - first];
                *entries = [taken_first as u8, (taken - taken_first) as u8];
                used += taken;
            }
            if let ([package], [entry]) = (last, last_entry) {
                let fronts = Fronts::new(self.leaves, packages, window.end - 1, used);
                let (weight, taken) = fronts.lightest(2);
                (*package, *entry) = (weight, taken as u8);
            }
            logged += window.len();
            next[window.end..][..LOOKAHEAD].fill(W::END);
            core::mem::swap(&mut packages, &mut next);
        }

        // The code is made of the first n - 1 joins of the last pass, for n leaves. Going back
        // through the passes, the packages that the chosen joins took are the joins chosen from the
        // pass before, and each leaf that they took gets one bit longer.
        let mut chosen = self.nodes_used.len() - 1;
        for window in windows.ranges().iter().rev() {
            logged -= window.len();
            // The joins before the window are the same as Huffman's, and were not logged.
            let shared = chosen.min(window.start);
            let own = log[logged..][..chosen - shared].iter().map(|&taken| usize::from(taken));
            let below = self.nodes_used[shared].index() + own.sum::<usize>();
            visit(2 * chosen - below);
            chosen = below;
        }
    }
}

/// For each pass of package-merge, the range of joins that it has to make. See [`Joins::windows`].
pub(super) struct Windows {
    ranges: [Range<usize>; MAX_LENGTH as usize],
    passes: usize,
}

impl Windows {
    fn ranges(&self) -> &[Range<usize>] {
        &self.ranges[..self.passes]
    }

    /// The number of joins in all passes.
    pub fn joins(&self) -> usize {
        self.ranges().iter().map(Range::len).sum()
    }
}
