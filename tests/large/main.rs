//! Threads and seeking.

#![cfg(feature = "std")]

#[path = "../common/mod.rs"]
mod common;
mod index;
#[cfg(feature = "parallel")]
mod parallel_reader;
#[cfg(feature = "parallel")]
mod parallel_writer;
mod recovery;
mod seeking;
mod support;
