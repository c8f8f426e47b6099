//! The one table of block kinds. `docs/format.md` specifies each.
//!
//! A kind says how a payload is coded, and its tag is how the block's header, or *head*, names it.
//! Some kinds split a block into *planes*, such as one for each byte of a number, and each plane
//! has a kind of its own. `Packed` and `Sliced` are the two layouts of Huffman code words. Their
//! suffix is the table's source: sent for this block only, sent to be kept, kept, or pre-trained.

use super::Damage;
use crate::huffman::Reader;
use crate::huffman::format::TableSource::{Kept, New, Once, Trained};
use crate::huffman::format::{array, planes, reader, sparse};
use crate::{Method, Revision};

/// Makes [`Kind`] and its properties from the table below. As the tags are the enum's values, the
/// compiler refuses one that is used twice.
macro_rules! kinds {
    ($(
        $(#[$doc:meta])*
        $name:ident = $tag:literal, $streams:ident, $length:ident, $places:ident,
        $($read:ident)::+ ($($argument:expr),*);
    )+) => {
        /// How the payload of a block, or of a plane within one, is coded.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Kind {
            $($(#[$doc])* $name = $tag,)+
        }

        impl Kind {
            #[inline]
            pub(crate) fn from_tag(tag: u8) -> Option<Self> {
                match tag {
                    $($tag => Some(Self::$name),)+
                    _ => None,
                }
            }

            #[inline]
            fn row(self) -> (Streams, Length, Places) {
                match self {
                    $(Self::$name => (Streams::$streams, Length::$length, Places::$places),)+
                }
            }

            /// Fills `plain` from the payload at the front of `coded`, and moves past that.
            #[inline]
            pub(crate) fn read(
                self,
                reader: &mut Reader,
                coded: &mut &[u8],
                plain: &mut [u8],
            ) -> Result<(), Damage> {
                match self {
                    $(Self::$name => $($read)::+(reader, coded, plain $(, $argument)*),)+
                }
            }
        }
    };
}

kinds! {
    // Name       Tag   Streams     Length  Places  What reads its payload
    Stored        = 0x00, Both,       Plain,  Any,    reader::stored();
    /// One byte, repeated.
    Run           = 0x01, Both,       One,    Any,    reader::run();
    Planes        = 0x02, Both,       Stated, Block,  planes::read();
    /// Only the model of an arithmetic stream can read it.
    Arithmetic    = 0x03, Arithmetic, Stated, Block,  reader::refused();
    PackedOnce    = 0x04, Huffman,    Words,  Block,  reader::packed(Once);
    PackedNew     = 0x05, Huffman,    Words,  Block,  reader::packed(New);
    PackedKept    = 0x06, Huffman,    Words,  Block,  reader::packed(Kept);
    PackedTrained = 0x07, Huffman,    Words,  Block,  reader::packed(Trained);
    SlicedOnce    = 0x08, Both,       Words,  Any,    reader::sliced(Once);
    SlicedNew     = 0x09, Huffman,    Words,  Block,  reader::sliced(New);
    SlicedKept    = 0x0A, Huffman,    Words,  Block,  reader::sliced(Kept);
    SlicedTrained = 0x0B, Huffman,    Words,  Block,  reader::sliced(Trained);
    /// Stored, and skipped by the adaptive model of an arithmetic stream.
    Noise         = 0x0C, Arithmetic, Plain,  Block,  reader::stored();
    Sparse        = 0x0D, Both,       Stated, Nested, sparse::read();
    Array         = 0x0E, Both,       Stated, Block,  array::read();
}

/// The methods whose streams may have a block of some kind.
enum Streams {
    Huffman,
    Arithmetic,
    Both,
}

/// The length of a block's payload.
enum Length {
    /// That of the plain bytes.
    Plain,
    One,
    /// The block's head gives it.
    Stated,
    /// The head gives it, and it holds a code word of at least a bit for each plain byte.
    Words,
}

/// Whether a kind codes only whole blocks, or their planes too.
enum Places {
    Block,
    /// Also the planes of sparse and array blocks, but not those of [`Kind::Planes`], which is
    /// older.
    Nested,
    Any,
}

impl Kind {
    #[inline]
    pub(crate) fn occurs_in(self, method: Method) -> bool {
        match self.row().0 {
            Streams::Huffman => method == Method::Huffman,
            Streams::Arithmetic => method != Method::Huffman,
            Streams::Both => true,
        }
    }

    /// The payload's length, where the head does not state it.
    #[inline]
    pub(crate) fn implied_len(self, plain_len: usize) -> Option<usize> {
        match self.row().1 {
            Length::Plain => Some(plain_len),
            Length::One => Some(1),
            Length::Stated | Length::Words => None,
        }
    }

    /// Whether a payload of the stated length is too short for its plain bytes, whatever it holds.
    #[inline]
    pub(crate) fn is_too_short(self, payload_len: usize, plain_len: usize) -> bool {
        matches!(self.row().1, Length::Words) && payload_len < plain_len / 8
    }

    /// Whether it can code a plane within a block whose kind came with format revision `revision`.
    pub(crate) fn codes_planes(self, revision: Revision) -> bool {
        match self.row().2 {
            Places::Block => false,
            Places::Nested => revision >= Revision::Second,
            Places::Any => true,
        }
    }
}
