//! Cuts batches of coded bytes into jobs, and hands out their plain bytes in order.
//!
//! A scout hops over the heads to find the cuts. It reports nothing: each fault is met by the
//! parser of the job that holds it, and so comes out just as with one thread.

use std::boxed::Box;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::batches::{Batch, Batches};
use super::crew::{Crew, Job};
use crate::buffer::Queue;
use crate::frame::{Halt, Padding, Parser, Place};
use crate::options::MAX_BLOCK_SIZE;
use crate::{DecoderOptions, Error};

/// A batch starts at this size, and grows by this factor whenever the source fills it.
const FIRST_BATCH: usize = 4 << 10;
const BATCH_GROWTH: usize = 16;

/// Without overlap, threads fall idle at the end of a batch, so it has several spans for each.
const SPANS_PER_THREAD: usize = 4;
const MAX_PER_THREAD: usize = 16 << 20;

/// With overlap, a batch only has to hold a whole span wherever it starts.
const SPANS_WITH_OVERLAP: usize = 2;

/// The bounds on a grown batch. The lower one holds the longest unit.
const GROWN_BATCH: Range<usize> = 2 * MAX_BLOCK_SIZE..1 << 30;

pub(super) struct ParallelDecoder {
    options: DecoderOptions,
    /// Whether input may be asked for while whole blocks wait.
    pub(super) overlap: bool,
    batches: Batches,
    /// How much a batch may hold for now.
    batch_size: usize,
    /// Whether the latest read filled its batch, so that the source probably has more.
    filled: bool,
    /// Where the next job starts, and the plain bytes before that.
    scout: Place,
    scouted: u64,
    padding: Padding,
    /// Whether that is inside a span, where only the last job's parser can go on.
    mid_span: bool,
    /// The part being handed out. Those of the crew follow.
    current: Box<Part>,
    crew: Crew<Part>,
    #[allow(clippy::vec_box, reason = "parts move between threads in their boxes")]
    idle: Vec<Box<Part>>,
    pub(super) total_out: u64,
}

/// Why [`ParallelDecoder::pull`] stopped.
pub(super) enum Pull {
    /// There are plain bytes, or the single stream is over.
    Ready,
    /// Every whole unit so far has been handed out.
    NeedsInput,
    /// More input would keep the threads busy. It asks once, and gets on without.
    WantsInput,
}

/// A run of whole units.
struct Part {
    parser: Parser,
    task: Option<Task>,
    plain: Queue,
    /// What follows `plain`.
    failure: Option<Error>,
}

struct Task {
    batch: Batch,
    range: Range<u64>,
    /// The plain bytes before the range, and the most that may be let through in all.
    position: u64,
    limit: u64,
}

impl Part {
    fn new(options: &DecoderOptions) -> Box<Self> {
        let parser = Parser::new(options.clone());
        Box::new(Self { parser, task: None, plain: Queue::default(), failure: None })
    }

    fn decode(&mut self, Task { batch, range, position, limit }: Task) -> Result<(), Error> {
        let mut input = &batch.from(range.start)[..(range.end - range.start) as usize];
        let allowance = limit.saturating_sub(position);
        loop {
            let unit = match self.parser.peek(input) {
                Ok(unit) => unit,
                Err(Halt::Needs(_)) => return Ok(()),
                Err(Halt::Fault(error)) => return Err(error),
            };
            let (offset, len) = (self.parser.offset(), unit.plain_len());
            self.parser.accept(&unit, input, self.plain.spare(len))?;
            let allowed = (len as u64).min(allowance - self.plain.len() as u64) as usize;
            self.plain.commit(allowed);
            if allowed < len {
                return Err(Error::OutputLimit { offset, limit });
            }
            input = &input[unit.len..];
        }
    }

    fn clear(&mut self) {
        self.plain.clear();
        (self.task, self.failure) = (None, None);
    }
}

impl Job for Part {
    fn run(&mut self) {
        if let Some(task) = self.task.take() {
            self.failure = self.decode(task).err();
        }
    }
}

impl ParallelDecoder {
    pub(super) fn new(options: DecoderOptions, threads: NonZeroUsize) -> Self {
        Self {
            overlap: false,
            batches: Batches::default(),
            batch_size: FIRST_BATCH,
            filled: false,
            scout: Place::default(),
            scouted: 0,
            padding: Padding::new(&options),
            mid_span: false,
            current: Part::new(&options),
            crew: Crew::new(threads),
            idle: Vec::new(),
            total_out: 0,
            options,
        }
    }

    pub(super) fn reset(&mut self) {
        self.crew.cancel();
        while let Some(mut part) = self.crew.next() {
            part.clear();
            self.idle.push(part);
        }
        self.current.clear();
        self.current.parser.reset();
        self.batches.clear();
        self.padding.reset();
        (self.scout, self.scouted, self.total_out) = (Place::default(), 0, 0);
        (self.filled, self.mid_span) = (false, false);
    }

    /// Goes on until there are plain bytes, or it is time to read the source.
    pub(super) fn pull(&mut self) -> Result<Pull, Error> {
        while self.current.plain.is_empty() {
            if let Some(error) = &self.current.failure {
                return Err(error.clone());
            }
            // A lone job needs no other thread, and a span that is begun needs this parser.
            if self.crew.is_empty()
                && (self.mid_span || !self.expects_more())
                && let Some(task) = self.cut()
            {
                self.current.task = Some(task);
                self.submit();
                self.current.run();
                continue;
            }
            self.submit();
            if self.expects_more() && !self.mid_span && !self.crew.is_full() {
                return Ok(Pull::WantsInput);
            }
            let Some(next) = self.crew.next() else {
                if self.stopped() {
                    break;
                }
                if self.at_padding() {
                    let offset = self.scout.offset;
                    self.padding.skip(self.batches.latest.from(offset), offset)?;
                    self.batches.discard(offset);
                }
                return Ok(Pull::NeedsInput);
            };
            self.idle.push(mem::replace(&mut self.current, next));
            self.submit();
        }
        Ok(Pull::Ready)
    }

    /// Says that no more input will come, after [`Pull::NeedsInput`].
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        let result = self.scout.finish(self.batches.latest.from(self.scout.offset));
        result.inspect_err(|error| self.current.failure = Some(error.clone()))
    }

    /// Space to read the source into, after [`Self::pull`] has asked for input.
    pub(super) fn spare(&mut self) -> &mut [u8] {
        if mem::take(&mut self.filled) {
            let span = self.scout.stream.map_or(0, |stream| stream.header.span);
            let grown = match self.overlap {
                true => SPANS_WITH_OVERLAP * span,
                false => (SPANS_PER_THREAD * span)
                    .min(MAX_PER_THREAD)
                    .saturating_mul(self.crew.threads()),
            };
            let grown = grown.clamp(GROWN_BATCH.start, GROWN_BATCH.end).max(self.batch_size);
            self.batch_size = self.batch_size.saturating_mul(BATCH_GROWTH).min(grown);
        }
        self.batches.renew(self.current.parser.offset()..self.scout.offset);
        self.batches.spare(self.batch_size)
    }

    pub(super) fn commit(&mut self, len: usize) {
        self.filled = self.batches.commit(len) == self.batch_size;
    }

    pub(super) fn decoded(&self) -> &[u8] {
        self.current.plain.bytes()
    }

    pub(super) fn consume(&mut self, len: usize) {
        self.total_out += len.min(self.current.plain.len()) as u64;
        self.current.plain.consume(len);
    }

    /// The coded bytes up to the end of what is being handed out.
    pub(super) fn accepted(&self) -> u64 {
        self.current.parser.offset() + self.padding.len()
    }

    /// What was read from the source beyond [`Self::accepted`].
    pub(super) fn read_ahead(&self) -> Vec<u8> {
        self.batches.gather(self.current.parser.offset())
    }

    /// Fills the crew with jobs, as far as the batch goes.
    fn submit(&mut self) {
        while !self.crew.is_full()
            && let start = self.scout
            && let Some(task) = self.cut()
        {
            let mut part = self.idle.pop().unwrap_or_else(|| Part::new(&self.options));
            match part.parser.start_at(start) {
                Ok(()) => part.task = Some(task),
                Err(error) => part.failure = Some(error),
            }
            self.crew.submit(part);
        }
    }

    /// Moves the scout to where another job can start, or else past the batch's last whole unit.
    fn cut(&mut self) -> Option<Task> {
        let (start, position, batch) = (self.scout, self.scouted, &self.batches.latest);
        let end = loop {
            if self.stopped() || self.at_padding() {
                break self.scout.offset;
            }
            match self.scout.peek(batch.from(self.scout.offset)) {
                Ok(unit) => {
                    self.scouted += unit.plain_len() as u64;
                    if self.scout.skip(&unit) && self.scouted - position >= MIN_JOB as u64 {
                        self.mid_span = false;
                        break self.scout.offset;
                    }
                }
                // The next batch will complete this job, unless it has had a whole one already.
                Err(Halt::Needs(_))
                    if self.expects_more()
                        && !self.mid_span
                        && start.offset > batch.offsets().start =>
                {
                    (self.scout, self.scouted) = (start, position);
                    return None;
                }
                Err(Halt::Needs(_)) => {
                    self.mid_span = true;
                    break self.scout.offset;
                }
                Err(Halt::Fault(_)) => break batch.offsets().end,
            }
        };
        let (range, limit) = (start.offset..end, self.options.limit.unwrap_or(u64::MAX));
        (!range.is_empty()).then(|| Task { batch: batch.clone(), range, position, limit })
    }

    fn expects_more(&self) -> bool {
        self.overlap && self.filled && !self.stopped() && !self.at_padding()
    }

    fn at_padding(&self) -> bool {
        self.scout.at_end() && self.padding.covers(self.batches.latest.from(self.scout.offset))
    }

    fn stopped(&self) -> bool {
        self.options.single_stream && self.scout.at_end()
    }
}

impl fmt::Debug for ParallelDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder")
            .field("threads", &self.crew.threads())
            .field("total_in", &self.accepted())
            .field("total_out", &self.total_out)
            .field("failure", &self.current.failure)
            .finish_non_exhaustive()
    }
}
