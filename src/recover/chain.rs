//! What the heads of damaged blocks still tell. Most damage hits only payloads, so each head
//! usually leads to the next.

use std::io;

use super::candidate::is_empty_block;
use super::window::Window;
use crate::Error;
use crate::frame::{Content, Element, Place, Unit};

/// Follows the heads from the unit that failed, in step with the search.
pub(super) struct Chain {
    /// Where the next unit starts. `None` once a head is unreadable.
    next: Option<Place>,
    /// The plain bytes of the blocks whose heads have proved to lead to another.
    pub(super) plain_len: u64,
    /// Those of the block that ends at `next`.
    unproved_len: u64,
    /// Whether the last block seen was stored, which suggests that one with a lost head was too.
    pub(super) after_stored: bool,
    /// The end of the last stored block whose head was seen.
    pub(super) stored_end: u64,
}

impl Chain {
    pub(super) fn new(failure: Place, after_stored: bool) -> Self {
        Self { next: Some(failure), plain_len: 0, unproved_len: 0, after_stored, stored_end: 0 }
    }

    pub(super) fn next_offset(&self) -> Option<u64> {
        self.next.map(|place| place.offset)
    }

    /// If the heads lead to `offset`, moves past the unit there and gives what its head says.
    pub(super) fn visit(
        &mut self,
        window: &mut Window<'_>,
        offset: u64,
    ) -> io::Result<Option<Result<Unit, Error>>> {
        let reached = self.next.take_if(|place| place.offset <= offset);
        let Some(mut place) = reached.filter(|place| place.offset == offset) else {
            return Ok(None);
        };
        let head = window.head(&place)?;
        if matches!(head, Ok(_) | Err(Error::Truncated { .. })) {
            self.plain_len += self.unproved_len;
        }
        if let Ok(unit) = &head
            && !is_empty_block(unit)
        {
            place.skip(unit);
            (self.next, self.unproved_len) = (Some(place), unit.plain_len() as u64);
        }
        Ok(Some(head))
    }

    /// Notes a unit at `offset` that was of no use, but is very likely a real one.
    pub(super) fn note_block(&mut self, unit: &Unit, offset: u64) {
        if unit.plain_len() > 0 {
            self.after_stored = is_stored(unit);
        }
        if is_stored(unit) {
            self.stored_end = self.stored_end.max(offset + unit.len as u64);
        }
    }
}

/// Whether the payload of `unit` is its plain bytes.
pub(super) fn is_stored(unit: &Unit) -> bool {
    matches!(unit.content, Content::Element(Element::Block(block))
        if block.kind.implied_len(block.plain_len) == Some(block.plain_len))
}
