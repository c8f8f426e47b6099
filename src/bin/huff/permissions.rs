//! Who may read a new file, and who may replace an old one.

pub use platform::{check_replaceable, copy, make_private};

#[cfg(unix)]
mod platform {
    use std::fs::{self, File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    use nix::errno::Errno;
    use nix::unistd::{AccessFlags, access, geteuid};

    use crate::links::directory_of;

    /// In a directory with this bit, such as `/tmp`, only owners may remove or replace a file.
    const STICKY: u32 = 0o1000;

    pub fn make_private(options: &mut OpenOptions) {
        options.mode(0o600);
    }

    /// Gives `file` the permission bits of `model`, and its owner and group where allowed.
    pub fn copy(model: &Metadata, file: &File) -> io::Result<()> {
        let mut mode = model.mode() & 0o777;
        if fchown(file, None, Some(model.gid())).is_err() && file.metadata()?.gid() != model.gid() {
            // Under another group, nobody may gain access: the group and all others get only the
            // rights that the model gave to both.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        file.set_permissions(Permissions::from_mode(mode))?;
        // Only root can give a file away.
        let _ = fchown(file, Some(model.uid()), None);
        Ok(())
    }

    /// Fails now if a rename over `path`, which `older` describes, would be refused later.
    pub fn check_replaceable(path: &Path, older: &Metadata) -> io::Result<()> {
        let (user, directory) = (geteuid(), fs::metadata(directory_of(path))?);
        let is_owner = user.is_root() || [older.uid(), directory.uid()].contains(&user.as_raw());
        // A file that is merely read-only gives EACCES, and can be replaced.
        let is_immutable = older.is_file() && access(path, AccessFlags::W_OK) == Err(Errno::EPERM);
        match is_immutable || directory.mode() & STICKY != 0 && !is_owner {
            true => Err(Errno::EPERM.into()),
            false => Ok(()),
        }
    }
}

/// On Windows a new file takes its directory's access list.
#[cfg(windows)]
mod platform {
    use std::fs::{File, Metadata, OpenOptions};
    use std::io;
    use std::path::Path;

    pub fn make_private(_: &mut OpenOptions) {}

    pub fn copy(model: &Metadata, file: &File) -> io::Result<()> {
        file.set_permissions(model.permissions())
    }

    pub fn check_replaceable(_: &Path, _: &Metadata) -> io::Result<()> {
        Ok(())
    }
}
