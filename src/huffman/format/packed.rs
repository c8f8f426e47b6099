//! The packed layout: canonical code words one after another. It needs almost no set-up, so it
//! serves short blocks.
//!
//! A word's position depends on the one before, so there are two bit streams that a decoder can
//! interleave: the block's first half from the payload's front, and its second half from the back.

use alloc::boxed::Box;

use super::table::{MAX_LENGTH, Sorted, Table};
use crate::Backend;
use crate::bits::{Msb, Packer, Unpacker};
use crate::block::Damage;
use crate::huffman::kernels::window_mut;

/// The most bits that one write or one refill of a bit stream handles.
const MOVE_BITS: u32 = 56;

/// Words up to this long are decoded by one look-up.
const QUICK_BITS: usize = 11;

/// The code words that always fit in a `u64`.
pub(super) const JOINED: usize = 64 / MAX_LENGTH;

/// How many words of up to [`QUICK_BITS`] bits can be decoded after one refill.
pub(super) const BATCH: usize = MOVE_BITS as usize / QUICK_BITS;

/// The look-up entries that are filled by one store.
const STRIDE: usize = 16;

/// The code words of a table.
pub(in crate::huffman) struct Encoder {
    table: Table,
    words: [u16; 256],
}

impl Encoder {
    pub(in crate::huffman) fn new(table: &Table) -> Self {
        let mut words = [0; 256];
        for (slot, word) in words.iter_mut().zip(crate::code::canonical_words(table.lengths())) {
            *slot = word as u16;
        }
        Self { table: table.clone(), words }
    }

    pub(in crate::huffman) fn table(&self) -> &Table {
        &self.table
    }

    /// Returns the coded size, or `None` if it does not fit. The table has every byte of `plain`.
    #[inline(always)]
    pub(in crate::huffman) fn encode(&self, plain: &[u8], out: &mut [u8]) -> Option<usize> {
        let (first, second) = plain.split_at(plain.len().div_ceil(2));
        let front = self.encode_run(first, out)?;
        let back = self.encode_run(second, &mut out[front..])?;
        out[front..][..back].reverse();
        Some(front + back)
    }

    #[inline(always)]
    fn encode_run(&self, plain: &[u8], out: &mut [u8]) -> Option<usize> {
        let mut packer = Packer::<Msb>::new(out);
        let (batches, rest) = plain.as_chunks::<JOINED>();
        for batch in batches {
            self.put(batch, &mut packer);
        }
        self.put(rest, &mut packer);
        packer.finish()
    }

    #[inline(always)]
    pub(super) fn put(&self, batch: &[u8], packer: &mut Packer<'_, Msb>) {
        let (mut joined, mut bits) = (0, 0);
        for &byte in batch {
            let length = self.table.lengths()[usize::from(byte)];
            joined = joined << length | u64::from(self.words[usize::from(byte)]);
            bits += u32::from(length);
        }
        if bits > MOVE_BITS {
            packer.put(joined >> 32, bits - 32);
            (joined, bits) = (joined & u64::from(u32::MAX), 32);
        }
        packer.put(joined, bits);
    }
}

/// The look-up table that reads a table's code words.
pub(in crate::huffman) struct Decoder {
    table: Table,
    sorted: Sorted,
    /// Code lengths, indexed by the next [`QUICK_BITS`] bits; 0 stands for a longer word. Each
    /// look-up waits for the last length, and a separate byte array saves the cycle that scaling
    /// the index would take.
    lengths: [u8; 1 << QUICK_BITS],
    symbols: [u8; (1 << QUICK_BITS) + STRIDE],
    /// How many of those entries hold a word.
    quick_len: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) length: u8,
    pub(super) symbol: u8,
}

impl Decoder {
    /// Out of line and boxed, so that its tables are no part of the caller's stack frame.
    #[inline(never)]
    pub(in crate::huffman) fn new(backend: Backend, table: &Table) -> Box<Self> {
        let mut decoder = Box::new(Self {
            table: table.clone(),
            sorted: table.sorted(backend),
            lengths: [0; _],
            symbols: [0; _],
            quick_len: 0,
        });
        decoder.fill();
        decoder
    }

    /// Rebuilds the look-up table in place for `table`, unless it was built for that one.
    #[inline(always)]
    pub(in crate::huffman) fn switch(&mut self, backend: Backend, table: &Table) {
        if self.table != *table {
            (self.table, self.sorted) = (table.clone(), table.sorted(backend));
            self.fill();
        }
    }

    fn fill(&mut self) {
        let mut end = 0;
        for length in 1..=QUICK_BITS {
            let (start, repeats) = (end, 1 << (QUICK_BITS - length));
            for &symbol in self.sorted.of_length(length) {
                // Whole strides, since a later word overwrites the excess.
                for at in (end..end + repeats).step_by(STRIDE) {
                    *window_mut(&mut self.symbols, at) = [symbol; STRIDE];
                }
                end += repeats;
            }
            self.lengths[start..end].fill(length as u8);
        }
        self.lengths[end..].fill(0);
        self.quick_len = end;
    }

    /// Fills `plain` from the whole of `coded`.
    #[inline(always)]
    pub(in crate::huffman) fn decode(&self, coded: &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        let mut front = Unpacker::<Msb, false>::new(coded);
        let mut back = Unpacker::<Msb, true>::new(coded);
        let (first, second) = plain.split_at_mut(plain.len().div_ceil(2));
        let batched = second.len() / BATCH * BATCH;
        let (batches, rest) = second.as_chunks_mut::<BATCH>();
        for (first, second) in first.as_chunks_mut::<BATCH>().0.iter_mut().zip(batches) {
            self.take(first, &mut front);
            self.take(second, &mut back);
        }
        self.take(&mut first[batched..], &mut front);
        self.take(rest, &mut back);
        match (front.finish(), back.finish()) {
            (Some(front), Some(back)) if front + back == coded.len() => Ok(()),
            _ => Err(Damage::Payload),
        }
    }

    /// Decodes up to [`BATCH`] words.
    #[inline(always)]
    pub(super) fn take<const BACKWARDS: bool>(
        &self,
        batch: &mut [u8],
        unpacker: &mut Unpacker<'_, Msb, BACKWARDS>,
    ) {
        unpacker.refill();
        let (start, mut stuck) = (unpacker.clone(), false);
        for byte in &mut *batch {
            let entry = self.quick(unpacker.peek(QUICK_BITS as u32) as usize);
            unpacker.consume(entry.length.into());
            // A longer word consumes nothing, so the last look-up still meets it.
            (*byte, stuck) = (entry.symbol, entry.length == 0);
        }
        if stuck {
            *unpacker = start;
            for byte in batch {
                unpacker.refill();
                let entry = self.any_word(unpacker.peek(MAX_LENGTH as u32) as usize);
                unpacker.consume(entry.length.into());
                *byte = entry.symbol;
            }
        }
    }

    #[inline(always)]
    fn quick(&self, bits: usize) -> Entry {
        Entry { length: self.lengths[bits], symbol: self.symbols[bits] }
    }

    /// The word that starts `bits`, which are [`MAX_LENGTH`] long.
    #[inline(always)]
    pub(super) fn any_word(&self, bits: usize) -> Entry {
        match self.quick(bits >> (MAX_LENGTH - QUICK_BITS)) {
            Entry { length: 0, .. } => self.long_word(bits),
            entry => entry,
        }
    }

    #[cold]
    fn long_word(&self, bits: usize) -> Entry {
        let mut past = bits - (self.quick_len << (MAX_LENGTH - QUICK_BITS));
        for length in QUICK_BITS + 1..=MAX_LENGTH {
            let (symbols, unread) = (self.sorted.of_length(length), MAX_LENGTH - length);
            match symbols.get(past >> unread) {
                Some(&symbol) => return Entry { length: length as u8, symbol },
                None => past -= symbols.len() << unread,
            }
        }
        unreachable!("a table is a complete code")
    }
}
