//! Coding symbols through a `BitWriter` or a `BitReader`.

use core::{borrow::Borrow, hash::Hash};
use std::io::{self, Read, Write};

use super::word::CompactWord;
use super::{Codebook, Error, Tree};
use crate::bits::{BitOrder, BitReader, BitWriter, Lookahead};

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
        let CompactWord { bits, length } = self.words[rank];
        let value = if O::MSB_FIRST { bits } else { self.reversed[rank] };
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
        let Some((rank, length)) = self.look_up(reader) else {
            return self.decode_by_search(reader);
        };
        reader.consume(length);
        Ok(&self.symbols[rank])
    }

    /// Decodes a word that is too long for the look-up table, or not all in the buffer yet.
    #[cold]
    fn decode_by_search<O: BitOrder>(
        &self,
        reader: &mut BitReader<impl Read, O>,
    ) -> io::Result<&S> {
        let (rank, length) = with_refills(reader, |reader| self.search(reader))?;
        reader.consume(length);
        Ok(&self.symbols[rank])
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
        let value = if O::MSB_FIRST { word.bits } else { word.reversed() };
        writer.write_wide(value, word.length.into())
    }

    /// Follows one branch for each bit read, from the root to a leaf, and returns its symbol.
    ///
    /// # Errors
    ///
    /// As for [`Codebook::decode`]. Only a tree of fewer than two symbols has unused words.
    pub fn decode<O: BitOrder>(&self, reader: &mut BitReader<impl Read, O>) -> io::Result<&S> {
        with_refills(reader, |reader| self.descend(reader))
    }
}

/// Calls `decode`, and again with more input for as long as the buffered bits are too few for it.
fn with_refills<R: Read, O: BitOrder, T>(
    reader: &mut BitReader<R, O>,
    decode: impl Fn(&mut BitReader<R, O>) -> Result<T, Error>,
) -> io::Result<T> {
    loop {
        match decode(reader) {
            Err(Error::Truncated { .. }) => reader.fill_or_fail()?,
            result => return Ok(result?),
        }
    }
}
