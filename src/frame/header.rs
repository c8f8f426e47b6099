//! The header that starts a stream.

use super::fields::{Fields, Halt, Head};
use crate::options::{MAX_BLOCK_SIZE, MAX_SPAN, MIN_BLOCK_SIZE};
use crate::{EncoderOptions, Error, Method, TrainedTable};

/// The default *spans*: the plain bytes between restart points, where the coder forgets all earlier
/// blocks so that decoding can start there. The arithmetic model takes longer to learn again.
const HUFFMAN_SPAN: usize = 1 << 20;
const ARITHMETIC_SPAN: usize = 4 << 20;

/// Its first byte, 0xF5, never occurs in UTF-8, so no text is mistaken for a stream.
const MAGIC: [u8; 3] = *b"\xF5HS";
const VERSION: u8 = 1;

// The fields of the flags byte.
const METHOD: u8 = 0x0F;
// Exactly one of these two is set, so that no single flipped bit turns the checks off.
const CHECKED: u8 = 0x10;
const UNCHECKED: u8 = 0x20;
const HAS_TABLE: u8 = 0x40;
const RESERVED: u8 = 0x80;

const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"\x1F\x8B", "gzip"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"\xFD7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) method: Method,
    pub(crate) checksums: bool,
    pub(crate) block_size: usize,
    /// The plain bytes between restart points.
    pub(crate) span: usize,
    pub(crate) table_id: Option<u32>,
}

impl Header {
    pub(crate) fn new(options: &EncoderOptions) -> Self {
        let huffman = options.method == Method::Huffman;
        let span =
            options.restart_span.unwrap_or(if huffman { HUFFMAN_SPAN } else { ARITHMETIC_SPAN });
        Self {
            method: options.method,
            checksums: options.checksums,
            block_size: options.block_size.min(span),
            span,
            table_id: options.table.as_ref().filter(|_| huffman).map(TrainedTable::id),
        }
    }

    /// The most plain bytes in a block that starts at `position`: none crosses a restart point.
    #[inline]
    pub(crate) fn block_limit(&self, position: u64) -> usize {
        self.block_size.min(self.span - self.past_restart(position))
    }

    /// The plain bytes from the last restart point to `position`.
    #[inline]
    pub(crate) fn past_restart(&self, position: u64) -> usize {
        position as usize & (self.span - 1)
    }

    pub(super) fn head(&self) -> Head {
        let method = match self.method {
            Method::Huffman => 0,
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(order) => 1 + order as u8,
        };
        let checks = if self.checksums { CHECKED } else { UNCHECKED };
        let table = if self.table_id.is_some() { HAS_TABLE } else { 0 };
        let exponent = |size: usize| (size / MIN_BLOCK_SIZE).ilog2() as u8;
        let mut head = Head::default();
        head.put(&MAGIC);
        head.put(&[
            VERSION,
            method | checks | table,
            exponent(self.block_size) | exponent(self.span) << 4,
        ]);
        if let Some(id) = self.table_id {
            head.put(&id.to_le_bytes());
        }
        head
    }

    /// Parses the header at the front of `input`, which lies at `offset`, and gives its length.
    pub(crate) fn parse(input: &[u8], offset: u64) -> Result<(Self, usize), Halt> {
        if !may_start(input, &MAGIC) {
            return Err(other_format(input, offset));
        }
        let mut fields = Fields::new(input, offset);
        fields.bytes(MAGIC.len())?;
        match fields.byte()? {
            VERSION => {}
            version => return Err(Error::UnsupportedVersion { offset, version }.into()),
        }
        let (flags, sizes) = (fields.byte()?, fields.byte()?);
        let method = match flags & METHOD {
            0 => Method::Huffman,
            #[cfg(feature = "arithmetic")]
            method @ 1..=3 => {
                use crate::Order::{One, Two, Zero};
                Method::Arithmetic([Zero, One, Two][usize::from(method - 1)])
            }
            #[cfg(not(feature = "arithmetic"))]
            1..=3 => return Err(Error::ArithmeticDisabled { offset }.into()),
            method => return Err(Error::UnknownMethod { offset, method }.into()),
        };
        let (block_size, span) = (MIN_BLOCK_SIZE << (sizes & 0xF), MIN_BLOCK_SIZE << (sizes >> 4));
        let (checksums, has_table) = (flags & CHECKED != 0, flags & HAS_TABLE != 0);
        if checksums == (flags & UNCHECKED != 0)
            || flags & RESERVED != 0
            || has_table && method != Method::Huffman
            || block_size > MAX_BLOCK_SIZE.min(span)
            || span > MAX_SPAN
        {
            return Err(Error::InvalidHeader { offset }.into());
        }
        let table_id = has_table.then(|| fields.u32()).transpose()?;
        Ok((Self { method, checksums, block_size, span, table_id }, fields.len))
    }

    /// Whether the first byte of `input` is that of a header. No block or end mark starts with it.
    #[cfg(feature = "codec")]
    pub(super) fn starts(input: &[u8]) -> bool {
        input.first() == MAGIC.first()
    }

    /// What to report when the input ends at `end`, after `partial` where a header was due.
    pub(crate) fn cut_short(partial: &[u8], end: u64) -> Error {
        match may_start(partial, &MAGIC) {
            true => Error::Truncated { offset: end },
            false => Error::UnknownFormat { offset: end - partial.len() as u64 },
        }
    }
}

fn may_start(input: &[u8], magic: &[u8]) -> bool {
    input.iter().zip(magic).all(|(a, b)| a == b)
}

fn other_format(input: &[u8], offset: u64) -> Halt {
    if offset > 0 {
        return Error::TrailingData { offset }.into();
    }
    match OTHER_FORMATS.into_iter().find(|(magic, _)| may_start(input, magic)) {
        Some((magic, _)) if input.len() < magic.len() => Halt::Needs(input.len() + 1),
        Some((_, name)) => Error::OtherFormat { offset, name }.into(),
        None => Error::UnknownFormat { offset }.into(),
    }
}
