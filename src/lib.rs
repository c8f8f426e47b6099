//! Streaming entropy coding for any `Read` or `Write`.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "arithmetic")]
pub mod arithmetic;
mod backend;
pub mod bits;
pub mod code;
#[cfg(feature = "greedy")]
pub mod greedy;
mod order;

pub use backend::{Backend, ParseBackendError};
pub use order::Order;
