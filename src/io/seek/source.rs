//! Coded bytes by offset, from a source that can seek.

use std::io::{self, Read, Seek, SeekFrom};

use crate::buffer::Queue;
use crate::frame::{Halt, Place, Unit};
use crate::io::drive::retry;
use crate::{DecoderOptions, Error};

/// Asked for beyond what is needed: enough to batch tiny blocks, and little beside a long one.
const READ_AHEAD: usize = 1 << 10;

/// How many times the bytes that have arrived a read makes room for, whatever they claim.
const MAX_GROWTH: usize = 16;

/// The bytes read at a time on the way back through zero padding: tar's usual record, and more.
const PADDING_STEP: u64 = 16 << 10;

pub(super) struct Source<R> {
    pub(super) inner: R,
    /// The bytes from `offset` on.
    window: Queue,
    offset: u64,
    /// Whether `inner` is known to stand at the end of the window.
    in_step: bool,
    single_stream: bool,
    zero_padding: bool,
    /// The result of [`Self::padding_start`], once it is known.
    padding_start: Option<u64>,
}

impl<R> Source<R> {
    pub(super) fn new(inner: R, options: &DecoderOptions) -> Self {
        Self {
            inner,
            window: Queue::default(),
            offset: 0,
            in_step: false,
            single_stream: options.single_stream,
            zero_padding: options.zero_padding,
            padding_start: None,
        }
    }

    /// The source, for a caller who may move it.
    pub(super) fn lend(&mut self) -> &mut R {
        self.in_step = false;
        &mut self.inner
    }

    /// The bytes from the offset last asked for.
    pub(super) fn window(&self) -> &[u8] {
        self.window.bytes()
    }
}

impl<R: Read + Seek> Source<R> {
    pub(super) fn len(&mut self) -> io::Result<u64> {
        retry(|| self.lend().seek(SeekFrom::End(0)))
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
        match offset.checked_sub(self.offset).filter(|&gap| gap <= self.window.len() as u64) {
            Some(gap) => self.window.consume(gap as usize),
            None => {
                self.window.clear();
                self.in_step = false;
            }
        }
        self.offset = offset;
        while self.window.len() < len && self.read_towards(len)? > 0 {}
        Ok(self.window())
    }

    /// The unit at `place`, as `parse` finds it at the front of [`Self::window`], or `None` where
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
            match parse(place, self.window()) {
                Ok(unit) => return Ok(Some(unit)),
                Err(Halt::Needs(more)) => needed = more,
                Err(Halt::Fault(error)) => return Err(error.into()),
            }
        }
        match place.finish(self.window()) {
            Ok(()) => Ok(None),
            // A hop can land beyond the end.
            Err(Error::Truncated { .. }) => Err(Error::Truncated { offset: self.len()? }.into()),
            Err(error) => Err(error.into()),
        }
    }

    fn read_towards(&mut self, len: usize) -> io::Result<usize> {
        let held = self.window.len();
        if !self.in_step {
            retry(|| self.inner.seek(SeekFrom::Start(self.offset + held as u64)))?;
            self.in_step = true;
        }
        let wanted = len.min(self.window.capacity().max(MAX_GROWTH * held)) + READ_AHEAD;
        let read = retry(|| self.inner.read(self.window.spare(wanted - held)))?;
        self.window.commit(read);
        Ok(read)
    }
}
