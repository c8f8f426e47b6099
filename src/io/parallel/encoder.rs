//! Cuts plain bytes into jobs, and joins their blocks into one stream.
//!
//! A job for a worker needs a copy of its plain bytes. So while every worker has a job waiting, the
//! caller composes blocks itself as they arrive, which needs none.

use std::boxed::Box;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::pool::{Job, WorkerPool};
use crate::buffer::{BurstWatch, Queue};
use crate::frame::{Composer, Header};
use crate::io::drive::Encode;
use crate::{EncoderOptions, Flush};

pub(super) struct ParallelEncoder {
    options: EncoderOptions,
    /// The plain bytes in a job: a whole number of spans.
    job_len: usize,
    /// Counts the jobs' bytes, and composes the index and the end mark.
    stream: Composer,
    /// Jobs whose coded bytes wait to be passed on. Those of the pool follow, then `open`.
    done: VecDeque<Box<EncodeJob>>,
    pool: WorkerPool<EncodeJob>,
    /// The number of jobs in the pool, known without its lock.
    in_pool: usize,
    /// The job that takes input.
    open: Box<EncodeJob>,
    /// Whether the caller composes the next block of `open`, rather than leaving it to a worker.
    composes_here: bool,
    /// While `open` holds fewer plain bytes than this, a write has nothing to do but add to them.
    gather_limit: usize,
    #[allow(clippy::vec_box, reason = "jobs move between threads in their boxes")]
    idle: Vec<Box<EncodeJob>>,
    /// Watches the plain bytes between flushes.
    burst: BurstWatch,
    /// The plain position of the latest flush.
    flushed: u64,
    finished: bool,
    pub(super) total_out: u64,
}

/// Encodes a stretch of the stream from a restart point on.
struct EncodeJob {
    composer: Composer,
    plain: Queue,
    coded: Queue,
}

impl EncodeJob {
    fn new(options: &EncoderOptions) -> Box<Self> {
        let composer = Composer::new(options);
        Box::new(Self { composer, plain: Queue::default(), coded: Queue::default() })
    }

    /// Composes the block that `last` completes.
    fn complete_block(&mut self, last: &[u8]) {
        if self.plain.is_empty() {
            self.composer.blocks(last, false, &mut self.coded);
        } else {
            self.plain.extend(last);
            self.run();
        }
    }
}

impl Job for EncodeJob {
    const CALLER_TAKES_TURNS: bool = false;

    fn run(&mut self) {
        while !self.plain.is_empty() {
            let len = self.plain.len().min(self.composer.block_limit());
            self.composer.blocks(&self.plain.bytes()[..len], false, &mut self.coded);
            self.plain.consume(len);
        }
    }
}

impl ParallelEncoder {
    pub(super) fn new(options: EncoderOptions, threads: NonZeroUsize) -> Self {
        let pool = WorkerPool::new(threads);
        Self {
            job_len: Header::new(&options).span.max(MIN_JOB),
            stream: Composer::new(&options),
            done: VecDeque::new(),
            composes_here: pool.is_saturated(),
            pool,
            in_pool: 0,
            open: EncodeJob::new(&options),
            gather_limit: 0,
            idle: Vec::new(),
            burst: BurstWatch::default(),
            flushed: 0,
            finished: false,
            total_out: 0,
            options,
        }
    }

    /// The fast path of a short write: takes all of `input` and says so, if nothing is pending and
    /// there is nothing to compose or submit yet.
    #[inline]
    pub(super) fn try_gather(&mut self, input: &[u8]) -> bool {
        let plain = &mut self.open.plain;
        plain.len() + input.len() < self.gather_limit && plain.try_extend(input)
    }

    pub(super) fn total_in(&self) -> u64 {
        self.open.composer.position() + self.open.plain.len() as u64
    }

    /// The plain bytes that `open` lacks before there is work to do on it.
    fn room(&self) -> usize {
        match self.composes_here {
            true => self.open.composer.block_limit() - self.open.plain.len(),
            false => self.job_len - self.past_job_start(),
        }
    }

    fn past_job_start(&self) -> usize {
        (self.total_in() % self.job_len as u64) as usize
    }

    /// Takes all of the [room](Self::room), and does the work that this makes ready.
    fn fill_room(&mut self, input: &[u8]) {
        match self.composes_here {
            true => self.open.complete_block(input),
            false => self.open.plain.extend(input),
        }
        if self.past_job_start() == 0 {
            self.submit();
        }
        while (self.pool.is_full() || self.pool.is_ready()) && self.collect() {}
        self.composes_here = self.pool.is_saturated();
    }

    /// Hands the full `open` job to the pool, and opens the next.
    fn submit(&mut self) {
        let mut next = self.idle.pop().unwrap_or_else(|| EncodeJob::new(&self.options));
        next.composer.start_at(self.total_in());
        let full = mem::replace(&mut self.open, next);
        if full.plain.is_empty() {
            self.pool.submit_done(full)
        } else {
            self.pool.submit(full)
        }
        self.in_pool += 1;
    }

    /// Completes the pool's oldest job, and tells whether there was one.
    fn collect(&mut self) -> bool {
        let Some(mut job) = self.pool.next() else { return false };
        job.run();
        self.stream.absorb(&mut job.composer);
        self.done.push_back(job);
        self.in_pool -= 1;
        true
    }

    /// Notes a flush, and frees the buffers of a burst that is long past.
    fn free_after_burst(&mut self) {
        let position = self.total_in();
        let since_flush = position - mem::replace(&mut self.flushed, position);
        if self.burst.is_over(since_flush.try_into().unwrap_or(usize::MAX)) {
            self.idle.clear();
            self.open.plain.shrink();
            self.open.coded.shrink();
            self.open.composer.free_scratch();
        }
    }
}

impl Encode for ParallelEncoder {
    fn push(&mut self, input: &[u8], flush: Flush) -> usize {
        if self.finished {
            return 0;
        }
        let taken = input.len().min(self.room());
        match taken == self.room() {
            true => self.fill_room(&input[..taken]),
            false => self.open.plain.extend(input),
        }
        if flush != Flush::None && taken == input.len() {
            self.open.run();
            while self.collect() {}
            self.composes_here = self.pool.is_saturated();
            self.stream.absorb(&mut self.open.composer);
            self.free_after_burst();
            if flush == Flush::Finish {
                self.stream.end(&mut self.open.coded);
                self.finished = true;
            }
        }
        self.gather_limit = match self.pending() {
            [] => self.open.plain.len() + self.room(),
            _ => 0,
        };
        taken
    }

    fn pending(&self) -> &[u8] {
        match self.done.front() {
            Some(job) => job.coded.bytes(),
            None if self.in_pool == 0 => self.open.coded.bytes(),
            None => &[],
        }
    }

    fn advance(&mut self, len: usize) {
        self.total_out += len as u64;
        let coded = &mut self.done.front_mut().unwrap_or(&mut self.open).coded;
        coded.consume(len);
        if coded.is_empty() {
            self.idle.extend(self.done.pop_front());
        }
    }

    fn is_finished(&self) -> bool {
        self.finished
    }

    /// Only for a stream that is finished and drained, so no job holds anything.
    fn reset(&mut self) {
        self.stream.reset();
        self.open.composer.reset();
        (self.finished, self.flushed, self.total_out) = (false, 0, 0);
    }
}

impl fmt::Debug for ParallelEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelEncoder")
            .field("threads", &self.pool.threads())
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .field("finished", &self.finished)
            .finish_non_exhaustive()
    }
}
