//! An open destination, and the rules on what may be written to.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use same_file::Handle;

use crate::input::{Input, holds_data, identity, unbuffered};
use crate::report::{Blame, Failure, Result, STDOUT, name_of};
use crate::staged::{self, Staged};

/// Its write errors carry its name. Dropped before [`commit`](Self::commit), it leaves no file.
pub struct Output {
    pub name: String,
    file: File,
    /// `None` where the bytes go straight out: standard output, a FIFO or a device.
    staged: Option<Staged>,
    /// The data that this output adds to or will replace.
    existing: Option<Handle>,
    force: bool,
}

impl Output {
    pub fn stdout(force: bool) -> Result<Self> {
        Self::direct(STDOUT.to_owned(), unbuffered(&io::stdout()), force)
    }

    /// Opens a path that the user chose. As with a shell's `>`, a link leads to its target.
    pub fn chosen(path: &Path, force: bool, private_as: Option<&Metadata>) -> Result<Self> {
        if path.as_os_str() == "-" || path.is_file() && is_stdout(path).unwrap_or(false) {
            return Self::stdout(force);
        }
        let target = if path.is_symlink() { path.canonicalize().ok() } else { None };
        Self::open(name_of(path), target.as_deref().unwrap_or(path), force, private_as)
    }

    /// Opens a path made from the input's. A link to a file is replaced, not its target.
    pub fn derived(path: &Path, force: bool, private_as: Option<&Metadata>) -> Result<Self> {
        Self::open(name_of(path), path, force, private_as)
    }

    fn open(name: String, path: &Path, force: bool, private_as: Option<&Metadata>) -> Result<Self> {
        if path.is_dir() {
            return Err(Failure::new(&name, "is a directory"));
        }
        let older = fs::metadata(path).ok();
        if !force && older.as_ref().map_or(path.is_symlink(), holds_data) {
            return Err(Failure::new(&name, "already exists; -f overwrites it"));
        }
        if older.as_ref().is_some_and(|older| !older.is_file()) || is_windows_null(path) {
            return Self::direct(name, OpenOptions::new().write(true).open(path), force);
        }
        let (staged, file) =
            Staged::create(path.to_owned(), force, private_as.or(older.as_ref())).blame(&name)?;
        // A file that can't be opened is not one that is being read.
        let existing = Handle::from_path(path).ok();
        Ok(Self { name, file, staged: Some(staged), existing, force })
    }

    fn direct(name: String, file: io::Result<File>, force: bool) -> Result<Self> {
        let file = file.blame(&name)?;
        Ok(Self { existing: identity(&file).blame(&name)?, name, file, staged: None, force })
    }

    /// Fails if this is the file that `input` reads, under whatever name.
    pub fn refuse_same_as(&self, input: &Input) -> Result<()> {
        match self.existing.is_some() && self.existing == input.identity {
            true => Err(Failure::new(&input.name, format!("is the same file as {}", self.name))),
            false => Ok(()),
        }
    }

    /// Fails for a terminal, unless forced.
    pub fn refuse_terminal(&self) -> Result<()> {
        match !self.force && self.file.is_terminal() {
            true => Err(Failure::new(&self.name, "is a terminal; -f writes coded bytes to it")),
            false => Ok(()),
        }
    }

    /// Whether committing makes a file that holds the bytes.
    pub fn makes_a_file(&self) -> bool {
        self.staged.is_some()
    }

    /// Whether the bytes go to a file or a disk, and so not to a screen or another program.
    pub fn is_storage(&self) -> bool {
        self.staged.is_some() || self.existing.is_some()
    }

    /// Gives a new file the permissions and modification time of `source`.
    pub fn inherit(&self, source: &Metadata) -> io::Result<()> {
        if self.makes_a_file() { staged::inherit(&self.file, source) } else { Ok(()) }
    }

    /// Puts a new file in its place; if `durable`, on the disk.
    pub fn commit(self, durable: bool) -> Result<()> {
        // Windows does not replace a file that is open.
        drop(self.existing);
        self.staged.map_or(Ok(()), |staged| staged.commit(self.file, durable)).blame(&self.name)
    }
}

/// True of `/dev/stdout` when that is redirected to a file, which must not be replaced.
fn is_stdout(path: &Path) -> io::Result<bool> {
    Ok(Handle::from_path(path)? == Handle::stdout()?)
}

/// Windows has no metadata for its null device.
fn is_windows_null(path: &Path) -> bool {
    cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.file.write(bytes).blame(&self.name)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
