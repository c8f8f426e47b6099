//! The canonical code of an alphabet, and the three forms that it is built from.

use alloc::{collections::BTreeMap, vec::Vec};
use core::{borrow::Borrow, fmt, hash::Hash, iter};

use super::index::SymbolIndex;
use super::lengths::{AllOnes, checked_lengths};
use super::lookup::Lookup;
use super::word::CompactWord;
use super::{Error, MAX_LENGTH, Word, canonical_words, kraft};

/// A canonical prefix code with words of up to [`MAX_LENGTH`] bits, and tables to code with it.
///
/// In a canonical code shorter words come before longer ones and words of one length count up, so
/// the lengths and the order of the symbols determine every word. The code may be incomplete, as
/// JPEG's are: some runs of bits then begin no word.
///
/// ```
/// use huffstream::code::Codebook;
///
/// let book = Codebook::from_lengths([('a', 2), ('b', 1), ('c', 3), ('d', 3)])?;
/// assert_eq!(book.word(&'c').unwrap().to_string(), "110");
///
/// assert_eq!(book.length_counts()[..3], [1, 1, 2]);
/// assert_eq!(book.symbols(), ['b', 'a', 'c', 'd']);
/// assert_eq!(book, Codebook::from_table(&[1, 1, 2], "bacd".chars())?);
/// # Ok::<(), huffstream::code::Error>(())
/// ```
#[derive(Clone)]
pub struct Codebook<S> {
    /// In the order of their words. A symbol's position in this list is its *rank*.
    pub(super) symbols: Vec<S>,
    /// The word of each rank.
    pub(super) words: Vec<CompactWord>,
    /// The word of each rank with its first bit lowest, as an `Lsb` writer takes it.
    #[cfg(feature = "std")]
    pub(super) reversed: Vec<u32>,
    length_counts: [usize; MAX_LENGTH as usize],
    /// Finds the rank of a symbol to encode.
    index: SymbolIndex,
    /// Finds the rank of a word to decode.
    pub(super) lookup: Lookup,
}

impl<S: Ord + Hash> Codebook<S> {
    /// The cheapest code for `counts` that has no word longer than `limit` bits.
    ///
    /// Its last word is all ones if it has two or more. JPEG forbids that word: see
    /// [`from_counts_reserving_all_ones`](Self::from_counts_reserving_all_ones).
    ///
    /// # Errors
    ///
    /// Those of [`limited_lengths`](super::limited_lengths).
    pub fn from_counts(counts: BTreeMap<S, u64>, limit: u8) -> Result<Self, Error> {
        Self::cheapest(counts, limit, AllOnes::Allowed)
    }

    /// The cheapest code for `counts` that has no word longer than `limit` bits, and no word that
    /// is all ones. JPEG pads with one bits, and asks for such a code with a limit of 16.
    ///
    /// ```
    /// use huffstream::code::{self, Codebook};
    ///
    /// let book = Codebook::from_counts_reserving_all_ones(code::count("banana".chars()), 16)?;
    /// let words: Vec<_> = book.words().map(|(letter, word)| format!("{letter} {word}")).collect();
    /// assert_eq!(words, ["a 0", "n 10", "b 110"]);
    /// # Ok::<(), code::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`limited_lengths`](super::limited_lengths). The limit has room for one symbol
    /// fewer.
    pub fn from_counts_reserving_all_ones(
        counts: BTreeMap<S, u64>,
        limit: u8,
    ) -> Result<Self, Error> {
        Self::cheapest(counts, limit, AllOnes::Reserved)
    }

    fn cheapest(counts: BTreeMap<S, u64>, limit: u8, all_ones: AllOnes) -> Result<Self, Error> {
        let (symbols, counts): (Vec<_>, Vec<_>) = counts.into_iter().unzip();
        Self::from_lengths(symbols.into_iter().zip(checked_lengths(&counts, limit, all_ones)?))
    }

    /// The code in which each symbol has the given length; 0 leaves a symbol out.
    ///
    /// Symbols of one length get their words in the order given. Give them in ascending order for
    /// the codes of DEFLATE (RFC 1951) and HPACK (RFC 7541).
    ///
    /// # Errors
    ///
    /// [`Error::TooLong`], [`Error::OverSubscribed`] or [`Error::DuplicateSymbol`].
    pub fn from_lengths(lengths: impl IntoIterator<Item = (S, u8)>) -> Result<Self, Error> {
        Self::build(lengths)?.refuse_duplicates()
    }

    fn refuse_duplicates(self) -> Result<Self, Error> {
        let distinct = self.index.distinct() == self.symbols.len();
        if distinct { Ok(self) } else { Err(Error::DuplicateSymbol) }
    }

    /// Like `from_lengths`, but a symbol may be listed more than once.
    fn build(lengths: impl IntoIterator<Item = (S, u8)>) -> Result<Self, Error> {
        let mut pairs: Vec<_> = lengths.into_iter().filter(|&(_, length)| length > 0).collect();
        pairs.sort_by_key(|&(_, length)| length);
        let (symbols, lengths): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();

        let mut length_counts = [0; _];
        for &length in &lengths {
            let length = usize::from(length);
            *length_counts.get_mut(length - 1).ok_or(Error::TooLong { length })? += 1;
        }
        if kraft(&lengths).is_gt() {
            return Err(Error::OverSubscribed);
        }
        let words = canonical_words(&lengths).zip(&lengths);
        let words: Vec<_> = words.map(|(bits, &length)| CompactWord { bits, length }).collect();
        Ok(Self {
            index: SymbolIndex::new(&symbols),
            lookup: Lookup::new(&words),
            #[cfg(feature = "std")]
            reversed: words.iter().map(|&word| Word::from(word).reversed() as u32).collect(),
            symbols,
            words,
            length_counts,
        })
    }

    /// The code with `length_counts[i]` words of `i + 1` bits, which go to `symbols` in order.
    ///
    /// This is how JPEG stores a code. [`length_counts`](Self::length_counts) and
    /// [`symbols`](Self::symbols) give the two parts back.
    ///
    /// # Errors
    ///
    /// [`Error::TableMismatch`], and those of [`from_lengths`](Self::from_lengths).
    pub fn from_table(
        length_counts: &[usize],
        symbols: impl IntoIterator<Item = S>,
    ) -> Result<Self, Error> {
        Self::from_table_with_duplicates(length_counts, symbols)?.refuse_duplicates()
    }

    /// Like [`from_table`](Self::from_table), but a symbol may be listed more than once, as in some
    /// JPEG files. Each of its words decodes to it, and it is encoded as the first, which is the
    /// shortest. [`symbols`](Self::symbols) and [`words`](Self::words) list it once for each word.
    ///
    /// ```
    /// use huffstream::bits::{Msb, SliceReader};
    /// use huffstream::code::Codebook;
    ///
    /// let book = Codebook::from_table_with_duplicates(&[1, 1, 1], [7, 8, 7])?;
    /// assert_eq!(book.decode_slice(&mut SliceReader::new(&[0b110_11111], Msb))?, &7);
    /// assert_eq!(book.word(&7).unwrap().to_string(), "0");
    /// # Ok::<(), huffstream::code::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::TableMismatch`], [`Error::TooLong`] or [`Error::OverSubscribed`].
    pub fn from_table_with_duplicates(
        length_counts: &[usize],
        symbols: impl IntoIterator<Item = S>,
    ) -> Result<Self, Error> {
        let length = length_counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        if length > MAX_LENGTH.into() {
            return Err(Error::TooLong { length });
        }
        let symbols: Vec<_> = symbols.into_iter().collect();
        let words = length_counts.iter().copied().fold(0, usize::saturating_add);
        if words != symbols.len() {
            return Err(Error::TableMismatch { words, symbols: symbols.len() });
        }
        let runs = (1..=MAX_LENGTH).zip(length_counts);
        let lengths = runs.flat_map(|(length, &count)| iter::repeat_n(length, count));
        Self::build(symbols.into_iter().zip(lengths))
    }
}

impl<S> Codebook<S> {
    /// How many words have 1 bit, 2 bits, and so on.
    pub fn length_counts(&self) -> &[usize; MAX_LENGTH as usize] {
        &self.length_counts
    }

    /// The symbols, in the order of their words.
    pub fn symbols(&self) -> &[S] {
        &self.symbols
    }

    /// Every symbol with its word, in the order of the words.
    pub fn words(&self) -> impl ExactSizeIterator<Item = (&S, Word)> {
        self.symbols.iter().zip(self.words.iter().map(|&word| word.into()))
    }

    /// The word for `symbol`, if it has one.
    pub fn word<Q: Ord + Hash + ?Sized>(&self, symbol: &Q) -> Option<Word>
    where
        S: Borrow<Q>,
    {
        Some(self.words[self.rank(symbol)?].into())
    }

    /// Whether every long enough run of bits begins with a word.
    pub fn is_complete(&self) -> bool {
        // Canonical words count up with no gaps, so none is unused if the last is all ones.
        self.words.last().is_some_and(|last| last.bits.count_ones() == u32::from(last.length))
    }

    #[inline]
    pub(super) fn rank<Q: Ord + Hash + ?Sized>(&self, symbol: &Q) -> Option<usize>
    where
        S: Borrow<Q>,
    {
        self.index.find(&self.symbols, symbol)
    }
}

impl<S: PartialEq> PartialEq for Codebook<S> {
    fn eq(&self, other: &Self) -> bool {
        self.length_counts == other.length_counts && self.symbols == other.symbols
    }
}

impl<S: Eq> Eq for Codebook<S> {}

impl<S: fmt::Debug> fmt::Debug for Codebook<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.words()).finish()
    }
}
