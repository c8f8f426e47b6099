//! Cells: short values coded one at a time with a trained table, with no header and no checksum.
//!
//! A coded cell is a zero bit, the code words, and one bits up to the end of the byte. It needs no
//! length, because the padding cannot be taken for a word: the table has all 256 bytes, so its only
//! word of all ones, which is its longest, has at least eight bits. HPACK ends a string that way.

use alloc::{boxed::Box, vec, vec::Vec};

use super::packed::{self, BATCH, JOINED};
use super::table::{MAX_LENGTH, Table};
use crate::bits::{Msb, Packer, Unpacker};
use crate::{Backend, Error};

/// The first byte of a cell that holds its value as it is. Those above it are spare.
const STORED: u8 = 0x80;

/// The zero bit that starts a coded cell.
const FLAG_BITS: u32 = 1;

/// Room after the last byte for the bit-packer's eight-byte store, so that it takes no slow path.
const SLACK: usize = size_of::<u64>() - 1;

/// The bytes that are decoded on the stack before they go to the heap. Most values are shorter, and
/// get one allocation of their exact length.
const PIECE_LEN: usize = 256;

/// A table's code words and its look-up table, built once for all cells.
pub(in crate::huffman) struct CellCoder {
    encoder: packed::Encoder,
    decoder: Box<packed::Decoder>,
}

impl CellCoder {
    /// `table` has a word for every byte.
    pub(in crate::huffman) fn new(table: &Table) -> Self {
        let decoder = packed::Decoder::new(Backend::default(), table);
        Self { encoder: packed::Encoder::new(table), decoder }
    }

    pub(in crate::huffman) fn table(&self) -> &Table {
        self.encoder.table()
    }

    pub(in crate::huffman) fn encode(&self, plain: &[u8]) -> Vec<u8> {
        if plain.is_empty() {
            return Vec::new();
        }
        let lengths = plain.iter().map(|&byte| self.table().lengths()[usize::from(byte)]);
        let bits = u64::from(FLAG_BITS) + lengths.map(u64::from).sum::<u64>();
        if bits > 8 * plain.len() as u64 {
            return [&[STORED], plain].concat();
        }
        let len = bits.div_ceil(8) as usize;
        let mut cell = vec![0; len + SLACK];
        let mut packer = Packer::<Msb>::new(&mut cell);
        packer.put(0, FLAG_BITS);
        let (batches, rest) = plain.as_chunks::<JOINED>();
        for batch in batches {
            self.encoder.put(batch, &mut packer);
        }
        self.encoder.put(rest, &mut packer);
        let padding = (bits.wrapping_neg() % 8) as u32;
        packer.put(ones(padding), padding);
        cell.truncate(len);
        cell
    }

    pub(in crate::huffman) fn decode(&self, cell: &[u8]) -> Result<Vec<u8>, Error> {
        let mut plain = Vec::new();
        match cell {
            [] => {}
            [STORED, stored @ ..] => append(&mut plain, stored)?,
            [..STORED, ..] => self.decode_words(cell, &mut plain)?,
            _ => return Err(Error::InvalidCell { offset: 0 }),
        }
        Ok(plain)
    }

    fn decode_words(&self, cell: &[u8], plain: &mut Vec<u8>) -> Result<(), Error> {
        let end = 8 * cell.len() as u64;
        let mut unpacker = Unpacker::<Msb>::new(cell);
        unpacker.take(FLAG_BITS);
        let mut piece = [0; PIECE_LEN];
        loop {
            let len = self.fill(&mut piece, &mut unpacker, end);
            append(plain, &piece[..len])?;
            if len < PIECE_LEN {
                break;
            }
        }
        // Less than a word is left.
        let left = (end - unpacker.consumed()) as u32;
        if left < 8 && unpacker.take(left) == ones(left) {
            Ok(())
        } else {
            Err(Error::InvalidCell { offset: (end - u64::from(left)) / 8 })
        }
    }

    /// Decodes words until `piece` is full or the next would pass bit `end`. Returns their number.
    #[inline(always)]
    fn fill(&self, piece: &mut [u8], unpacker: &mut Unpacker<'_, Msb>, end: u64) -> usize {
        let mut len = 0;
        // Whole batches first. One that ran into the padding is undone, and repeated word by word.
        for batch in piece.as_chunks_mut::<BATCH>().0 {
            let before = unpacker.clone();
            self.decoder.take(batch, unpacker);
            if unpacker.consumed() > end {
                *unpacker = before;
                break;
            }
            len += BATCH;
        }
        for byte in &mut piece[len..] {
            if unpacker.buffered() < MAX_LENGTH as u32 {
                unpacker.refill();
            }
            let word = self.decoder.any_word(unpacker.peek(MAX_LENGTH as u32) as usize);
            if unpacker.consumed() + u64::from(word.length) > end {
                break;
            }
            unpacker.consume(word.length.into());
            *byte = word.symbol;
            len += 1;
        }
        len
    }
}

/// Without atomics there is no `Arc`, so each clone of a [`TrainedTable`](crate::TrainedTable)
/// builds its own coder.
#[cfg(not(target_has_atomic = "ptr"))]
impl Clone for CellCoder {
    fn clone(&self) -> Self {
        Self::new(self.table())
    }
}

fn ones(count: u32) -> u64 {
    (1 << count) - 1
}

/// A cell can hold eight times its length, which on a small machine may not fit.
fn append(plain: &mut Vec<u8>, bytes: &[u8]) -> Result<(), Error> {
    let len = plain.len() as u64 + bytes.len() as u64;
    plain.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory { offset: 0, len })?;
    plain.extend_from_slice(bytes);
    Ok(())
}
