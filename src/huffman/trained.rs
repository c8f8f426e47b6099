//! A table that both sides hold beforehand, and its file form.

use alloc::vec::Vec;
use core::fmt;

use byteorder::{ByteOrder, LittleEndian};

use crate::huffman::format::table::Table;

const MAGIC: [u8; 3] = *b"\xF5HT";
const VERSION: u8 = 1;

/// A Huffman table built once from sample data, so that even one short message carries no table.
///
/// It codes all 256 bytes. Give the same table to both sides: a stream names it by its
/// [`id`](Self::id). The encoder still sends a table of its own where that is smaller.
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
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TrainedTable {
    table: Table,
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
        // At a fixed scale, an unseen byte weighs next to nothing however small the sample.
        let total = u128::from(counts.iter().sum::<u64>().max(1));
        let weights = counts.map(|count| ((u128::from(count) << 20) / total) as u32 + 1);
        Self::new(Table::from_counts(&weights))
    }

    fn new(table: Table) -> Self {
        Self { id: crc32fast::hash(table.lengths()), table }
    }

    /// The number by which streams and errors name this table.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The table as the contents of a file, about 100 bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = alloc::vec![0; 8 + self.table.wire_len()];
        bytes[..3].copy_from_slice(&MAGIC);
        bytes[3] = VERSION;
        LittleEndian::write_u32(&mut bytes[4..8], self.id);
        self.table.write(&mut bytes[8..]).expect("the space was measured");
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
        let trained = Self::new(Table::read(&mut rest).map_err(|_| LoadTableError::Damaged)?);
        let whole = rest.is_empty()
            && trained.id == LittleEndian::read_u32(id)
            && !trained.table.lengths().contains(&0);
        if whole { Ok(trained) } else { Err(LoadTableError::Damaged) }
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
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
