//! Where a path leads: through symbolic links, to a file's name or to an open descriptor.

use std::fs::{self, File, OpenOptions};
use std::path::{Path, PathBuf};
use std::{io, process};

/// Linux's own limit. A longer chain is taken for a loop.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// A name that is no link. Nothing need exist under it yet.
    Name(PathBuf),
    Descriptor(Descriptor),
}

/// A file that is open already, as `/dev/fd/3`, `/dev/stdout` and `<(command)` name it.
pub enum Descriptor {
    Inherited(i32),
    /// Another process's, under `/proc`.
    Foreign(PathBuf),
}

/// Follows links one at a time. `canonicalize` would fail on a link to a file that is yet to be
/// made, and would go on from a descriptor to the name of its file.
pub fn follow(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..=MAX_LINKS {
        if let Some(descriptor) = Descriptor::named_by(&path) {
            return Ok(Target::Descriptor(descriptor));
        }
        if !path.is_symlink() {
            return Ok(Target::Name(path));
        }
        path = directory_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("Too many levels of symbolic links"))
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Descriptor {
    fn named_by(path: &Path) -> Option<Self> {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let directory = directory_of(path).canonicalize().ok()?;
        match directory.to_str()?.split('/').collect::<Vec<_>>()[..] {
            ["", "dev", "fd"] => Some(Self::Inherited(number)),
            ["", "proc", owner, "fd"] | ["", "proc", owner, "task", _, "fd"] => {
                let ours = owner.parse() == Ok(process::id());
                Some(if ours { Self::Inherited(number) } else { Self::Foreign(path.to_owned()) })
            }
            _ => None,
        }
    }

    /// Opens it so that writing goes on where its owner has got to, as with a shell's `>&3`.
    pub fn open_for_writing(&self) -> io::Result<File> {
        match self {
            Self::Inherited(number) => duplicate_for_writing(*number),
            Self::Foreign(path) => OpenOptions::new().append(true).open(path),
        }
    }
}

/// On Linux, opening `/dev/fd/N` would give a position and flags of its own, and fail for a socket.
#[cfg(unix)]
fn duplicate_for_writing(number: i32) -> io::Result<File> {
    use nix::fcntl::{FcntlArg, OFlag, fcntl};

    let refusal = || io::Error::other("is not open for writing");
    let copy = filedescriptor::FileDescriptor::dup(&number).and_then(|copy| copy.as_file());
    let file = copy.map_err(|_| refusal())?;
    let access = OFlag::from_bits_retain(fcntl(&file, FcntlArg::F_GETFL)?) & OFlag::O_ACCMODE;
    if access == OFlag::O_RDONLY { Err(refusal()) } else { Ok(file) }
}

#[cfg(windows)]
fn duplicate_for_writing(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}
