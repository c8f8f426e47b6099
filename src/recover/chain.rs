//! What the heads of damaged blocks still tell. Most damage hits only payloads, so each head
//! usually leads to the next.

use std::io;

use super::candidate::is_empty_block;
use super::window::SourceWindow;
use crate::Error;
use crate::frame::{Content, Element, Place, Unit};

/// Follows the heads from the unit that failed, in step with the search.
pub(super) struct Chain {
    /// Where the next unit starts. `None` once a head is unreadable.
    next: Option<Place>,
    /// The plain bytes of the blocks passed so far. A block counts once a valid head is found where
    /// it says that it ends, which shows that its lengths are undamaged.
    pub(super) plain_len: u64,
    /// The plain bytes of the block that ends at `next`, which does not count yet.
    unproved_len: u64,
    /// Whether the last block seen was stored uncompressed. If so, a block whose head is lost
    /// probably was too, and may hold another stream's bytes.
    pub(super) after_stored: bool,
    /// The offset at which the last stored block ends. A candidate before it lies in its payload.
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
        window: &mut SourceWindow<'_>,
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

    /// Notes a unit at `offset` that is very likely real, though decoding can't resume at it.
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
