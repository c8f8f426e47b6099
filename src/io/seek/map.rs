//! Finds the restart point before a plain position, without decoding.
//!
//! Only a walk from the front proves that a stream starts at some offset: what looks like one from
//! the back may be data stored inside another. So the walk from the back only gathers shortcuts:
//! indexed streams, which can be crossed in one hop. One is taken when the walk from the front
//! arrives at its start.

use std::io::{self, Read, Seek};
use std::vec::Vec;

use super::StreamInfo;
use super::source::CodedSource;
use crate::Error;
use crate::frame::{Content, Element, INDEXED_END_LEN, IndexedStream, Place};

/// The least coded bytes between remembered points, which keeps their list under 1% of the input.
const POINT_DISTANCE: u64 = 8 << 10;

/// A place where decoding can start.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) place: Place,
    /// The plain bytes before it, over all streams.
    pub(super) position: u64,
}

#[derive(Default)]
pub(super) struct RestartMap {
    /// Points that the walk from the front has passed, in order.
    points: Vec<Point>,
    /// The run of indexed streams that ends the input, last first. `None` until it is needed.
    shortcuts: Option<Vec<IndexedStream>>,
    /// The input's coded and plain length, once a walk has reached its end.
    lengths: Option<(u64, u64)>,
}

impl RestartMap {
    /// The plain bytes of all streams. It is remembered, since a backward reader may ask at each step.
    pub(super) fn plain_len<R: Read + Seek>(
        &mut self,
        source: &mut CodedSource<R>,
    ) -> io::Result<u64> {
        let coded_len = source.len()?;
        let plain_len = match self.lengths {
            Some((known, plain_len)) if known == coded_len => plain_len,
            _ => self.locate(source, u64::MAX)?.position,
        };
        self.lengths = Some((coded_len, plain_len));
        Ok(plain_len)
    }

    /// The last point at or before the plain position `target`. Past the data, that is their end.
    pub(super) fn locate<R: Read + Seek>(
        &mut self,
        source: &mut CodedSource<R>,
        target: u64,
    ) -> io::Result<Point> {
        let passed = self.points.partition_point(|point| point.position <= target);
        let mut point = self.points[..passed].last().copied().unwrap_or_default();
        let Point { mut place, mut position } = point;
        while let Some(unit) = source.unit(&place, Place::head)? {
            let shortcut = self.shortcut(source, &place)?;
            let len = shortcut.map_or(unit.plain_len() as u64, |indexed| indexed.stream.position);
            if len > target - position {
                let Some(indexed) = shortcut else { break };
                let place = look_up(source, &indexed, target - position)?;
                let within = place.stream.map_or(0, |stream| stream.position);
                return Ok(Point { place, position: position + within });
            }
            position += len;
            if hop(source, &mut place, shortcut)? {
                point = Point { place, position };
                let last = self.points.last().map_or(0, |point| point.place.offset);
                if place.offset >= last + POINT_DISTANCE {
                    try_push(&mut self.points, point)?;
                }
            }
        }
        Ok(point)
    }

    pub(super) fn streams<R: Read + Seek>(
        &mut self,
        source: &mut CodedSource<R>,
    ) -> io::Result<Vec<StreamInfo>> {
        let (mut place, mut streams) = (Place::default(), Vec::new());
        while let Some(unit) = source.unit(&place, Place::head)? {
            let shortcut = self.shortcut(source, &place)?;
            let ending = match unit.content {
                Content::Element(Element::End { coded_len, .. }) => {
                    place.stream.map(|stream| (stream, coded_len.is_some()))
                }
                _ => shortcut.map(|indexed| (indexed.stream, true)),
            };
            hop(source, &mut place, shortcut)?;
            let Some((stream, indexed)) = ending else { continue };
            let info = StreamInfo {
                plain_len: stream.position,
                coded_len: place.offset - stream.start,
                method: stream.header.method,
                indexed,
                table_id: stream.header.table_id,
            };
            try_push(&mut streams, info)?;
        }
        Ok(streams)
    }

    /// The indexed stream that starts at `place`, if it can be found from the back.
    fn shortcut<R: Read + Seek>(
        &mut self,
        source: &mut CodedSource<R>,
        place: &Place,
    ) -> io::Result<Option<IndexedStream>> {
        if place.stream.is_some() {
            return Ok(None);
        }
        let shortcuts = match &mut self.shortcuts {
            Some(shortcuts) => shortcuts,
            unknown => unknown.insert(walk_back(source)?),
        };
        let found = shortcuts.binary_search_by(|indexed| place.offset.cmp(&indexed.stream.start));
        Ok(found.ok().map(|found| shortcuts[found]))
    }
}

/// The lists here grow with the input, which may be larger than memory.
fn try_push<T>(list: &mut Vec<T>, item: T) -> io::Result<()> {
    list.try_reserve(1)?;
    list.push(item);
    Ok(())
}

/// The run of indexed streams that ends the input, last first.
fn walk_back<R: Read + Seek>(source: &mut CodedSource<R>) -> io::Result<Vec<IndexedStream>> {
    // The last end mark may itself end in zeros, so it can reach into what looks like padding.
    let padding = source.padding_start()?;
    let mut ends = padding..=source.len()?.min(padding + INDEXED_END_LEN as u64);
    let mut found = ends.find_map(|end| indexed_stream(source, end).transpose()).transpose()?;
    let mut streams = Vec::new();
    while let Some(indexed) = found {
        try_push(&mut streams, indexed)?;
        found = indexed_stream(source, indexed.stream.start)?;
    }
    Ok(streams)
}

/// The indexed stream that ends at the offset `end`, if there is one.
fn indexed_stream<R: Read + Seek>(
    source: &mut CodedSource<R>,
    end: u64,
) -> io::Result<Option<IndexedStream>> {
    if let Some(offset) = end.checked_sub(INDEXED_END_LEN as u64)
        && let Some(&mark) = source.bytes(offset, INDEXED_END_LEN)?.first_chunk::<INDEXED_END_LEN>()
        && let Some((start, _)) = IndexedStream::claim(&mark, end)
    {
        // No header is longer than the mark.
        return Ok(IndexedStream::new(source.bytes(start, mark.len())?, &mark, end));
    }
    Ok(None)
}

/// Moves `place` past the `shortcut`, or else one unit. Tells whether decoding can start there.
fn hop<R: Read + Seek>(
    source: &mut CodedSource<R>,
    place: &mut Place,
    shortcut: Option<IndexedStream>,
) -> io::Result<bool> {
    if let Some(indexed) = shortcut {
        place.offset = indexed.end;
        return Ok(true);
    }
    let Some(unit) = source.unit(place, Place::head)? else { return Ok(true) };
    // The end mark vouches for the lengths in all the heads before it.
    if let Content::Element(Element::End { .. }) = unit.content {
        source.unit(place, Place::peek)?;
        place.verify(&unit, source.held())?;
    }
    Ok(place.skip(&unit))
}

/// The last restart point at or before `position`, which lies within the stream.
fn look_up<R: Read + Seek>(
    source: &mut CodedSource<R>,
    indexed: &IndexedStream,
    position: u64,
) -> io::Result<Place> {
    let span = position / indexed.stream.header.span as u64;
    let place = entry(source, indexed, span)?;
    // A block's checksum covers its position. Without one, the entry before must lead here.
    if !indexed.stream.header.checksums && span > 0 {
        let mut walker = entry(source, indexed, span - 1)?;
        while !hop(source, &mut walker, None)? {}
        if walker.offset != place.offset {
            return Err(Error::InvalidIndex { offset: indexed.block_for(span).offset }.into());
        }
    }
    Ok(place)
}

fn entry<R: Read + Seek>(
    source: &mut CodedSource<R>,
    indexed: &IndexedStream,
    span: u64,
) -> io::Result<Place> {
    if span == 0 {
        return Ok(indexed.first());
    }
    let input = source.bytes(indexed.block_for(span).offset, IndexedStream::max_block_len())?;
    Ok(indexed.look_up(span, input)?)
}
