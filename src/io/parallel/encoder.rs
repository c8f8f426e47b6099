//! Cuts plain bytes into jobs, and joins their blocks into one stream.

use std::boxed::Box;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::pool::{Job, WorkerPool};
use crate::buffer::Queue;
use crate::frame::{Composer, Header};
use crate::io::drive::Encode;
use crate::{EncoderOptions, Flush};

pub(super) struct ParallelEncoder {
    options: EncoderOptions,
    /// The plain bytes in a job: a whole number of spans.
    job_len: usize,
    /// Counts the jobs, and composes the index and the end mark.
    stream: Composer,
    /// Jobs whose coded bytes wait to be passed on. Those of the pool follow, then `open`.
    done: VecDeque<Box<EncodeJob>>,
    pool: WorkerPool<EncodeJob>,
    /// The job that takes input. It holds coded bytes only after a flush.
    open: Box<EncodeJob>,
    #[allow(clippy::vec_box, reason = "jobs move between threads in their boxes")]
    idle: Vec<Box<EncodeJob>>,
    finished: bool,
    /// While `open` holds fewer plain bytes than this, a write has nothing to do but add to them.
    gather_limit: usize,
    /// The plain bytes before those that `open` holds.
    closed: u64,
    pub(super) total_out: u64,
}

/// A stretch of the stream from a restart point on.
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
}

impl Job for EncodeJob {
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
        Self {
            job_len: Header::new(&options).span.max(MIN_JOB),
            stream: Composer::new(&options),
            done: VecDeque::new(),
            pool: WorkerPool::new(threads),
            open: EncodeJob::new(&options),
            idle: Vec::new(),
            finished: false,
            gather_limit: 0,
            closed: 0,
            total_out: 0,
            options,
        }
    }

    /// The fast path of a short write: takes all of `input` and says so, if nothing is pending and
    /// it does not complete the job.
    #[inline]
    pub(super) fn try_gather(&mut self, input: &[u8]) -> bool {
        let plain = &mut self.open.plain;
        plain.len() + input.len() < self.gather_limit && plain.try_extend(input)
    }

    pub(super) fn total_in(&self) -> u64 {
        self.closed + self.open.plain.len() as u64
    }

    /// The plain bytes that the `open` job still lacks.
    fn room(&self) -> usize {
        self.job_len - (self.total_in() as usize & (self.job_len - 1))
    }

    /// Hands the full `open` job to the pool, and makes room there for another.
    fn submit(&mut self) {
        let mut next = self.idle.pop().unwrap_or_else(|| EncodeJob::new(&self.options));
        self.closed = self.total_in();
        next.composer.start_at(self.closed);
        self.pool.submit(mem::replace(&mut self.open, next));
        while (self.pool.is_full() || self.pool.is_ready()) && self.collect() {}
    }

    /// Completes the pool's oldest job, and tells whether there was one.
    fn collect(&mut self) -> bool {
        let Some(mut job) = self.pool.next() else { return false };
        job.run();
        self.stream.absorb(&mut job.composer);
        self.done.push_back(job);
        true
    }
}

impl Encode for ParallelEncoder {
    fn push(&mut self, input: &[u8], flush: Flush) -> usize {
        if self.finished {
            return 0;
        }
        let room = self.room();
        let taken = input.len().min(room);
        self.open.plain.extend(&input[..taken]);
        if taken == room {
            self.submit();
        }
        if flush != Flush::None && taken == input.len() {
            self.closed = self.total_in();
            self.open.run();
            while self.collect() {}
            self.stream.absorb(&mut self.open.composer);
            if flush == Flush::Finish {
                self.stream.end(&mut self.open.coded);
                self.finished = true;
            }
        }
        self.gather_limit =
            if self.pending().is_empty() { self.open.plain.len() + self.room() } else { 0 };
        taken
    }

    fn pending(&self) -> &[u8] {
        self.done.front().unwrap_or(&self.open).coded.bytes()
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
        (self.finished, self.closed, self.total_out) = (false, 0, 0);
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
