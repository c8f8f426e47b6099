//! The tree that the sliced layout derives from a table.
//!
//! Only the lengths matter, so the bytes of one length are gathered into groups of 2^k, which
//! store k bits a symbol and need no forks below them. A byte's *rank* is its place among the
//! leaves from left to right, so one comparison of ranks tells on which side of a fork it lies.

use crate::huffman::format::table::{MAX_LENGTH, Sorted};
use crate::huffman::kernels::{CHUNK, MAX_WIDTH, Window, window, window_mut};

/// Each length has at most one group of each narrow width, and 256 bytes fill four of the widest.
const MAX_GROUPS: usize = MAX_LENGTH * MAX_WIDTH + 256 / CHUNK;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The rank of the leftmost symbol below this node.
    pub(super) first: u8,
    pub(super) kind: NodeKind,
}

#[derive(Clone, Copy)]
pub(super) enum NodeKind {
    /// 2^`width` symbols. A group of one is a leaf, and always a fork's zero side.
    Group { width: u8 },
    /// `zero_side` is that child's index in `nodes`, and the one side follows it.
    Fork { zero_side: u8 },
}

pub(super) struct Tree {
    /// Level by level. Within a level the groups come first, narrowest first.
    nodes: [Node; 2 * MAX_GROUPS],
    /// The symbols by rank: left to right in the tree. The padding lets a window start at any rank.
    symbols: [u8; 256 + CHUNK],
    symbol_count: usize,
}

impl Tree {
    #[inline(always)]
    pub(super) fn new(sorted: &Sorted) -> Self {
        // The binary digits of a length's count are its groups: 11 bytes make groups of 8, 2 and 1.
        // For each depth, `widths` has a bit for each width of group at that depth.
        let (mut counts, mut widths) = ([0; MAX_LENGTH + 1], [0_u8; MAX_LENGTH + 1]);
        for (length, count) in counts.iter_mut().enumerate() {
            *count = sorted.of_length(length).len();
            let mut digits = *count % CHUNK + if *count >= CHUNK { CHUNK } else { 0 };
            while digits != 0 {
                let width = digits.trailing_zeros() as usize;
                widths[length - width] |= 1 << width;
                digits &= digits - 1;
            }
        }

        let mut nodes = [Node { first: 0, kind: NodeKind::Group { width: 0 } }; 2 * MAX_GROUPS];
        let mut symbols = [0; 256 + CHUNK];
        let mut taken = [0; MAX_LENGTH + 1];
        // The first `placed` nodes are filled in. The first `promised` are known to exist: the root,
        // and two for each fork so far.
        let (mut rank, mut placed, mut promised) = (0, 0, 1);
        for (depth, mut widths) in widths.into_iter().enumerate() {
            let level_end = promised;
            if placed == level_end {
                break;
            }
            while widths != 0 {
                let width = widths.trailing_zeros() as u8;
                let (length, size) = (depth + usize::from(width), 1 << width);
                // Wider groups of this length are nearer the root, and have already taken their bytes.
                *window_mut(&mut symbols, rank) = *sorted.window(length, taken[length]);
                nodes[placed] = Node { first: rank as u8, kind: NodeKind::Group { width } };
                (rank, placed, taken[length]) = (rank + size, placed + 1, taken[length] + size);
                // Only the widest group can come more than once.
                widths ^= u8::from(counts[length] - taken[length] < size) << width;
            }
            for node in &mut nodes[placed..level_end] {
                node.kind = NodeKind::Fork { zero_side: promised as u8 };
                promised += 2;
            }
            placed = level_end;
        }
        // A fork's first rank is that of its zero side, which comes later in the list.
        for i in (0..placed).rev() {
            if let NodeKind::Fork { zero_side } = nodes[i].kind {
                nodes[i].first = nodes[usize::from(zero_side)].first;
            }
        }
        Self { nodes, symbols, symbol_count: rank }
    }

    pub(super) fn root(&self) -> Node {
        self.nodes[0]
    }

    #[inline(always)]
    pub(super) fn children(&self, zero_side: u8) -> [Node; 2] {
        [self.nodes[usize::from(zero_side)], self.nodes[usize::from(zero_side) + 1]]
    }

    /// The symbols from the node's first one on.
    #[inline(always)]
    pub(super) fn symbols(&self, node: Node) -> &Window {
        window(&self.symbols, node.first.into())
    }

    /// Each byte's rank.
    pub(super) fn ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        for (rank, &symbol) in self.symbols[..self.symbol_count].iter().enumerate() {
            ranks[usize::from(symbol)] = rank as u8;
        }
        ranks
    }
}

impl Node {
    #[inline(always)]
    pub(super) fn is_leaf(self) -> bool {
        matches!(self.kind, NodeKind::Group { width: 0 })
    }
}
