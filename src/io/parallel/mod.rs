//! The adapters that code several restart spans at once.
//!
//! All I/O stays on the caller's thread. It cuts the work into jobs that start at restart points,
//! and takes their results in order.

mod batches;
mod decoder;
mod encoder;
mod pool;
mod reader;
mod writer;

use std::num::NonZeroUsize;

pub use reader::ParallelReader;
pub use writer::ParallelWriter;

/// Fewer plain bytes take less time to code than to hand to another thread, so short spans are grouped.
const MIN_JOB: usize = 128 << 10;

fn all_cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}
