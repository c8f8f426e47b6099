//! Prefix codes over any alphabet: bytes, integers, `char`s or whole words.
//!
//! | To | Use |
//! | --- | --- |
//! | Count symbols | [`count`] |
//! | Study or draw a Huffman tree, or learn its cost and the entropy | [`Tree`] |
//! | Turn a slice of counts into code lengths | [`lengths`], [`limited_lengths`] |
//! | Code quickly, or with a table from JPEG, HPACK or DEFLATE | [`Codebook`] |
//! | Decode from a slice, without `std` and without allocating | [`Codebook::decode_slice`] |
//! | Make or load a table by JPEG's rules | [`Codebook::from_counts_reserving_all_ones`], [`Codebook::from_table_with_duplicates`] |
//!
//! Everywhere, a symbol whose count is zero gets no code word, a lone symbol gets the one-bit word
//! `0`, and of two symbols with equal counts the earlier never gets the longer word. Counts may add
//! up to more than `u64` holds. Coding through a `Write` or a `Read` and the entropy need the
//! feature `std`.
//!
//! ```
//! # #[cfg(feature = "std")] {
//! use huffstream::bits::{BitReader, BitWriter, Msb};
//! use huffstream::code::{self, Codebook};
//!
//! let words = "to be or not to be".split(' ');
//! let book = Codebook::from_counts(code::count(words.clone()), 15)?;
//!
//! let mut writer = BitWriter::new(Vec::new(), Msb);
//! for word in words.clone() {
//!     book.encode(&word, &mut writer)?;
//! }
//! let bytes = writer.finish()?;
//! assert_eq!(bytes.len(), 2);
//!
//! let mut reader = BitReader::new(&bytes[..], Msb);
//! for word in words {
//!     assert_eq!(*book.decode(&mut reader)?, word);
//! }
//! # }
//! # Ok::<(), std::io::Error>(())
//! ```

mod bytes;
mod canonical;
mod codebook;
mod decode;
mod error;
mod index;
#[cfg(feature = "std")]
mod io;
mod lengths;
mod lookup;
mod merge;
mod tree;
mod word;

use alloc::collections::BTreeMap;

pub use codebook::Codebook;
pub use error::Error;
pub use lengths::{lengths, limited_lengths};
pub use tree::{Node, Tree};
pub use word::Word;
pub(crate) use {
    bytes::{Ranking, ascending_lengths, byte_lengths},
    canonical::{canonical_words, kraft},
};

/// The length in bits of the longest word that a [`Codebook`] may have.
pub const MAX_LENGTH: u8 = 32;

/// How often each symbol occurs.
///
/// ```
/// let counts = huffstream::code::count("banana".chars());
/// assert_eq!(counts, [('a', 3), ('b', 1), ('n', 2)].into());
/// ```
pub fn count<S: Ord>(symbols: impl IntoIterator<Item = S>) -> BTreeMap<S, u64> {
    let mut counts = BTreeMap::new();
    for symbol in symbols {
        *counts.entry(symbol).or_default() += 1;
    }
    counts
}
