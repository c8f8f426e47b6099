//! Failures that name their file, and the messages on standard error.

use std::cell::Cell;
use std::fmt::{self, Display, Write as _};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

use huffstream::Error;

use crate::cleanup;
use crate::progress::Progress;
use crate::sys::Blocking;

pub const STDIN: &str = "standard input";
pub const STDOUT: &str = "standard output";

pub type Result<T> = std::result::Result<T, Failure>;

/// What went wrong, and with which file.
#[derive(Debug)]
pub struct Failure {
    name: String,
    cause: io::Error,
}

impl Failure {
    pub fn new(name: &str, cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self { name: name.to_owned(), cause: io::Error::other(cause) }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.cause.to_string();
        let cause = text.split_once(" (os error").map_or(&*text, |(cause, _)| cause);
        write!(f, "{}: {cause}", self.name)?;
        match stream_error(&self.cause) {
            Some(Error::MissingTable { .. }) => write!(f, "; name it with --table"),
            Some(Error::UnknownFormat { .. }) => {
                write!(f, "; -d --pass-through copies it, and -d --recover skips a damaged start")
            }
            _ if is_damage(&self.cause) => write!(f, "; -d --recover saves what is intact"),
            _ => Ok(()),
        }
    }
}

/// The library's reason, if that is what `error` holds.
pub fn stream_error(error: &io::Error) -> Option<&Error> {
    error.get_ref()?.downcast_ref()
}

/// Whether `error` is what a stream gives once some of it has been overwritten or cut off.
fn is_damage(error: &io::Error) -> bool {
    matches!(
        stream_error(error),
        Some(
            Error::Truncated { offset: 1.. }
                | Error::TrailingData { .. }
                | Error::InvalidHeader { .. }
                | Error::UnknownBlockKind { .. }
                | Error::BlockTooLong { .. }
                | Error::InvalidTable { .. }
                | Error::InvalidPayload { .. }
                | Error::ChecksumMismatch { .. }
                | Error::LengthMismatch { .. }
                | Error::InvalidIndex { .. }
        )
    )
}

impl std::error::Error for Failure {}

/// Lets a failure keep its name on the way through a coder.
impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        Self::new(failure.cause.kind(), failure)
    }
}

pub trait Blame<T> {
    /// Attaches the file `name` to an error, unless it already has one.
    fn blame(self, name: &str) -> Result<T>;
}

impl<T> Blame<T> for io::Result<T> {
    fn blame(self, name: &str) -> Result<T> {
        self.map_err(|error| {
            error.downcast().unwrap_or_else(|cause| Failure { name: name.to_owned(), cause })
        })
    }
}

/// `path` as one line of text that is safe to send to a terminal.
pub fn name_of(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() { name.extend(c.escape_default()) } else { name.push(c) }
        }
        let _ = write!(name, "{}", chunk.invalid().escape_ascii());
    }
    name
}

/// `part` as a percentage of `whole`, or a dash if that is nothing.
pub fn percent(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".to_owned(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Owns standard error: prints messages around the progress bar, and remembers any error.
pub struct Reporter {
    pub progress: Progress,
    verbosity: Verbosity,
    failed: Cell<bool>,
}

impl Reporter {
    pub fn new(verbosity: Verbosity) -> Self {
        let progress = Progress::new(verbosity != Verbosity::Quiet);
        Self { progress, verbosity, failed: Cell::new(false) }
    }

    /// Reports a failure, so that the next file can go ahead.
    pub fn check<T>(&self, result: Result<T>) -> Option<T> {
        result.inspect_err(|failure| self.fail(failure)).ok()
    }

    /// Prints an error, and makes the exit status 1. A closed pipe ends the command instead.
    pub fn fail(&self, failure: &Failure) {
        if failure.cause.kind() == ErrorKind::BrokenPipe {
            self.progress.turn_off();
            cleanup::closed_pipe();
        }
        self.say(Verbosity::Quiet, format_args!("huff: {failure}"));
        self.failed.set(true);
    }

    /// Drops the progress bar, unless `-v` asks for it, because the output may reach the screen.
    pub fn make_way_for_output(&self) {
        if self.verbosity != Verbosity::Verbose {
            self.progress.turn_off();
        }
    }

    pub fn warn(&self, name: &str, message: impl Display) {
        self.say(Verbosity::Normal, format_args!("huff: {name}: {message}"));
    }

    pub fn detail(&self, name: &str, message: impl Display) {
        self.say(Verbosity::Verbose, format_args!("{name}: {message}"));
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(u8::from(self.failed.get()))
    }

    fn say(&self, least: Verbosity, line: fmt::Arguments<'_>) {
        if self.verbosity >= least {
            // One write keeps the line whole among other processes'. Its failure can't be reported.
            let line = format!("{line}\n");
            let _ = self.progress.suspend(|| Blocking(io::stderr()).write_all(line.as_bytes()));
        }
    }
}
