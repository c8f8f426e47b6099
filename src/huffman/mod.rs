//! One block of a Huffman stream: how to code it, and the codings themselves.

mod decoder;
mod encoder;
mod kernels;
mod learner;
mod packed;
mod plan;
mod planes;
mod sliced;
mod split;
#[cfg(feature = "__stages")]
mod stages;
mod survey;
mod table;
mod tally;
mod trained;

pub(crate) use decoder::BlockDecoder;
pub(crate) use encoder::BlockEncoder;
pub(crate) use split::MIN_PIECE;
#[cfg(feature = "__stages")]
pub use stages::Stages;
pub use trained::{LoadTableError, TrainedTable};

use crate::TableFault;

/// How far a payload may exceed its plain bytes: a table sent now can pay in later blocks.
pub(crate) const MAX_EXCESS: usize = 256;

/// How a block, or one plane of it, is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    Stored,
    /// One byte, repeated.
    Run,
    Planes,
    Huffman(Layout, Source),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Packed = 4,
    Sliced = 8,
}

/// Where a block's length table comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// It heads the payload, and serves this block alone.
    Once = 0,
    /// It heads the payload, and becomes the kept table.
    New = 1,
    Kept = 2,
    Trained = 3,
}

impl Coding {
    /// The block kind on the wire.
    pub(crate) fn kind(self) -> u8 {
        match self {
            Self::Stored => 0,
            Self::Run => 1,
            Self::Planes => 2,
            Self::Huffman(layout, source) => layout as u8 + source as u8,
        }
    }

    pub(crate) fn from_kind(kind: u8) -> Option<Self> {
        let source =
            [Source::Once, Source::New, Source::Kept, Source::Trained][usize::from(kind % 4)];
        match kind {
            0 => Some(Self::Stored),
            1 => Some(Self::Run),
            2 => Some(Self::Planes),
            4..8 => Some(Self::Huffman(Layout::Packed, source)),
            8..12 => Some(Self::Huffman(Layout::Sliced, source)),
            _ => None,
        }
    }
}

/// What is wrong with a payload. The frame adds where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Damage {
    Table(TableFault),
    Payload,
}
