//! The blocks of an arithmetic stream and their byte model, as `docs/format-arithmetic.md`
//! specifies them.
//!
//! A byte is coded as two nibbles, each by an adaptive distribution ([`nibble`]) that the bytes
//! before it select ([`tables`]). One loop ([`context`]) runs that model for encoding, decoding and
//! stored blocks alike ([`passes`]), and [`block`] lays out the payload. Only [`encoder`] and
//! [`noise`] make choices, so only they can change without changing the format.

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
