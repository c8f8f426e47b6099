//! Leaving holes in a file where its data are zeros.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The usual block of a file system, and so the smallest hole that saves space.
const PAGE: usize = 4 << 10;

static ZEROS: [u8; PAGE] = [0; PAGE];

/// Writes at the end of a regular file, and seeks over zeros instead of writing them.
pub struct SparseWriter {
    /// Where the next byte belongs.
    position: u64,
    /// The zeros just before `position` that have been neither written nor seeked over yet.
    skipped: u64,
}

impl SparseWriter {
    /// `None` unless `file` is a regular file and stands at its end. Anywhere else, older bytes
    /// would show through the holes.
    pub fn new(mut file: &File) -> Option<Self> {
        let (metadata, position) = (file.metadata().ok()?, file.stream_position().ok()?);
        (metadata.is_file() && position >= metadata.len()).then_some(Self { position, skipped: 0 })
    }

    /// Takes the run of zero pages or of other pages at the front of `bytes`, and gives its length.
    pub fn write(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<usize> {
        let is_zero = |page: &[u8]| *page == ZEROS[..page.len()];
        let to_page_end = PAGE - (self.position % PAGE as u64) as usize;
        let (first, rest) = bytes.split_at(to_page_end.min(bytes.len()));
        let is_hole = is_zero(first);
        let alike = rest.chunks(PAGE).take_while(|page| is_zero(page) == is_hole);
        let len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.skipped += len as u64;
        } else {
            self.pass_hole(file)?;
            file.write_all(&bytes[..len])?;
        }
        self.position += len as u64;
        Ok(len)
    }

    /// Gives the file its full length. Seeking alone doesn't, so the last zero is written.
    pub fn flush(&mut self, mut file: &File) -> io::Result<()> {
        let Some(before_last) = self.skipped.checked_sub(1) else { return Ok(()) };
        self.skipped = before_last;
        self.pass_hole(file)?;
        file.write_all(&[0])
    }

    fn pass_hole(&mut self, mut file: &File) -> io::Result<()> {
        let len = std::mem::take(&mut self.skipped);
        if len > 0 && file.seek(SeekFrom::Current(len as i64)).is_err() {
            // Some file systems can only be written in order.
            io::copy(&mut io::repeat(0).take(len), &mut file)?;
        }
        Ok(())
    }
}
