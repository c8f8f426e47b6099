//! An open source of bytes.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::report::{Blame, Failure, Result, STDIN, name_of};

/// Names for an inherited descriptor, such as `<(command)` gives. No output can go beside them.
const DESCRIPTORS: [&str; 3] = ["/dev/stdin", "/dev/fd", "/proc/self/fd"];

pub struct Input {
    pub name: String,
    /// `None` for standard input and other inherited descriptors.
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
        let stdin = path.as_os_str() == "-";
        let name = if stdin { STDIN.to_owned() } else { name_of(path) };
        if !stdin && path.is_dir() {
            return Err(Failure::new(&name, "is a directory"));
        }
        let file = if stdin { unbuffered(&io::stdin()) } else { File::open(path) }.blame(&name)?;
        let inherited = stdin || DESCRIPTORS.iter().any(|prefix| path.starts_with(prefix));
        Ok(Self {
            path: (!inherited).then(|| path.to_owned()),
            regular: storage(&file).filter(Metadata::is_file),
            identity: identity(&file).blame(&name)?,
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

/// One read, repeated if a signal interrupts it.
pub fn read_some(source: &mut impl io::Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// What tells this file from others under any name, if writing to it would destroy data.
pub fn identity(file: &File) -> io::Result<Option<Handle>> {
    storage(file).map(|_| Handle::from_file(file.try_clone()?)).transpose()
}

/// The metadata of a regular file or a disk.
fn storage(file: &File) -> Option<Metadata> {
    // There, metadata does not tell a pipe from a file.
    #[cfg(windows)]
    winapi_util::file::typ(file).ok().filter(|kind| kind.is_disk())?;
    file.metadata().ok().filter(holds_data)
}

/// Whether this is a regular file or a disk.
pub fn holds_data(metadata: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
        return true;
    }
    metadata.is_file()
}

/// A standard stream as a file, without the standard library's buffer and its search for line ends.
#[cfg(unix)]
pub fn unbuffered(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn unbuffered(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}
