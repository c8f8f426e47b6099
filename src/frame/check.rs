//! The checksums that tie each element to its stream and its place in it.

use byteorder::{ByteOrder, LittleEndian};
use crc32fast::Hasher;

use super::crc_fold::{LEAST_WORTH_FOLDING, fold};
use super::header::Header;
use crate::Error;

/// A CRC-32 that can be continued.
#[derive(Clone, Copy)]
pub(crate) struct Check(pub(crate) u32);

impl Check {
    /// The value that a check starts from, which ties it to the header and the plain `position`. A
    /// span's first block starts from it, and each later block from the check of the one before.
    /// Index blocks and end marks always start from it.
    pub(crate) fn seed(header: &Header, position: u64) -> Self {
        Self(0).over(header.head().bytes()).over(&position.to_le_bytes())
    }

    /// Continues over `bytes`: an element's contents first, and then its head.
    #[inline]
    pub(crate) fn over(self, bytes: &[u8]) -> Self {
        if cfg!(target_feature = "simd128") && bytes.len() >= LEAST_WORTH_FOLDING {
            return Self(u32::MAX).over(&fold(self.0, bytes));
        }
        let mut hasher = Hasher::new_with_initial(self.0);
        hasher.update(bytes);
        Self(hasher.finalize())
    }

    /// Compares it with the bytes `stored` for the element at `offset`.
    #[inline]
    pub(crate) fn verify(self, stored: &[u8], offset: u64) -> Result<Self, Error> {
        match LittleEndian::read_u32(stored) {
            stored if stored == self.0 => Ok(self),
            stored => Err(Error::ChecksumMismatch { offset, stored, computed: self.0 }),
        }
    }
}
