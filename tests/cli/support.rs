//! A folder to run the command in, and data to give it.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;
use std::{fs, thread};

use tempfile::TempDir;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");

/// Only a test that is about to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Longer than two restart spans, so it is indexed and shared among threads.
pub const LONG: usize = 2_500_000;

/// Lines of words, always the same.
pub fn text(len: usize) -> Vec<u8> {
    crate::common::text(len, 1)
}

/// A temporary folder that commands run in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn decoded(&self, name: impl AsRef<Path>) -> Vec<u8> {
        huffstream::decompress(&self.read(name)).unwrap()
    }

    /// Everything but directories, hidden files too, in order and with `/` between components.
    pub fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name();
        let files = entries.into_iter().map(Result::unwrap).filter(|e| !e.file_type().is_dir());
        let relative = |path: &Path| path.strip_prefix(self.0.path()).unwrap().to_owned();
        files.map(|file| relative(file.path()).to_string_lossy().replace('\\', "/")).collect()
    }

    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `huff` with the words of `args`.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(HUFF);
        command.args(args.split_whitespace());
        command
    }

    pub fn huff(&self, args: &str) -> Outcome {
        self.command(args).output().into()
    }

    /// Runs `huff` with `input` on a pipe.
    pub fn pipe(&self, args: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(args).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // The command may have good reason to stop reading.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().into()
        })
    }
}

#[must_use]
pub struct Outcome {
    pub status: std::process::ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl From<io::Result<Output>> for Outcome {
    fn from(output: io::Result<Output>) -> Self {
        let Output { status, stdout, stderr } = output.unwrap();
        Self { status, stdout, stderr: String::from_utf8(stderr).unwrap() }
    }
}

impl Outcome {
    /// Asserts a silent success, and gives standard output.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        self.says("")
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    /// Asserts success with exactly `message` on standard error.
    #[track_caller]
    pub fn says(self, message: &str) -> Vec<u8> {
        assert_eq!((self.status.code(), self.stderr.trim_end()), (Some(0), message));
        self.stdout
    }

    /// Asserts status 1, and one line on standard error that starts with `huff: ` and `message`.
    #[track_caller]
    pub fn fails(self, message: &str) -> Vec<u8> {
        let Self { status, stdout, stderr } = self;
        assert!(stderr.starts_with(&format!("huff: {message}")), "{stderr}");
        assert_eq!((status.code(), stderr.lines().count()), (Some(1), 1), "{stderr}");
        stdout
    }

    /// Asserts that the arguments were refused, in words that include `reason`.
    #[track_caller]
    pub fn is_misuse(&self, reason: &str) {
        assert!(
            self.stderr.starts_with("error: ") && self.stderr.contains(reason),
            "{}",
            self.stderr
        );
        assert_eq!((self.status.code(), self.stdout.len()), (Some(1), 0));
    }
}
