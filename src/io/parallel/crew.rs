//! Runs jobs on several threads, and gives them back in order.
//!
//! The caller is one of the threads: it runs any job that no helper has started, and waits only
//! for one that is running. So it gets on even if the helpers never do, as in a busy rayon pool.

use std::boxed::Box;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};
use std::{format, mem, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

const MAX_THREADS: usize = 256;

/// One job to work on, and one to go on with while the caller is busy.
const JOBS_PER_THREAD: usize = 2;

/// How long the caller, and one idle helper, stay awake for a job. A Huffman job takes a fraction
/// of this, and a thread that is woken may share its waker's core for longer.
const VIGIL: Duration = Duration::from_millis(4);

const UNPOISONED: &str = "nothing panics while it holds the board";

pub(super) trait Job: Send + 'static {
    fn run(&mut self);
}

pub(super) struct Crew<J> {
    shared: Arc<Shared<J>>,
    threads: usize,
    /// Started on first use. `None` if the system refused, which leaves all jobs to the caller.
    pool: OnceLock<Option<ThreadPool>>,
}

struct Shared<J> {
    board: Mutex<Board<J>>,
    job_done: Condvar,
    /// Set while the caller is awake for a job to be done.
    caller_awake: AtomicBool,
    /// Set while a helper is awake for a job to be submitted.
    helper_awake: AtomicBool,
}

struct Board<J> {
    /// The jobs that have not been given back, oldest first.
    slots: VecDeque<Slot<J>>,
    /// How many have been, modulo the word size.
    returned: usize,
    /// The helpers that were called for and have not left.
    helpers: usize,
}

enum Slot<J> {
    Waiting(Box<J>),
    Running,
    Done(thread::Result<Box<J>>),
}

impl<J: Job> Crew<J> {
    pub(super) fn new(threads: NonZeroUsize) -> Self {
        let board = Mutex::new(Board { slots: VecDeque::new(), returned: 0, helpers: 0 });
        Self {
            shared: Arc::new(Shared {
                board,
                job_done: Condvar::new(),
                caller_awake: false.into(),
                helper_awake: false.into(),
            }),
            threads: threads.get().min(MAX_THREADS),
            pool: OnceLock::new(),
        }
    }

    pub(super) fn threads(&self) -> usize {
        self.threads
    }

    pub(super) fn is_empty(&self) -> bool {
        self.shared.lock().slots.is_empty()
    }

    /// Whether it holds enough jobs to keep every thread busy.
    pub(super) fn is_full(&self) -> bool {
        self.shared.lock().slots.len() >= JOBS_PER_THREAD * self.threads
    }

    /// Whether [`Self::next`] has a job to give at once.
    pub(super) fn is_ready(&self) -> bool {
        matches!(self.shared.lock().slots.front(), Some(Slot::Done(_)))
    }

    pub(super) fn submit(&self, job: Box<J>) {
        let mut board = self.shared.lock();
        board.slots.push_back(Slot::Waiting(job));
        if !self.shared.helper_awake.swap(false, Relaxed) && board.helpers + 1 < self.threads {
            board.helpers += 1;
            drop(board);
            self.call_helper();
        }
    }

    /// The oldest job, once it has run. If it panicked, the panic goes on here.
    pub(super) fn next(&self) -> Option<Box<J>> {
        let (mut board, mut patient) = (self.shared.lock(), true);
        loop {
            match board.slots.pop_front()? {
                Slot::Done(result) => {
                    board.returned = board.returned.wrapping_add(1);
                    drop(board);
                    return Some(result.unwrap_or_else(|panic| resume_unwind(panic)));
                }
                unfinished => board.slots.push_front(unfinished),
            }
            board = match board.claim() {
                Some(claim) => self.shared.run(board, claim),
                None if mem::take(&mut patient) => {
                    self.shared.stay_awake(board, &self.shared.caller_awake)
                }
                None => self.shared.job_done.wait(board).expect(UNPOISONED),
            };
        }
    }

    fn call_helper(&self) {
        let shared = Arc::clone(&self.shared);
        let start_pool = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.threads - 1);
            builder.thread_name(|i| format!("huffstream-{i}")).build().ok()
        };
        if rayon::current_thread_index().is_some() {
            // Somebody else's pool has better things to do than stay awake.
            rayon::spawn(move || shared.help(false));
        } else if let Some(pool) = self.pool.get_or_init(start_pool) {
            pool.spawn(move || shared.help(true));
        }
    }
}

impl<J> Crew<J> {
    /// Counts the jobs that have not started as done.
    pub(super) fn cancel(&self) {
        for slot in &mut self.shared.lock().slots {
            if let Some(job) = slot.start() {
                *slot = Slot::Done(Ok(job));
            }
        }
    }
}

impl<J> Drop for Crew<J> {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl<J> Shared<J> {
    fn lock(&self) -> MutexGuard<'_, Board<J>> {
        self.board.lock().expect(UNPOISONED)
    }

    /// Sets `flag`, and lets go of the board until another thread clears it or [`VIGIL`] is over.
    /// The flags change only while the board is held.
    fn stay_awake<'a>(
        &'a self,
        board: MutexGuard<'a, Board<J>>,
        flag: &AtomicBool,
    ) -> MutexGuard<'a, Board<J>> {
        flag.store(true, Relaxed);
        drop(board);
        let start = Instant::now();
        while flag.load(Relaxed) && start.elapsed() < VIGIL {
            thread::yield_now();
        }
        let board = self.lock();
        flag.store(false, Relaxed);
        board
    }
}

impl<J: Job> Shared<J> {
    /// Runs jobs until there are none.
    fn help(&self, may_stay_awake: bool) {
        let (mut board, mut patient) = (self.lock(), may_stay_awake);
        loop {
            if let Some(claim) = board.claim() {
                (board, patient) = (self.run(board, claim), may_stay_awake);
            } else if mem::take(&mut patient) && !self.helper_awake.load(Relaxed) {
                board = self.stay_awake(board, &self.helper_awake);
            } else {
                break board.helpers -= 1;
            }
        }
    }

    /// Runs a claimed job, and lets go of the board meanwhile.
    fn run<'a>(
        &'a self,
        board: MutexGuard<'a, Board<J>>,
        (number, mut job): (usize, Box<J>),
    ) -> MutexGuard<'a, Board<J>> {
        drop(board);
        let result = catch_unwind(AssertUnwindSafe(|| job.run())).map(|()| job);
        let mut board = self.lock();
        let index = number.wrapping_sub(board.returned);
        board.slots[index] = Slot::Done(result);
        self.caller_awake.store(false, Relaxed);
        self.job_done.notify_one();
        board
    }
}

impl<J> Board<J> {
    /// The oldest job that has not started, and its number.
    fn claim(&mut self) -> Option<(usize, Box<J>)> {
        let mut slots = self.slots.iter_mut().enumerate();
        slots.find_map(|(index, slot)| Some((self.returned.wrapping_add(index), slot.start()?)))
    }
}

impl<J> Slot<J> {
    fn start(&mut self) -> Option<Box<J>> {
        match mem::replace(self, Self::Running) {
            Self::Waiting(job) => return Some(job),
            started => *self = started,
        }
        None
    }
}
