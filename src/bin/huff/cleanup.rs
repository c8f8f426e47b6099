//! Ending early: a signal removes the unfinished file before it takes effect.

use std::io;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

pub use platform::closed_pipe;

static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

/// The file that is being written, which is removed when it is dropped from here. No signal ends
/// the process while the guard is held, so none falls between creating a file and noting it.
pub fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts to watch for signals, unless that has been done.
pub fn watch_signals() -> io::Result<()> {
    static WATCHING: Once = Once::new();
    let mut result = Ok(());
    WATCHING.call_once(|| result = platform::watch());
    result
}

/// Ends the process if a signal has arrived that the watching thread has yet to act on.
///
/// Ctrl-C also stops the command that feeds this one. Without this check, the end of input that
/// follows could win the race, and pass for the end of the data.
pub fn obey_pending_signal() {
    #[cfg(unix)]
    platform::obey_pending_signal();
}

/// Removes the unfinished file, and lets no other be started until the guard is dropped.
fn abandon() -> MutexGuard<'static, Option<TempPath>> {
    let mut unfinished = unfinished();
    *unfinished = None;
    unfinished
}

#[cfg(unix)]
mod platform {
    use std::ffi::c_int;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Arc, LazyLock};
    use std::{fs, io, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::{flag, low_level};

    static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

    pub fn watch() -> io::Result<()> {
        // A handler would undo `nohup`. Where the system doesn't tell, SIGHUP is left alone.
        let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
        let mut watched = vec![SIGHUP, SIGINT, SIGTERM];
        watched.retain(|&signal| ignored & bit(signal) == 0);
        let mut signals = Signals::new(&watched)?;
        for signal in watched {
            flag::register_usize(signal, Arc::clone(&PENDING), signal as usize)?;
        }
        // With any handler, passing `ulimit -f` is a failed write like a full disk.
        flag::register_usize(SIGXFSZ, Arc::<AtomicUsize>::default(), 0)?;
        thread::Builder::new().spawn(move || signals.forever().next().map(die_of)).map(drop)
    }

    pub fn obey_pending_signal() {
        match PENDING.load(Ordering::SeqCst) {
            0 => {}
            signal => die_of(signal as c_int),
        }
    }

    /// Ends without a word, in the way that shells and `tar` expect of a filter.
    pub fn closed_pipe() -> ! {
        die_of(SIGPIPE)
    }

    /// Dying of the signal itself, unlike an exit status, also stops a shell's loop.
    fn die_of(signal: c_int) -> ! {
        let _guard = super::abandon();
        let _ = low_level::emulate_default_handler(signal);
        process::exit(128 + signal)
    }

    fn ignored_signals() -> Option<u128> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    }

    fn bit(signal: c_int) -> u128 {
        1 << (signal - 1)
    }
}

#[cfg(windows)]
mod platform {
    use std::{io, process};

    pub fn watch() -> io::Result<()> {
        let interrupted = || {
            let _guard = super::abandon();
            process::exit(130)
        };
        ctrlc::set_handler(interrupted).map_err(io::Error::other)
    }

    /// Ends without a word.
    pub fn closed_pipe() -> ! {
        process::exit(1)
    }
}
