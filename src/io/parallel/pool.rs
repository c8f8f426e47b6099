//! A worker pool that gives its jobs back in the order in which they were submitted.
//!
//! The caller is one of the threads: it takes on any job that no worker has started, and waits only
//! for one that is running. So it makes progress even if the workers never get a turn, as in a busy
//! rayon pool.

use std::boxed::Box;
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};
use std::{format, mem, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Each thread has jobs and buffers of its own, so a wild thread count must not set the memory use.
const MAX_THREADS: usize = 256;

/// One job to work on, and one to go on with while the caller is busy.
const JOBS_PER_THREAD: usize = 2;

/// How long the caller, and one idle worker, spin before they sleep. A Huffman job takes a fraction
/// of this, and a thread that is woken may share its waker's core for longer.
const SPIN_TIME: Duration = Duration::from_millis(4);

const UNPOISONED: &str = "nothing panics while it holds the lock";

pub(super) trait Job: Send + 'static {
    /// Whether workers leave the first waiting job to the caller while there are others, because
    /// a job costs less if the caller runs it when its output is due.
    const CALLER_TAKES_TURNS: bool;

    /// Does all the work that is left.
    fn run(&mut self);
}

pub(super) struct WorkerPool<J> {
    shared: Arc<Shared<J>>,
    threads: usize,
    /// Started on first use. `None` if the system refused, which leaves all jobs to the caller.
    own_threads: OnceLock<Option<ThreadPool>>,
}

struct Shared<J> {
    jobs: Mutex<JobQueue<J>>,
    job_done: Condvar,
    /// Set while the caller spins, waiting for a job to finish.
    caller_spins: AtomicBool,
    /// Set while a worker spins, waiting for a job to be submitted.
    worker_spins: AtomicBool,
}

struct JobQueue<J> {
    /// The jobs that have not been given back, oldest first.
    slots: VecDeque<JobState<J>>,
    /// The sequence number of the first slot. It may wrap, since only differences are used.
    first_number: usize,
    /// The workers that have been spawned and have not yet run out of jobs.
    workers: usize,
}

enum JobState<J> {
    Waiting(Box<J>),
    Running,
    Done(thread::Result<Box<J>>),
}

impl<J: Job> WorkerPool<J> {
    pub(super) fn new(threads: NonZeroUsize) -> Self {
        let jobs = Mutex::new(JobQueue { slots: VecDeque::new(), first_number: 0, workers: 0 });
        Self {
            shared: Arc::new(Shared {
                jobs,
                job_done: Condvar::new(),
                caller_spins: false.into(),
                worker_spins: false.into(),
            }),
            threads: threads.get().min(MAX_THREADS),
            own_threads: OnceLock::new(),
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

    /// Whether the oldest job is done.
    pub(super) fn is_ready(&self) -> bool {
        matches!(self.shared.lock().slots.front(), Some(JobState::Done(_)))
    }

    /// Whether every worker has a job waiting for it.
    pub(super) fn is_saturated(&self) -> bool {
        let jobs = self.shared.lock();
        jobs.slots.iter().filter(|slot| matches!(slot, JobState::Waiting(_))).count() + 1
            >= self.threads
    }

    /// Adds a job that the caller has done, to be given back in its turn.
    pub(super) fn submit_done(&self, job: Box<J>) {
        self.shared.lock().slots.push_back(JobState::Done(Ok(job)));
    }

    pub(super) fn submit(&self, job: Box<J>) {
        let mut jobs = self.shared.lock();
        jobs.slots.push_back(JobState::Waiting(job));
        if !self.shared.worker_spins.swap(false, Relaxed) && jobs.workers + 1 < self.threads {
            jobs.workers += 1;
            drop(jobs);
            self.spawn_worker();
        }
    }

    /// The oldest job: done, or else not started, so that the caller can run it at its own pace.
    /// While a worker has it, the caller runs later jobs. If it panicked, the panic goes on here.
    pub(super) fn next(&self) -> Option<Box<J>> {
        let (mut jobs, mut may_spin) = (self.shared.lock(), true);
        while let JobState::Running = jobs.slots.front()? {
            jobs = match jobs.claim(0) {
                Some(claim) => self.shared.run(jobs, claim),
                None if mem::take(&mut may_spin) => {
                    self.shared.spin(jobs, &self.shared.caller_spins)
                }
                None => self.shared.job_done.wait(jobs).expect(UNPOISONED),
            };
        }
        jobs.first_number = jobs.first_number.wrapping_add(1);
        let oldest = jobs.slots.pop_front();
        drop(jobs);
        match oldest? {
            JobState::Waiting(job) | JobState::Done(Ok(job)) => Some(job),
            JobState::Done(Err(panic)) => resume_unwind(panic),
            JobState::Running => unreachable!("the loop above outlasts a running job"),
        }
    }

    fn spawn_worker(&self) {
        let shared = Arc::clone(&self.shared);
        let start_threads = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.threads - 1);
            builder.thread_name(|i| format!("huffstream-{i}")).build().ok()
        };
        if rayon::current_thread_index().is_some() {
            // Spinning would keep the caller's rayon pool from its other work.
            rayon::spawn(move || shared.work(false));
        } else if let Some(threads) = self.own_threads.get_or_init(start_threads) {
            threads.spawn(move || shared.work(true));
        }
    }
}

impl<J> WorkerPool<J> {
    /// Takes back all jobs, whether or not they have run. It waits for those that are running.
    pub(super) fn cancel(&self) -> impl Iterator<Item = Box<J>> + use<J> {
        let mut jobs = self.shared.lock();
        while let Some((number, job)) = jobs.claim(0) {
            jobs.complete(number, Ok(job));
        }
        let running = |jobs: &mut JobQueue<J>| {
            jobs.slots.iter().any(|slot| matches!(slot, JobState::Running))
        };
        let mut jobs = self.shared.job_done.wait_while(jobs, running).expect(UNPOISONED);
        self.shared.worker_spins.store(false, Relaxed);
        mem::take(&mut jobs.slots).into_iter().filter_map(|slot| match slot {
            JobState::Done(result) => result.ok(),
            _ => None,
        })
    }
}

impl<J> Drop for WorkerPool<J> {
    /// A worker that waits for its turn in a busy rayon pool keeps the queue alive, so the jobs and
    /// their buffers are taken out of it.
    fn drop(&mut self) {
        drop(self.cancel());
    }
}

impl<J> Shared<J> {
    fn lock(&self) -> MutexGuard<'_, JobQueue<J>> {
        self.jobs.lock().expect(UNPOISONED)
    }

    /// Sets `flag`, and releases the lock until another thread clears it or [`SPIN_TIME`] is over.
    /// The flags change only under the lock.
    fn spin<'a>(
        &'a self,
        jobs: MutexGuard<'a, JobQueue<J>>,
        flag: &AtomicBool,
    ) -> MutexGuard<'a, JobQueue<J>> {
        flag.store(true, Relaxed);
        drop(jobs);
        let start = Instant::now();
        while flag.load(Relaxed) && start.elapsed() < SPIN_TIME {
            thread::yield_now();
        }
        let jobs = self.lock();
        flag.store(false, Relaxed);
        jobs
    }
}

impl<J: Job> Shared<J> {
    /// A worker's loop: runs jobs until there are none.
    fn work(&self, spins_when_idle: bool) {
        let (mut jobs, mut may_spin) = (self.lock(), spins_when_idle);
        loop {
            if let Some(claim) = jobs.claim(J::CALLER_TAKES_TURNS.into()).or_else(|| jobs.claim(0))
            {
                (jobs, may_spin) = (self.run(jobs, claim), spins_when_idle);
            } else if mem::take(&mut may_spin) && !self.worker_spins.load(Relaxed) {
                jobs = self.spin(jobs, &self.worker_spins);
            } else {
                break jobs.workers -= 1;
            }
        }
    }

    /// Runs a claimed job, and releases the lock meanwhile.
    fn run<'a>(
        &'a self,
        jobs: MutexGuard<'a, JobQueue<J>>,
        (number, mut job): (usize, Box<J>),
    ) -> MutexGuard<'a, JobQueue<J>> {
        drop(jobs);
        let result = catch_unwind(AssertUnwindSafe(|| job.run())).map(|()| job);
        let mut jobs = self.lock();
        jobs.complete(number, result);
        self.caller_spins.store(false, Relaxed);
        self.job_done.notify_one();
        jobs
    }
}

impl<J> JobQueue<J> {
    /// Marks a waiting job as running, after passing over `skip` others. Gives its sequence number.
    fn claim(&mut self, skip: usize) -> Option<(usize, Box<J>)> {
        let slots = self.slots.iter_mut().enumerate();
        let (index, slot) =
            slots.filter(|(_, slot)| matches!(slot, JobState::Waiting(_))).nth(skip)?;
        let JobState::Waiting(job) = mem::replace(slot, JobState::Running) else { return None };
        Some((self.first_number.wrapping_add(index), job))
    }

    fn complete(&mut self, number: usize, result: thread::Result<Box<J>>) {
        self.slots[number.wrapping_sub(self.first_number)] = JobState::Done(result);
    }
}
