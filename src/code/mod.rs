//! Prefix codes over any alphabet.

mod bytes;
mod canonical;
mod merge;

#[allow(unused_imports)]
pub(crate) use {
    bytes::byte_lengths,
    canonical::{canonical_words, kraft},
};

/// The length in bits of the longest word that a canonical code may have.
pub const MAX_LENGTH: u8 = 32;
