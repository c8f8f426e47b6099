//! Working space for codings that hold planes, which may hold planes in turn.

use core::mem;

use crate::buffer::Scratch;

/// How many such codings may lie within one another.
const MAX_DEPTH: usize = 4;

/// One scratch buffer for each depth.
#[derive(Default)]
pub(super) struct Nesting {
    levels: [Scratch; MAX_DEPTH],
    depth: usize,
}

impl Nesting {
    pub(super) fn is_full(&self) -> bool {
        self.depth == MAX_DEPTH
    }

    /// Goes one level down and lends its buffer, unless this is the deepest.
    pub(super) fn enter(&mut self) -> Option<Scratch> {
        let scratch = mem::take(self.levels.get_mut(self.depth)?);
        self.depth += 1;
        Some(scratch)
    }

    /// Takes back what [`Self::enter`] lent.
    pub(super) fn leave(&mut self, scratch: Scratch) {
        self.depth -= 1;
        self.levels[self.depth] = scratch;
    }
}
