//! A file that appears under its name only once it is complete.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use crate::cleanup;

/// A temporary file beside its target, removed unless it is committed. One exists at a time.
pub struct Staged {
    target: PathBuf,
    overwrite: bool,
}

impl Staged {
    /// Creates the temporary file, no more readable than the file that `private_as` describes.
    pub fn create(
        target: PathBuf,
        overwrite: bool,
        private_as: Option<&Metadata>,
    ) -> io::Result<(Self, File)> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        if let Some(metadata) = private_as {
            platform::restrict(&mut options, metadata);
        }
        cleanup::watch_signals()?;
        let mut unfinished = cleanup::unfinished();
        let (file, path) = tempfile::Builder::new()
            .prefix(".huff-")
            .make_in(directory_of(&target), |path| options.open(path))?
            .into_parts();
        *unfinished = Some(path);
        Ok((Self { target, overwrite }, file))
    }

    /// Gives `file` its name. If `durable`, both are on the disk when this returns.
    pub fn commit(self, file: File, durable: bool) -> io::Result<()> {
        if durable {
            file.sync_all()?;
        }
        drop(file);
        cleanup::obey_pending_signal();
        self.rename()?;
        if durable { platform::sync_directory(directory_of(&self.target)) } else { Ok(()) }
    }

    fn rename(&self) -> io::Result<()> {
        let mut unfinished = cleanup::unfinished();
        let path = unfinished.take().expect("only the end of the process takes it from here");
        let renamed = match self.overwrite {
            true => path.persist(&self.target),
            false => path.persist_noclobber(&self.target),
        };
        renamed.map_err(|failure| failure.error)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        *cleanup::unfinished() = None;
    }
}

/// Gives `file` the modification time and permissions of `source`, and its owners where allowed.
pub fn inherit(file: &File, source: &Metadata) -> io::Result<()> {
    let dated = source.modified().and_then(|time| file.set_modified(time));
    platform::copy_access(file, source).and(dated)
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(unix)]
mod platform {
    use std::fs::{File, Metadata, OpenOptions, Permissions};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    pub fn restrict(options: &mut OpenOptions, like: &Metadata) {
        options.mode(like.mode() & 0o600);
    }

    pub fn copy_access(file: &File, source: &Metadata) -> io::Result<()> {
        let mut mode = source.mode() & 0o777;
        if fchown(file, None, Some(source.gid())).is_err() {
            // The group is another one, so it and the rest get only what both had.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        file.set_permissions(Permissions::from_mode(mode))?;
        // Only root can give a file away.
        let _ = fchown(file, Some(source.uid()), None);
        Ok(())
    }

    pub fn sync_directory(path: &Path) -> io::Result<()> {
        match File::open(path)?.sync_all() {
            // Some file systems have nothing of a directory's to sync.
            Err(e) if matches!(e.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
                Ok(())
            }
            result => result,
        }
    }
}

/// On Windows a new file takes its directory's access list, and directories are not synced.
#[cfg(windows)]
mod platform {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::path::Path;

    pub fn restrict(_: &mut OpenOptions, _: &Metadata) {}

    pub fn copy_access(file: &File, source: &Metadata) -> io::Result<()> {
        file.set_permissions(source.permissions())
    }

    pub fn sync_directory(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
