//! Plain bytes read from any position.

mod map;
mod source;

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::vec::Vec;

use self::map::RestartMap;
use self::source::CodedSource;
use super::drive;
use super::short_calls::read_methods;
use crate::frame::{Output, Parser, Place};
use crate::{DecoderOptions, Method};

/// Decompresses any part of the streams in `R` without the rest.
///
/// Positions count plain bytes over all concatenated streams. The input is all of `R` from its
/// offset 0, and must not change meanwhile. A read after a seek decodes from the restart point
/// before it, which it finds in the [index](crate::EncoderOptions::index), or else by hopping over
/// block headers. What it decodes after a seek is kept, up to a restart span and a block, so that
/// stepping backwards decodes each span once.
///
/// No byte is handed out before its block's checksum has passed, but damage in parts that are not
/// read can go unnoticed. Errors are those of [`HuffmanReader`](crate::HuffmanReader), and a seek
/// gets past them. Only with an index does it get past a block whose head is damaged. An
/// [output limit](DecoderOptions::limit) refuses the bytes from that position on.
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
    source: CodedSource<R>,
    map: RestartMap,
    parser: Parser,
    /// The plain bytes that were decoded last. They stay after being handed out, for a step back.
    output: Output,
    /// The plain position of the next byte to hand out.
    position: u64,
    /// Whether the parser must move to a restart point before it goes on.
    needs_restart: bool,
    /// Whether earlier blocks are kept as well as the latest. A seek turns it on, and reading on for
    /// more than a span turns it off, since one block fits the CPU's cache and a span does not.
    keeps_span: bool,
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
            source: CodedSource::new(inner, &options),
            output: Output::new(&options),
            parser: Parser::new(options),
            map: RestartMap::default(),
            position: 0,
            needs_restart: false,
            keeps_span: false,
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

    /// Moves the parser to the last restart point at or before `position`.
    fn restart(&mut self) -> io::Result<()> {
        let target = self.position.min(self.output.limit.0);
        let point = self.map.locate(&mut self.source, target)?;
        self.output.start_at(point.position);
        self.output.failure = self.parser.start_at(point.place).err();
        self.needs_restart = false;
        Ok(())
    }

    /// Decodes until `output` holds the byte at `position`, or the input ends.
    fn fill(&mut self) -> io::Result<()> {
        while self.output.position <= self.position
            && self.output.failure.is_none()
            && let Some(unit) = self.source.unit(self.parser.place(), Place::peek)?
        {
            self.make_room(unit.plain_len());
            self.output.accept(&mut self.parser, &unit, self.source.held(), &mut [])?;
        }
        Ok(())
    }

    /// Drops the earlier blocks, unless they are to be kept and `len` more bytes fit beside them.
    fn make_room(&mut self, len: usize) {
        let (Some(stream), 1..) = (self.parser.place().stream, len) else { return };
        // The extra block is for a read that starts in one span and ends in the next.
        let (most, held) = (stream.header.span + stream.header.block_size, &mut self.output.held);
        self.keeps_span =
            self.keeps_span && held.len() + len <= most && held.try_reserve(len, most);
        if !self.keeps_span {
            held.clear();
        }
    }

    /// Whether `position` is held, or lies in the same span ahead of a parser that can go on.
    fn is_on_the_way(&self, position: u64) -> bool {
        let stream = self.parser.place().stream.filter(|_| self.output.failure.is_none());
        let rest_of_span = stream.map_or(0, |stream| {
            (stream.header.span - stream.header.past_restart(stream.position)) as u64
        });
        let first_held = self.output.position - self.output.held.len() as u64;
        (first_held..self.output.position.saturating_add(rest_of_span)).contains(&position)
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
        self.source.inner_mut()
    }

    /// The held bytes from `position` on.
    #[inline]
    fn available(&self) -> &[u8] {
        let ahead = self.output.position.saturating_sub(self.position);
        let (held, len) = (self.output.held.bytes(), if self.needs_restart { 0 } else { ahead });
        &held[held.len() - len as usize..]
    }

    /// Fills `output` and says so, if enough is available.
    #[inline]
    fn try_read(&mut self, output: &mut [u8]) -> bool {
        let Some(plain) = self.available().get(..output.len()) else { return false };
        output.copy_from_slice(plain);
        self.position += output.len() as u64;
        true
    }
}

impl<R: Read + Seek> Read for SeekableReader<R> {
    read_methods!(|reader, output| reader.try_read(output), {
        drive::read_buffered(reader, output)
    });
}

impl<R: Read + Seek> BufRead for SeekableReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.needs_restart {
            self.restart()?;
        }
        if let Err(error) = self.fill() {
            // A format error lasts. An error of the source is returned here, and can be retried.
            self.output.failure = Some(error.downcast()?);
        }
        if self.available().is_empty() {
            self.output.check()?;
        }
        Ok(self.available())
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
                self.map.plain_len(&mut self.source)?.checked_add_signed(distance)
            }
        };
        let position = position.ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "seek to a negative or overflowing position")
        })?;
        if position != self.position {
            self.needs_restart = !self.is_on_the_way(position);
            (self.position, self.keeps_span) = (position, true);
        }
        Ok(position)
    }
}

impl<R: fmt::Debug> fmt::Debug for SeekableReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekableReader")
            .field("inner", self.get_ref())
            .field("position", &self.position)
            .field("failure", &self.output.failure)
            .finish_non_exhaustive()
    }
}
