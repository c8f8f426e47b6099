//! A file that appears under its name only once it is complete.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

use tempfile::TempPath;

use crate::cleanup::{self, Unfinished};
use crate::links::directory_of;
use crate::{permissions, sys};

/// Where a committed file must have got to.
#[derive(Clone, Copy, PartialEq)]
pub enum Durability {
    Cached,
    OnDisk,
}

/// A temporary file beside its target, removed unless it is committed. One exists at a time.
pub struct Staged {
    target: PathBuf,
    overwrite: bool,
    source: Option<Metadata>,
    /// The regular file that this one replaces.
    older: Option<Metadata>,
    unfinished: Unfinished,
}

impl Staged {
    /// Creates the temporary file, unless it is plain already that it could never take its name.
    /// `older` describes what has that name now.
    pub fn create(
        target: &Path,
        overwrite: bool,
        source: Option<&Metadata>,
        older: Option<Metadata>,
    ) -> io::Result<(Self, File)> {
        if names_a_directory(target) {
            return Err(io::Error::new(ErrorKind::NotFound, "No such directory"));
        }
        if let Some(older) = &older {
            permissions::check_replaceable(target, older)?;
        }
        let older = older.filter(Metadata::is_file);
        let options = creation_options(source.or(older.as_ref()));
        let (unfinished, file) = Unfinished::create(|| {
            let mut builder = tempfile::Builder::new();
            match builder.prefix(".huff-").make_in(directory_of(target), |it| options.open(it)) {
                Ok(temporary) => Ok(temporary.into_parts()),
                // The temporary name may be what is refused, as when it makes the path too long.
                Err(_) if older.is_none() && !target.is_symlink() => {
                    Ok((options.open(target)?, TempPath::try_from_path(target)?))
                }
                Err(error) => Err(error),
            }
        })?;
        let (target, source) = (target.to_owned(), source.cloned());
        Ok((Self { target, overwrite, source, older, unfinished }, file))
    }

    /// Gives `file` the time and permissions of the source, or else the permissions of the file
    /// that it replaces.
    pub fn set_attributes(&self, file: &File) -> io::Result<()> {
        let dated = self.source.as_ref().map_or(Ok(()), |it| file.set_modified(it.modified()?));
        self.model().map_or(Ok(()), |model| permissions::copy(model, file)).and(dated)
    }

    /// Closes `file` and gives it its name.
    pub fn commit(self, file: File, durability: Durability) -> io::Result<()> {
        close(file, durability)?;
        cleanup::obey_pending_signal();
        self.unfinished.finish(|temporary| self.put_in_place(temporary, durability))?;
        // A directory that can be written but not read can't be synced, and on Windows none can.
        if durability == Durability::OnDisk
            && let Ok(directory) = File::open(directory_of(&self.target))
        {
            sync(&directory).map_err(|error| {
                io::Error::other(format!("complete, but its directory failed to sync: {error}"))
            })?;
        }
        Ok(())
    }

    /// The file whose permissions this one takes.
    fn model(&self) -> Option<&Metadata> {
        self.source.as_ref().or(self.older.as_ref())
    }

    /// Takes the safest way that the file system offers: a no-replace rename, else a check that the
    /// name is free and then a plain rename, else a copy.
    fn put_in_place(&self, mut temporary: TempPath, durability: Durability) -> io::Result<()> {
        if temporary.file_name() == self.target.file_name() {
            temporary.disable_cleanup(true);
            return Ok(());
        }
        if !self.overwrite {
            match temporary.persist_noclobber(&self.target) {
                Ok(()) => return Ok(()),
                Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
                    return Err(failure.error);
                }
                Err(failure) => temporary = failure.path,
            }
            if fs::symlink_metadata(&self.target).is_ok() {
                return Err(io::Error::new(ErrorKind::AlreadyExists, "File exists"));
            }
        }
        match temporary.persist(&self.target) {
            Ok(()) => Ok(()),
            Err(failure) if is_not_offered(&failure.error) => self.copy(&failure.path, durability),
            Err(failure) => Err(failure.error),
        }
    }

    fn copy(&self, temporary: &Path, durability: Durability) -> io::Result<()> {
        let mut complete = File::open(temporary)?;
        let mut options = creation_options(self.model());
        if self.overwrite && fs::remove_file(&self.target).is_err_and(|it| is_mount_point(&it)) {
            options.create_new(false).truncate(true);
        }
        let mut file = options.open(&self.target)?;
        let copied = io::copy(&mut complete, &mut file).and_then(|_| {
            // A failure here was already reported for the temporary file.
            let _ = self.set_attributes(&file);
            close(file, durability)
        });
        copied.inspect_err(|_| drop(fs::remove_file(&self.target)))
    }
}

/// Whether `path` ends in a separator or a dot, which no file's name does.
fn names_a_directory(path: &Path) -> bool {
    let text = path.to_string_lossy();
    matches!(text.rsplit(path::is_separator).next(), Some("" | "." | ".."))
}

/// For a new file that only its owner can read, if it is to take the permissions of a `model`.
fn creation_options(model: Option<&Metadata>) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    if model.is_some() {
        permissions::make_private(&mut options);
    }
    options
}

fn close(file: File, durability: Durability) -> io::Result<()> {
    if durability == Durability::OnDisk {
        sync(&file)?;
    }
    sys::close(file)
}

fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // Some file systems have no such call.
        Err(e) if matches!(e.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        result => result,
    }
}

/// Whether a rename failed because there is no such thing here, and not because of a fault.
fn is_not_offered(error: &io::Error) -> bool {
    use ErrorKind::{CrossesDevices, InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), CrossesDevices | InvalidInput | PermissionDenied | Unsupported)
        || is_mount_point(error)
}

/// A single file that is mounted into a container can be written, but not removed or replaced.
fn is_mount_point(error: &io::Error) -> bool {
    error.kind() == ErrorKind::ResourceBusy
}
