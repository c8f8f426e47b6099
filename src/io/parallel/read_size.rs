//! Chooses how much to read from the source at a time.
//!
//! Threads need a batch of several spans, which does not fit the CPU's cache. Huffman decoding is
//! fast enough for that to show. So where threads cannot help, the reader takes one block at a time,
//! as a [`HuffmanReader`](crate::HuffmanReader) does: in the first span, since the input may end
//! there, and for a span after any read that brought less than that, as a pipe's do.

use std::ops::Range;

use crate::Method;
use crate::buffer::Queue;
use crate::frame::Header;
use crate::options::{MAX_BLOCK_SIZE, MAX_SPAN};

/// Without overlap, threads fall idle at the end of a batch, so it has several spans for each.
const SPANS_PER_THREAD: usize = 4;

/// With overlap, a batch only has to hold a whole span wherever it starts.
const SPANS_WITH_OVERLAP: usize = 2;

/// The bounds on a grown batch. The lower one holds the longest unit.
const GROWN_BATCH: Range<usize> = 2 * MAX_BLOCK_SIZE..1 << 30;

/// The factor by which a grown batch of Huffman blocks grows further. Larger steps clear more memory
/// than an input of a few spans pays for.
const HUFFMAN_GROWTH: usize = 2;

pub(super) struct ReadSize {
    threads: usize,
    /// Whether reading may overlap decoding: input is then asked for while whole blocks wait.
    pub(super) overlap: bool,
    /// How much a batch may hold for now. It grows whenever the source fills it.
    batch: usize,
    state: ReadState,
}

#[derive(Clone, Copy)]
enum ReadState {
    /// Blocks have been read singly since this plain position.
    Single { since: u64 },
    /// A batch is being read at this plain position. It stays so if the read fails.
    Reading { at: u64 },
    /// The latest read, at this plain position, was for a batch and did not fill it.
    Unfilled { at: u64 },
    /// The latest read filled its batch, so the source probably has more.
    Filled,
}

impl ReadSize {
    pub(super) fn new(threads: usize) -> Self {
        Self { threads, overlap: false, batch: 0, state: ReadState::Single { since: 0 } }
    }

    /// Starts on another input, with the buffers of the last.
    pub(super) fn reset(&mut self) {
        self.state = ReadState::Single { since: 0 };
    }

    /// Notes that the buffers have been freed.
    pub(super) fn shrink(&mut self) {
        self.batch = 0;
    }

    /// Whether another batch should be read while the threads decode this one.
    pub(super) fn reads_ahead(&self) -> bool {
        self.overlap && matches!(self.state, ReadState::Filled)
    }

    /// The size of the next batch, or `None` to read a single block. `header` is that of the stream
    /// being read, `position` counts the plain bytes so far, and `buffer` is to be read into.
    pub(super) fn next_batch(
        &mut self,
        header: Option<Header>,
        position: u64,
        buffer: &Queue,
    ) -> Option<usize> {
        let span = header.map_or(0, |header| header.span);
        let huffman = header.is_none_or(|header| header.method == Method::Huffman);
        let too_little = |start: u64| huffman && position - start < span.max(1) as u64;
        match self.state {
            _ if self.threads == 1 => return None,
            ReadState::Single { since } if too_little(since) => return None,
            ReadState::Unfilled { at } if too_little(at) => {
                self.state = ReadState::Single { since: position };
                return None;
            }
            ReadState::Single { .. } | ReadState::Reading { .. } | ReadState::Unfilled { .. } => {}
            ReadState::Filled => {
                let slowly = huffman && self.batch >= GROWN_BATCH.start;
                let growth = if slowly { HUFFMAN_GROWTH } else { Queue::READ_GROWTH };
                let grown = self.batch.saturating_mul(growth).min(self.largest_batch(span));
                self.batch = self.batch.max(grown);
            }
        }
        if self.batch <= buffer.len() {
            self.batch = buffer.read_limit().min(self.largest_batch(span));
        }
        self.state = ReadState::Reading { at: position };
        Some(self.batch)
    }

    /// Notes that the buffer holds `len` bytes after a read.
    pub(super) fn commit(&mut self, len: usize) {
        if let ReadState::Reading { at } = self.state {
            self.state =
                if len == self.batch { ReadState::Filled } else { ReadState::Unfilled { at } };
        }
    }

    fn largest_batch(&self, span: usize) -> usize {
        let size = match self.overlap {
            true => SPANS_WITH_OVERLAP * span,
            false => (SPANS_PER_THREAD * span).min(MAX_SPAN).saturating_mul(self.threads),
        };
        size.clamp(GROWN_BATCH.start, GROWN_BATCH.end)
    }
}
