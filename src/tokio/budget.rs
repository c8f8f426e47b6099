//! Runs the shared loops inside a poll, and keeps a task from holding its thread.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, ReadBuf};

/// The bytes handled before the task yields to others. Yielding this often costs too little to measure.
const BYTES_PER_YIELD: usize = 512 << 10;

/// The bytes that any call counts for on top of its own, so that tiny calls use up the budget too.
const CALL_COST: usize = 64;

/// Why one of the loops in [`crate::io::drive`] stopped early.
pub(super) enum PollStop {
    /// A waker is registered, or has been woken.
    Pending,
    Failed(io::Error),
}

impl From<io::Error> for PollStop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

/// Lets `?` pass on `Pending` as well as an error.
#[inline]
pub(super) fn or_stop<T>(poll: Poll<io::Result<T>>) -> Result<T, PollStop> {
    match poll {
        Poll::Ready(result) => Ok(result?),
        Poll::Pending => Err(PollStop::Pending),
    }
}

/// Reads `source` into `space`, as the shared loops expect it.
#[inline]
pub(super) fn read_from(
    source: Pin<&mut impl AsyncRead>,
    cx: &mut Context<'_>,
    space: &mut [u8],
) -> Result<usize, PollStop> {
    let mut space = ReadBuf::new(space);
    or_stop(source.poll_read(cx, &mut space)).map(|()| space.filled().len())
}

/// The work done since the adapter last returned `Pending`.
///
/// tokio's own budget counts socket calls, misses streams in memory, and needs its runtime.
#[derive(Debug, Default)]
pub(super) struct YieldBudget {
    spent: usize,
}

impl YieldBudget {
    #[inline]
    pub(super) fn spend(&mut self, bytes: usize) {
        self.spent = self.spent.saturating_add(bytes + CALL_COST);
    }

    /// Stops once the budget is spent, and asks to be polled again.
    #[inline]
    pub(super) fn proceed(&self, cx: &Context<'_>) -> Result<(), PollStop> {
        if self.spent < BYTES_PER_YIELD {
            return Ok(());
        }
        cx.waker().wake_by_ref();
        Err(PollStop::Pending)
    }

    /// Runs `work` as one poll.
    #[inline]
    pub(super) fn poll<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, PollStop>,
    ) -> Poll<io::Result<T>> {
        match work(self) {
            Ok(value) => Poll::Ready(Ok(value)),
            Err(PollStop::Failed(error)) => Poll::Ready(Err(error)),
            Err(PollStop::Pending) => {
                self.spent = 0;
                Poll::Pending
            }
        }
    }
}
