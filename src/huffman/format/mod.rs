//! The codings of a block, each written and read as `docs/format.md` specifies. Nothing here
//! chooses between them.

pub(crate) mod array;
pub(super) mod cell;
mod nesting;
pub(super) mod packed;
pub(crate) mod planes;
pub(crate) mod reader;
pub(super) mod rotation;
pub(super) mod sliced;
pub(crate) mod sparse;
pub(super) mod table;
mod writer;

pub(crate) use reader::Reader;
pub(super) use writer::Writer;

use crate::block::Damage;

/// How the bits of Huffman code words are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Packed,
    Sliced,
}

/// Where a block's length table comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableSource {
    /// It heads the payload, and serves this block alone.
    Once,
    /// It heads the payload, and becomes the kept table.
    New,
    /// An earlier block sent it.
    Kept,
    /// Both sides were given it beforehand.
    Trained,
}

/// A callback that codes one plane: a part of a block with its own coding, such as the top byte of
/// every number. It writes the kind and the payload to the front of the last argument, and may
/// overwrite the plane. Gives the length, or `None` if that does not fit.
pub(super) trait WritePlane:
    FnMut(&mut Writer, &mut [u8], &mut [u8]) -> Option<usize>
{
}

impl<F: FnMut(&mut Writer, &mut [u8], &mut [u8]) -> Option<usize>> WritePlane for F {}

/// Takes `len` bytes from the front of `coded`.
#[inline]
fn take<'a>(coded: &mut &'a [u8], len: usize) -> Result<&'a [u8], Damage> {
    coded.split_off(..len).ok_or(Damage::Payload)
}
