//! What can go wrong in building a model or coding with it.

use core::fmt;

use super::{MAX_SYMBOLS, MAX_TOTAL};

/// Why a model could not be built, or a symbol could not be coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The alphabet is empty, or all its counts are zero.
    NoSymbols,
    /// The alphabet is larger than [`MAX_SYMBOLS`].
    TooManySymbols {
        /// The number of symbols, or as many as were counted before giving up on an iterator.
        symbols: usize,
    },
    /// The model has no interval for the symbol to encode.
    UnknownSymbol,
    /// The model's total is zero or over [`MAX_TOTAL`].
    InvalidTotal {
        /// The total.
        total: u32,
    },
    /// The model gave an interval that is empty, passes its total or misses the point asked for.
    InvalidInterval {
        /// Where the interval starts.
        start: u32,
        /// Where it ends.
        end: u32,
        /// The model's total.
        total: u32,
    },
    /// No encoder writes this message with these models and this number of symbols.
    InvalidMessage,
    /// There is no memory for a longer message.
    OutOfMemory {
        /// How many bytes the encoder needed.
        len: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoSymbols => f.write_str("a model needs at least one symbol"),
            Self::TooManySymbols { symbols } => {
                write!(f, "an alphabet of {symbols} is over the maximum of {MAX_SYMBOLS}")
            }
            Self::UnknownSymbol => f.write_str("the model has no interval for the symbol"),
            Self::InvalidTotal { total } => {
                write!(f, "the model's total of {total} is not from 1 to {MAX_TOTAL}")
            }
            Self::InvalidInterval { start, end, total } => {
                write!(f, "the model gave the wrong interval {start}..{end} of {total}")
            }
            Self::InvalidMessage => f.write_str("the message is damaged or has another model"),
            Self::OutOfMemory { len } => write!(f, "no memory for a message of {len} bytes"),
        }
    }
}

impl core::error::Error for Error {}

/// [`Error::InvalidMessage`] becomes `InvalidData`, [`Error::OutOfMemory`] `OutOfMemory`, and all
/// others `InvalidInput`.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::InvalidMessage => Self::new(std::io::ErrorKind::InvalidData, error),
            Error::OutOfMemory { .. } => Self::new(std::io::ErrorKind::OutOfMemory, error),
            _ => Self::new(std::io::ErrorKind::InvalidInput, error),
        }
    }
}
