//! Cuts plain bytes into jobs, and joins their blocks into one stream.

use std::boxed::Box;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::vec::Vec;
use std::{fmt, mem};

use super::MIN_JOB;
use super::crew::{Crew, Job};
use crate::buffer::Queue;
use crate::frame::{Composer, Header};
use crate::io::drive::Encode;
use crate::{EncoderOptions, Flush};

pub(super) struct ParallelEncoder {
    options: EncoderOptions,
    /// The plain bytes in a part: a whole number of spans.
    part_len: usize,
    /// Counts the parts, and composes the index and the end mark.
    stream: Composer,
    /// Parts whose coded bytes wait to be passed on. Those of the crew follow, then `open`.
    done: VecDeque<Box<Part>>,
    crew: Crew<Part>,
    /// The part that takes input. It holds coded bytes only after a flush.
    open: Box<Part>,
    #[allow(clippy::vec_box, reason = "parts move between threads in their boxes")]
    idle: Vec<Box<Part>>,
    finished: bool,
    pub(super) total_in: u64,
    pub(super) total_out: u64,
}

/// A stretch of the stream from a restart point on.
struct Part {
    composer: Composer,
    plain: Queue,
    coded: Queue,
}

impl Part {
    fn new(options: &EncoderOptions) -> Box<Self> {
        let composer = Composer::new(options);
        Box::new(Self { composer, plain: Queue::default(), coded: Queue::default() })
    }
}

impl Job for Part {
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
            part_len: Header::new(&options).span.max(MIN_JOB),
            stream: Composer::new(&options),
            done: VecDeque::new(),
            crew: Crew::new(threads),
            open: Part::new(&options),
            idle: Vec::new(),
            finished: false,
            total_in: 0,
            total_out: 0,
            options,
        }
    }

    /// Hands the full `open` part to the crew, and makes room there for another.
    fn submit(&mut self) {
        let mut next = self.idle.pop().unwrap_or_else(|| Part::new(&self.options));
        next.composer.start_at(self.total_in);
        self.crew.submit(mem::replace(&mut self.open, next));
        while (self.crew.is_full() || self.crew.is_ready()) && self.collect() {}
    }

    /// Waits for the crew's oldest part, and tells whether there was one.
    fn collect(&mut self) -> bool {
        let Some(mut part) = self.crew.next() else { return false };
        self.stream.absorb(&mut part.composer);
        self.done.push_back(part);
        true
    }
}

impl Encode for ParallelEncoder {
    fn push(&mut self, input: &[u8], flush: Flush) -> usize {
        if self.finished {
            return 0;
        }
        let room = self.part_len - (self.total_in as usize & (self.part_len - 1));
        let taken = input.len().min(room);
        self.open.plain.extend(&input[..taken]);
        self.total_in += taken as u64;
        if taken == room {
            self.submit();
        }
        if flush != Flush::None && taken == input.len() {
            self.open.run();
            while self.collect() {}
            self.stream.absorb(&mut self.open.composer);
            if flush == Flush::Finish {
                self.stream.end(&mut self.open.coded);
                self.finished = true;
            }
        }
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

    /// Only for a stream that is finished and drained, so no part holds anything.
    fn reset(&mut self) {
        self.stream.reset();
        self.open.composer.reset();
        (self.finished, self.total_in, self.total_out) = (false, 0, 0);
    }
}

impl fmt::Debug for ParallelEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelEncoder")
            .field("threads", &self.crew.threads())
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .field("finished", &self.finished)
            .finish_non_exhaustive()
    }
}
