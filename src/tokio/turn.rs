//! Runs the shared loops inside a poll, and keeps a task from holding its thread.

use std::io;
use std::task::{Context, Poll};

/// The bytes handled between two waits. Yielding this often costs too little to measure.
const TURN: usize = 512 << 10;

/// What any call counts for, so that tiny ones end a turn too.
const CALL: usize = 64;

/// Why a loop stopped early.
pub(super) enum Stop {
    /// A waker is registered, or has been woken.
    Pending,
    Failed(io::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

/// Lets `?` pass on `Pending` as well as an error.
#[inline]
pub(super) fn now<T>(poll: Poll<io::Result<T>>) -> Result<T, Stop> {
    match poll {
        Poll::Ready(result) => Ok(result?),
        Poll::Pending => Err(Stop::Pending),
    }
}

/// The work done since the adapter last returned `Pending`.
///
/// tokio's own budget counts socket calls, misses streams in memory, and needs its runtime.
#[derive(Debug, Default)]
pub(super) struct Turn {
    spent: usize,
}

impl Turn {
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.spent = self.spent.saturating_add(bytes + CALL);
    }

    /// Stops once the turn is over, and asks to be polled again.
    #[inline]
    pub(super) fn proceed(&self, cx: &Context<'_>) -> Result<(), Stop> {
        if self.spent < TURN {
            return Ok(());
        }
        cx.waker().wake_by_ref();
        Err(Stop::Pending)
    }

    /// Runs `work` as one poll.
    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Poll<io::Result<T>> {
        match work(self) {
            Ok(value) => Poll::Ready(Ok(value)),
            Err(Stop::Failed(error)) => Poll::Ready(Err(error)),
            Err(Stop::Pending) => {
                self.spent = 0;
                Poll::Pending
            }
        }
    }
}
