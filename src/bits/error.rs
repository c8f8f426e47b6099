//! What can go wrong in reading bits from a slice.

use core::fmt;

/// Why a [`SliceReader`](super::SliceReader) could not read a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// The slice ends before the field does.
    Truncated {
        /// How many bits of the slice come before the field.
        position: u64,
    },
    /// The field is wider than 64 bits.
    TooWide {
        /// Its width in bits.
        count: u32,
    },
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated { position } => {
                write!(f, "the input ends inside the field at bit {position}")
            }
            Self::TooWide { count } => write!(f, "cannot read {count} bits at once, only 64"),
        }
    }
}

impl core::error::Error for ReadError {}

/// [`ReadError::Truncated`] becomes `UnexpectedEof`, and [`ReadError::TooWide`] `InvalidInput`.
#[cfg(feature = "std")]
impl From<ReadError> for std::io::Error {
    #[cold]
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Truncated { .. } => Self::new(std::io::ErrorKind::UnexpectedEof, error),
            ReadError::TooWide { .. } => Self::new(std::io::ErrorKind::InvalidInput, error),
        }
    }
}
