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
use super::candidate::{self, RestartCandidate};
use super::chain::Chain;
use super::scanner::{EntryPoint, Scanner};
use crate::block::MAX_EXCESS;
use crate::frame::{Content, Element, Header, Place, Stream, Unit};
use crate::{DecoderOptions, EncoderOptions, Error, Method};

/// A position at most this many spans ahead needs no second check. Accepting any of 16 leaves 28 of
/// the check's 32 bits.
const NEAR_SPANS: u64 = 16;

/// Every block is longer than this, which limits how many plain bytes some coded ones can hold.
const MIN_BLOCK_LEN: u64 = 4;

/// How many coded bytes are assumed to be missing from the input at most, when judging whether a
/// position is within reach. Each counts at the format's highest ratio, so a far longer gap in
/// ordinary data still passes.
const MAX_DROPPED: u64 = 1 << 20;

/// What lies between damage and the place where decoding goes on.
pub(super) struct Gap {
    /// `None` if nothing more verifies.
    pub(super) resume: Option<EntryPoint>,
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
    /// The headers to try, the damaged stream's own first.
    headers: Vec<Header>,
    /// The offset being looked at.
    offset: u64,
    chain: Chain,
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
            chain: Chain::new(failure, after_stored),
        }
    }

    pub(super) fn run(mut self) -> io::Result<Gap> {
        let mut is_all_zeros = true;
        loop {
            let (offset, window) = (self.offset, &mut self.scanner.window);
            window.release(offset);
            let chained = self.chain.visit(window, offset)?;
            let bytes = window.get(offset, 2)?;
            if bytes.is_empty() {
                let plain_len = self.chain.plain_len;
                return Ok(Gap { resume: None, plain_len, is_exact: false, is_all_zeros });
            }
            is_all_zeros &= bytes[0] == 0;
            // Two zeros are an empty block, which is never a candidate.
            if let zeros @ 2.. = bytes.iter().take_while(|&&byte| byte == 0).count() {
                let last_zero = offset + zeros as u64 - 1;
                self.offset = last_zero.min(self.chain.next_offset().unwrap_or(last_zero));
            } else if let Some(gap) = self.try_offset(chained.is_some())? {
                return Ok(gap);
            }
            if let Some(Ok(unit)) = chained {
                self.chain.note_block(&unit, offset);
            }
        }
    }

    /// Tries the current offset, and moves on if decoding can't go on there. `is_chained` says that
    /// the heads from the failure on lead here.
    fn try_offset(&mut self, is_chained: bool) -> io::Result<Option<Gap>> {
        let offset = self.offset;
        self.offset += 1;
        if let Some(gap) = self.try_header(offset, is_chained)? {
            return Ok(Some(gap));
        }
        // While each head still leads to the next, no other stream can have started.
        let is_same_stream = self.stream.is_some() && self.chain.next_offset().is_some();
        let mut full_block = None;
        let header_count = if is_same_stream { 1 } else { self.headers.len() };
        for index in 0..header_count {
            let place = self.first_guess(self.headers[index], offset);
            let Ok(unit) = self.scanner.window.head(&place)? else { continue };
            let found = candidate::locate(self.scanner, self.budget, place, &unit, is_chained)?;
            if let Some(found) = found
                && let Some(gap) = self.try_candidate(&found, is_chained)?
            {
                return Ok(Some(gap));
            }
            full_block = full_block.or(candidate::is_full(&unit, &place).then_some(unit));
        }
        if let Some(unit) = full_block {
            self.chain.note_block(&unit, offset);
        }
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
        let entry = EntryPoint { place: Place { stream: None, offset }, checks_coded_len: true };
        if self.scanner.window.head(&entry.place)?.is_err() {
            return Ok(None);
        }
        self.scanner.start_at(entry)?;
        if self.scanner.step()?.is_err() || !is_chained && !self.proves_real(entry, false, true)? {
            return Ok(None);
        }
        let plain_len = self.chain.plain_len;
        Ok(Some(Gap { resume: Some(entry), plain_len, is_exact: false, is_all_zeros: false }))
    }

    /// Puts `found` to the three tests that the top of this file lists.
    fn try_candidate(
        &mut self,
        found: &RestartCandidate,
        is_chained: bool,
    ) -> io::Result<Option<Gap>> {
        let RestartCandidate { mut stream, offset, unit } = *found;
        // How far it is past the failure, if it can be of the same stream.
        let earlier = self.failure.stream.filter(|earlier| earlier.header == stream.header);
        let ahead = earlier.and_then(|earlier| stream.position.checked_sub(earlier.position));
        if !self.is_within_reach(found, ahead, is_chained) {
            return Ok(None);
        }

        let mut plain_len = ahead.unwrap_or(stream.position);
        let is_far = !found.states_position() && plain_len > NEAR_SPANS * stream.header.span as u64;
        if ahead.is_none() && self.stream.is_some() {
            // The rest of the stream that failed is lost too, and this one starts somewhere after it.
            plain_len += self.chain.plain_len;
            stream.start = self.failure.offset;
        }
        let is_exact = ahead.is_some() && found.agrees_on_start();
        let entry = EntryPoint {
            place: Place { stream: Some(stream), offset },
            checks_coded_len: is_exact,
        };

        let ends_input = found.states_position()
            && ahead.is_some()
            && self.scanner.window.ends_at(offset + unit.len as u64)?;
        let may_be_nested = !is_chained && !ends_input;
        let is_strict = ahead.is_none() || found.is_index() || self.chain.after_stored;
        if (may_be_nested || is_far) && !self.proves_real(entry, is_far, is_strict)? {
            return Ok(None);
        }
        Ok(Some(Gap { resume: Some(entry), plain_len, is_exact, is_all_zeros: false }))
    }

    /// The first test: whether the coded bytes before `found` could bring a stream to its position.
    fn is_within_reach(
        &self,
        found: &RestartCandidate,
        ahead: Option<u64>,
        is_chained: bool,
    ) -> bool {
        let RestartCandidate { stream, offset, .. } = *found;
        let most_plain =
            |coded: u64| coded.saturating_mul(stream.header.block_size as u64) / MIN_BLOCK_LEN;
        let skipped = offset - self.failure.offset;
        stream.position <= most_plain(offset - stream.start)
            && match ahead {
                Some(ahead) => ahead <= most_plain(skipped + MAX_DROPPED),
                None if found.is_index() => false,
                None if self.stream.is_none() => true,
                // A position that goes back is a later stream's, or else a part of the input has
                // been repeated. The later stream's start must fit into what was skipped.
                None => {
                    !is_chained
                        && stream.position <= most_plain(skipped)
                        && found.could_follow(skipped)
                }
            }
    }

    /// Decodes on from `entry` for the second and third test. Unless `is_strict`, an early failure
    /// is put down to more damage. If the tests fail, the search skips what was decoded.
    fn proves_real(
        &mut self,
        entry: EntryPoint,
        is_far: bool,
        is_strict: bool,
    ) -> io::Result<bool> {
        let (stop, is_confirmed) = self.follow(entry, is_far)?;
        let is_inside_stored = entry.place.offset < self.chain.stored_end;
        let is_real = match stop {
            Stop::FarEnough => true,
            Stop::EndOfInput => is_confirmed && !is_inside_stored,
            Stop::Damage => is_confirmed && !is_inside_stored && !is_strict,
        };
        self.offset = self.offset.max(self.scanner.place().offset);
        Ok(is_real)
    }

    /// Decodes from `entry` until it is past any stored block that could contain it. Gives why it
    /// stopped, and whether the position is confirmed or needed no confirming.
    fn follow(&mut self, entry: EntryPoint, is_far: bool) -> io::Result<(Stop, bool)> {
        let block_size = match self.stream {
            Some(stream) => stream.header.block_size,
            None => self.headers.iter().map(|header| header.block_size).max().unwrap_or(0),
        };
        let clear = entry.place.offset + (block_size + MAX_EXCESS) as u64;
        // The second check is at most a span away. A span codes to twice its length only if it was
        // flushed every few bytes.
        let give_up = clear + entry.place.stream.map_or(0, |it| 2 * it.header.span as u64);

        self.scanner.start_at(EntryPoint { checks_coded_len: false, ..entry })?;
        let mut is_confirmed = !is_far;
        loop {
            let place = self.scanner.place();
            if place.offset > clear && is_confirmed {
                return Ok((Stop::FarEnough, true));
            }
            let stop = match self.scanner.step()? {
                _ if place.offset > give_up => Stop::Damage,
                // Its stated length leads back to the damaged stream's header, so it is not nested.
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

/// Whether the check of `unit` starts from the position of `place`, and not from the check before.
fn checks_position(place: &Place, unit: &Unit) -> bool {
    place.stream.is_some_and(|stream| {
        stream.header.past_restart(stream.position) == 0
            || !matches!(unit.content, Content::Element(Element::Block(_)))
    })
}
