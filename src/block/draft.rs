//! A block that is being written at the end of the output, payload first.

use crate::buffer::Queue;

/// The most bytes by which the head, a block's header, can exceed the gap left for it.
const HEAD_MARGIN: usize = 8;

/// A block's head states the length of its payload, so the payload is written first, behind a gap
/// for the head. Until a coder has written one, the payload is the plain bytes.
pub(crate) struct Draft<'a> {
    out: &'a mut Queue,
    plain: &'a [u8],
    gap: usize,
    coded_len: Option<usize>,
}

impl<'a> Draft<'a> {
    /// A block for `plain`, whose head will probably take `likely_head` bytes.
    #[inline]
    pub(crate) fn new(out: &'a mut Queue, plain: &'a [u8], likely_head: usize) -> Self {
        Self { out, plain, gap: likely_head, coded_len: None }
    }

    /// Lends `room` bytes to `code`, which gives the length of the payload that it wrote there, or
    /// `None` to leave the plain bytes as the payload. Tells whether it gave a length.
    #[inline]
    pub(crate) fn write(
        &mut self,
        room: usize,
        code: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) -> bool {
        let space = self.out.spare(self.gap + room + HEAD_MARGIN);
        self.coded_len = code(&mut space[self.gap..][..room]);
        assert!(self.coded_len.is_none_or(|len| len <= room), "a payload overran its space");
        self.coded_len.is_some()
    }

    /// Tries to replace the payload with a shorter one, and tells whether it did. If `code` gives
    /// `None`, the old payload stays, so `code` must have left the space untouched.
    #[cfg(feature = "arithmetic")]
    #[inline]
    pub(crate) fn shorten(&mut self, code: impl FnOnce(&mut [u8]) -> Option<usize>) -> bool {
        let before = self.coded_len;
        let is_shorter = self.write(self.payload_len() - 1, code);
        self.coded_len = self.coded_len.or(before);
        is_shorter
    }

    #[inline]
    pub(crate) fn payload_len(&self) -> usize {
        self.coded_len.unwrap_or(self.plain.len())
    }

    /// Adds `head` and the payload to the output.
    #[inline]
    pub(crate) fn commit(self, head: &[u8]) {
        let Some(len) = self.coded_len else {
            self.out.extend(head);
            return self.out.extend(self.plain);
        };
        // Asking the queue for more than `write` did could move it, and lose the payload.
        let space = self.out.spare(self.gap + len + HEAD_MARGIN);
        if head.len() != self.gap {
            space.copy_within(self.gap..self.gap + len, head.len());
        }
        space[..head.len()].copy_from_slice(head);
        self.out.commit(head.len() + len);
    }
}
