//! `--recover`: decompressing what is left of a damaged input, and naming what is not.

use std::io::{self, Read, Seek, SeekFrom, Write};

use huffstream::{DecoderOptions, Error, Loss};

use crate::input::Metered;
use crate::report::{self, Failure, Reporter};

/// The unit in which the system reads a disk, and so in which reads fail.
const PAGE: u64 = 4 << 10;

/// Reports each loss as an error. Gives the bytes written, and whether the input was damaged.
pub fn run(
    source: &mut Metered<'_>,
    output: &mut dyn Write,
    options: DecoderOptions,
    reporter: &Reporter,
) -> io::Result<(u64, bool)> {
    let name = &source.input.name;
    let fail = |message: String| reporter.fail(&Failure::new(name, message));
    let mut source = SkipBadSectors { source, unreadable: 0 };
    let mut has_losses = false;
    let written = huffstream::recover(&mut source, output, options, |loss| {
        has_losses = true;
        fail(describe(&loss));
    });
    if source.unreadable > 0 {
        fail(format!("{} coded bytes could not be read", source.unreadable));
    }
    // Turning the error into text keeps `Failure` from adding its advice to try `--recover`.
    let written = written.map_err(|error| match report::stream_error(&error) {
        None | Some(Error::MissingTable { .. }) => error,
        Some(_) => io::Error::other(format!("{error}; nothing could be recovered")),
    });
    Ok((written?, has_losses || source.unreadable > 0))
}

fn describe(Loss { range, is_exact, cause, .. }: &Loss) -> String {
    let (start, end, len) = (range.start, range.end, range.end - range.start);
    let zeroed = format!("lost plain bytes {start}..{end} ({len} bytes), now zeros");
    match (len, is_exact) {
        (0, true) => format!("damage at plain byte {start}, with nothing lost: {cause}"),
        (0, false) => format!("an unknown number of plain bytes may be lost at {start}: {cause}"),
        (_, true) => format!("{zeroed}: {cause}"),
        (_, false) => format!("{zeroed}, and perhaps more: {cause}"),
    }
}

/// Gives zeros for the pages of a file or a disk that can't be read. The checks then fail there, as
/// they do at any other damage.
struct SkipBadSectors<'a, 'b> {
    source: &'a mut Metered<'b>,
    unreadable: u64,
}

impl Read for SkipBadSectors<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.source.read(buffer) {
            Err(error) if is_medium_error(&error) && self.source.input.identity.is_some() => {
                self.read_one_page(buffer)
            }
            result => result,
        }
    }
}

impl SkipBadSectors<'_, '_> {
    /// A long read may fail for one bad page anywhere in it, so the first is tried alone.
    fn read_one_page(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &self.source.input.file;
        let (position, end) = (file.stream_position()?, file.seek(SeekFrom::End(0))?);
        let len = (PAGE - position % PAGE).min(end.saturating_sub(position)) as usize;
        let len = len.min(buffer.len());
        file.seek(SeekFrom::Start(position))?;
        match self.source.read(&mut buffer[..len]) {
            Err(error) if is_medium_error(&error) => {
                file.seek(SeekFrom::Start(position + len as u64))?;
                buffer[..len].fill(0);
                self.unreadable += len as u64;
                Ok(len)
            }
            result => result,
        }
    }
}

/// Whether a disk or a file system's own checksum failed.
fn is_medium_error(error: &io::Error) -> bool {
    #[cfg(unix)]
    const CODES: [i32; 2] = [nix::libc::EIO, nix::libc::EBADMSG];
    /// `ERROR_CRC` and `ERROR_SECTOR_NOT_FOUND`.
    #[cfg(windows)]
    const CODES: [i32; 2] = [23, 27];
    error.raw_os_error().is_some_and(|code| CODES.contains(&code))
}
