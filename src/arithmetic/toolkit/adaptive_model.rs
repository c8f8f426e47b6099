//! Probabilities that are updated after each symbol.

use alloc::{vec, vec::Vec};
use core::{iter, ops::Range};

use super::model::check_alphabet;
use super::{Error, MAX_SYMBOLS, MAX_TOTAL, Model};

/// What a symbol gains each time it occurs. All start at 1, so unseen ones soon cost little.
const INCREMENT: u32 = 32;
/// The total at which a small alphabet's counts are halved. They then reflect the last few
/// thousand symbols.
const MIN_LIMIT: u32 = 1 << 16;
/// A large alphabet's counts are halved at this total for each of its symbols. Halving visits them
/// all, so this keeps its cost for each coded symbol constant.
const LIMIT_PER_SYMBOL: u32 = 256;

/// Counts the symbols as they are coded, so that no table has to be sent.
///
/// All symbols start equally likely. The counts are halved from time to time, so recent symbols
/// weigh more. Coding a symbol takes logarithmic time in the size of the alphabet, on average.
///
/// ```
/// use huffstream::arithmetic::{AdaptiveModel, Decoder, Encoder};
///
/// let text = "abracadabra".repeat(10);
/// let fresh = AdaptiveModel::new('a'..='z')?;
///
/// let (mut encoder, mut model) = (Encoder::new(), fresh.clone());
/// text.chars().try_for_each(|letter| encoder.encode(&mut model, &letter))?;
/// let message = encoder.finish();
/// assert!(message.len() < text.len() / 3);
///
/// let (mut decoder, mut model) = (Decoder::new(&message)?, fresh);
/// let letters = (0..text.len()).map(|_| decoder.decode(&mut model));
/// assert_eq!(letters.collect::<Result<String, _>>()?, text);
/// # Ok::<(), huffstream::arithmetic::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AdaptiveModel<S> {
    /// Ascending, which is also the order of the intervals.
    symbols: Vec<S>,
    counts: Vec<u32>,
    /// A Fenwick tree: entry `i` is the sum of the `lowest_bit(i)` counts before position `i`.
    sums: Vec<u32>,
    total: u32,
    /// The total at which the counts are halved.
    limit: u32,
}

impl<S: Ord> AdaptiveModel<S> {
    /// Takes every symbol that can occur. Their order and any repeats make no difference.
    ///
    /// # Errors
    ///
    /// [`Error::NoSymbols`] or [`Error::TooManySymbols`].
    pub fn new(alphabet: impl IntoIterator<Item = S>) -> Result<Self, Error> {
        let symbols = distinct(alphabet.into_iter())?;
        let size = symbols.len();
        let limit = (size as u32 * LIMIT_PER_SYMBOL).clamp(MIN_LIMIT, MAX_TOTAL);
        let mut model = Self { symbols, counts: vec![1; size], sums: Vec::new(), total: 0, limit };
        model.rebuild_sums();
        Ok(model)
    }

    fn rebuild_sums(&mut self) {
        self.total = self.counts.iter().sum();
        self.sums.clear();
        self.sums.extend(iter::once(&0).chain(&self.counts));
        for i in 1..self.sums.len() {
            let sum = self.sums[i];
            if let Some(parent) = self.sums.get_mut(i + lowest_bit(i)) {
                *parent += sum;
            }
        }
    }
}

/// The symbols in ascending order, each once. They are taken in batches, so that an alphabet far
/// over the maximum, such as `0..n` for a hostile `n`, is refused before it fills the memory.
fn distinct<S: Ord>(mut alphabet: impl Iterator<Item = S>) -> Result<Vec<S>, Error> {
    const BATCH: usize = 2 * MAX_SYMBOLS;
    let mut symbols = Vec::new();
    loop {
        let before = symbols.len();
        symbols.extend(alphabet.by_ref().take(BATCH));
        let ended = symbols.len() - before < BATCH;
        symbols.sort_unstable();
        symbols.dedup();
        check_alphabet(symbols.len())?;
        if ended {
            symbols.shrink_to_fit();
            return Ok(symbols);
        }
    }
}

fn lowest_bit(i: usize) -> usize {
    i & i.wrapping_neg()
}

impl<S: Ord + Clone> Model for AdaptiveModel<S> {
    type Symbol = S;

    fn total(&self) -> u32 {
        self.total
    }

    fn interval(&self, symbol: &S) -> Option<Range<u32>> {
        let position = self.symbols.binary_search(symbol).ok()?;
        let entries = iter::successors(Some(position), |&i| (i > 0).then(|| i - lowest_bit(i)));
        let start = entries.map(|i| self.sums[i]).sum();
        Some(start..start + self.counts[position])
    }

    fn find(&self, point: u32) -> Option<(S, Range<u32>)> {
        let (mut position, mut start) = (0, 0);
        for bit in (0..=self.counts.len().ilog2()).rev() {
            let further = position + (1 << bit);
            if let Some(sum) = self.sums.get(further).filter(|&sum| start + sum <= point) {
                (position, start) = (further, start + sum);
            }
        }
        Some((self.symbols.get(position)?.clone(), start..start + self.counts[position]))
    }

    /// A symbol from outside the alphabet is ignored.
    fn update(&mut self, symbol: &S) {
        let Ok(position) = self.symbols.binary_search(symbol) else { return };
        if self.total + INCREMENT > self.limit {
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
            self.rebuild_sums();
        }
        self.counts[position] += INCREMENT;
        self.total += INCREMENT;
        let mut i = position + 1;
        while let Some(sum) = self.sums.get_mut(i) {
            *sum += INCREMENT;
            i += lowest_bit(i);
        }
    }
}
