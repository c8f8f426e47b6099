//! A table that both sides hold beforehand, and its file form.

#[cfg(not(target_has_atomic = "ptr"))]
use alloc::boxed::Box;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use byteorder::{ByteOrder, LittleEndian};

use crate::Error;
use crate::huffman::format::cell::CellCoder;
use crate::huffman::format::table::Table;

const MAGIC: [u8; 3] = *b"\xF5HT";
const VERSION: u8 = 1;
/// The magic, the version and the id.
const HEADER_LEN: usize = 8;

/// Training scales the counts to add up to 2 to this power, and then adds 1 to each. A byte that the
/// samples lack thus gets a word but weighs next to nothing, however small the samples are.
const WEIGHT_BITS: u32 = 20;

/// The look-up tables take about 5 KiB, and every stream's options hold a clone of the table. So
/// clones share them, on each target that has the atomics for that.
#[cfg(target_has_atomic = "ptr")]
type SharedCoder = Arc<CellCoder>;
#[cfg(not(target_has_atomic = "ptr"))]
type SharedCoder = Box<CellCoder>;

/// A Huffman table built once from sample data, so that even one short message carries no table.
///
/// It codes all 256 bytes. Give the same table to both sides: a stream names it by its
/// [`id`](Self::id). The encoder still sends a table of its own where that is smaller. For values
/// too short to bear a stream's framing, see [`compress`](Self::compress).
///
/// ```
/// use huffstream::{DecoderOptions, EncoderOptions, TrainedTable};
///
/// let saved = TrainedTable::train(["GET /index.html 200", "GET /about.html 404"]).to_bytes();
/// let table = TrainedTable::from_bytes(&saved)?;
///
/// let message = b"GET /index.html 404";
/// let coded = huffstream::compress_with_options(message, EncoderOptions::new().table(table.clone()));
/// let plain = huffstream::decompress_with_options(&coded, DecoderOptions::new().table(table))?;
/// assert_eq!(plain, message);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct TrainedTable {
    coder: SharedCoder,
    id: u32,
}

impl TrainedTable {
    /// The best table for the samples' bytes. How they are cut up does not matter, so a large file
    /// can be passed in pieces.
    pub fn train(samples: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        let mut counts = [0_u64; 256];
        for sample in samples {
            for &byte in sample.as_ref() {
                counts[usize::from(byte)] += 1;
            }
        }
        let total = u128::from(counts.iter().sum::<u64>().max(1));
        let weights = counts.map(|count| ((u128::from(count) << WEIGHT_BITS) / total) as u32 + 1);
        Self::new(&Table::from_counts(&weights))
    }

    /// `table` has a word for every byte.
    fn new(table: &Table) -> Self {
        Self { coder: CellCoder::new(table).into(), id: crc32fast::hash(table.lengths()) }
    }

    /// Codes one short value, such as a database cell, with no header and no checksum. The result is
    /// at most one byte longer than `plain`, and empty if that is.
    ///
    /// A cell is not a stream: only [`decompress`](Self::decompress) on an equal table reads it, and
    /// the caller has to keep its length. A call does no set-up, and threads can share the table.
    ///
    /// ```
    /// use huffstream::TrainedTable;
    ///
    /// let table = TrainedTable::train(["https://example.com/about", "https://example.org/news"]);
    /// let url = b"https://example.com/news";
    /// let cell = table.compress(url);
    /// assert!(cell.len() < url.len() * 2 / 3);
    /// assert_eq!(table.decompress(&cell)?, url);
    /// # Ok::<(), huffstream::Error>(())
    /// ```
    #[must_use]
    pub fn compress(&self, plain: &[u8]) -> Vec<u8> {
        self.coder.encode(plain)
    }

    /// Decodes a cell: all that [`compress`](Self::compress) returned, and nothing after it. The
    /// result is at most eight times as long.
    ///
    /// A cell has no checksum and does not name its table. If it is damaged, or was coded with
    /// another table, it often decodes to other bytes without an error.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidCell`] if the bytes are no cell of this table, and [`Error::OutOfMemory`] if
    /// the result cannot be allocated.
    pub fn decompress(&self, cell: &[u8]) -> Result<Vec<u8>, Error> {
        self.coder.decode(cell)
    }

    /// The number by which streams and errors name this table.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The table as the contents of a file, about 100 bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = alloc::vec![0; HEADER_LEN + self.table().wire_len()];
        bytes[..3].copy_from_slice(&MAGIC);
        bytes[3] = VERSION;
        LittleEndian::write_u32(&mut bytes[4..HEADER_LEN], self.id);
        self.table().write(&mut bytes[HEADER_LEN..]).expect("the space was measured");
        bytes
    }

    /// Loads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    ///
    /// If the bytes are anything else.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadTableError> {
        let (id, mut rest) = match bytes.strip_prefix(&MAGIC).ok_or(LoadTableError::NotATable)? {
            [VERSION, rest @ ..] => rest.split_at_checked(4).ok_or(LoadTableError::Damaged)?,
            &[version, ..] => return Err(LoadTableError::UnsupportedVersion { version }),
            [] => return Err(LoadTableError::Damaged),
        };
        let table = Table::read(&mut rest).map_err(|_| LoadTableError::Damaged)?;
        let intact = rest.is_empty()
            && crc32fast::hash(table.lengths()) == LittleEndian::read_u32(id)
            && !table.lengths().contains(&0);
        if intact { Ok(Self::new(&table)) } else { Err(LoadTableError::Damaged) }
    }

    pub(super) fn table(&self) -> &Table {
        self.coder.table()
    }
}

impl PartialEq for TrainedTable {
    fn eq(&self, other: &Self) -> bool {
        self.table() == other.table()
    }
}

impl Eq for TrainedTable {}

impl Hash for TrainedTable {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for TrainedTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TrainedTable({:08x})", self.id)
    }
}

/// Why [`TrainedTable::from_bytes`] refused its input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadTableError {
    /// It does not start like a trained table.
    NotATable,
    /// It is of a format that this release does not know.
    UnsupportedVersion {
        /// The version that it states.
        version: u8,
    },
    /// It is cut short, altered, or followed by other bytes.
    Damaged,
}

impl fmt::Display for LoadTableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotATable => write!(f, "not a trained table"),
            Self::UnsupportedVersion { version } => {
                write!(f, "trained table version {version} is unknown to this release")
            }
            Self::Damaged => write!(f, "the trained table is damaged"),
        }
    }
}

impl core::error::Error for LoadTableError {}
