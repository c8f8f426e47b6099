//! What a caller can tell the encoder about an array.

/// The bytes in one element of an array. Signed, unsigned and floating-point numbers of one size
/// are all treated alike, so [`str::parse`] also takes type names such as `i16` and `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ElementSize {
    /// 8 bits.
    One = 1,
    /// 16 bits.
    Two = 2,
    /// 24 bits.
    Three = 3,
    /// 32 bits.
    Four = 4,
    /// 64 bits.
    Eight = 8,
}

impl ElementSize {
    pub(crate) const ALL: [Self; 5] = [Self::One, Self::Two, Self::Three, Self::Four, Self::Eight];

    /// The size of that many bytes, if elements can have it.
    pub fn from_bytes(bytes: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|&size| size.bytes() == bytes)
    }

    /// The size in bytes.
    pub const fn bytes(self) -> usize {
        self as usize
    }
}

/// The order of the bytes within an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Endianness {
    /// The least significant byte comes first.
    #[default]
    Little,
    /// The most significant byte comes first.
    Big,
}

/// How an array lies in a stream: a header, and then records of one element for each column.
///
/// The encoder finds this out by itself. Telling it through
/// [`EncoderOptions::shape`](crate::EncoderOptions::shape) saves the search. A wrong shape costs
/// size, never data.
///
/// ```
/// use huffstream::{ElementSize, EncoderOptions, Shape};
///
/// // An RGB image, 640 pixels wide, behind a header of 15 bytes.
/// let shape = Shape::new(ElementSize::One).columns(3).row(640).header(15);
/// let options = EncoderOptions::new().shape(shape);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Shape {
    pub(crate) element: ElementSize,
    pub(crate) endianness: Endianness,
    pub(crate) columns: usize,
    pub(crate) row: usize,
    pub(crate) header: u64,
}

impl Shape {
    /// One column of little-endian elements, with no rows and no header.
    pub const fn new(element: ElementSize) -> Self {
        Self { element, endianness: Endianness::Little, columns: 1, row: 0, header: 0 }
    }

    /// The order of each element's bytes.
    pub const fn endianness(self, endianness: Endianness) -> Self {
        Self { endianness, ..self }
    }

    /// The elements in a record, such as the channels of a sound or a pixel. Zero counts as one. A
    /// record of over 128 bytes is coded as a row of one column.
    pub const fn columns(self, columns: usize) -> Self {
        Self { columns: if columns == 0 { 1 } else { columns }, ..self }
    }

    /// The records in a row of an image or a grid, or zero if there are no rows.
    pub const fn row(self, records: usize) -> Self {
        Self { row: records, ..self }
    }

    /// The bytes of the stream that come before the first record.
    pub const fn header(self, bytes: u64) -> Self {
        Self { header: bytes, ..self }
    }
}
