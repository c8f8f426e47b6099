//! Huffman's algorithm and package-merge, on sorted weights and in the caller's memory.
//!
//! Both repeat one step: of a sorted queue of leaves and a sorted queue of nodes, join the two
//! lightest. Huffman's algorithm feeds the results back into the node queue. Package-merge (Larmore
//! and Hirschberg, 1990) makes one pass for each level, and feeds them to the next pass. The queues
//! are used from the front, so one number tells what the first `k` joins took: how many of their
//! `2k` children were nodes.

use core::ops::{Add, Range};

use super::MAX_LENGTH;

/// Spare entries at the end of each queue, since a join looks two entries ahead.
pub(super) const LOOKAHEAD: usize = 2;

/// An integer wide enough for [`MAX_LENGTH`] times the sum of all counts.
pub(super) trait Weight: Copy + Ord + Add<Output = Self> {
    /// Marks the end of a queue.
    const END: Self;
}

impl Weight for u64 {
    const END: Self = Self::MAX;
}

impl Weight for u128 {
    const END: Self = Self::MAX;
}

/// The weight of the two lightest entries together, and how many of them are nodes.
///
/// Leaves win ties, which gives the shallowest of the optimal trees.
#[inline(always)]
fn join<W: Weight>(leaves: &[W], nodes: &[W], step: usize, nodes_used: usize) -> (W, usize) {
    let leaves_used = 2 * step - nodes_used;
    let (leaf, next_leaf) = (leaves[leaves_used], leaves[leaves_used + 1]);
    let (node, next_node) = (nodes[nodes_used], nodes[nodes_used + 1]);
    // Crossing two sorted pairs picks their lighter half with no branch to mispredict.
    let weight = leaf.min(next_node) + node.min(next_leaf);
    (weight, usize::from(next_node < leaf) + usize::from(node < next_leaf))
}

/// A Huffman tree of at least one leaf. Node `k` is the result of join `k`; the last is the root.
pub(super) struct Joins<'a, W> {
    leaves: &'a [W],
    nodes: &'a [W],
    /// How many nodes the first `k` joins took, for each `k` below the number of leaves.
    nodes_used: &'a [usize],
}

impl<'a, W: Weight> Joins<'a, W> {
    /// Runs Huffman's algorithm for as many leaves as `nodes_used` has entries.
    ///
    /// `leaves` ascends and `nodes` is empty; both are filled up with [`Weight::END`] to
    /// [`LOOKAHEAD`] entries more than that.
    #[inline]
    pub fn new(leaves: &'a [W], nodes: &'a mut [W], nodes_used: &'a mut [usize]) -> Self {
        let mut used = 0;
        nodes_used[0] = 0;
        for (step, after) in nodes_used[1..].iter_mut().enumerate() {
            let (weight, taken) = join(leaves, nodes, step, used);
            nodes[step] = weight;
            used += taken;
            *after = used;
        }
        Self { leaves, nodes, nodes_used }
    }

    /// The weight of a node, and the leaves and nodes that are its two children.
    pub fn node(&self, step: usize) -> (W, Range<usize>, Range<usize>) {
        let nodes = self.nodes_used[step]..self.nodes_used[step + 1];
        (self.nodes[step], 2 * step - nodes.start..2 * (step + 1) - nodes.end, nodes)
    }

    /// For each depth from 0, the number of nodes at least that deep, until there are none.
    fn levels(&self) -> impl Iterator<Item = usize> {
        let root = self.nodes_used.len() - 1;
        core::iter::successors(Some(root), |&nodes| Some(self.nodes_used[nodes]))
            .take_while(|&nodes| nodes > 0)
    }

    /// The greatest depth of a leaf.
    pub fn depth(&self) -> usize {
        self.levels().count()
    }

    /// Tells `visit`, for each length from 1, how many leaves are at least that deep.
    /// They are always the lightest ones.
    #[inline]
    pub fn lengths(&self, mut visit: impl FnMut(usize)) {
        self.levels().for_each(|nodes| visit(2 * nodes - self.nodes_used[nodes]));
    }

    /// For each pass of package-merge, deepest first, the joins that have to be made.
    ///
    /// Earlier ones equal Huffman's, because they come before its first join to use a node that
    /// the previous pass changed. Later ones are never chosen: a package weighs at least as much as
    /// Huffman's node of the same rank, so no level takes more packages than Huffman's has nodes.
    /// What is left spans only as many levels of the tree as it is too deep.
    pub fn windows(&self, limit: u8) -> Windows {
        let mut windows = Windows { ranges: [const { 0..0 }; _], passes: limit.into() };
        let ranges = &mut windows.ranges[..windows.passes];
        for (range, nodes) in ranges.iter_mut().rev().zip(self.levels()) {
            range.end = nodes;
        }
        let mut previous = 0..0;
        for range in ranges {
            range.start = self.nodes_used.partition_point(|&used| used <= previous.start) - 1;
            range.end = range.end.min((self.nodes_used.len() + previous.end) / 2);
            previous = range.clone();
        }
        windows
    }

    /// Like `lengths`, for the best code within a limit that is below `depth` and leaves room for
    /// every leaf.
    ///
    /// Each of `queues` is as long as the leaves' queue, and `log` holds `windows.joins()` entries.
    #[inline]
    pub fn limited_lengths(
        &self,
        windows: &Windows,
        queues: [&mut [W]; 2],
        log: &mut [u8],
        mut visit: impl FnMut(usize),
    ) {
        let [mut packages, mut next] = queues;
        packages[..LOOKAHEAD].fill(W::END);
        let mut logged = 0;
        for window in windows.ranges() {
            let mut used = self.nodes_used[window.start];
            for (step, entry) in window.clone().zip(&mut log[logged..]) {
                let (weight, taken) = join(self.leaves, packages, step, used);
                next[step] = weight;
                used += taken;
                *entry = taken as u8;
            }
            logged += window.len();
            // The next pass may begin one package before this window.
            next[window.start - 1] = self.nodes[window.start - 1];
            next[window.end..][..LOOKAHEAD].fill(W::END);
            core::mem::swap(&mut packages, &mut next);
        }

        let mut chosen = self.nodes_used.len() - 1;
        for window in windows.ranges().iter().rev() {
            logged -= window.len();
            let shared = chosen.min(window.start);
            let own = log[logged..][..chosen - shared].iter().map(|&taken| usize::from(taken));
            let below = self.nodes_used[shared] + own.sum::<usize>();
            visit(2 * chosen - below);
            chosen = below;
        }
    }
}

/// The work that package-merge has to do: see [`Joins::windows`].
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
