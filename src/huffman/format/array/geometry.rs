//! Where the elements of an array lie in a block.
//!
//! An *element* is one number, and a *record* holds one element of each column. In two-dimensional
//! data, such as an image, the records also form *rows*.

use core::ops::Range;

use byteorder::{ByteOrder, LittleEndian};

use super::PayloadWriter;
use crate::block::Damage;
use crate::huffman::format::take;
use crate::huffman::kernels::{padded, window};
use crate::{ElementSize, Endianness};

/// The most bytes in a record.
pub(in crate::huffman) const MAX_RECORD: usize = 128;

/// The flag for [`Endianness::Big`], in the coded byte that gives the element's size.
const BIG_ENDIAN: u8 = 0x80;

/// How one number is stored. Numbers are held in the low bytes of a `u64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) struct ElementType {
    /// In bytes: one of [`ElementSize`].
    pub(in crate::huffman) size: usize,
    pub(in crate::huffman) endianness: Endianness,
}

impl ElementType {
    #[inline(always)]
    pub(in crate::huffman) fn bits(self) -> u32 {
        8 * self.size as u32
    }

    /// Whether it has the size of a single- or a double-precision float.
    #[inline(always)]
    pub(in crate::huffman) fn may_be_float(self) -> bool {
        matches!(self.size, 4 | 8)
    }

    /// The bits of a `u64` that belong to the number.
    #[inline(always)]
    pub(in crate::huffman) fn mask(self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits())
    }

    /// The number in two's complement.
    #[inline(always)]
    pub(in crate::huffman) fn signed(self, number: u64) -> i64 {
        let unused = u64::BITS - self.bits();
        (number << unused) as i64 >> unused
    }

    /// Which of its bytes has the given significance, where 0 is the least.
    #[inline(always)]
    pub(in crate::huffman) fn byte_of(self, significance: usize) -> usize {
        match self.endianness {
            Endianness::Little => significance,
            Endianness::Big => self.size - 1 - significance,
        }
    }

    /// The number that starts at `at`.
    #[inline(always)]
    pub(in crate::huffman) fn load(self, bytes: &[u8], at: usize) -> u64 {
        self.of(padded(bytes, at, &mut None))
    }

    /// The number at the front of `word`.
    #[inline(always)]
    pub(in crate::huffman) fn of(self, word: &[u8; 8]) -> u64 {
        self.reorder(u64::from_le_bytes(*word)) & self.mask()
    }

    /// Converts between a number and its bytes as a little-endian word, either way.
    #[inline(always)]
    pub(super) fn reorder(self, word: u64) -> u64 {
        match self.endianness {
            Endianness::Little => word,
            Endianness::Big => word.swap_bytes() >> (u64::BITS - self.bits()),
        }
    }
}

/// The shape of the array in one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) struct Geometry {
    pub(in crate::huffman) element: ElementType,
    pub(in crate::huffman) columns: usize,
    /// The bytes before the first whole record.
    pub(in crate::huffman) lead: usize,
    /// The records in a row, or zero if the array has no rows.
    pub(in crate::huffman) row: usize,
}

impl Geometry {
    /// The bytes in a record.
    #[inline(always)]
    pub(in crate::huffman) fn record(self) -> usize {
        self.columns * self.element.size
    }

    /// The whole records in a block of `len` bytes.
    #[inline(always)]
    pub(in crate::huffman) fn records(self, len: usize) -> usize {
        (len - self.lead) / self.record()
    }

    /// Where those records lie.
    pub(super) fn body(self, len: usize) -> Range<usize> {
        self.lead..self.lead + self.records(len) * self.record()
    }

    /// Reads the geometry of a block of `len` bytes, and checks that a whole record fits.
    pub(super) fn read(coded: &mut &[u8], len: usize) -> Result<Self, Damage> {
        let [element, columns, lead, row @ ..] = *window::<6>(take(coded, 6)?, 0);
        let size =
            ElementSize::from_bytes((element & !BIG_ENDIAN).into()).ok_or(Damage::Payload)?;
        let endianness =
            if element & BIG_ENDIAN == 0 { Endianness::Little } else { Endianness::Big };
        let geometry = Self {
            element: ElementType { size: size.bytes(), endianness },
            columns: columns.into(),
            lead: lead.into(),
            row: LittleEndian::read_u24(&row) as usize,
        };
        let record = geometry.record();
        let valid = record <= MAX_RECORD && geometry.lead < record && geometry.lead + record <= len;
        if valid { Ok(geometry) } else { Err(Damage::Payload) }
    }

    pub(super) fn write(self, out: &mut PayloadWriter<'_>) -> Option<()> {
        let order = if self.element.endianness == Endianness::Big { BIG_ENDIAN } else { 0 };
        out.put(&[self.element.size as u8 | order, self.columns as u8, self.lead as u8])?;
        out.put(&self.row.to_le_bytes()[..3])
    }
}
