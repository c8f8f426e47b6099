//! What the standard library leaves out about open files.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read, Write};

use same_file::Handle;

use platform::AsDescriptor;
pub use platform::{appends, close, is_pipe, unbuffered, wait_for_input};

/// Reads and writes that wait their turn, even on a descriptor that another process has made
/// non-blocking. The flag itself must stay, since that process shares it.
pub struct Blocking<T>(pub T);

#[derive(Clone, Copy)]
enum Direction {
    Read,
    Write,
}

impl<T: AsDescriptor> Blocking<T> {
    fn retry(
        &mut self,
        direction: Direction,
        mut call: impl FnMut(&mut T) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // On a blocking socket, the same error means that a time-out has passed.
                Err(error)
                    if error.kind() == ErrorKind::WouldBlock
                        && platform::is_non_blocking(&self.0) =>
                {
                    platform::wait(&self.0, direction)?;
                }
                result => return result,
            }
        }
    }
}

impl<T: AsDescriptor + Read> Read for Blocking<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(Direction::Read, |inner| inner.read(buffer))
    }
}

impl<T: AsDescriptor + Write> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(Direction::Write, |inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// What tells this file from others under any name, if writing to it would destroy data.
pub fn identity(file: &File) -> io::Result<Option<Handle>> {
    storage(file).map(|_| Handle::from_file(file.try_clone()?)).transpose()
}

/// The metadata of a regular file or a disk.
pub fn storage(file: &File) -> Option<Metadata> {
    // On Windows, metadata does not tell a pipe from a file.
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

#[cfg(unix)]
mod platform {
    use std::fs::File;
    use std::io;
    pub use std::os::fd::AsFd as AsDescriptor;
    use std::os::unix::fs::FileTypeExt;

    use nix::errno::Errno;
    use nix::fcntl::{FcntlArg, OFlag, fcntl};
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    use super::Direction;

    /// A standard stream as a file, without the standard library's line buffer.
    pub fn unbuffered(stream: &impl AsDescriptor) -> io::Result<File> {
        stream.as_fd().try_clone_to_owned().map(File::from)
    }

    /// Closes `file`. NFS and others report a failed write only now, and dropping would ignore it.
    pub fn close(file: File) -> io::Result<()> {
        Ok(nix::unistd::close(file)?)
    }

    /// Whether another program is at the other end.
    pub fn is_pipe(file: &File) -> bool {
        file.metadata().is_ok_and(|it| it.file_type().is_fifo() || it.file_type().is_socket())
    }

    /// Whether every write goes to the end, wherever the file's position is.
    pub fn appends(file: &File) -> bool {
        has_flag(file, OFlag::O_APPEND)
    }

    pub(super) fn is_non_blocking(file: &impl AsDescriptor) -> bool {
        has_flag(file, OFlag::O_NONBLOCK)
    }

    fn has_flag(file: &impl AsDescriptor, flag: OFlag) -> bool {
        fcntl(file, FcntlArg::F_GETFL).is_ok_and(|flags| flags & flag.bits() != 0)
    }

    pub(super) fn wait(file: &impl AsDescriptor, direction: Direction) -> io::Result<()> {
        is_ready(file, direction, PollTimeout::NONE).map(drop)
    }

    /// Waits until there is input, a signal arrives or the time is up. Tells whether there is input.
    pub fn wait_for_input(file: &File, milliseconds: u16) -> io::Result<bool> {
        is_ready(file, Direction::Read, milliseconds.into())
    }

    fn is_ready(
        file: &impl AsDescriptor,
        direction: Direction,
        timeout: PollTimeout,
    ) -> io::Result<bool> {
        let event = match direction {
            Direction::Read => PollFlags::POLLIN,
            Direction::Write => PollFlags::POLLOUT,
        };
        match poll(&mut [PollFd::new(file.as_fd(), event)], timeout) {
            Err(Errno::EINTR) => Ok(false),
            ready => Ok(ready? > 0),
        }
    }
}

/// Windows has no non-blocking handles to inherit, and reports write errors at once.
#[cfg(windows)]
mod platform {
    use std::fs::File;
    use std::io;
    pub use std::os::windows::io::AsHandle as AsDescriptor;

    use super::Direction;

    pub fn unbuffered(stream: &impl AsDescriptor) -> io::Result<File> {
        stream.as_handle().try_clone_to_owned().map(File::from)
    }

    pub fn close(_: File) -> io::Result<()> {
        Ok(())
    }

    pub fn is_pipe(file: &File) -> bool {
        winapi_util::file::typ(file).is_ok_and(|kind| kind.is_pipe())
    }

    /// A handle doesn't tell, so this is the safe answer.
    pub fn appends(_: &File) -> bool {
        true
    }

    pub(super) fn is_non_blocking(_: &impl AsDescriptor) -> bool {
        false
    }

    pub(super) fn wait(_: &impl AsDescriptor, _: Direction) -> io::Result<()> {
        Ok(())
    }

    pub fn wait_for_input(_: &File, _: u16) -> io::Result<bool> {
        Ok(true)
    }
}
