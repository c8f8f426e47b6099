//! Coded bytes by offset, from a source that can seek.

use std::io::{self, Read, Seek, SeekFrom};

use crate::buffer::Queue;
use crate::frame::{Halt, Place, Unit};
use crate::io::drive::retry;
use crate::{DecoderOptions, Error};

/// The bytes read beyond those needed. That saves a read for each tiny block, and adds little to a
/// long one.
const READ_AHEAD: usize = 1 << 10;

/// The bytes read at a time on the way back through zero padding: tar's usual record, and more.
const PADDING_STEP: u64 = 16 << 10;

/// A source, and the stretch of it that was read last.
pub(super) struct CodedSource<R> {
    pub(super) inner: R,
    /// The bytes from `offset` on.
    held: Queue,
    offset: u64,
    /// Whether `inner` is known to stand at the end of `held`.
    positioned: bool,
    single_stream: bool,
    zero_padding: bool,
    /// The result of [`Self::padding_start`], once it is known.
    padding_start: Option<u64>,
}

impl<R> CodedSource<R> {
    pub(super) fn new(inner: R, options: &DecoderOptions) -> Self {
        Self {
            inner,
            held: Queue::default(),
            offset: 0,
            positioned: false,
            single_stream: options.single_stream,
            zero_padding: options.zero_padding,
            padding_start: None,
        }
    }

    /// The source, for a caller who may move it.
    pub(super) fn inner_mut(&mut self) -> &mut R {
        self.positioned = false;
        &mut self.inner
    }

    /// The bytes from the offset last asked for.
    pub(super) fn held(&self) -> &[u8] {
        self.held.bytes()
    }
}

impl<R: Read + Seek> CodedSource<R> {
    pub(super) fn len(&mut self) -> io::Result<u64> {
        retry(|| self.inner_mut().seek(SeekFrom::End(0)))
    }

    /// The offset from which all bytes may be padding. That is the length if none is allowed.
    pub(super) fn padding_start(&mut self) -> io::Result<u64> {
        if let Some(start) = self.padding_start {
            return Ok(start);
        }
        let mut end = self.len()?;
        while self.zero_padding && end > 0 {
            let start = end.saturating_sub(PADDING_STEP);
            let len = (end - start) as usize;
            let last = self.bytes(start, len)?.iter().take(len).rposition(|&byte| byte != 0);
            end = start + last.map_or(0, |last| last as u64 + 1);
            if last.is_some() {
                break;
            }
        }
        Ok(*self.padding_start.insert(end))
    }

    /// The bytes from `offset` on: at least `len` of them, unless the source ends sooner.
    pub(super) fn bytes(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        match offset.checked_sub(self.offset).filter(|&gap| gap <= self.held.len() as u64) {
            Some(gap) => self.held.consume(gap as usize),
            None => {
                self.held.clear();
                self.positioned = false;
            }
        }
        self.offset = offset;
        while self.held.len() < len && self.read_towards(len)? > 0 {}
        Ok(self.held())
    }

    /// The unit at `place`, as `parse` finds it at the front of [`Self::held`], or `None` where
    /// the input is over.
    pub(super) fn unit(
        &mut self,
        place: &Place,
        parse: fn(&Place, &[u8]) -> Result<Unit, Halt>,
    ) -> io::Result<Option<Unit>> {
        if place.at_end()
            && (self.single_stream || self.zero_padding && place.offset >= self.padding_start()?)
        {
            return Ok(None);
        }
        let mut needed = 1;
        while self.bytes(place.offset, needed)?.len() >= needed {
            match parse(place, self.held()) {
                Ok(unit) => return Ok(Some(unit)),
                Err(Halt::Needs(more)) => needed = more,
                Err(Halt::Fault(error)) => return Err(error.into()),
            }
        }
        match place.finish(self.held()) {
            Ok(()) => Ok(None),
            // A hop can land beyond the end.
            Err(Error::Truncated { .. }) => Err(Error::Truncated { offset: self.len()? }.into()),
            Err(error) => Err(error.into()),
        }
    }

    fn read_towards(&mut self, len: usize) -> io::Result<usize> {
        let held = self.held.len();
        if !self.positioned {
            retry(|| self.inner.seek(SeekFrom::Start(self.offset + held as u64)))?;
            self.positioned = true;
        }
        let read = retry(|| self.inner.read(self.held.read_space(len + READ_AHEAD)))?;
        self.held.commit(read);
        Ok(read)
    }
}
