//! What the coder asks of a model.

use core::ops::Range;

use super::Error;

/// The largest [`Model::total`].
pub const MAX_TOTAL: u32 = 1 << 24;

/// The largest alphabet of a [`StaticModel`](super::StaticModel) or an
/// [`AdaptiveModel`](super::AdaptiveModel). It leaves most of [`MAX_TOTAL`] to tell symbols apart.
pub const MAX_SYMBOLS: usize = 1 << 22;

/// The probabilities of the next symbol, as intervals of `0..total` that do not overlap.
///
/// A symbol costs `log2(total / interval.len())` bits. The decoder's model must give the same
/// answers as the encoder's gave at the same place, so keep floating point out of it.
///
/// ```
/// use huffstream::arithmetic::{Decoder, Encoder, Model};
/// use std::ops::Range;
///
/// struct Die;
///
/// impl Model for Die {
///     type Symbol = u32;
///
///     fn total(&self) -> u32 {
///         6
///     }
///
///     fn interval(&self, &face: &u32) -> Option<Range<u32>> {
///         (1..=6).contains(&face).then(|| face - 1..face)
///     }
///
///     fn find(&self, point: u32) -> Option<(u32, Range<u32>)> {
///         Some((point + 1, point..point + 1))
///     }
/// }
///
/// let mut encoder = Encoder::new();
/// encoder.encode(&mut Die, &5)?;
/// assert_eq!(Decoder::new(&encoder.finish())?.decode(&mut Die)?, 5);
/// # Ok::<(), huffstream::arithmetic::Error>(())
/// ```
pub trait Model {
    /// What is coded.
    type Symbol;

    /// The end of the last interval: from 1 to [`MAX_TOTAL`].
    fn total(&self) -> u32;

    /// The interval of `symbol`, or `None` if it cannot occur.
    fn interval(&self, symbol: &Self::Symbol) -> Option<Range<u32>>;

    /// The symbol whose interval holds `point`, and that interval. `None` if there is none.
    fn find(&self, point: u32) -> Option<(Self::Symbol, Range<u32>)>;

    /// Called after each symbol is encoded or decoded. By default it does nothing.
    fn update(&mut self, symbol: &Self::Symbol) {
        let _ = symbol;
    }
}

pub(super) fn check_alphabet(symbols: usize) -> Result<(), Error> {
    match symbols {
        0 => Err(Error::NoSymbols),
        1..=MAX_SYMBOLS => Ok(()),
        _ => Err(Error::TooManySymbols { symbols }),
    }
}
