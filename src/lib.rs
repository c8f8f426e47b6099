//! Streaming entropy coding for any `Read` or `Write`.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod backend;
pub mod bits;
pub mod code;

pub use backend::{Backend, ParseBackendError};
