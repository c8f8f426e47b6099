//! An open source of bytes.

use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::cleanup;
use crate::links::{self, Target};
use crate::progress::Progress;
use crate::report::{Blame, Failure, Result, STDIN, name_of};
use crate::sys::{self, Blocking};

/// How much to read at a time. It is one block, so the encoder codes it without a copy, while it
/// is still in the CPU's cache.
pub const CHUNK: usize = 128 << 10;

/// How often a wait for input stops to look for a signal, where no thread watches for them.
const SIGNAL_POLL_MILLISECONDS: u16 = 100;

#[derive(Debug)]
pub struct Input {
    pub name: String,
    /// `None` for standard input and other open descriptors, beside which no output can go.
    pub path: Option<PathBuf>,
    pub file: File,
    /// As it was on opening. `None` unless this is a regular file.
    pub regular: Option<Metadata>,
    /// `None` for what holds no data of its own, such as a pipe.
    pub identity: Option<Handle>,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        let stdin = is_dash(path);
        let name = if stdin { STDIN.to_owned() } else { name_of(path) };
        if !stdin && path.is_dir() {
            return Err(Failure::new(&name, "is a directory"));
        }
        let file = if stdin { sys::unbuffered(&io::stdin()) } else { File::open(path) };
        let file = file.blame(&name)?;
        let has_name = !stdin && !matches!(links::follow(path), Ok(Target::Descriptor(_)));
        Ok(Self {
            path: has_name.then(|| path.to_owned()),
            regular: sys::storage(&file).filter(Metadata::is_file),
            identity: sys::identity(&file).blame(&name)?,
            name,
            file,
        })
    }

    /// Whether this is a file or a disk, and all of it is still to be read.
    pub fn is_seekable(&self) -> bool {
        self.identity.is_some()
            && (&self.file).stream_position().is_ok_and(|position| position == 0)
    }

    /// Fails for a terminal, where nobody can type a compressed stream.
    pub fn refuse_terminal(&self) -> Result<()> {
        match self.file.is_terminal() {
            true => Err(Failure::new(&self.name, "is a terminal; -f reads coded bytes from it")),
            false => Ok(()),
        }
    }

    /// Makes this the input that the progress bar shows.
    pub fn announce(&self, progress: &Progress) {
        if self.file.is_terminal() {
            // The bar would overwrite what is being typed.
            progress.turn_off();
        }
        progress.begin(&self.name, self.regular.as_ref().map(Metadata::len));
    }

    /// Up to `len` bytes, and fewer only at the end.
    pub fn read_up_to(&self, len: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(len as u64).read_to_end(&mut bytes).blame(&self.name)?;
        Ok(bytes)
    }

    /// Removes the file, unless it was written to or replaced after it was opened.
    pub fn remove(self) -> Result<()> {
        let (Some(path), Some(opened)) = (&self.path, &self.regular) else { return Ok(()) };
        let handle = Handle::from_path(path).blame(&self.name)?;
        let now = handle.as_file().metadata().blame(&self.name)?;
        if Some(handle) != self.identity
            || (now.len(), now.modified().ok()) != (opened.len(), opened.modified().ok())
        {
            return Err(Failure::new(&self.name, "changed while it was read; not removed"));
        }
        fs::remove_file(path).blame(&self.name)
    }
}

impl Read for &Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while cleanup::needs_polling() {
            cleanup::obey_pending_signal();
            if sys::wait_for_input(&self.file, SIGNAL_POLL_MILLISECONDS)? {
                break;
            }
        }
        Blocking(&self.file).read(buffer)
    }
}

/// Whether `path` stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads an input, counts its bytes and moves the progress bar.
pub struct Metered<'a> {
    pub input: &'a Input,
    pub progress: &'a Progress,
    /// The bytes read so far.
    pub total: u64,
}

impl<'a> Metered<'a> {
    pub fn new(input: &'a Input, progress: &'a Progress) -> Self {
        input.announce(progress);
        Self { input, progress, total: 0 }
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.total += len as u64;
        self.progress.advance(len);
        Ok(len)
    }
}
