//! Where a reader stands in a coded input, and the unit that it finds there.

use super::check::Check;
use super::element::Element;
use super::fields::Halt;
use super::header::Header;
use crate::Error;

/// What a reader takes in one step: a stream's header, a block or an end mark. It is described from
/// its head alone, which is the fields before the payload.
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub(crate) content: Content,
    pub(super) head_len: usize,
    /// All of its coded bytes.
    pub(crate) len: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum Content {
    Header(Header),
    Element(Element),
}

impl Unit {
    #[inline]
    pub(crate) fn plain_len(&self) -> usize {
        match self.content {
            Content::Element(Element::Block(block)) => block.plain_len,
            _ => 0,
        }
    }
}

/// A point between two units. It can be moved by reading heads alone, without decoding.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// `None` between streams.
    pub(crate) stream: Option<Stream>,
    /// The coded bytes before it, over all streams.
    pub(crate) offset: u64,
}

/// The stream that a [`Place`] lies in.
#[derive(Clone, Copy)]
pub(crate) struct Stream {
    pub(crate) header: Header,
    /// The offset of the header.
    pub(crate) start: u64,
    /// The plain bytes so far.
    pub(crate) position: u64,
}

impl Stream {
    /// Moves past a block of `len` plain bytes, and tells whether that reached a restart point.
    #[inline]
    pub(super) fn advance(&mut self, len: usize) -> bool {
        self.position += len as u64;
        len > 0 && self.header.past_restart(self.position) == 0
    }

    #[inline]
    pub(super) fn seed(&self) -> Check {
        Check::seed(&self.header, self.position)
    }
}

impl Place {
    /// Whether the last unit was an end mark.
    #[inline]
    pub(crate) fn at_end(&self) -> bool {
        self.stream.is_none() && self.offset > 0
    }

    /// Whether the input may end with `partial`, which is less than a unit.
    pub(crate) fn finish(&self, partial: &[u8]) -> Result<(), Error> {
        let end = self.offset + partial.len() as u64;
        match self.stream {
            Some(_) => Err(Error::Truncated { offset: end }),
            None if self.at_end() && partial.is_empty() => Ok(()),
            None => Err(Header::cut_short(partial, end)),
        }
    }

    /// The next unit, once its head lies at the front of `input`.
    #[inline]
    pub(crate) fn head(&self, input: &[u8]) -> Result<Unit, Halt> {
        let Some(Stream { header, position, .. }) = &self.stream else {
            let (header, len) = Header::parse(input, self.offset)?;
            return Ok(Unit { content: Content::Header(header), head_len: len, len });
        };
        let (element, head_len) = Element::parse(input, self.offset, header, *position)?;
        let len = head_len + element.payload_len() + element.check_len(header);
        Ok(Unit { content: Content::Element(element), head_len, len })
    }

    /// The next unit, once it lies whole at the front of `input`.
    #[inline]
    pub(crate) fn peek(&self, input: &[u8]) -> Result<Unit, Halt> {
        let unit = self.head(input)?;
        if input.len() < unit.len { Err(Halt::Needs(unit.len)) } else { Ok(unit) }
    }

    /// Checks the next unit, a skippable block or an end mark, and gives its payload.
    pub(crate) fn verify<'a>(&self, unit: &Unit, input: &'a [u8]) -> Result<&'a [u8], Error> {
        let (Content::Element(element), Some(stream)) = (unit.content, &self.stream) else {
            unreachable!("`head` finds elements only inside a stream")
        };
        if let Element::End { plain_len, coded_len } = element {
            self.compare(plain_len, stream.position)?;
            let actual = self.offset + unit.len as u64 - stream.start;
            self.compare(coded_len.unwrap_or(actual), actual)?;
        }
        let (head, rest) = input[..unit.len].split_at(unit.head_len);
        let (payload, stored) = rest.split_at(element.payload_len());
        stream.seed().over(payload).over(head).verify(stored, self.offset).map(|_| payload)
    }

    /// Moves past the next unit without decoding or checking it. Tells whether that reached a
    /// restart point or the end of a stream.
    pub(crate) fn skip(&mut self, unit: &Unit) -> bool {
        let start = self.offset;
        self.offset += unit.len as u64;
        match unit.content {
            Content::Header(header) => {
                self.stream = Some(Stream { header, start, position: 0 });
                false
            }
            Content::Element(Element::End { .. }) => {
                self.stream = None;
                true
            }
            Content::Element(_) => {
                self.stream.as_mut().is_some_and(|stream| stream.advance(unit.plain_len()))
            }
        }
    }

    fn compare(&self, stated: u64, actual: u64) -> Result<(), Error> {
        match stated == actual {
            true => Ok(()),
            false => Err(Error::LengthMismatch { offset: self.offset, stated, actual }),
        }
    }
}
