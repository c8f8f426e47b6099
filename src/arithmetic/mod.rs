//! Arithmetic coding.

mod block;
mod context;
mod kernels;
mod nibble;
mod range;

pub(crate) use block::BlockCoder;
