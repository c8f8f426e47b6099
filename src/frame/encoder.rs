//! The encoding state machine: gathers input into blocks, and holds output until it is taken.

use core::fmt;

use super::composer::Composer;
use super::{Progress, Status};
use crate::EncoderOptions;
use crate::buffer::{BurstWatch, Queue};

/// What an [`Encoder`] does once it has taken all of a call's input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flush {
    /// Waits for more, to fill its block.
    #[default]
    None,
    /// Ends the block, so that a decoder can give every byte so far.
    Sync,
    /// Ends the stream.
    Finish,
}

/// The encoder behind every writer: slice in, slice out, and no I/O.
///
/// A whole block in the input is coded from where it lies. The coded bytes depend on the data, the
/// options and the flush points, never on how the input was cut.
///
/// ```
/// use huffstream::{Encoder, Flush, Status};
///
/// let mut encoder = Encoder::new();
/// let (mut input, mut coded, mut buffer) = (&b"abracadabra"[..], Vec::new(), [0; 8]);
/// loop {
///     let progress = encoder.encode(input, &mut buffer, Flush::Finish);
///     input = &input[progress.consumed..];
///     coded.extend_from_slice(&buffer[..progress.produced]);
///     if progress.status == Status::StreamEnd {
///         break;
///     }
/// }
/// assert_eq!(coded, huffstream::compress(b"abracadabra"));
/// ```
pub struct Encoder {
    composer: Composer,
    /// Plain bytes that do not fill a block yet.
    gathered: Queue,
    /// While `gathered` stays shorter than this, a write has nothing to do but add to it. It is 0
    /// when the next write must look at more: pending output, or the end of the stream.
    gather_limit: usize,
    /// Coded bytes that wait to be passed on.
    pending: Queue,
    burst: BurstWatch,
    finished: bool,
    /// The plain bytes before those in `gathered`.
    composed: u64,
    total_out: u64,
}

impl Encoder {
    /// An encoder with the default options.
    pub fn new() -> Self {
        Self::with_options(EncoderOptions::new())
    }

    /// An encoder with the given options.
    pub fn with_options(options: EncoderOptions) -> Self {
        Self {
            composer: Composer::new(&options),
            gathered: Queue::default(),
            gather_limit: 0,
            pending: Queue::default(),
            burst: BurstWatch::default(),
            finished: false,
            composed: 0,
            total_out: 0,
        }
    }

    /// Takes input and gives output until either runs out.
    ///
    /// After [`Status::NeedsOutput`], call again with the rest of the input and the same `flush`.
    /// Once the stream has ended, it takes no input until [`reset`](Self::reset).
    pub fn encode(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Progress {
        let (mut consumed, mut produced) = (0, 0);
        let status = loop {
            let drained = self.pending.drain_into(&mut output[produced..]);
            self.total_out += drained as u64;
            produced += drained;
            if !self.pending.is_empty() {
                break Status::NeedsOutput;
            }
            if self.finished {
                break Status::StreamEnd;
            }
            consumed += self.push(&input[consumed..], flush);
            if self.pending.is_empty() {
                break Status::NeedsInput;
            }
        };
        Progress { consumed, produced, status }
    }

    /// Drops the current stream and starts another, keeping the options and the buffers.
    pub fn reset(&mut self) {
        self.composer.reset();
        self.gathered.clear();
        self.pending.clear();
        (self.finished, self.gather_limit, self.composed, self.total_out) = (false, 0, 0, 0);
    }

    /// The plain bytes taken since the last reset.
    pub fn total_in(&self) -> u64 {
        self.composed + self.gathered.len() as u64
    }

    /// The coded bytes given since the last reset.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }
}

/// For the adapters, which write coded bytes straight from the encoder's buffer.
impl Encoder {
    /// Takes input up to the end of a block, and returns how much. `flush` applies if that was all
    /// of it. Drain [`Self::pending`] first, to keep memory bounded.
    #[inline]
    pub(crate) fn push(&mut self, input: &[u8], flush: Flush) -> usize {
        if self.finished {
            return 0;
        }
        let room = self.room();
        let taken = &input[..input.len().min(room)];
        let flush = if taken.len() == input.len() { flush } else { Flush::None };
        if taken.len() < room && flush == Flush::None {
            self.gathered.extend(taken);
        } else if !taken.is_empty() || !self.gathered.is_empty() {
            self.compose(taken, false);
        }
        if flush == Flush::Finish {
            self.composer.end(&mut self.pending);
            self.finished = true;
        }
        self.gather_limit = if self.pending.is_empty() { self.composer.block_limit() } else { 0 };
        taken.len()
    }

    /// The fast path of a short write: takes all of `input` and says so, if nothing is pending and
    /// it does not complete the block.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn try_gather(&mut self, input: &[u8]) -> bool {
        self.gathered.len() + input.len() < self.gather_limit && self.gathered.try_extend(input)
    }

    /// Takes a message up to the end of a block, and returns how much. If that was all of it, the
    /// block is marked as its end.
    #[cfg(feature = "codec")]
    pub(crate) fn push_message(&mut self, message: &[u8]) -> usize {
        let len = message.len().min(self.room());
        self.compose(&message[..len], len == message.len());
        len
    }

    /// The plain bytes that the current block still lacks.
    #[inline]
    fn room(&self) -> usize {
        self.composer.block_limit() - self.gathered.len()
    }

    /// Composes what is gathered and `last` as one run of blocks.
    fn compose(&mut self, last: &[u8], ends_message: bool) {
        let plain = if self.gathered.is_empty() {
            last
        } else {
            self.gathered.extend(last);
            self.gathered.bytes()
        };
        self.composer.blocks(plain, ends_message, &mut self.pending);
        let len = plain.len();
        self.composed += len as u64;
        self.gathered.clear();
        if self.burst.is_over(len) {
            self.gathered.shrink();
            self.pending.shrink();
            self.composer.free_scratch();
        }
    }
}

/// What only the I/O adapters need.
#[cfg(feature = "std")]
impl Encoder {
    /// The coded bytes that wait to be passed on.
    #[inline]
    pub(crate) fn pending(&self) -> &[u8] {
        self.pending.bytes()
    }

    /// Notes that the first `len` of [`Self::pending`] have been passed on.
    #[inline]
    pub(crate) fn advance(&mut self, len: usize) {
        self.pending.consume(len);
        self.total_out += len as u64;
    }

    /// Whether the end mark has been composed. It may still be pending.
    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.finished
    }

    /// The fast path of a short read: see [`Queue::try_drain_into`].
    #[inline]
    pub(crate) fn try_drain_into(&mut self, output: &mut [u8]) -> bool {
        let drained = self.pending.try_drain_into(output);
        self.total_out += if drained { output.len() as u64 } else { 0 };
        drained
    }

    /// Space for more of the current block. It grows with the bytes that arrive.
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        self.gathered.read_space(self.composer.block_limit())
    }

    /// Keeps the first `len` of [`Self::spare`]. A [`Self::push`] must follow, if only of nothing.
    pub(crate) fn commit(&mut self, len: usize) {
        self.gathered.commit(len);
        // Grown now, since a flush may empty the queue and hide that the source filled it.
        self.gathered.reserve(self.gathered.read_limit().min(self.composer.block_limit()));
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .field("finished", &self.finished)
            .finish_non_exhaustive()
    }
}
