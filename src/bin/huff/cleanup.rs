//! Ending early: a signal removes the unfinished file before it takes effect.
//!
//! A signal handler can do no more than set a flag. A thread waits for that and removes the file.
//! Where no thread can start, the code that reads the input looks at the flag instead.

use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

pub use platform::{closed_pipe, obey_pending_signal};

/// The file that is being written. Dropping it from here removes it.
static PATH: Mutex<Option<TempPath>> = Mutex::new(None);

/// While this is set there is no such file, and a signal can end the process at once.
static NOTHING_TO_REMOVE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether a thread waits for signals.
static WATCHED: AtomicBool = AtomicBool::new(false);

/// Stands for the one file that is being written, which a signal or a drop removes.
pub struct Unfinished(());

impl Unfinished {
    /// Runs `create` with signals held back, so that none falls between making the file and noting
    /// its path.
    pub fn create(
        create: impl FnOnce() -> io::Result<(File, TempPath)>,
    ) -> io::Result<(Self, File)> {
        static HANDLERS: Once = Once::new();
        let unfinished = Self(());
        NOTHING_TO_REMOVE.store(false, SeqCst);
        let mut installed = Ok(());
        HANDLERS.call_once(|| installed = platform::handle_signals());
        installed?;

        let mut noted = lock();
        let (file, path) = create()?;
        *noted = Some(path);
        Ok((unfinished, file))
    }

    /// Hands the file over to `keep`, with signals held back until that returns.
    pub fn finish<T>(&self, keep: impl FnOnce(TempPath) -> T) -> T {
        let mut noted = lock();
        keep(noted.take().expect("only the end of the process takes the path away"))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        *lock() = None;
        NOTHING_TO_REMOVE.store(true, SeqCst);
        obey_pending_signal();
    }
}

/// Whether a signal would go unnoticed unless [`obey_pending_signal`] is called now and then.
pub fn needs_polling() -> bool {
    !WATCHED.load(SeqCst) && lock().is_some()
}

/// No signal ends the process while the guard is held.
fn lock() -> MutexGuard<'static, Option<TempPath>> {
    PATH.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the unfinished file, and lets no other be started until the guard is dropped.
fn abandon() -> MutexGuard<'static, Option<TempPath>> {
    let mut noted = lock();
    *noted = None;
    noted
}

#[cfg(unix)]
mod platform {
    use std::ffi::c_int;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, LazyLock};
    use std::{fs, io, process, thread};

    use signal_hook::consts::signal::*;
    use signal_hook::iterator::Signals;
    use signal_hook::{flag, low_level};

    use super::{NOTHING_TO_REMOVE, WATCHED};
    use crate::threads;

    /// Those with which terminals, `kill`, `timeout`, `ulimit -t` and batch schedulers end a job.
    const FATAL: [c_int; 8] =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGXCPU, SIGUSR1, SIGUSR2];

    /// The signal that has arrived, or 0.
    static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

    pub fn handle_signals() -> io::Result<()> {
        // A handler would undo `nohup`. Where the system doesn't tell, SIGHUP is left alone.
        let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
        let handled = FATAL.into_iter().filter(|&signal| ignored & bit(signal) == 0);
        for signal in handled.clone() {
            flag::register_usize(signal, Arc::clone(&PENDING), signal as usize)?;
            flag::register_conditional_default(signal, Arc::clone(&NOTHING_TO_REMOVE))?;
        }
        // With any handler, passing `ulimit -f` is a failed write like a full disk.
        flag::register_usize(SIGXFSZ, Arc::<AtomicUsize>::default(), 0)?;

        if threads::affordable().get() > 1
            && let Ok(mut signals) = Signals::new(handled)
        {
            let watcher =
                thread::Builder::new().spawn(move || signals.forever().next().map(die_of));
            WATCHED.store(watcher.is_ok(), SeqCst);
        }
        Ok(())
    }

    /// Ends the process if a signal has arrived that nothing has acted on yet.
    ///
    /// Ctrl-C also stops the command that feeds this one. So call this before keeping a file:
    /// the end of input could otherwise win the race, and pass for the end of the data.
    pub fn obey_pending_signal() {
        match PENDING.load(SeqCst) {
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
        // The status that a shell reports for that signal.
        process::exit(128 + signal)
    }

    /// The signals that this process was started to ignore, as a mask of [`bit`]s. Linux only.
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
    use std::sync::atomic::Ordering::SeqCst;
    use std::{io, process};

    /// The status that Unix shells report after Ctrl-C.
    const INTERRUPTED: i32 = 130;

    pub fn handle_signals() -> io::Result<()> {
        let interrupted = || {
            let _guard = super::abandon();
            process::exit(INTERRUPTED)
        };
        // Without its thread, Ctrl-C just ends the process and leaves the file.
        super::WATCHED.store(ctrlc::set_handler(interrupted).is_ok(), SeqCst);
        Ok(())
    }

    /// Windows runs the handler on a thread of its own, so no signal is ever pending.
    pub fn obey_pending_signal() {}

    /// Ends without a word.
    pub fn closed_pipe() -> ! {
        process::exit(1)
    }
}
