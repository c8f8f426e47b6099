//! A decoder that can be started at any offset in its window, any number of times.

use std::io::{self, Read};
use std::vec::Vec;

use super::window::SourceWindow;
use crate::frame::{Content, Element, Parser, Place, Stream, Unit};
use crate::{DecoderOptions, Error};

/// A place at which decoding can start.
#[derive(Clone, Copy)]
pub(super) struct EntryPoint {
    pub(super) place: Place,
    /// Whether to compare the coded length that the stream's end mark may state. That needs the
    /// offset of its header.
    pub(super) checks_coded_len: bool,
}

/// Its methods give the source's errors in the outer `Result`, and damage in the inner one.
pub(super) struct Scanner<'a> {
    pub(super) window: SourceWindow<'a>,
    parser: Parser,
    plain: Vec<u8>,
    checks_coded_len: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(source: &'a mut dyn Read, options: &DecoderOptions) -> Self {
        let (window, parser) = (SourceWindow::new(source), Parser::new(options.clone()));
        Self { window, parser, plain: Vec::new(), checks_coded_len: true }
    }

    pub(super) fn place(&self) -> Place {
        *self.parser.place()
    }

    /// Fails if the stream needs a table that the options don't have.
    pub(super) fn start_at(&mut self, entry: EntryPoint) -> Result<(), Error> {
        self.checks_coded_len = entry.checks_coded_len;
        self.parser.start_at(entry.place)
    }

    /// Decodes and checks the next unit, and moves past it.
    pub(super) fn step(&mut self) -> io::Result<Result<Unit, Error>> {
        let place = self.place();
        let unit = match self.window.head(&place)? {
            Ok(unit) => unit,
            Err(error) => return Ok(Err(error)),
        };
        let accepted = self.window.body(&place, &unit)?.and_then(|coded| match unit.content {
            Content::Header(header) if !header.checksums => {
                Err(Error::NoChecksums { offset: place.offset })
            }
            Content::Element(Element::End { coded_len: Some(len), .. })
                if !self.checks_coded_len =>
            {
                as_if_ending_at(len, &place, &unit).verify(&unit, coded)?;
                self.checks_coded_len = true;
                self.parser.start_at(Place { stream: None, offset: place.offset + unit.len as u64 })
            }
            content => {
                self.checks_coded_len |= matches!(content, Content::Header(_));
                self.plain.resize(self.plain.len().max(unit.plain_len()), 0);
                self.parser.accept(&unit, coded, &mut self.plain[..unit.plain_len()])
            }
        });
        Ok(accepted.map(|()| unit))
    }

    /// The plain bytes of the `unit` that the last [`step`](Self::step) gave.
    pub(super) fn plain(&self, unit: &Unit) -> &[u8] {
        &self.plain[..unit.plain_len()]
    }
}

/// Moves the end `mark` at `place` to where its own `coded_len` says that it is. Verifying it there
/// skips the test of that length, which bytes dropped or added earlier would fail.
pub(super) fn as_if_ending_at(coded_len: u64, place: &Place, mark: &Unit) -> Place {
    let stream = place.stream.map(|stream| Stream { start: 0, ..stream });
    Place { stream, offset: coded_len.saturating_sub(mark.len as u64) }
}
