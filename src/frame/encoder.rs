//! The encoding state machine: gathers input into blocks, and holds output until it is taken.

use core::fmt;

use super::composer::Composer;
use super::{Progress, Status};
use crate::EncoderOptions;
use crate::buffer::Queue;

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
    pending: Queue,
    finished: bool,
    total_in: u64,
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
            pending: Queue::default(),
            finished: false,
            total_in: 0,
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
        (self.finished, self.total_in, self.total_out) = (false, 0, 0);
    }

    /// The plain bytes taken since the last reset.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The coded bytes given since the last reset.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }
}

/// The adapters' side, which passes output on from where it lies.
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
        self.total_in += taken.len() as u64;
        taken.len()
    }

    /// Takes a message up to the end of a block, and returns how much. If that was all of it, the
    /// block is marked as its end.
    #[cfg(feature = "codec")]
    pub(crate) fn push_message(&mut self, message: &[u8]) -> usize {
        let len = message.len().min(self.room());
        self.compose(&message[..len], len == message.len());
        self.total_in += len as u64;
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
        self.gathered.clear();
    }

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
}

/// The side of an adapter that reads its input into the encoder's buffer.
#[cfg(feature = "std")]
impl Encoder {
    /// Space for more of the current block. It grows with the bytes that arrive.
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        let wanted = self.gathered.capacity().max(2 * self.gathered.len()).max(super::MIN_READ);
        self.gathered.spare(self.room().min(wanted - self.gathered.len()))
    }

    /// Keeps the first `len` of [`Self::spare`]. A [`Self::push`] must follow, if only of nothing.
    pub(crate) fn commit(&mut self, len: usize) {
        self.gathered.commit(len);
        self.total_in += len as u64;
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
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .field("finished", &self.finished)
            .finish_non_exhaustive()
    }
}
