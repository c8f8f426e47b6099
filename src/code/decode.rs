//! Decoding symbols from bits that are in memory: a slice, or the buffer of a `BitReader`.

use super::lookup::LOOKUP_BITS;
use super::word::CompactWord;
use super::{Codebook, Error, Tree};
use crate::bits::{BitOrder, Lookahead, SliceReader};

impl<S> Codebook<S> {
    /// Reads one word from a slice and returns its symbol. It needs no `std`, and never allocates.
    ///
    /// ```
    /// use huffstream::bits::{Msb, SliceReader};
    /// use huffstream::code::{Codebook, Error};
    ///
    /// let book = Codebook::from_table(&[1, 1, 2], "abcd".chars())?;
    /// let mut reader = SliceReader::new(&[0b110_0_10_11], Msb);
    /// for letter in ['c', 'a', 'b'] {
    ///     assert_eq!(*book.decode_slice(&mut reader)?, letter);
    /// }
    /// // As in HPACK, the padding is the start of a word that never ends.
    /// assert_eq!(book.decode_slice(&mut reader), Err(Error::Truncated { position: 6 }));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::UnusedWord`], or [`Error::Truncated`] if the slice ends before a word does. No bits
    /// are then consumed.
    #[inline]
    pub fn decode_slice<O: BitOrder>(&self, reader: &mut SliceReader<'_, O>) -> Result<&S, Error> {
        let (rank, length) = match self.look_up(reader) {
            Some(found) => found,
            None => self.search(reader)?,
        };
        reader.consume(length);
        Ok(&self.symbols[rank])
    }

    /// The rank and length of the next word, if it is short and all in memory.
    #[inline]
    pub(super) fn look_up<O: BitOrder>(&self, input: &impl Lookahead<O>) -> Option<(usize, u32)> {
        let found = self.lookup.find::<O>(input.look(0, LOOKUP_BITS.into()));
        found.filter(|&(_, length)| u64::from(length) <= input.available())
    }

    /// The rank and length of the next word, however long. [`Error::Truncated`] means that the bits
    /// in memory are only the start of a word.
    #[inline]
    pub(super) fn search<O: BitOrder>(
        &self,
        input: &impl Lookahead<O>,
    ) -> Result<(usize, u32), Error> {
        let next = input.look(0, u32::BITS) as u32;
        let rank = search_words(&self.words, if O::MSB_FIRST { next } else { next.reverse_bits() });
        let position = input.consumed();
        // Bits that have not arrived read as zero, so more input can only raise `next`. A canonical
        // code leaves only its highest words unused. So if `next` is past the last word, no further
        // input can make it valid, and the error need not wait for any.
        let word = self.words.get(rank).ok_or(Error::UnusedWord { position })?;
        if u64::from(word.length) > input.available() {
            return Err(Error::Truncated { position });
        }
        Ok((rank, word.length.into()))
    }
}

/// The rank of the word that begins `bits`, whose first bit is highest, or the number of words if
/// there is none. Canonical words ascend with no gaps, so a binary search finds it.
#[cold]
fn search_words(words: &[CompactWord], bits: u32) -> usize {
    words.partition_point(|word| word.bits < bits >> (u32::BITS - u32::from(word.length)))
}

impl<S> Tree<S> {
    /// Follows one branch for each bit of a slice, from the root to a leaf, and returns its symbol.
    ///
    /// # Errors
    ///
    /// As for [`Codebook::decode_slice`]. Only a tree of fewer than two symbols has unused words.
    pub fn decode_slice<O: BitOrder>(&self, reader: &mut SliceReader<'_, O>) -> Result<&S, Error> {
        self.descend(reader)
    }

    /// Decodes a symbol. [`Error::Truncated`] means that the bits in memory reach no leaf.
    pub(super) fn descend<O: BitOrder>(&self, input: &mut impl Lookahead<O>) -> Result<&S, Error> {
        let position = input.consumed();
        let mut node = self.root().ok_or(Error::UnusedWord { position })?;
        loop {
            let depth = node.word().length.into();
            if let Some(symbol) = node.symbol() {
                input.consume(depth);
                return Ok(symbol);
            }
            if input.available() == u64::from(depth) {
                return Err(Error::Truncated { position });
            }
            node = node.child(input.look(depth, 1) == 1).ok_or(Error::UnusedWord { position })?;
        }
    }
}
