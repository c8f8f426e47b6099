//! Chooses how much to read from the source at a time.
//!
//! Threads need a batch of several jobs. Huffman decoding is fast enough for it to show when that
//! takes fresh memory or leaves the CPU's cache. So where threads cannot help, the reader takes one
//! block at a time, as a [`HuffmanReader`](crate::HuffmanReader) does: at first, since the input may
//! end soon, and for a while after any read that brought little, as a pipe's do.

use super::MIN_JOB;
use crate::Method;
use crate::buffer::Queue;
use crate::frame::Header;
use crate::options::MAX_SPAN;

/// How many Huffman blocks are read singly before a batch is tried. Setting up the threads takes
/// about as long as three, which is all lost if the input ends just then.
const SINGLE_BLOCKS: usize = 32;

/// The same in plain bytes, where blocks are longer than usual.
const MAX_SINGLE_RUN: usize = 4 << 20;

/// A read that brings fewer plain bytes leaves the other threads nothing to do.
const LEAST_SHARED: u64 = 2 * MIN_JOB as u64;

/// Without overlap, threads fall idle at the end of a batch, so it has this many blocks for each.
/// It has more if they have shrunk.
const BLOCKS_PER_THREAD: usize = 8;

/// The same for the spans of an arithmetic stream, which are far longer.
const SPANS_PER_THREAD: usize = 4;

/// With overlap, a batch only has to hold a whole job wherever it starts.
const JOBS_WITH_OVERLAP: usize = 2;

/// Fresh memory takes about as long to get as Huffman blocks in it take to decode. So a batch is at
/// most one part in this many of what has been decoded.
const BATCH_SHARE: u64 = 16;

/// The longest batch, whatever the number of threads.
const MAX_BATCH: usize = 1 << 30;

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
        let huffman = header.is_none_or(|header| header.method == Method::Huffman);
        let block_size = header.map_or(MIN_JOB, |header| header.block_size);
        let largest = match header {
            Some(header) if !huffman => self.largest_batch(header.span, SPANS_PER_THREAD, u64::MAX),
            _ => self.largest_batch(block_size, BLOCKS_PER_THREAD, position / BATCH_SHARE),
        };
        match self.state {
            _ if self.threads == 1 => return None,
            ReadState::Single { since } if position - since < single_run(header) => return None,
            ReadState::Unfilled { at } if huffman && position - at < LEAST_SHARED => {
                self.state = ReadState::Single { since: position };
                return None;
            }
            ReadState::Single { .. } | ReadState::Reading { .. } | ReadState::Unfilled { .. } => {}
            ReadState::Filled => {
                let grown = self.batch.saturating_mul(Queue::READ_GROWTH).min(largest);
                self.batch = self.batch.max(grown);
            }
        }
        if self.batch <= buffer.len() {
            // Any batch must have room to complete a unit.
            self.batch = buffer.read_limit().min(largest.max(2 * buffer.len()));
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

    /// Room for `per_thread` jobs for each thread, as far as that is `affordable`. A job can start
    /// after every `spacing` plain bytes.
    fn largest_batch(&self, spacing: usize, per_thread: usize, affordable: u64) -> usize {
        let job = spacing.max(MIN_JOB);
        let least = JOBS_WITH_OVERLAP * job;
        if self.overlap {
            return least;
        }
        let ample = (per_thread * job).min(MAX_SPAN).saturating_mul(self.threads).min(MAX_BATCH);
        // A power of two, since each step of growth moves the buffer.
        let affordable = 1_u64 << affordable.max(least as u64).ilog2();
        affordable.min(ample as u64) as usize
    }
}

/// The plain bytes that are left to one thread at first, in the stream with this `header` or between
/// streams.
pub(super) fn single_run(header: Option<Header>) -> u64 {
    let run = match header {
        Some(header) if header.method != Method::Huffman => 0,
        Some(header) => (SINGLE_BLOCKS * header.block_size).min(MAX_SINGLE_RUN),
        None => MAX_SINGLE_RUN,
    };
    run as u64
}
