//! A limit on trial decoding, since every byte of a hostile input can look like a long block.

use crate::options::MAX_SPAN;

/// Lets the first search try every block of a damaged span, however few coded bytes they have.
const INITIAL_CREDIT: u64 = 2 * MAX_SPAN as u64;

/// The bytes that may be decoded for each byte of input. A real block is tried under up to six
/// headers, and garbage that looks like a block adds to that.
const CREDIT_PER_INPUT_BYTE: u64 = 16;

/// The same for each byte of output, which pays for blocks that are far shorter coded than plain.
const CREDIT_PER_OUTPUT_BYTE: u64 = 2;

/// What a trial costs apart from its bytes, counted in bytes.
const TRIAL_OVERHEAD: u64 = 64;

/// Keeps the bytes decoded in trials linear in input plus output.
///
/// Trials are grouped by size, in powers of two, and each group may spend the whole credit. Short
/// false starts, which are common, thus can't use up what the true block needs.
#[derive(Default)]
pub(super) struct Budget {
    written: u64,
    spent: [u64; u32::BITS as usize],
}

impl Budget {
    /// Notes how many bytes have been written in all.
    pub(super) fn note_output(&mut self, written: u64) {
        self.written = written;
    }

    /// Whether a block of `len` bytes at `offset` in the input may be tried. If so, it is charged.
    pub(super) fn try_spend(&mut self, len: usize, offset: u64) -> bool {
        let credit = INITIAL_CREDIT
            .saturating_add(offset.saturating_mul(CREDIT_PER_INPUT_BYTE))
            .saturating_add(self.written.saturating_mul(CREDIT_PER_OUTPUT_BYTE));
        let cost = len as u64 + TRIAL_OVERHEAD;
        let spent = &mut self.spent[cost.ilog2() as usize];
        let is_allowed = *spent + cost <= credit;
        *spent += if is_allowed { cost } else { 0 };
        is_allowed
    }
}
