//! Why a coded stream was refused.

use core::fmt;

/// Why a coded stream was refused.
///
/// Each `offset` counts coded bytes from the start of the input, across concatenated streams, to
/// the header, block or end mark at fault.
///
/// The adapters wrap it in an `io::Error` of kind `UnexpectedEof` for [`Error::Truncated`],
/// `OutOfMemory` for [`Error::OutOfMemory`] and `InvalidData` for the rest.
/// `io::Error::downcast` gives it back:
///
/// ```
/// # #[cfg(feature = "std")] {
/// use huffstream::{Error, HuffmanReader};
///
/// let gzip: &[u8] = &[0x1f, 0x8b, 8, 0];
/// let failure = std::io::read_to_string(HuffmanReader::new(gzip)).unwrap_err();
/// let error = failure.downcast::<Error>().unwrap();
/// assert_eq!(error, Error::OtherFormat { offset: 0, name: "gzip" });
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Error {
    /// The input ended at `offset`, before an end mark.
    Truncated { offset: u64 },
    /// The input does not start like a stream of this or any other well-known format.
    UnknownFormat { offset: u64 },
    /// The input starts like the format called `name`: gzip, zstd, xz, bzip2, lz4 or zip.
    OtherFormat { offset: u64, name: &'static str },
    /// What follows an end mark is not another stream.
    TrailingData { offset: u64 },
    /// The stream is of a format `version` that this release does not know.
    UnsupportedVersion { offset: u64, version: u8 },
    /// The stream names a `method` that this release does not know.
    UnknownMethod { offset: u64, method: u8 },
    /// The stream is arithmetic-coded, and the `arithmetic` feature is off.
    ArithmeticDisabled { offset: u64 },
    /// A field of a stream header or block header has a value that no encoder writes.
    InvalidHeader { offset: u64 },
    /// A block is of a `kind` that is unknown, or not one of the stream's method.
    UnknownBlockKind { offset: u64, kind: u8 },
    /// A block claims `len` bytes where the stream allows `limit`.
    BlockTooLong { offset: u64, len: u64, limit: u64 },
    /// The stream needs the trained table `id`, and the decoder was given none.
    MissingTable { offset: u64, id: u32 },
    /// The stream needs the trained table `id`, and the decoder was `given` another.
    WrongTable { offset: u64, id: u32, given: u32 },
    /// A block's length table is no usable code.
    InvalidTable { offset: u64, fault: TableFault },
    /// A block's payload does not decode to its stated length.
    InvalidPayload { offset: u64 },
    /// The checksum `stored` in the stream differs from the one `computed` for the data.
    ChecksumMismatch { offset: u64, stored: u32, computed: u32 },
    /// An end mark has `stated` a length other than the `actual` one.
    LengthMismatch { offset: u64, stated: u64, actual: u64 },
    /// The index is not where its end mark puts it, or an entry points at no restart point.
    InvalidIndex { offset: u64 },
    /// The output would pass the `limit` set in the options.
    OutputLimit { offset: u64, limit: u64 },
    /// A message has at least `len` bytes where the codec allows `limit`.
    MessageTooLong { offset: u64, len: u64, limit: u64 },
    /// The stream is arithmetic-coded, and [`DecoderOptions::arithmetic`] is off.
    ///
    /// [`DecoderOptions::arithmetic`]: crate::DecoderOptions::arithmetic
    ArithmeticRefused { offset: u64 },
    /// The slice for the output has `len` bytes, and the whole output takes `needed`.
    BufferTooShort { offset: u64, len: u64, needed: u64 },
    /// Memory for `len` bytes of output could not be allocated.
    OutOfMemory { offset: u64, len: u64 },
    /// The bytes given to [`TrainedTable::decompress`](crate::TrainedTable::decompress) are no cell
    /// of that table. The `offset` is within them.
    InvalidCell { offset: u64 },
    /// The stream's blocks have no checksums, so recovery can't tell good ones from damaged ones.
    NoChecksums { offset: u64 },
}

impl Error {
    /// Where in the coded input the fault lies.
    pub fn offset(&self) -> u64 {
        match *self {
            Self::Truncated { offset }
            | Self::UnknownFormat { offset }
            | Self::OtherFormat { offset, .. }
            | Self::TrailingData { offset }
            | Self::UnsupportedVersion { offset, .. }
            | Self::UnknownMethod { offset, .. }
            | Self::ArithmeticDisabled { offset }
            | Self::InvalidHeader { offset }
            | Self::UnknownBlockKind { offset, .. }
            | Self::BlockTooLong { offset, .. }
            | Self::MissingTable { offset, .. }
            | Self::WrongTable { offset, .. }
            | Self::InvalidTable { offset, .. }
            | Self::InvalidPayload { offset }
            | Self::ChecksumMismatch { offset, .. }
            | Self::LengthMismatch { offset, .. }
            | Self::InvalidIndex { offset }
            | Self::NoChecksums { offset }
            | Self::OutputLimit { offset, .. }
            | Self::MessageTooLong { offset, .. }
            | Self::ArithmeticRefused { offset }
            | Self::BufferTooShort { offset, .. }
            | Self::OutOfMemory { offset, .. }
            | Self::InvalidCell { offset } => offset,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Truncated { .. } => write!(f, "the stream is truncated"),
            Self::UnknownFormat { .. } => write!(f, "not in huffstream format"),
            Self::OtherFormat { name, .. } => write!(f, "{name} data, not huffstream"),
            Self::TrailingData { .. } => write!(f, "other data follows the end of the stream"),
            Self::UnsupportedVersion { version, .. } => {
                write!(f, "format version {version} is unknown to this release")
            }
            Self::UnknownMethod { method, .. } => write!(f, "unknown method {method}"),
            Self::ArithmeticDisabled { .. } => {
                write!(f, "the stream needs the `arithmetic` feature")
            }
            Self::InvalidHeader { .. } => write!(f, "damaged header"),
            Self::UnknownBlockKind { kind, .. } => write!(f, "unknown block kind {kind:#04x}"),
            Self::BlockTooLong { len, limit, .. } => {
                write!(f, "a block claims {len} bytes where {limit} are allowed")
            }
            Self::MissingTable { id, .. } => write!(f, "the stream needs trained table {id:08x}"),
            Self::WrongTable { id, given, .. } => {
                write!(f, "the stream needs trained table {id:08x}, not {given:08x}")
            }
            Self::InvalidTable { fault, .. } => write!(f, "{fault}"),
            Self::InvalidPayload { .. } => write!(f, "damaged block"),
            Self::ChecksumMismatch { stored, computed, .. } => {
                write!(f, "checksum mismatch: stored {stored:08x}, computed {computed:08x}")
            }
            Self::LengthMismatch { stated, actual, .. } => {
                write!(f, "the end mark states {stated} bytes, but there are {actual}")
            }
            Self::InvalidIndex { .. } => write!(f, "damaged index"),
            Self::NoChecksums { .. } => write!(f, "the stream has no checksums to recover by"),
            Self::OutputLimit { limit, .. } => {
                write!(f, "the output passes the limit of {limit} bytes")
            }
            Self::MessageTooLong { len, limit, .. } => {
                write!(f, "a message has at least {len} bytes where {limit} are allowed")
            }
            Self::ArithmeticRefused { .. } => {
                write!(f, "arithmetic-coded streams are not accepted")
            }
            Self::BufferTooShort { len, needed, .. } => {
                write!(f, "the output takes {needed} bytes, and the buffer has {len}")
            }
            Self::OutOfMemory { len, .. } => write!(f, "no memory for {len} bytes of output"),
            Self::InvalidCell { .. } => write!(f, "damaged cell, or a cell of another table"),
        }?;
        write!(f, " (at byte {})", self.offset())
    }
}

impl core::error::Error for Error {}

#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Truncated { .. } => std::io::ErrorKind::UnexpectedEof,
            Error::OutOfMemory { .. } => std::io::ErrorKind::OutOfMemory,
            _ => std::io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// What is wrong with a length table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFault {
    /// It has more code words than the lengths have room for.
    OverSubscribed,
    /// It leaves code words unused.
    Incomplete,
    /// It has a length outside 1 to 15 bits.
    LengthOutOfRange,
    /// The block reuses a table, and the stream has none.
    Absent,
}

impl fmt::Display for TableFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OverSubscribed => "the length table is over-subscribed",
            Self::Incomplete => "the length table is incomplete",
            Self::LengthOutOfRange => "the length table has a length outside 1 to 15",
            Self::Absent => "a block reuses a table that was never sent",
        })
    }
}
