//! What every adapter promises, with every method. Each test is written once and loops over them.

#![cfg(feature = "std")]

mod adapters;
#[cfg(feature = "codec")]
mod codec;
#[path = "../common/mod.rs"]
mod common;
mod directions;
mod errors;
mod extremes;
mod one_shot;
mod options;
#[cfg(feature = "tokio")]
mod polled;
#[cfg(feature = "tokio")]
mod polling;
mod reading;
mod samples;
mod slices;
mod wire;
mod writing;
