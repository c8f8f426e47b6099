//! The coded bytes that have been read, in buffers that jobs share without a copy.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;
use std::sync::Arc;
use std::vec::Vec;

use crate::buffer::Queue;

const UNSHARED: &str = "a batch is refilled only after all its jobs have run";

/// The coded bytes from an offset on.
#[derive(Clone, Default)]
pub(super) struct Batch {
    offset: u64,
    bytes: Arc<Queue>,
}

impl Batch {
    /// Its bytes from the coded offset `start` on.
    pub(super) fn from(&self, start: u64) -> &[u8] {
        &self.bytes.bytes()[(start - self.offset) as usize..]
    }

    pub(super) fn offsets(&self) -> Range<u64> {
        self.offset..self.offset + self.bytes.len() as u64
    }

    fn edit(&mut self) -> &mut Queue {
        Arc::get_mut(&mut self.bytes).expect(UNSHARED)
    }
}

#[derive(Default)]
pub(super) struct Batches {
    /// Batches that jobs were still reading when the next was begun, oldest first.
    earlier: VecDeque<Batch>,
    pub(super) latest: Batch,
}

impl Batches {
    /// Gets a batch ready for the next read. It starts with the bytes after `under_way`, the offsets
    /// that jobs still need. If there are such jobs, their batch is left alone and another is used.
    pub(super) fn renew(&mut self, under_way: Range<u64>) {
        let used = (under_way.end - self.latest.offset) as usize;
        if under_way.is_empty() {
            self.latest.edit().consume(used);
        } else {
            let successor = self.earlier.get(1).unwrap_or(&self.latest);
            let spent =
                if successor.offset <= under_way.start { self.earlier.pop_front() } else { None };
            let mut next = spent.unwrap_or_default();
            next.edit().clear();
            next.edit().extend(self.latest.from(under_way.end));
            self.earlier.push_back(mem::replace(&mut self.latest, next));
        }
        self.latest.offset = under_way.end;
    }

    /// The latest batch's bytes, to be read into. It follows [`Self::renew`].
    pub(super) fn buffer(&mut self) -> &mut Queue {
        self.latest.edit()
    }

    /// Frees all memory but that of the latest batch's bytes, once no job is left.
    pub(super) fn shrink(&mut self) {
        self.earlier.clear();
        self.latest.edit().shrink();
    }

    /// All that was read from the coded offset `start` on.
    pub(super) fn gather(&self, start: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        for batch in self.earlier.iter().chain([&self.latest]) {
            let next = start + bytes.len() as u64;
            if batch.offsets().contains(&next) {
                bytes.extend_from_slice(batch.from(next));
            }
        }
        bytes
    }

    /// Empties the latest batch, once no job is left. What is read next stands at `offset`.
    pub(super) fn discard(&mut self, offset: u64) {
        self.latest.edit().clear();
        self.latest.offset = offset;
    }

    /// Forgets all bytes, once no job is left.
    pub(super) fn clear(&mut self) {
        for batch in self.earlier.iter_mut().chain([&mut self.latest]) {
            batch.edit().clear();
            batch.offset = 0;
        }
    }
}
