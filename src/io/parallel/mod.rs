//! The adapters that code on several threads.
//!
//! All I/O stays on the caller's thread. It cuts the work into jobs that do not depend on each
//! other, and takes their results in order.

mod batches;
mod decoder;
mod encoder;
mod pool;
mod read_size;
mod reader;
mod writer;

use std::num::NonZeroUsize;
use std::sync::OnceLock;

pub use reader::ParallelReader;
pub use writer::ParallelWriter;

/// Fewer plain bytes take less time to code than to hand to another thread, so short blocks and spans
/// are grouped.
const MIN_JOB: usize = 128 << 10;

/// Asked once: on Linux that reads several files, which takes longer than coding a short stream.
fn all_cores() -> NonZeroUsize {
    static CORES: OnceLock<NonZeroUsize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN))
}
