//! One block of a Huffman stream.
//!
//! [`format`] has the codings: all that a decoder must know. [`heuristics`] has the encoder's
//! guesses at which of them suits a block, and can change without touching the format.

mod encoder;
pub(crate) mod format;
mod heuristics;
mod kernels;
#[cfg(feature = "__stages")]
mod stages;
#[cfg(feature = "__study")]
mod study;
mod trained;

pub(crate) use encoder::Encoder;
pub(crate) use format::Reader;
#[cfg(feature = "parallel")]
pub(crate) use format::table::MAX_TABLE_LEN;
pub(crate) use heuristics::MIN_PIECE;
#[cfg(feature = "__stages")]
pub use stages::Stages;
#[cfg(feature = "__study")]
pub(crate) use study::BlockStudy;
#[cfg(feature = "__study")]
pub use study::Finding;
pub use trained::{LoadTableError, TrainedTable};
