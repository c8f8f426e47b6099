//! The coding toolkit: `bits`, `code` and `greedy`.

#![cfg(feature = "std")]

mod bits;
mod codebook;
mod formats;
#[cfg(feature = "greedy")]
mod greedy;
mod jpeg;
mod lengths;
mod support;
mod tree;
