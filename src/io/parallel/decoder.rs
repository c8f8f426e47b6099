//! Cuts a batch of coded bytes into jobs, and hands out their plain bytes in order.
//!
//! A scout hops over the heads to find the cuts. It reports nothing: each fault is met by the
//! parser of the job that holds it, and so comes out just as with one thread.

use std::boxed::Box;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::crew::{Crew, Job};
use crate::buffer::Queue;
use crate::frame::{Halt, MAX_BLOCK_SIZE, Parser, Place};
use crate::{DecoderOptions, Error};

/// A batch starts at this size, and grows by this factor whenever the source fills it.
const FIRST_BATCH: usize = 4 << 10;
const BATCH_GROWTH: usize = 16;

/// Threads fall idle at the end of a batch, so it has room for several spans for each.
const SPANS_PER_THREAD: usize = 4;

/// The bounds on a thread's share of a batch. The lower one holds the longest unit.
const SHARE: Range<usize> = 2 * MAX_BLOCK_SIZE..16 << 20;

const UNSHARED: &str = "the batch is refilled only when no job is left";

pub(super) struct ParallelDecoder {
    options: DecoderOptions,
    batch: Arc<Queue>,
    /// The coded offset of the batch's first byte.
    batch_offset: u64,
    /// How much the batch may hold for now.
    batch_size: usize,
    /// Where the next job starts, and the plain bytes before that.
    scout: Place,
    scouted: u64,
    /// The part being handed out. Those of the crew follow.
    current: Box<Part>,
    crew: Crew<Part>,
    #[allow(clippy::vec_box, reason = "parts move between threads in their boxes")]
    idle: Vec<Box<Part>>,
    pub(super) total_out: u64,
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
    batch: Arc<Queue>,
    range: Range<usize>,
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
        let (mut input, allowance) = (&batch.bytes()[range], limit.saturating_sub(position));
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
            batch: Arc::default(),
            batch_offset: 0,
            batch_size: FIRST_BATCH,
            scout: Place::default(),
            scouted: 0,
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
        Arc::get_mut(&mut self.batch).expect(UNSHARED).clear();
        (self.batch_offset, self.scout, self.scouted, self.total_out) = (0, Place::default(), 0, 0);
    }

    /// Goes on until there are plain bytes or the single stream is over. Returns `false` if that
    /// takes more input, in which case every whole unit so far has been handed out.
    pub(super) fn pull(&mut self) -> Result<bool, Error> {
        while self.current.plain.is_empty() {
            if let Some(error) = &self.current.failure {
                return Err(error.clone());
            }
            if let Some(next) = self.crew.next() {
                self.idle.push(mem::replace(&mut self.current, next));
                self.submit();
            } else if let Some(task) = self.cut() {
                // A batch can start anywhere in a span, and this parser has seen the rest of it.
                self.current.task = Some(task);
                self.submit();
                self.current.run();
            } else {
                return Ok(self.stopped());
            }
        }
        Ok(true)
    }

    /// Says that no more input will come, after [`Self::pull`] has asked for it.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        let result = self.scout.finish(self.read_ahead());
        result.inspect_err(|error| self.current.failure = Some(error.clone()))
    }

    /// Space to read the source into, after [`Self::pull`] has asked for input.
    pub(super) fn spare(&mut self) -> &mut [u8] {
        let used = self.index_of(self.scout.offset);
        self.batch_offset = self.scout.offset;
        let batch = Arc::get_mut(&mut self.batch).expect(UNSHARED);
        let was_full = batch.len() == self.batch_size;
        batch.consume(used);
        if was_full {
            let span = self.scout.stream.map_or(0, |stream| stream.header.span);
            let share = (SPANS_PER_THREAD * span).clamp(SHARE.start, SHARE.end);
            let most = share.saturating_mul(self.crew.threads()).min(1 << 30);
            self.batch_size = self.batch_size.saturating_mul(BATCH_GROWTH).min(most);
        }
        batch.spare(self.batch_size - batch.len())
    }

    pub(super) fn commit(&mut self, len: usize) {
        Arc::get_mut(&mut self.batch).expect(UNSHARED).commit(len);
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
        self.current.parser.offset()
    }

    /// What was read from the source beyond [`Self::accepted`].
    pub(super) fn read_ahead(&self) -> &[u8] {
        &self.batch.bytes()[self.index_of(self.accepted())..]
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

    /// Moves the scout to where another job can start, or past the batch's last whole unit.
    fn cut(&mut self) -> Option<Task> {
        let (start, position) = (self.index_of(self.scout.offset), self.scouted);
        let mut end = start;
        while !self.stopped() {
            match self.scout.peek(&self.batch.bytes()[end..]) {
                Ok(unit) => {
                    end += unit.len;
                    self.scouted += unit.plain_len() as u64;
                    if self.scout.skip(&unit) && self.scouted - position >= MIN_JOB as u64 {
                        break;
                    }
                }
                Err(Halt::Needs(_)) => break,
                Err(Halt::Fault(_)) => {
                    end = self.batch.len();
                    break;
                }
            }
        }
        let limit = self.options.limit.unwrap_or(u64::MAX);
        let task = || Task { batch: Arc::clone(&self.batch), range: start..end, position, limit };
        (start < end).then(task)
    }

    fn stopped(&self) -> bool {
        self.options.single_stream && self.scout.at_end()
    }

    fn index_of(&self, offset: u64) -> usize {
        (offset - self.batch_offset) as usize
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
