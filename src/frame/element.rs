//! What follows a stream's header: blocks, skippable blocks and the end mark.
//!
//! Each is a head, a payload and a CRC-32, in that order.

use super::fields::{Fields, Halt, Head};
use super::header::Header;
use crate::Error;
use crate::block::{Kind, MAX_EXCESS};

pub(crate) const CHECK_LEN: usize = 4;

/// A tag and two lengths of three bytes.
pub(crate) const MAX_BLOCK_HEAD: usize = 7;

/// The skippable kind that holds a part of the index.
pub(crate) const INDEX: u8 = 0x70;

/// The entries in each index block but the last. They fill the smallest block size.
pub(crate) const INDEX_ENTRIES: usize = 128;

/// The size of the end mark that follows an index.
pub(crate) const INDEXED_END_LEN: usize = 17 + CHECK_LEN;

const LAST_SKIPPABLE: u8 = 0x77;
const INDEXED_END: u8 = 0x7E;
const END: u8 = 0x7F;
const END_OF_MESSAGE: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub(crate) kind: Kind,
    pub(crate) plain_len: usize,
    pub(crate) payload_len: usize,
    pub(crate) ends_message: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    Block(Block),
    Skippable {
        kind: u8,
        payload_len: usize,
    },
    /// After an index, it also states the length of the whole coded stream.
    End {
        plain_len: u64,
        coded_len: Option<u64>,
    },
}

impl Element {
    #[inline]
    pub(crate) fn payload_len(&self) -> usize {
        match *self {
            Self::Block(Block { payload_len, .. }) | Self::Skippable { payload_len, .. } => {
                payload_len
            }
            Self::End { .. } => 0,
        }
    }

    #[inline]
    pub(crate) fn check_len(&self, header: &Header) -> usize {
        if header.checksums || !matches!(self, Self::Block(_)) { CHECK_LEN } else { 0 }
    }

    #[inline]
    pub(super) fn head(&self) -> Head {
        let mut head = Head::default();
        match *self {
            Self::Block(Block { kind, plain_len, payload_len, ends_message }) => {
                head.put(&[kind as u8 | if ends_message { END_OF_MESSAGE } else { 0 }]);
                head.put_varint(plain_len as u64);
                if kind.implied_len(plain_len).is_none() {
                    head.put_varint(payload_len as u64);
                }
            }
            Self::Skippable { kind, payload_len } => {
                head.put(&[kind]);
                head.put_varint(payload_len as u64);
            }
            Self::End { plain_len, coded_len: None } => {
                head.put(&[END]);
                head.put_varint(plain_len);
            }
            Self::End { plain_len, coded_len: Some(coded_len) } => {
                head.put(&[INDEXED_END]);
                head.put(&plain_len.to_le_bytes());
                head.put(&coded_len.to_le_bytes());
            }
        }
        head
    }

    /// Parses the head at the front of `input` and gives its length. It lies at `offset` in the
    /// coded input, after `position` plain bytes of its stream.
    #[inline]
    pub(crate) fn parse(
        input: &[u8],
        offset: u64,
        header: &Header,
        position: u64,
    ) -> Result<(Self, usize), Halt> {
        let mut fields = Fields::new(input, offset);
        let element = match fields.byte()? {
            END => Self::End { plain_len: fields.varint()?, coded_len: None },
            INDEXED_END => Self::End { plain_len: fields.u64()?, coded_len: Some(fields.u64()?) },
            kind @ INDEX..=LAST_SKIPPABLE => {
                Self::Skippable { kind, payload_len: fields.length(header.block_size)? }
            }
            tag => {
                let kind = tag & !END_OF_MESSAGE;
                let kind = Kind::from_tag(kind)
                    .filter(|kind| kind.occurs_in(header.method))
                    .ok_or(Error::UnknownBlockKind { offset, kind })?;
                let plain_len = fields.length(header.block_limit(position))?;
                if plain_len == 0 && kind != Kind::Stored {
                    return Err(Error::InvalidHeader { offset }.into());
                }
                let payload_len = match kind.implied_len(plain_len) {
                    Some(len) => len,
                    None => fields.length(plain_len + MAX_EXCESS)?,
                };
                // Found now, so that no room is made for the plain bytes.
                if kind.is_too_short(payload_len, plain_len) {
                    return Err(Error::InvalidPayload { offset }.into());
                }
                Self::Block(Block {
                    kind,
                    plain_len,
                    payload_len,
                    ends_message: tag & END_OF_MESSAGE != 0,
                })
            }
        };
        Ok((element, fields.len))
    }
}
