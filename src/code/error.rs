//! What can go wrong in building or using a code.

use core::fmt;

use super::MAX_LENGTH;

/// Why a code could not be built or used.
///
/// The methods that do I/O return it inside an `io::Error`, from which `downcast` recovers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A length or a limit is over [`MAX_LENGTH`].
    TooLong {
        /// The length in bits.
        length: usize,
    },
    /// There are more symbols than words within the limit.
    LimitTooSmall {
        /// The limit in bits.
        limit: u8,
        /// The number of symbols whose count is not zero.
        symbols: usize,
    },
    /// The lengths ask for more words than a prefix code can have.
    OverSubscribed,
    /// A symbol was given two words.
    DuplicateSymbol,
    /// A table counts more or fewer words than it lists symbols.
    TableMismatch {
        /// The sum of the counts, saturated.
        words: usize,
        /// The number of symbols.
        symbols: usize,
    },
    /// The symbol to encode has no word.
    UnknownSymbol,
    /// The bits to decode begin no word of this incomplete code.
    UnusedWord {
        /// How many bits of the input come before them.
        position: u64,
    },
    /// The slice to decode ends before the next word does.
    Truncated {
        /// How many bits of the slice come before that word.
        position: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong { length } => {
                write!(f, "a code length of {length} bits is over the maximum of {MAX_LENGTH}")
            }
            Self::LimitTooSmall { limit, symbols } => {
                write!(f, "a limit of {limit} bits is too small for an alphabet of {symbols}")
            }
            Self::OverSubscribed => f.write_str("the code lengths are over-subscribed"),
            Self::DuplicateSymbol => f.write_str("a symbol has two code words"),
            Self::TableMismatch { words, symbols } => {
                write!(f, "the table counts {words} code words but lists {symbols} symbols")
            }
            Self::UnknownSymbol => f.write_str("the symbol has no code word"),
            Self::UnusedWord { position } => write!(f, "unused code word at bit {position}"),
            Self::Truncated { position } => {
                write!(f, "the input ends inside the code word at bit {position}")
            }
        }
    }
}

impl core::error::Error for Error {}

/// [`Error::UnknownSymbol`] becomes `InvalidInput`, [`Error::Truncated`] `UnexpectedEof`, and all
/// others `InvalidData`.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    #[cold]
    fn from(error: Error) -> Self {
        match error {
            Error::UnknownSymbol => Self::new(std::io::ErrorKind::InvalidInput, error),
            Error::Truncated { .. } => Self::new(std::io::ErrorKind::UnexpectedEof, error),
            _ => Self::new(std::io::ErrorKind::InvalidData, error),
        }
    }
}
