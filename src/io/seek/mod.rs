//! Plain bytes read from any position.

mod map;
mod source;

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::vec::Vec;

use self::map::Map;
use self::source::Source;
use super::drive;
use crate::buffer::Queue;
use crate::frame::{Parser, Place};
use crate::{DecoderOptions, Error, Method};

/// Decompresses any part of the streams in `R` without the rest.
///
/// Positions count plain bytes over all concatenated streams. The input is all of `R` from its
/// offset 0, and must not change meanwhile. A read after a seek decodes from the restart point
/// before it, which it finds in the [index](crate::EncoderOptions::index), or else by hopping over
/// block headers.
///
/// No byte is handed out before its block's checksum has passed, but damage in parts that are not
/// read can go unnoticed. Errors are those of [`HuffmanReader`](crate::HuffmanReader), and a seek
/// to another position clears them. An [output limit](DecoderOptions::limit) refuses the bytes
/// from that position on.
///
/// ```
/// use std::io::{Cursor, Seek, SeekFrom, read_to_string};
///
/// let coded = huffstream::compress(b"abracadabra");
/// let mut reader = huffstream::SeekableReader::new(Cursor::new(coded));
/// assert_eq!(reader.seek(SeekFrom::End(-7))?, 4);
/// assert_eq!(read_to_string(reader)?, "cadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableReader<R> {
    source: Source<R>,
    map: Map,
    parser: Parser,
    /// The latest block, kept whole for seeks within it.
    block: Queue,
    /// The plain position of the parser, where `block` ends.
    reached: u64,
    /// The plain position of the next byte to hand out.
    position: u64,
    /// Whether the parser must move to a restart point before it goes on.
    astray: bool,
    limit: u64,
    failure: Option<Error>,
}

/// What the framing of one stream says about it. See [`SeekableReader::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamInfo {
    /// The bytes that it decodes to.
    pub plain_len: u64,
    /// The bytes that it takes, from its header to its end mark.
    pub coded_len: u64,
    /// How it is coded.
    pub method: Method,
    /// Whether it ends with an index.
    pub indexed: bool,
    /// The [id](crate::TrainedTable::id) of the trained table that it needs, if any.
    pub table_id: Option<u32>,
}

impl<R: Read + Seek> SeekableReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecoderOptions::new())
    }

    /// A reader with the given options. It does no I/O yet.
    pub fn with_options(inner: R, options: DecoderOptions) -> Self {
        Self {
            source: Source::new(inner, &options),
            limit: options.limit.unwrap_or(u64::MAX),
            parser: Parser::new(options),
            map: Map::default(),
            block: Queue::default(),
            reached: 0,
            position: 0,
            astray: false,
            failure: None,
        }
    }

    /// Describes each stream of the input, in order. It decodes nothing, needs no trained table,
    /// and leaves the position alone.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use huffstream::{SeekableReader, compress};
    ///
    /// let coded = [compress(b"abra"), compress(b"cadabra")].concat();
    /// let streams = SeekableReader::new(Cursor::new(coded)).streams()?;
    /// assert_eq!(streams.iter().map(|stream| stream.plain_len).collect::<Vec<_>>(), [4, 7]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The source's, or if the input is truncated or the framing that it passes is damaged.
    pub fn streams(&mut self) -> io::Result<Vec<StreamInfo>> {
        self.map.streams(&mut self.source)
    }

    /// Decodes until `block` holds the byte at `position`, or the input ends.
    fn fill(&mut self) -> io::Result<()> {
        if self.astray {
            let point = self.map.locate(&mut self.source, self.position.min(self.limit))?;
            self.parser.start_at(point.place)?;
            self.block.clear();
            (self.reached, self.astray) = (point.position, false);
        }
        while self.reached <= self.position
            && let Some(unit) = self.source.unit(self.parser.place(), Place::peek)?
        {
            let (offset, len) = (self.parser.offset(), unit.plain_len());
            self.block.clear();
            self.parser.accept(&unit, self.source.window(), self.block.spare(len))?;
            let allowed = (len as u64).min(self.limit - self.reached);
            self.block.commit(allowed as usize);
            self.reached += allowed;
            if allowed < len as u64 {
                self.failure = Some(Error::OutputLimit { offset, limit: self.limit });
                break;
            }
        }
        Ok(())
    }

    /// Whether the parser gets to `position` with no more decoding than from its restart point.
    fn is_on_the_way(&self, position: u64) -> bool {
        let rest_of_span = self.parser.place().stream.map_or(0, |stream| {
            (stream.header.span - stream.header.past_restart(stream.position)) as u64
        });
        let ahead = self.reached.saturating_add(rest_of_span);
        (self.reached - self.block.len() as u64..ahead).contains(&position)
    }
}

impl<R> SeekableReader<R> {
    /// Returns the source, at no particular offset.
    pub fn into_inner(self) -> R {
        self.source.inner
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source.inner
    }

    /// The source. Reading from it and seeking in it do no harm.
    pub fn get_mut(&mut self) -> &mut R {
        self.source.lend()
    }

    /// The part of `block` from `position` on.
    fn available(&self) -> &[u8] {
        let len = if self.astray { 0 } else { self.reached.saturating_sub(self.position) };
        &self.block.bytes()[self.block.len() - len as usize..]
    }
}

impl<R: Read + Seek> Read for SeekableReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        drive::read_buffered(self, output)
    }
}

impl<R: Read + Seek> BufRead for SeekableReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.available().is_empty()
            && self.failure.is_none()
            && let Err(error) = self.fill()
        {
            self.failure = Some(error.downcast()?);
        }
        match (self.available(), &self.failure) {
            ([], Some(error)) => Err(error.clone().into()),
            (available, _) => Ok(available),
        }
    }

    fn consume(&mut self, len: usize) {
        self.position += len.min(self.available().len()) as u64;
    }
}

impl<R: Read + Seek> Seek for SeekableReader<R> {
    /// Only a seek from the end does I/O. As in a file, a position beyond the end reads as empty,
    /// and one before the start is an error.
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let position = match from {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.map.locate(&mut self.source, u64::MAX)?.position.checked_add_signed(distance)
            }
        };
        let position = position.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "seek to a negative or overflowing position")
        })?;
        if position != self.position {
            self.astray |= self.failure.take().is_some() || !self.is_on_the_way(position);
            self.position = position;
        }
        Ok(position)
    }
}

impl<R: fmt::Debug> fmt::Debug for SeekableReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekableReader")
            .field("inner", self.get_ref())
            .field("position", &self.position)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}
