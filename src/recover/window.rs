//! The part of the input that may still be looked at.

use std::io::{self, Read};
use std::vec::Vec;

use crate::Error;
use crate::frame::{Halt, Place, Unit};

/// The least that is asked of the source at a time, so that short units don't cost a read each.
const MIN_READ: u64 = 64 << 10;

/// Gives the bytes of a source by their offset, from the last [`release`](Self::release) on.
pub(super) struct SourceWindow<'a> {
    /// `None` once it has ended.
    source: Option<&'a mut dyn Read>,
    bytes: Vec<u8>,
    /// The offset of the first of `bytes`.
    start: u64,
}

impl<'a> SourceWindow<'a> {
    pub(super) fn new(source: &'a mut dyn Read) -> Self {
        Self { source: Some(source), bytes: Vec::new(), start: 0 }
    }

    /// The bytes from `offset` on: at least `len` of them, unless the input ends first.
    #[inline]
    pub(super) fn get(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let skip = (offset - self.start) as usize;
        if self.bytes.len() < skip + len {
            self.read(skip + len - self.bytes.len())?;
        }
        Ok(self.bytes.get(skip..).unwrap_or_default())
    }

    fn read(&mut self, len: usize) -> io::Result<()> {
        let wanted = MIN_READ.max(len as u64);
        if let Some(source) = &mut self.source
            && (source.take(wanted).read_to_end(&mut self.bytes)? as u64) < wanted
        {
            self.source = None;
        }
        Ok(())
    }

    /// Whether there is no byte at `offset`.
    pub(super) fn ends_at(&mut self, offset: u64) -> io::Result<bool> {
        self.get(offset, 1).map(<[u8]>::is_empty)
    }

    /// The unit at `place`, as far as its head tells.
    #[inline]
    pub(super) fn head(&mut self, place: &Place) -> io::Result<Result<Unit, Error>> {
        let mut len = 1;
        loop {
            let bytes = self.get(place.offset, len)?;
            match place.head(bytes) {
                Ok(unit) => return Ok(Ok(unit)),
                Err(Halt::Fault(error)) => return Ok(Err(error)),
                Err(Halt::Needs(_)) if bytes.len() < len => {
                    return Ok(Err(cut_short(place, bytes)));
                }
                Err(Halt::Needs(more)) => len = more,
            }
        }
    }

    /// The coded bytes of `unit`, whose head is at `place`.
    pub(super) fn body(&mut self, place: &Place, unit: &Unit) -> io::Result<Result<&[u8], Error>> {
        let bytes = self.get(place.offset, unit.len)?;
        Ok(bytes.get(..unit.len).ok_or_else(|| cut_short(place, bytes)))
    }

    /// Says that no byte before `offset` will be asked for again.
    #[inline]
    pub(super) fn release(&mut self, offset: u64) {
        // Waiting until half are spent moves each byte only once, on average.
        let spent = ((offset - self.start) as usize).min(self.bytes.len());
        if spent > self.bytes.len() / 2 {
            self.bytes.drain(..spent);
            self.start += spent as u64;
        }
    }
}

/// The error for an input that ends with `rest`, which is less than the unit at `place`.
fn cut_short(place: &Place, rest: &[u8]) -> Error {
    place.finish(rest).err().unwrap_or(Error::Truncated { offset: place.offset })
}
