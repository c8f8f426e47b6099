//! Has each block planned, and finds room for its payload.

use super::format::Writer;
use super::heuristics::{ArrayFinder, Candidate, Planner, Surveys};
use super::kernels::CHUNK;
use crate::EncoderOptions;
use crate::block::{BlockEncoder, Draft, Kind, MAX_EXCESS, MAX_FRAMING};

/// Space beyond a payload's expected length: for a table that pays later, and for kernels to overrun.
const SLACK: usize = MAX_EXCESS + CHUNK;

/// A payload rarely exceeds its estimate by more than one part in this many.
const ESTIMATE_ERROR: usize = 7;

pub(crate) struct Encoder {
    planner: Planner,
    arrays: ArrayFinder,
    writer: Writer,
    /// Whether the last block saved as much as the framing of another takes. The bound on a
    /// stream's length allows for no cuts at the default level, so each must be paid for.
    has_saved: bool,
}

impl Encoder {
    pub(crate) fn new(options: &EncoderOptions, block_size: usize) -> Self {
        Self {
            planner: Planner::new(options, block_size),
            arrays: ArrayFinder::new(options),
            writer: Writer::new(options.backend),
            has_saved: false,
        }
    }

    /// Whether `block` is likely to be coded as an array.
    #[cfg(feature = "arithmetic")]
    pub(crate) fn is_array(&mut self, block: &[u8], position: u64) -> bool {
        self.planner.is_array(block, position, &mut self.arrays)
    }

    /// How the block that was just coded as an array was planned.
    #[cfg(feature = "__study")]
    pub(super) fn array_plan(
        &self,
        block: &[u8],
        position: u64,
    ) -> Option<&super::heuristics::ArrayPlan> {
        Some(self.arrays.found(block, position)?.0)
    }

    // Its surveys would otherwise weigh on the stack frame of every short message.
    #[inline(never)]
    fn encode_long(&mut self, plain: &[u8], position: u64, draft: &mut Draft<'_>) -> Option<Kind> {
        let Self { planner, arrays, writer, .. } = self;
        let mut surveys = Surveys::new();
        let mut choice = planner.plan_long(plain, position, &mut surveys, Some(arrays));
        if choice.is_array() {
            if let Some(kind) = write(planner, writer, &choice, plain, plain.len(), draft) {
                return Some(kind);
            }
            arrays.give_up();
            choice = planner.plan_long(plain, position, &mut surveys, None);
        }
        // New space has to be zeroed, so first try with little more than the estimate.
        let likely = choice.likely_len()?;
        let room = likely + likely / ESTIMATE_ERROR;
        if room < plain.len()
            && let Some(kind) = write(planner, writer, &choice, plain, room, draft)
        {
            return Some(kind);
        }
        write(planner, writer, &choice, plain, plain.len(), draft)
    }
}

/// Writes `plain` as `choice` says, if that takes little more than `room` bytes.
#[inline]
fn write(
    planner: &mut Planner,
    writer: &mut Writer,
    choice: &Candidate<'_>,
    plain: &[u8],
    room: usize,
    draft: &mut Draft<'_>,
) -> Option<Kind> {
    let mut written = None;
    draft.write(room + SLACK, |out| {
        let (kind, len) = planner.write_block(choice, writer, plain, out)?;
        written = Some(kind);
        Some(len)
    });
    written
}

impl BlockEncoder for Encoder {
    fn restart(&mut self) {
        self.planner.restart();
        self.arrays.restart();
    }

    fn free_scratch(&mut self) {
        self.arrays.free_scratch();
        self.writer.free_scratch();
    }

    fn next_len(&mut self, plain: &[u8], position: u64) -> usize {
        self.planner.next_len(plain, position, self.has_saved, &mut self.arrays)
    }

    fn encode(&mut self, plain: &[u8], position: u64, draft: &mut Draft<'_>) -> Kind {
        let coded = if self.planner.is_long(plain.len()) {
            self.encode_long(plain, position, draft)
        } else {
            let choice = self.planner.plan_short(plain);
            write(&mut self.planner, &mut self.writer, &choice, plain, plain.len(), draft)
        };
        self.has_saved = draft.payload_len() + MAX_FRAMING <= plain.len();
        coded.unwrap_or(Kind::Stored)
    }
}
