//! Works out where in a stream a unit would have to lie for its check to pass.

use std::io;

use byteorder::{ByteOrder, LittleEndian};

use super::budget::Budget;
use super::position;
use super::scanner::{EntryPoint, Scanner, as_if_ending_at};
use super::window::SourceWindow;
use crate::Error;
use crate::frame::{CHECK_LEN, Content, Element, INDEX, INDEX_ENTRIES, Place, Stream, Unit};

/// A block that is not full is decoded only if this many heads follow it. About one offset in 40 of
/// random bytes reads as a head.
const FOLLOWING_HEADS: usize = 2;

/// A block that follows a restart point, the last block of an index, or an end mark.
pub(super) struct RestartCandidate {
    /// The stream's header, start and position just before the unit.
    pub(super) stream: Stream,
    pub(super) offset: u64,
    pub(super) unit: Unit,
}

impl RestartCandidate {
    /// Whether the unit states its position. If not, the position was worked out from the checksum,
    /// which gives some answer for garbage too.
    pub(super) fn states_position(&self) -> bool {
        matches!(self.unit.content, Content::Element(Element::End { .. }))
    }

    pub(super) fn is_index(&self) -> bool {
        matches!(self.unit.content, Content::Element(Element::Skippable { .. }))
    }

    /// False for an end mark that puts the stream's header elsewhere.
    pub(super) fn agrees_on_start(&self) -> bool {
        let actual = self.offset + self.unit.len as u64 - self.stream.start;
        stated_coded_len(&self.unit).is_none_or(|stated| stated == actual)
    }

    /// Whether the earlier part of its stream could fit into `coded_len` bytes, assuming a
    /// compression ratio of at most 1.5 times this block's.
    pub(super) fn could_follow(&self, coded_len: u64) -> bool {
        let plain_len = self.unit.plain_len() as u128;
        let expected =
            (u128::from(self.stream.position) * self.unit.len as u128).checked_div(plain_len);
        expected.is_none_or(|expected| 2 * expected <= 3 * u128::from(coded_len))
    }
}

/// Finds the position at which `unit`, whose head is at `guess`, passes its check. The guess holds
/// the position of any restart point. `is_chained` says that earlier heads lead to this one.
pub(super) fn locate(
    scanner: &mut Scanner<'_>,
    budget: &mut Budget,
    guess: Place,
    unit: &Unit,
    is_chained: bool,
) -> io::Result<Option<RestartCandidate>> {
    let (Some(stream), Content::Element(element)) = (guess.stream, unit.content) else {
        return Ok(None);
    };
    let position = match element {
        Element::End { plain_len, coded_len } => {
            let place = Place { stream: Some(Stream { position: plain_len, ..stream }), ..guess };
            let judged = coded_len.map_or(place, |len| as_if_ending_at(len, &place, unit));
            let coded = scanner.window.body(&place, unit)?;
            coded.and_then(|coded| judged.verify(unit, coded)).ok().map(|_| plain_len)
        }
        Element::Skippable { kind: INDEX, payload_len } => {
            locate_index(scanner, guess, unit, payload_len)?
        }
        Element::Block(block)
            if block.plain_len > 0
                && (is_chained
                    || is_full(unit, &guess)
                    || heads_follow(&mut scanner.window, guess, *unit)?)
                && budget.try_spend(block.plain_len.max(unit.len), guess.offset) =>
        {
            let covered = block.plain_len + unit.len - block.payload_len - CHECK_LEN;
            solve(scanner, guess, covered, stream.header.span.ilog2())?
        }
        _ => None,
    };
    let at = |position| RestartCandidate {
        stream: Stream { position, ..stream },
        offset: guess.offset,
        unit: *unit,
    };
    Ok(position.map(at))
}

/// The stream's length, if `unit` is the last block of its index. This serves when the end mark is
/// cut off.
fn locate_index(
    scanner: &mut Scanner<'_>,
    guess: Place,
    unit: &Unit,
    payload_len: usize,
) -> io::Result<Option<u64>> {
    const ENTRY_LEN: usize = size_of::<u64>();

    let (Some(stream), Ok(coded)) = (guess.stream, scanner.window.body(&guess, unit)?) else {
        return Ok(None);
    };
    let payload = &coded[unit.len - CHECK_LEN - payload_len..][..payload_len];
    let entries = payload.chunks_exact(ENTRY_LEN).map(LittleEndian::read_u64);
    let bounded = [0].into_iter().chain(entries).chain([guess.offset - stream.start]);
    let is_sized = (ENTRY_LEN..=ENTRY_LEN * INDEX_ENTRIES).contains(&payload_len);
    if !is_sized || !bounded.is_sorted_by(|a, b| a < b) {
        return Ok(None);
    }
    let length = solve(scanner, guess, unit.len - CHECK_LEN, 0)?;
    Ok(length.filter(|length| {
        let earlier_entries = (length.saturating_sub(1) / stream.header.span as u64).checked_sub(1);
        earlier_entries.is_some_and(|n| ENTRY_LEN * (n as usize % INDEX_ENTRIES + 1) == payload_len)
    }))
}

/// Decodes the unit at `guess`, and gives the position that its check asks for. See
/// [`position::solve`].
fn solve(
    scanner: &mut Scanner<'_>,
    guess: Place,
    covered: usize,
    lowest_bit: u32,
) -> io::Result<Option<u64>> {
    scanner.start_at(EntryPoint { place: guess, checks_coded_len: false })?;
    let difference = match scanner.step()? {
        Ok(_) => 0,
        Err(Error::ChecksumMismatch { stored, computed, .. }) => stored ^ computed,
        Err(_) => return Ok(None),
    };
    Ok(guess.stream.map(|it| position::solve(it.position, difference, covered, lowest_bit)))
}

/// Whether [`FOLLOWING_HEADS`] follow `unit`, or fewer and then the end of the stream or the input.
fn heads_follow(
    window: &mut SourceWindow<'_>,
    mut place: Place,
    mut unit: Unit,
) -> io::Result<bool> {
    for _ in 0..FOLLOWING_HEADS {
        place.skip(&unit);
        match window.head(&place)? {
            _ if place.at_end() => break,
            Ok(next) if !is_empty_block(&next) => unit = next,
            Err(Error::Truncated { .. }) => break,
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// Whether `unit` is a block of the greatest length that the stream at `place` allows. Most real
/// blocks are, and garbage hardly ever is.
pub(super) fn is_full(unit: &Unit, place: &Place) -> bool {
    place.stream.is_some_and(|stream| unit.plain_len() == stream.header.block_size)
}

/// The length of its stream, if `unit` is an end mark that states one.
pub(super) fn stated_coded_len(unit: &Unit) -> Option<u64> {
    match unit.content {
        Content::Element(Element::End { coded_len, .. }) => coded_len,
        _ => None,
    }
}

/// Zeroed bytes read as such blocks, and a file has no real ones.
pub(super) fn is_empty_block(unit: &Unit) -> bool {
    matches!(unit.content, Content::Element(Element::Block(block)) if block.plain_len == 0)
}
