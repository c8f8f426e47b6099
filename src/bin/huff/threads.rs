//! How many threads to use.

use std::num::NonZeroUsize;
use std::thread;

/// The address space to allow for each thread. glibc maps 128 MiB to set up a thread's heap, and the
/// thread's buffers take up to about 100 MiB at the format's longest restart span.
const MEMORY_PER_THREAD: u64 = 256 << 20;

/// The `requested` number, or one for each core, but no more than [`affordable`].
pub fn count(requested: Option<NonZeroUsize>) -> NonZeroUsize {
    let wanted = requested.or_else(|| thread::available_parallelism().ok());
    wanted.unwrap_or(NonZeroUsize::MIN).min(affordable())
}

/// The most threads that fit the limits of `ulimit -v` and `ulimit -d`. Trying more and backing off
/// is not possible, since a failed allocation aborts the process.
pub fn affordable() -> NonZeroUsize {
    let threads = memory_limit().unwrap_or(u64::MAX) / MEMORY_PER_THREAD;
    NonZeroUsize::new(threads.try_into().unwrap_or(usize::MAX)).unwrap_or(NonZeroUsize::MIN)
}

#[cfg(unix)]
#[allow(clippy::unnecessary_cast, reason = "a limit's type differs from system to system")]
fn memory_limit() -> Option<u64> {
    use nix::sys::resource::{Resource, getrlimit};

    let resources = [
        Resource::RLIMIT_DATA,
        #[cfg(not(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")))]
        Resource::RLIMIT_AS,
    ];
    resources.into_iter().flat_map(getrlimit).map(|(soft, _)| soft as u64).min()
}

#[cfg(windows)]
fn memory_limit() -> Option<u64> {
    None
}
