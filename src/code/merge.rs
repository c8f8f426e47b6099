//! Huffman's algorithm and package-merge, on sorted weights and in the caller's memory.
//!
//! Both repeat one step: of a sorted queue of leaves and a sorted queue of nodes, join the two
//! lightest. Huffman's algorithm feeds the results back into the node queue. Package-merge (Larmore
//! and Hirschberg, 1990) makes one pass for each level, and feeds them to the next pass. The queues
//! are used from the front, so one number tells what the first `k` joins took: how many of their
//! `2k` children were nodes.

use core::ops::{Add, Range, Sub};

use super::MAX_LENGTH;

/// Spare entries at the end of each queue, since two joins look four entries ahead.
pub(super) const LOOKAHEAD: usize = 4;

/// An integer wide enough for [`MAX_LENGTH`] times the sum of all counts, and so for any index.
pub(super) trait Weight:
    Copy + Default + Ord + Add<Output = Self> + Sub<Output = Self>
{
    /// Marks the end of a queue.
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

/// The next entries of the two queues.
struct Fronts<'a, W> {
    leaves: &'a [W],
    nodes: &'a [W],
}

impl<'a, W: Weight> Fronts<'a, W> {
    /// What is left after `step` joins that took `nodes_used` nodes.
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
        // Crossing two sorted runs picks their lighter half with no branch to mispredict.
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
    /// `leaves` ascends and `nodes` is empty; both are filled up with [`Weight::END`] to
    /// [`LOOKAHEAD`] entries more than that.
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

    /// The weight of a node, and the leaves and nodes that are its two children.
    pub fn node(&self, step: usize) -> (W, Range<usize>, Range<usize>) {
        let nodes = self.nodes_used[step].index()..self.nodes_used[step + 1].index();
        (self.nodes[step], 2 * step - nodes.start..2 * (step + 1) - nodes.end, nodes)
    }

    /// For each depth from 0, the number of nodes at least that deep, until there are none.
    fn levels(&self) -> impl Iterator<Item = usize> {
        let root = self.nodes_used.len() - 1;
        core::iter::successors(Some(root), |&nodes| Some(self.nodes_used[nodes].index()))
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
        self.levels().for_each(|nodes| visit(2 * nodes - self.nodes_used[nodes].index()));
    }

    /// The joins that each pass of package-merge has to make, deepest pass first, for a limit that
    /// is below `depth` and leaves room for every leaf.
    ///
    /// Pass `p`, from 0, agrees with this tree on its `p` deepest levels of nodes, since those use
    /// nothing that an earlier pass changed. And a package weighs at least as much as the node of
    /// the same rank, so no depth takes more packages than the tree has nodes from there on down.
    /// The joins in between span one more level than the tree has too many.
    pub fn windows(&self, limit: u8) -> Windows {
        let mut windows = Windows { ranges: [const { 0..0 }; _], passes: limit.into() };
        let ranges = &mut windows.ranges[..windows.passes];
        let starts = self.levels().skip(self.depth() - ranges.len() + 1).chain([0]);
        for (range, (start, end)) in ranges.iter_mut().rev().zip(starts.zip(self.levels())) {
            *range = start..end;
        }
        let mut packages = 0;
        for range in ranges {
            packages = range.end.min((self.nodes_used.len() + packages) / 2);
            range.end = packages;
        }
        windows
    }

    /// Like `lengths`, for the best code within the limit that `windows` was made for.
    ///
    /// `spare` is as long as the leaves' queue, and `log` holds `windows.joins()` entries.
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
            // Each join waits for the one before it, so it pays to make two at a time.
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

        let mut chosen = self.nodes_used.len() - 1;
        for window in windows.ranges().iter().rev() {
            logged -= window.len();
            let shared = chosen.min(window.start);
            let own = log[logged..][..chosen - shared].iter().map(|&taken| usize::from(taken));
            let below = self.nodes_used[shared].index() + own.sum::<usize>();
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
