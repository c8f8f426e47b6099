//! Arithmetic coding over any alphabet, with a model of your choice.
//!
//! A prefix code spends a whole number of bits on each symbol. An arithmetic coder spends what the
//! symbol is worth, even a hundredth of a bit, and the probabilities may change from one symbol to
//! the next at no cost. A [`Model`] supplies them, and an [`Encoder`] and a [`Decoder`] do the rest.
//!
//! | To | Use |
//! | --- | --- |
//! | Code with counts that both sides know | [`StaticModel`] |
//! | Update the counts after each symbol | [`AdaptiveModel`] |
//! | Predict in some other way | Implement [`Model`], or pass a different model for each context |
//! | Just compress bytes, with framing and checksums | [`Method::Arithmetic`](crate::Method) |
//!
//! A message holds neither its model nor its number of symbols. Send that number separately, or
//! give the alphabet an end symbol.
//!
//! ```
//! use huffstream::arithmetic::{Decoder, Encoder, StaticModel};
//!
//! let weather = [["sun"; 99].as_slice(), &["rain"]].concat();
//! let mut model = StaticModel::new([("sun", 99), ("rain", 1)].into())?;
//!
//! let mut encoder = Encoder::new();
//! for day in &weather {
//!     encoder.encode(&mut model, day)?;
//! }
//! let message = encoder.finish();
//! assert!(message.len() <= 2); // A Huffman code needs 13 bytes.
//!
//! let mut decoder = Decoder::new(&message)?;
//! for day in weather {
//!     assert_eq!(decoder.decode(&mut model)?, day);
//! }
//! decoder.finish()?;
//! # Ok::<(), huffstream::arithmetic::Error>(())
//! ```

mod hint;
mod range;
mod stream;
mod toolkit;

pub(crate) use stream::{BlockCoder, BlockEncoder, TRIAL_LEN};
pub use toolkit::{
    AdaptiveModel, Decoder, Encoder, Error, MAX_SYMBOLS, MAX_TOTAL, Model, StaticModel,
};
