//! Symbols to and from bit streams. A word always goes first bit first, whatever the bit order.

use alloc::{boxed::Box, vec::Vec};
use core::{borrow::Borrow, hash::Hash};
use std::io::{self, Read, Write};

use super::codebook::Entry;
use super::{Codebook, Error, Tree, Word};
use crate::bits::{BitOrder, BitReader, BitWriter};

/// Words of up to this many bits are decoded with one look-up.
const TABLE_BITS: u8 = 11;
/// The low bits of a table slot hold a word's length, and the others its rank.
const LENGTH_BITS: u32 = 4;

/// What a [`Codebook`] needs to code in both bit orders.
#[derive(Clone)]
pub(super) struct Tables {
    /// The word that the next bits begin with, or 0 if it is long or unused. The second table is
    /// for the order that sends the top bit first.
    short_words: Box<[[u16; 1 << TABLE_BITS]; 2]>,
    /// Each word with its first bit lowest.
    reversed: Vec<u32>,
}

impl Tables {
    pub fn new(entries: &[Entry]) -> Self {
        let reversed: Vec<_> =
            entries.iter().map(|&entry| Word::from(entry).reversed() as u32).collect();
        let mut short_words = Box::new([[0; _]; _]);
        let [bottom_first, top_first] = &mut *short_words;
        let short = entries.iter().take_while(|entry| entry.length <= TABLE_BITS);
        for (rank, &Entry { bits, length }) in short.enumerate() {
            let slot = (rank as u16) << LENGTH_BITS | u16::from(length);
            let spare = TABLE_BITS - length;
            top_first[(bits as usize) << spare..][..1 << spare].fill(slot);
            let slots = bottom_first[reversed[rank] as usize..].iter_mut();
            slots.step_by(1 << length).for_each(|place| *place = slot);
        }
        Self { short_words, reversed }
    }
}

impl<S> Codebook<S> {
    /// Writes the word for `symbol`, first bit first in either bit order, as DEFLATE has it.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownSymbol`], and any error of the writer. Nothing is then written.
    #[inline]
    pub fn encode<Q: Ord + Hash + ?Sized, O: BitOrder>(
        &self,
        symbol: &Q,
        writer: &mut BitWriter<impl Write, O>,
    ) -> io::Result<()>
    where
        S: Borrow<Q>,
    {
        let rank = self.rank(symbol).ok_or(Error::UnknownSymbol)?;
        let Entry { bits, length } = self.entries[rank];
        let value = if O::TOP_FIRST { bits } else { self.tables.reversed[rank] };
        writer.write_wide(value.into(), length.into())
    }

    /// Reads one word and returns its symbol. It waits for no bit past the end of the word.
    ///
    /// # Errors
    ///
    /// [`Error::UnusedWord`], `UnexpectedEof` if the input ends before a word does, and any error
    /// of the reader. No bits are then consumed.
    #[inline]
    pub fn decode<O: BitOrder>(&self, reader: &mut BitReader<impl Read, O>) -> io::Result<&S> {
        let table = &self.tables.short_words[usize::from(O::TOP_FIRST)];
        let slot = table[reader.look(0, TABLE_BITS.into()) as usize];
        let length = u32::from(slot) % (1 << LENGTH_BITS);
        if length == 0 || length > reader.buffered() {
            return self.decode_by_search(reader);
        }
        reader.consume(length);
        Ok(&self.symbols[usize::from(slot >> LENGTH_BITS)])
    }

    /// Decodes a word of any length, buffered or not.
    #[cold]
    fn decode_by_search<O: BitOrder>(
        &self,
        reader: &mut BitReader<impl Read, O>,
    ) -> io::Result<&S> {
        loop {
            let next = reader.look(0, u32::BITS) as u32;
            let next = if O::TOP_FIRST { next } else { next.reverse_bits() };
            // Missing bits read as zero and the unused words are the highest, so if these bits are
            // past the last word, no further input can mend that.
            let prefix = |entry: &Entry| next >> (u32::BITS - u32::from(entry.length));
            let rank = self.entries.partition_point(|entry| entry.bits < prefix(entry));
            let entry =
                self.entries.get(rank).ok_or(Error::UnusedWord { position: reader.position() })?;
            if u32::from(entry.length) <= reader.buffered() {
                reader.consume(entry.length.into());
                return Ok(&self.symbols[rank]);
            }
            reader.fill_or_fail()?;
        }
    }
}

impl<S> Tree<S> {
    /// Writes the branches from the root to `symbol`.
    ///
    /// # Errors
    ///
    /// As for [`Codebook::encode`].
    pub fn encode<Q: Ord + ?Sized, O: BitOrder>(
        &self,
        symbol: &Q,
        writer: &mut BitWriter<impl Write, O>,
    ) -> io::Result<()>
    where
        S: Borrow<Q>,
    {
        let word = self.word(symbol).ok_or(Error::UnknownSymbol)?;
        let value = if O::TOP_FIRST { word.bits } else { word.reversed() };
        writer.write_wide(value, word.length.into())
    }

    /// Follows one branch for each bit read, from the root to a leaf, and returns its symbol.
    ///
    /// # Errors
    ///
    /// As for [`Codebook::decode`]. Only a tree of fewer than two symbols has unused words.
    pub fn decode<O: BitOrder>(&self, reader: &mut BitReader<impl Read, O>) -> io::Result<&S> {
        let unused = Error::UnusedWord { position: reader.position() };
        let mut node = self.root().ok_or(unused)?;
        loop {
            let depth = node.word().length.into();
            if let Some(symbol) = node.symbol() {
                reader.consume(depth);
                return Ok(symbol);
            }
            if reader.buffered() == depth {
                reader.fill_or_fail()?;
            }
            node = node.child(reader.look(depth, 1) == 1).ok_or(unused)?;
        }
    }
}
