//! Reading and writing the fields of headers.

use byteorder::{ByteOrder, LittleEndian};

use crate::Error;

/// Why parsing stopped short of a result.
pub(crate) enum Halt {
    /// It takes at least this many bytes, counted from the start of the input.
    Needs(usize),
    Fault(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

/// Reads fields from input that may not have arrived whole.
pub(super) struct Fields<'a> {
    input: &'a [u8],
    /// The bytes read so far.
    pub(super) len: usize,
    /// Where the input starts in the coded stream.
    offset: u64,
}

impl<'a> Fields<'a> {
    #[inline]
    pub(super) fn new(input: &'a [u8], offset: u64) -> Self {
        Self { input, len: 0, offset }
    }

    #[inline]
    pub(super) fn bytes(&mut self, len: usize) -> Result<&'a [u8], Halt> {
        self.len += len;
        self.input.get(self.len - len..self.len).ok_or(Halt::Needs(self.len))
    }

    #[inline]
    pub(super) fn byte(&mut self) -> Result<u8, Halt> {
        Ok(self.bytes(1)?[0])
    }

    pub(super) fn u32(&mut self) -> Result<u32, Halt> {
        self.bytes(4).map(LittleEndian::read_u32)
    }

    pub(super) fn u64(&mut self) -> Result<u64, Halt> {
        self.bytes(8).map(LittleEndian::read_u64)
    }

    /// Unsigned LEB128, in its shortest form only.
    #[inline(always)]
    pub(super) fn varint(&mut self) -> Result<u64, Halt> {
        match self.input.get(self.len) {
            Some(..0x80) => self.byte().map(u64::from),
            _ => self.long_varint(),
        }
    }

    /// A varint of at most `limit`.
    #[inline(always)]
    pub(super) fn length(&mut self, limit: usize) -> Result<usize, Halt> {
        match (self.varint()?, limit as u64) {
            (len, limit) if len <= limit => Ok(len as usize),
            (len, limit) => Err(Error::BlockTooLong { offset: self.offset, len, limit }.into()),
        }
    }

    fn long_varint(&mut self) -> Result<u64, Halt> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                if shift > 0 && (byte == 0 || value >> shift != u64::from(byte)) {
                    break;
                }
                return Ok(value);
            }
        }
        Err(Error::InvalidHeader { offset: self.offset }.into())
    }
}

/// The fields at the front of a stream or an element, as they are written.
#[derive(Default)]
pub(super) struct Head {
    bytes: [u8; Self::CAPACITY],
    len: usize,
}

impl Head {
    /// The longest head is the indexed end mark's: a tag and two 8-byte lengths.
    pub(super) const CAPACITY: usize = 17;

    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    #[inline]
    pub(super) fn put_varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.put(&[value as u8 | 0x80]);
            value >>= 7;
        }
        self.put(&[value as u8]);
    }
}

/// The bytes that [`Head::put_varint`] takes for `value`.
#[inline]
pub(super) fn varint_len(value: usize) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}
