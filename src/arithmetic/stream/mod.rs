//! The blocks of an arithmetic stream and their byte model, as `docs/format-arithmetic.md`
//! specifies them.
//!
//! A byte is coded as two nibbles. Each has a table of probabilities that is updated after every
//! use ([`nibble`]), and the *context*, the bytes before it, selects which table ([`tables`]). A
//! long block is shared among several range coders, called *lanes*, which the CPU can overlap.
//!
//! One loop ([`context`]) runs the model for encoding, decoding and stored blocks alike
//! ([`passes`]), and [`block`] lays out the payload. Only [`encoder`] and [`noise`] make choices,
//! so only they can change without changing the format.

mod block;
mod context;
mod encoder;
mod kernels;
mod nibble;
mod noise;
mod passes;
mod tables;

pub(crate) use block::BlockCoder;
pub(crate) use encoder::Encoder as BlockEncoder;
pub(crate) use noise::TRIAL_LEN;
