//! A slow, plain decoder that follows `docs/format.md`, `docs/format-arrays.md` and
//! `docs/format-arithmetic.md`.
//!
//! It shares no code with the crate, so where the two agree the documents are right and complete.

mod arithmetic;
mod array;
mod cell;
mod input;
mod layouts;
mod planes;
mod sparse;
mod stream;
mod table;

use std::collections::BTreeSet;

pub use arithmetic::Model;
pub use cell::cell;
use input::Input;
pub use layouts::{Node, SLICE_LEN, canonical_words, tree};
use stream::Stream;
pub use stream::revision_of;
pub use table::{Lengths, trained_id, trained_table};

/// The rule that an input breaks.
pub type Refusal = &'static str;

/// A part of the format that an input made use of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    /// A block of this kind, in a stream of this method. The kind includes the table's source.
    Block {
        method: u8,
        kind: u8,
    },
    /// A planes block with this shape byte.
    Shape(u8),
    /// A plane of this kind.
    Plane(u8),
    /// A block of this method with four lanes.
    Lanes {
        method: u8,
    },
    /// A coded block of this method, after its model has learned from a stored one.
    CodedAfterStored {
        method: u8,
    },
    /// A block of this method after a restart point other than the header.
    Restart {
        method: u8,
    },
    /// A plane of this kind in a sparse plane or an array.
    NestedPlane(u8),
    /// A sparse block or plane of this depth.
    Depth(u8),
    /// An array whose geometry begins with this byte.
    Element(u8),
    Lead,
    Tail,
    Differences {
        along: u8,
        across: u8,
    },
    Fold(u8),
    PreviousColumn,
    Base,
    /// A scale with these flags.
    Scale(u8),
    Divisor {
        size: u8,
        is_binary: bool,
    },
    /// A record with this status. 1 stands for all odd ones below 254, and 2 for the even ones.
    Status(u8),
    Checks(bool),
    SeveralSlices,
    EmptyMessage,
    Skippable,
    Index,
    SeveralIndexBlocks,
    Concatenation,
}

pub type Features = BTreeSet<Feature>;

/// A block that has been decoded.
#[derive(Debug)]
pub struct Block {
    pub method: u8,
    pub kind: u8,
    pub position: u64,
}

/// What an input holds.
#[derive(Debug, Default)]
pub struct Decoded {
    pub plain: Vec<u8>,
    /// Where in `plain` each message ends.
    message_ends: Vec<usize>,
    pub features: Features,
    pub blocks: Vec<Block>,
}

impl Decoded {
    pub fn messages(&self) -> Vec<&[u8]> {
        let starts = [0].iter().chain(&self.message_ends);
        starts.zip(&self.message_ends).map(|(&start, &end)| &self.plain[start..end]).collect()
    }
}

/// Decodes one or more streams.
pub fn decode(coded: &[u8], trained: Option<&Lengths>) -> Result<Decoded, Refusal> {
    decode_revision(2, coded, trained)
}

/// Decodes one or more streams as a decoder of that revision does.
pub fn decode_revision(
    revision: u8,
    coded: &[u8],
    trained: Option<&Lengths>,
) -> Result<Decoded, Refusal> {
    let (mut input, mut decoded) = (Input::new(coded), Decoded::default());
    loop {
        let mut stream = Stream::begin(revision, &mut input, trained)?;
        while !stream.has_ended() {
            stream.read_element(&mut input, &mut decoded)?;
        }
        if input.rest().is_empty() {
            return Ok(decoded);
        }
        decoded.features.insert(Feature::Concatenation);
    }
}

/// Decodes what the message codec sends: one stream with no end mark.
pub fn decode_messages(coded: &[u8], trained: Option<&Lengths>) -> Result<Decoded, Refusal> {
    let (mut input, mut decoded) = (Input::new(coded), Decoded::default());
    let mut stream = Stream::begin(2, &mut input, trained)?;
    while !input.rest().is_empty() {
        stream.read_element(&mut input, &mut decoded)?;
    }
    require(!stream.has_ended(), "the codec writes no end mark")?;
    require(decoded.message_ends.last() == Some(&decoded.plain.len()), "an unfinished message")?;
    Ok(decoded)
}

/// Continues the CRC-32 `from` over the joined `parts`.
pub fn crc(from: u32, parts: &[&[u8]]) -> u32 {
    let mut state = !from;
    for byte in parts.concat() {
        state ^= u32::from(byte);
        for _ in 0..8 {
            state = if state & 1 == 1 { (state >> 1) ^ 0xEDB8_8320 } else { state >> 1 };
        }
    }
    !state
}

fn require(holds: bool, refusal: Refusal) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(refusal) }
}
