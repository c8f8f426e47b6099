//! The stream format, as two state machines with no I/O. `docs/format.md` specifies it.

#[cfg(feature = "parallel")]
mod bookmark;
mod check;
mod composer;
mod crc_fold;
mod decoder;
mod element;
mod encoder;
mod fields;
mod header;
#[cfg(feature = "std")]
mod index;
mod output;
mod padding;
mod parser;
mod place;

#[cfg(feature = "parallel")]
pub(crate) use bookmark::Bookmark;
pub(crate) use composer::max_stream_len;
pub use decoder::Decoder;
pub(crate) use decoder::Step;
pub use encoder::{Encoder, Flush};
pub(crate) use {
    composer::Composer,
    element::Element,
    fields::Halt,
    output::Limit,
    padding::ZeroPadding,
    place::{Content, Place, Unit},
};
#[cfg(feature = "std")]
pub(crate) use {
    element::{CHECK_LEN, INDEX, INDEX_ENTRIES, INDEXED_END_LEN},
    header::Header,
    index::IndexedStream,
    output::Output,
    parser::Parser,
    place::Stream,
};

/// What one call of an [`Encoder`] or a [`Decoder`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Progress {
    /// The bytes taken from the front of the input. Pass the rest again.
    pub consumed: usize,
    /// The bytes written to the front of the output.
    pub produced: usize,
    /// Why the call stopped.
    pub status: Status,
}

/// Why a call of an [`Encoder`] or a [`Decoder`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All the input is taken, and all that can be written so far has been.
    NeedsInput,
    /// Call again, with more room for output.
    NeedsOutput,
    /// A stream is complete, and all of it has been written.
    StreamEnd,
}
