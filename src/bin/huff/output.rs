//! An open destination, and the rules on what may be written to.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use same_file::Handle;

use crate::input::{Input, is_dash};
use crate::links::{self, Target};
use crate::report::{Blame, Failure, Reporter, Result, STDOUT, name_of};
use crate::sparse::SparseWriter;
use crate::staged::{Durability, Staged};
use crate::sys::{self, Blocking};

/// Its write errors carry its name. Dropped before [`commit`](Self::commit), it leaves no file.
pub struct Output {
    pub name: String,
    file: File,
    /// `None` where the bytes go straight out: an open descriptor, a FIFO or a device.
    staged: Option<Staged>,
    sparse: Option<SparseWriter>,
    /// The existing file that this output writes to or will replace, to check that it is not the
    /// input.
    existing: Option<Handle>,
}

impl Output {
    pub fn stdout() -> Result<Self> {
        Self::direct(STDOUT.to_owned(), sys::unbuffered(&io::stdout()))
    }

    /// Opens a path that the user chose. As with a shell's `>`, a link leads to its target.
    /// A new file takes the attributes of `source`.
    pub fn chosen(path: &Path, force: bool, source: Option<&Metadata>) -> Result<Self> {
        if is_dash(path) || path.is_file() && is_stdout(path).unwrap_or(false) {
            return Self::stdout();
        }
        let name = name_of(path);
        match links::follow(path).blame(&name)? {
            Target::Name(target) => Self::open(name, &target, force, source),
            Target::Descriptor(descriptor) => Self::direct(name, descriptor.open_for_writing()),
        }
    }

    /// Opens a path made from the input's. A link there is replaced, wherever it leads.
    pub fn derived(path: &Path, force: bool, source: Option<&Metadata>) -> Result<Self> {
        Self::open(name_of(path), path, force, source)
    }

    fn open(name: String, path: &Path, force: bool, source: Option<&Metadata>) -> Result<Self> {
        if is_windows_null(path) {
            return Self::direct(name, OpenOptions::new().write(true).open(path));
        }
        let older = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            // A name that is too long, for one, must fail now and not after the work.
            found => Some(found.blame(&name)?),
        };
        if let Some(older) = &older {
            if older.is_dir() {
                return Err(Failure::new(&name, "is a directory"));
            }
            if !force && (older.is_symlink() || sys::holds_data(older)) {
                return Err(Failure::new(&name, "already exists; -f overwrites it"));
            }
            if !older.is_symlink() && !older.is_file() {
                return Self::direct(name, OpenOptions::new().write(true).open(path));
            }
        }
        // Identifying a file means opening it, which would block on a FIFO. A failure is ignored: a
        // file that can't be opened is not the input.
        let is_storage = fs::metadata(path).is_ok_and(|target| sys::holds_data(&target));
        let existing = is_storage.then(|| Handle::from_path(path).ok()).flatten();
        let (staged, file) = Staged::create(path, force, source, older).blame(&name)?;
        Ok(Self { name, file, staged: Some(staged), sparse: None, existing })
    }

    fn direct(name: String, file: io::Result<File>) -> Result<Self> {
        let file = file.blame(&name)?;
        let existing = sys::identity(&file).blame(&name)?;
        Ok(Self { name, file, staged: None, sparse: None, existing })
    }

    /// From now on, turns zeros into holes if this is a file that can have them.
    pub fn leave_holes(&mut self) {
        if self.makes_a_file() || !sys::appends(&self.file) {
            self.sparse = SparseWriter::new(&self.file);
        }
    }

    /// Fails if this is the file that `input` reads, under whatever name.
    pub fn refuse_same_as(&self, input: &Input) -> Result<()> {
        match self.existing.is_some() && self.existing == input.identity {
            true => Err(Failure::new(&input.name, format!("is the same file as {}", self.name))),
            false => Ok(()),
        }
    }

    /// Fails for a terminal, which coded bytes would garble.
    pub fn refuse_terminal(&self) -> Result<()> {
        match self.file.is_terminal() {
            true => Err(Failure::new(&self.name, "is a terminal; -f writes coded bytes to it")),
            false => Ok(()),
        }
    }

    /// Whether committing makes a file that holds the bytes.
    pub fn makes_a_file(&self) -> bool {
        self.staged.is_some()
    }

    /// Whether the bytes go to the screen, or to a program that may be using it.
    pub fn may_reach_screen(&self) -> bool {
        self.file.is_terminal() || sys::is_pipe(&self.file)
    }

    /// Closes the output and, if it was staged in a temporary file, gives that its final name. Only
    /// now is it known to be written.
    pub fn commit(mut self, durability: Durability, reporter: &Reporter) -> Result<()> {
        self.flush().blame(&self.name)?;
        let Some(staged) = self.staged else {
            // Only the first close reports a late write error, so this one must come before that of
            // the duplicate in `existing`.
            return sys::close(self.file).blame(&self.name);
        };
        if let Err(error) = staged.set_attributes(&self.file) {
            reporter.warn(&self.name, format_args!("permissions or time not copied: {error}"));
        }
        // Windows does not replace a file that is open.
        drop(self.existing);
        staged.commit(self.file, durability).blame(&self.name)
    }

    /// Writes all that `text` makes as the whole output.
    pub fn print(
        mut self,
        reporter: &Reporter,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        text(&mut bytes).and_then(|()| self.write_all(&bytes)).blame(&self.name)?;
        self.commit(Durability::Cached, reporter)
    }
}

/// Whether `path` is the file that standard output is redirected to, which must not be replaced.
fn is_stdout(path: &Path) -> io::Result<bool> {
    Ok(Handle::from_path(path)? == Handle::stdout()?)
}

/// Windows has no metadata for its null device.
fn is_windows_null(path: &Path) -> bool {
    cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.sparse {
            Some(sparse) => sparse.write(&self.file, bytes),
            None => Blocking(&self.file).write(bytes),
        };
        Ok(written.blame(&self.name)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.sparse.as_mut().map_or(Ok(()), |sparse| sparse.flush(&self.file));
        Ok(flushed.blame(&self.name)?)
    }
}
