//! Finds where decoding can go on after damage.
//!
//! Every offset is taken for the start of a unit, under the damaged stream's header and under those
//! that the default options write. A candidate has to pass three tests:
//!
//! 1. Its check must hold for a position that the stream can have reached.
//! 2. If many positions were possible, a second check must confirm the one that was found.
//! 3. It must not be part of a compressed file that lies, byte for byte, inside a stored block. The
//!    framing of the outer stream would interrupt such a file within one block's length, so the
//!    candidate is followed that far.

use std::io;
use std::vec::Vec;

use super::budget::Budget;
use super::candidate::{self, Candidate};
use super::scanner::{Entry, Scanner};
use crate::block::MAX_EXCESS;
use crate::frame::{Content, Element, Header, Place, Stream, Unit};
use crate::{DecoderOptions, EncoderOptions, Error, Method};

/// A position at most this many spans ahead needs no second check. Accepting any of 16 leaves 28 of
/// the check's 32 bits.
const NEAR_SPANS: u64 = 16;

/// No block is coded in this few bytes, which bounds the plain bytes that coded ones can stand for.
const MIN_BLOCK_LEN: u64 = 4;

/// The coded bytes that may have been dropped from the input, rather than overwritten, if they
/// compressed as well as the format allows. Far more of ordinary data may be.
const MAX_DROPPED: u64 = 1 << 20;

/// What lies between damage and the place where decoding goes on.
pub(super) struct Gap {
    /// `None` if nothing more verifies.
    pub(super) resume: Option<Entry>,
    /// The plain bytes that are known to be lost.
    pub(super) plain_len: u64,
    /// See [`Loss::is_exact`](super::Loss::is_exact).
    pub(super) is_exact: bool,
    /// Whether the input holds only zeros from the damage to its end.
    pub(super) is_all_zeros: bool,
}

/// Why following a candidate stopped.
#[derive(PartialEq)]
enum Stop {
    FarEnough,
    EndOfInput,
    Damage,
}

pub(super) struct Search<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    budget: &'a mut Budget,
    /// Where the unit that failed starts.
    failure: Place,
    /// The stream at that place, if any of it has verified, which shows that its header is right.
    stream: Option<Stream>,
    headers: Vec<Header>,
    /// The offset being looked at.
    offset: u64,
    /// Where the next unit starts, going by the heads from `failure` on. Most damage hits only
    /// payloads. `None` once a head is unreadable.
    chain: Option<Place>,
    /// The plain bytes of the blocks that `chain` has passed, and of the one that it is passing.
    chain_plain_len: (u64, u64),
    /// Whether the last block seen was stored, which suggests that one with a lost head was too.
    after_stored: bool,
    /// The end of the last stored block whose head was seen.
    stored_end: u64,
}

impl<'a, 'b> Search<'a, 'b> {
    pub(super) fn new(
        scanner: &'a mut Scanner<'b>,
        budget: &'a mut Budget,
        options: &DecoderOptions,
        failure: Place,
        after_stored: bool,
    ) -> Self {
        let stated = failure.stream.map(|stream| stream.header);
        let others = default_headers(options).filter(|header| Some(*header) != stated);
        Self {
            scanner,
            budget,
            failure,
            stream: failure.stream.filter(|stream| stream.position > 0),
            headers: stated.into_iter().chain(others).collect(),
            offset: failure.offset,
            chain: Some(failure),
            chain_plain_len: (0, 0),
            after_stored,
            stored_end: 0,
        }
    }

    pub(super) fn run(mut self) -> io::Result<Gap> {
        let mut is_all_zeros = true;
        loop {
            self.scanner.window.release(self.offset);
            let chain = self.chain.take_if(|chain| chain.offset <= self.offset);
            let chain = chain.filter(|chain| chain.offset == self.offset);
            let linked = chain.map(|chain| self.advance_chain(chain)).transpose()?.flatten();

            let bytes = self.scanner.window.get(self.offset, 2)?;
            if bytes.is_empty() {
                let plain_len = self.chain_plain_len.0;
                return Ok(Gap { resume: None, plain_len, is_exact: false, is_all_zeros });
            }
            is_all_zeros &= bytes[0] == 0;
            // Two zeros are an empty block, which is never a candidate.
            if let zeros @ 2.. = bytes.iter().take_while(|&&byte| byte == 0).count() {
                let next_head = self.chain.map_or(u64::MAX, |chain| chain.offset);
                self.offset = (self.offset + zeros as u64 - 1).min(next_head);
            } else if let Some(gap) = self.try_offset(chain)? {
                return Ok(gap);
            }
            if let Some(unit) = linked {
                self.note_block(&unit, chain.map_or(0, |chain| chain.offset));
            }
        }
    }

    /// Moves the chain past the unit at `place`, and gives that unit.
    fn advance_chain(&mut self, mut place: Place) -> io::Result<Option<Unit>> {
        let head = self.scanner.window.head(&place)?;
        // A block's lengths are believed once they prove to lead to another head.
        let (passed, passing) = self.chain_plain_len;
        let leads_on = head.is_ok() || matches!(head, Err(Error::Truncated { .. }));
        let passed = passed + if leads_on { passing } else { 0 };
        let unit = head.ok().filter(|unit| !candidate::is_empty_block(unit));
        self.chain_plain_len = (passed, unit.map_or(0, |unit| unit.plain_len() as u64));
        self.chain = unit.map(|unit| {
            place.skip(&unit);
            place
        });
        Ok(unit)
    }

    /// Notes a unit at `offset` that failed, but is very likely a real one.
    fn note_block(&mut self, unit: &Unit, offset: u64) {
        self.after_stored = is_stored(unit);
        if self.after_stored {
            self.stored_end = self.stored_end.max(offset + unit.len as u64);
        }
    }

    /// Tries the current offset, and moves on if decoding can't go on there. `chain` is the place
    /// at this offset, if the heads lead here.
    fn try_offset(&mut self, chain: Option<Place>) -> io::Result<Option<Gap>> {
        let offset = self.offset;
        self.offset += 1;
        if let Some(gap) = self.try_header(offset, chain.is_some())? {
            return Ok(Some(gap));
        }
        let mut full = None;
        for index in 0..self.headers.len() {
            let place = self.first_guess(self.headers[index], offset);
            let Ok(unit) = self.scanner.window.head(&place)? else { continue };
            let found =
                candidate::locate(self.scanner, self.budget, place, &unit, chain.is_some())?;
            if let Some(found) = found
                && let Some(gap) = self.try_candidate(&found, chain)?
            {
                return Ok(Some(gap));
            }
            if index == 0 && candidate::is_full(&unit, &place) {
                full = Some(unit);
            }
        }
        full.inspect(|unit| self.note_block(unit, offset));
        Ok(None)
    }

    /// The first place at which a stream with `header` could restart at `offset`.
    fn first_guess(&self, header: Header, offset: u64) -> Place {
        let stream = self.stream.filter(|stream| stream.header == header);
        let position = stream.map_or(0, |it| it.position.next_multiple_of(header.span as u64));
        let start = self.failure.stream.map_or(self.failure.offset, |stream| stream.start);
        Place { stream: Some(Stream { header, start, position }), offset }
    }

    /// Tries `offset` as the start of another stream.
    fn try_header(&mut self, offset: u64, is_chained: bool) -> io::Result<Option<Gap>> {
        let entry = Entry { place: Place { stream: None, offset }, checks_coded_len: true };
        if self.scanner.window.head(&entry.place)?.is_err() {
            return Ok(None);
        }
        self.scanner.start_at(entry)?;
        if self.scanner.step()?.is_err() || !is_chained && !self.proves_real(entry, false, true)? {
            return Ok(None);
        }
        let plain_len = self.chain_plain_len.0;
        Ok(Some(Gap { resume: Some(entry), plain_len, is_exact: false, is_all_zeros: false }))
    }

    fn try_candidate(
        &mut self,
        found: &Candidate,
        chain: Option<Place>,
    ) -> io::Result<Option<Gap>> {
        let Candidate { stream, offset, .. } = *found;
        let skipped = offset - self.failure.offset;
        let most_plain =
            |coded: u64| coded.saturating_mul(stream.header.block_size as u64) / MIN_BLOCK_LEN;
        let earlier = self.failure.stream.filter(|earlier| earlier.header == stream.header);
        let ahead = earlier.and_then(|earlier| stream.position.checked_sub(earlier.position));

        let lost = ahead.unwrap_or(stream.position);
        let is_plausible = match (ahead, self.stream) {
            (Some(ahead), _) => {
                stream.position <= most_plain(offset - stream.start)
                    && ahead <= most_plain(skipped + MAX_DROPPED)
            }
            (None, None) => lost <= most_plain(offset - stream.start),
            // A position that goes back is a later stream's, or else a part of the input has been
            // repeated. The later stream's start must fit into what was skipped.
            (None, Some(_)) => {
                chain.is_none() && lost <= most_plain(skipped) && found.could_follow(skipped)
            }
        };
        if !is_plausible || found.is_index() && ahead.is_none() {
            return Ok(None);
        }

        let is_far = !found.states_position() && lost > NEAR_SPANS * stream.header.span as u64;
        let start = if ahead.is_none() && self.stream.is_some() {
            self.failure.offset
        } else {
            stream.start
        };
        let place = Place { stream: Some(Stream { start, ..stream }), offset };
        let entry = Entry { place, checks_coded_len: ahead.is_some() && found.agrees_on_start() };
        let is_strict = ahead.is_none() || found.is_index() || self.after_stored;
        let ends_input = found.states_position()
            && ahead.is_some()
            && self.scanner.window.ends_at(offset + found.unit.len as u64)?;
        let may_be_inside = chain.is_none() && !ends_input;
        if (may_be_inside || is_far) && !self.proves_real(entry, is_far, is_strict)? {
            return Ok(None);
        }
        // Before a later stream's own loss comes the rest of the stream that failed.
        let rest =
            if ahead.is_none() && self.stream.is_some() { self.chain_plain_len.0 } else { 0 };
        let is_exact = entry.checks_coded_len;
        Ok(Some(Gap { resume: Some(entry), plain_len: rest + lost, is_exact, is_all_zeros: false }))
    }

    /// Decodes on from `entry` for the second and third test. Unless `is_strict`, an early failure
    /// is put down to more damage. If the tests fail, the search skips what was decoded.
    fn proves_real(&mut self, entry: Entry, is_far: bool, is_strict: bool) -> io::Result<bool> {
        let (stop, is_confirmed) = self.follow(entry, is_far)?;
        let is_inside_stored = entry.place.offset < self.stored_end;
        let is_real = match stop {
            Stop::FarEnough => true,
            Stop::EndOfInput => is_confirmed && !is_inside_stored,
            Stop::Damage => is_confirmed && !is_inside_stored && !is_strict,
        };
        self.offset = self.offset.max(self.scanner.place().offset);
        Ok(is_real)
    }

    /// Gives why it stopped, and whether the position is confirmed or needed no confirming.
    fn follow(&mut self, entry: Entry, is_far: bool) -> io::Result<(Stop, bool)> {
        let block_size = match self.stream {
            Some(stream) => stream.header.block_size,
            None => self.headers.iter().map(|header| header.block_size).max().unwrap_or(0),
        };
        let clear = entry.place.offset + (block_size + MAX_EXCESS) as u64;
        // The second check is at most a span away. A span codes to twice its length only if it was
        // flushed every few bytes.
        let give_up = clear + entry.place.stream.map_or(0, |it| 2 * it.header.span as u64);

        self.scanner.start_at(Entry { checks_coded_len: false, ..entry })?;
        let mut is_confirmed = !is_far;
        loop {
            let place = self.scanner.place();
            if place.offset > clear && is_confirmed {
                return Ok((Stop::FarEnough, true));
            }
            let stop = match self.scanner.step()? {
                _ if place.offset > give_up => Stop::Damage,
                // An end mark that measures back to the damaged stream's header is that stream's.
                Ok(unit) if self.is_own_end(&place, &unit) => return Ok((Stop::FarEnough, true)),
                Ok(unit) => {
                    is_confirmed |=
                        place.offset > entry.place.offset && checks_position(&place, &unit);
                    continue;
                }
                Err(Error::Truncated { .. }) => Stop::EndOfInput,
                Err(_) if place.at_end() && self.is_padding(place.offset, clear)? => {
                    Stop::EndOfInput
                }
                Err(_) => Stop::Damage,
            };
            return Ok((stop, is_confirmed));
        }
    }

    fn is_own_end(&self, place: &Place, unit: &Unit) -> bool {
        let start = self.failure.stream.map_or(self.failure.offset, |stream| stream.start);
        candidate::stated_coded_len(unit) == Some(place.offset + unit.len as u64 - start)
    }

    /// Whether the input has only zeros from `start` to `end`, or to its own end.
    fn is_padding(&mut self, start: u64, end: u64) -> io::Result<bool> {
        let len = end.saturating_sub(start) as usize;
        Ok(self.scanner.window.get(start, len)?.iter().take(len).all(|&byte| byte == 0))
    }
}

/// The headers that a stream is likely to have had, if its own is gone.
fn default_headers(options: &DecoderOptions) -> impl Iterator<Item = Header> {
    let methods = [
        Method::Huffman,
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(crate::Order::Zero),
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(crate::Order::One),
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(crate::Order::Two),
    ];
    let trained = options.table.clone().map(|table| EncoderOptions::new().table(table));
    let all = methods.into_iter().map(|method| EncoderOptions::new().method(method)).chain(trained);
    all.map(|options| Header::new(&options))
}

/// Whether the payload of `unit` is its plain bytes.
pub(super) fn is_stored(unit: &Unit) -> bool {
    matches!(unit.content, Content::Element(Element::Block(block))
        if block.kind.implied_len(block.plain_len) == Some(block.plain_len))
}

/// Whether the check of `unit` starts from the position of `place`, and not from the check before.
fn checks_position(place: &Place, unit: &Unit) -> bool {
    place.stream.is_some_and(|stream| {
        stream.header.past_restart(stream.position) == 0
            || !matches!(unit.content, Content::Element(Element::Block(_)))
    })
}
