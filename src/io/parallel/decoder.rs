//! Cuts batches of coded bytes into jobs, and hands out their plain bytes in order.
//!
//! A *batch* is what has been read from the source into one buffer. A *unit* is what the parser
//! takes in one step, such as a stream header or a block. A *span* is the blocks from one restart
//! point, where the coder forgets all earlier blocks, to the next. A job can start at an *entry*:
//! any block of a Huffman stream, or a restart point of an arithmetic one.
//!
//! The caller's thread scans the block headers for entries. The scan reports no errors: each is met
//! by the parser of the job that holds it, and so comes out just as with one thread.

use std::boxed::Box;
use std::num::NonZeroUsize;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::batches::{Batch, Batches};
use super::pool::{Job, WorkerPool};
use super::read_size::{ReadSize, single_run};
use crate::buffer::{BurstWatch, Queue};
use crate::frame::{Bookmark, Halt, Header, Output, Parser, ZeroPadding};
use crate::{DecoderOptions, Error};

pub(super) struct ParallelDecoder {
    options: DecoderOptions,
    pub(super) read_size: ReadSize,
    batches: Batches,
    /// Where the next job starts.
    scan: Bookmark,
    /// Where the latest job starts.
    job_start: Bookmark,
    /// The plain bytes before `scan`.
    scanned: u64,
    /// What `scanned` was at the latest read.
    scanned_at_read: u64,
    /// Notices when large reads have given way to small ones, so that the buffers can be freed.
    burst: BurstWatch,
    padding: ZeroPadding,
    /// The job being handed out. Those of the pool follow.
    current: Box<DecodeJob>,
    pool: WorkerPool<DecodeJob>,
    #[allow(clippy::vec_box, reason = "jobs move between threads in their boxes")]
    idle: Vec<Box<DecodeJob>>,
}

/// Why [`ParallelDecoder::fill`] stopped.
pub(super) enum Fill {
    /// This many plain bytes are in the caller's slice. If none are, they wait in
    /// [`ParallelDecoder::held`], or the stream has ended in single-stream mode.
    Ready { produced: usize },
    /// Every whole unit so far has been handed out.
    NeedsInput,
    /// More input would keep the threads busy. It asks once, and can go on without.
    WantsInput,
}

/// Decodes a run of whole units.
struct DecodeJob {
    parser: Parser,
    /// The coded bytes that are left: those from the parser's offset on.
    input: Option<JobInput>,
    output: Output,
}

struct JobInput {
    batch: Batch,
    /// The offset at which the job ends.
    end: u64,
}

impl DecodeJob {
    fn new(options: &DecoderOptions) -> Box<Self> {
        let (output, parser) = (Output::new(options), Parser::new(options.clone()));
        Box::new(Self { parser, input: None, output })
    }

    /// Decodes one unit, as [`Output::accept`] does. After the last, it lets go of the batch.
    fn step(&mut self, direct: &mut [u8]) -> usize {
        let Some(JobInput { batch, end }) = &self.input else { return 0 };
        let coded = batch.from(self.parser.offset());
        let result = match self.parser.peek(coded) {
            Ok(unit) => self.output.accept(&mut self.parser, &unit, coded, direct),
            Err(Halt::Fault(error)) => Err(error),
            Err(Halt::Needs(_)) => unreachable!("a job ends after a whole unit, or at a fault"),
        };
        let produced = result.unwrap_or_else(|error| {
            self.output.failure = Some(error);
            0
        });
        if self.output.failure.is_some() || self.parser.offset() == *end {
            self.input = None;
        }
        produced
    }
}

impl Job for DecodeJob {
    /// A job is cheaper on the calling thread, which decodes a block at a time: the output stays in
    /// its cache, or goes straight into the user's slice.
    const CALLER_TAKES_TURNS: bool = true;

    fn run(&mut self) {
        while self.input.is_some() {
            self.step(&mut []);
        }
    }
}

impl ParallelDecoder {
    pub(super) fn new(options: DecoderOptions, threads: NonZeroUsize) -> Self {
        let pool = WorkerPool::new(threads);
        Self {
            read_size: ReadSize::new(pool.threads()),
            batches: Batches::default(),
            scan: Bookmark::default(),
            job_start: Bookmark::default(),
            scanned: 0,
            scanned_at_read: 0,
            burst: BurstWatch::default(),
            padding: ZeroPadding::new(&options),
            current: DecodeJob::new(&options),
            pool,
            idle: Vec::new(),
            options,
        }
    }

    pub(super) fn reset(&mut self) {
        self.idle.extend(self.pool.cancel());
        for job in self.idle.iter_mut().chain([&mut self.current]) {
            job.input = None;
        }
        self.current.output.start_at(0);
        self.current.parser.reset();
        self.batches.clear();
        self.padding.reset();
        self.scan.move_to(&Bookmark::default());
        (self.scanned, self.scanned_at_read) = (0, 0);
        self.read_size.reset();
    }

    /// Goes on until there are plain bytes, or it is time to read the source. A block that this
    /// thread decodes goes straight to `direct` if it fits.
    pub(super) fn fill(&mut self, direct: &mut [u8]) -> Result<Fill, Error> {
        while self.current.output.held.is_empty() {
            self.current.output.check()?;
            if self.current.input.is_some() {
                match self.current.step(direct) {
                    0 => continue,
                    produced => return Ok(Fill::Ready { produced }),
                }
            }
            // Decode on this thread if the job is the only one, or if it continues an arithmetic
            // span, whose model is in this parser.
            if self.pool.is_empty()
                && !(self.scan.is_entry() && self.expects_more())
                && let Some(input) = self.cut()
            {
                self.current.input = Some(input);
                if self.scanned >= single_run(self.header()) {
                    self.submit();
                }
                continue;
            }
            self.submit();
            if self.expects_more() && self.scan.is_entry() && !self.pool.is_full() {
                return Ok(Fill::WantsInput);
            }
            let Some(next) = self.pool.next() else {
                if self.stopped() {
                    break;
                }
                if self.at_padding() {
                    let offset = self.scan.place.offset;
                    self.padding.skip(self.batches.latest.from(offset), offset)?;
                    self.batches.discard(offset);
                }
                return Ok(Fill::NeedsInput);
            };
            self.idle.push(mem::replace(&mut self.current, next));
            self.submit();
        }
        Ok(Fill::Ready { produced: 0 })
    }

    /// Says that no more input will come, after [`Fill::NeedsInput`].
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        let result = self.scan.place.finish(self.batches.latest.from(self.scan.place.offset));
        result.inspect_err(|error| self.current.output.failure = Some(error.clone()))
    }

    /// Space to read the source into, after [`Self::fill`] has asked for input.
    pub(super) fn spare(&mut self) -> &mut [u8] {
        let plain = self.scanned - mem::replace(&mut self.scanned_at_read, self.scanned);
        let coded = self.batches.latest.offsets();
        let brought = plain.max(coded.end - coded.start).try_into().unwrap_or(usize::MAX);
        let under_way = self.current.parser.offset()..self.scan.place.offset;
        self.batches.renew(under_way.clone());
        if self.burst.is_over(brought) && under_way.is_empty() {
            self.free_buffers();
        }
        let (header, buffer) = (self.header(), self.batches.buffer());
        match self.read_size.next_batch(header, self.scanned, buffer) {
            Some(size) => buffer.spare(size - buffer.len()),
            None => buffer.unit_space(match self.scan.place.peek(buffer.bytes()) {
                Err(Halt::Needs(needed)) => needed,
                _ => buffer.len(),
            }),
        }
    }

    /// Goes back to the memory of a new decoder, once no job is left.
    fn free_buffers(&mut self) {
        self.idle.clear();
        self.current.output.held.shrink();
        self.current.parser.free_scratch();
        self.batches.shrink();
        self.read_size.shrink();
    }

    pub(super) fn commit(&mut self, len: usize) {
        let buffer = self.batches.buffer();
        buffer.commit(len);
        self.read_size.commit(buffer.len());
    }

    /// Checked plain bytes that are not handed out yet.
    #[inline]
    pub(super) fn held(&mut self) -> &mut Queue {
        &mut self.current.output.held
    }

    pub(super) fn total_out(&self) -> u64 {
        self.current.output.total_out()
    }

    /// The coded bytes up to the end of what is being handed out.
    pub(super) fn accepted(&self) -> u64 {
        self.current.parser.offset() + self.padding.len()
    }

    /// What was read from the source beyond [`Self::accepted`].
    pub(super) fn read_ahead(&self) -> Vec<u8> {
        self.batches.gather(self.current.parser.offset())
    }

    /// Fills the pool with jobs, as far as the batch goes.
    fn submit(&mut self) {
        while self.scan.is_entry()
            && !self.pool.is_full()
            && let position = self.scanned
            && let Some(input) = self.cut()
        {
            let mut job = self.idle.pop().unwrap_or_else(|| DecodeJob::new(&self.options));
            job.output.start_at(position);
            match job.parser.resume(&self.job_start) {
                Ok(()) => job.input = Some(input),
                Err(error) => job.output.failure = Some(error),
            }
            self.pool.submit(job);
        }
    }

    /// Moves the scan to where another job can start, or else past the batch's last whole unit.
    fn cut(&mut self) -> Option<JobInput> {
        self.job_start.move_to(&self.scan);
        let (start, position, batch) = (&self.job_start, self.scanned, &self.batches.latest);
        let end = loop {
            let offset = self.scan.place.offset;
            let is_long_enough = self.scanned - position >= MIN_JOB as u64;
            if is_long_enough && self.scan.is_entry() || self.stopped() || self.at_padding() {
                break offset;
            }
            match self.scan.place.peek(batch.from(offset)) {
                Ok(unit) => {
                    self.scanned += unit.plain_len() as u64;
                    self.scan.skip(&unit, batch.from(offset));
                }
                // The next batch will complete this job, unless the job has a whole batch already.
                Err(Halt::Needs(_))
                    if self.expects_more()
                        && start.is_entry()
                        && !self.scan.is_entry()
                        && start.place.offset > batch.offsets().start =>
                {
                    self.scan.move_to(start);
                    self.scanned = position;
                    return None;
                }
                Err(Halt::Needs(_)) => break offset,
                Err(Halt::Fault(_)) => break batch.offsets().end,
            }
        };
        (start.place.offset < end).then(|| JobInput { batch: batch.clone(), end })
    }

    /// That of the stream which the scan is in.
    fn header(&self) -> Option<Header> {
        self.scan.place.stream.map(|stream| stream.header)
    }

    /// Whether to read on before the batch's last span is cut into a job.
    fn expects_more(&self) -> bool {
        self.read_size.reads_ahead() && !self.stopped() && !self.at_padding()
    }

    fn at_padding(&self) -> bool {
        self.scan.place.at_end()
            && self.padding.covers(self.batches.latest.from(self.scan.place.offset))
    }

    /// Whether the scan has passed the end mark, in single-stream mode.
    fn stopped(&self) -> bool {
        self.options.single_stream && self.scan.place.at_end()
    }
}

impl fmt::Debug for ParallelDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelDecoder")
            .field("threads", &self.pool.threads())
            .field("total_in", &self.accepted())
            .field("total_out", &self.total_out())
            .field("failure", &self.current.output.failure)
            .finish_non_exhaustive()
    }
}
