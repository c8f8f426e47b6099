//! A place within a span, with what a parser needs in order to start there.
//!
//! A Huffman block depends on the blocks before it in two ways: its check continues theirs, and it
//! may use the table that one of them left to be kept. Both can be read off the coded bytes without
//! decoding them. Neither is verified here, so whoever starts from a bookmark must put the errors of
//! the earlier blocks before its own output.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use byteorder::{ByteOrder, LittleEndian};

use super::check::Check;
use super::element::Element;
use super::place::{Content, Place, Unit};
use crate::{Method, block};

#[derive(Default)]
pub(crate) struct Bookmark {
    pub(crate) place: Place,
    /// The check that the span's latest block states.
    pub(super) chain: Option<Check>,
    /// The bytes that hold the kept table, if any. Most are replaced unread, so they are not parsed yet.
    pub(super) kept_table: Vec<u8>,
}

impl Bookmark {
    /// Moves past `unit`, which lies at the front of `input`, without decoding or checking it.
    pub(crate) fn skip(&mut self, unit: &Unit, input: &[u8]) {
        if self.place.skip(unit) {
            self.chain = None;
            self.kept_table.clear();
        } else if let Content::Element(Element::Block(block)) = unit.content {
            let (payload, stored) = input[unit.head_len..unit.len].split_at(block.payload_len);
            self.chain = (!stored.is_empty()).then(|| Check(LittleEndian::read_u32(stored)));
            if let Some(table) = block::kept_table(block.kind, payload) {
                table.clone_into(&mut self.kept_table);
            }
        }
    }

    pub(crate) fn move_to(&mut self, other: &Self) {
        (self.place, self.chain) = (other.place, other.chain);
        self.kept_table.clone_from(&other.kept_table);
    }

    /// Whether a parser can start here. An arithmetic model learns from every byte of its span.
    pub(crate) fn is_entry(&self) -> bool {
        self.place.stream.is_none_or(|stream| {
            stream.header.method == Method::Huffman
                || stream.header.past_restart(stream.position) == 0
        })
    }
}
