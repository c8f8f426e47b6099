//! What the adapters take from the heap. Run with `--nocapture` to see the figures.
//!
//! The allocator counts each thread by itself, and a reallocation as both blocks at once.

#![cfg(feature = "std")]

mod arrays;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "tokio")]
mod connections;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod exhaustion;
#[path = "../common/arrays.rs"]
mod generated;
mod hostile;
mod release;
#[path = "../contract/samples.rs"]
mod samples;
mod usage;

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;

/// Prints a figure in bytes, and holds it to its limit.
#[track_caller]
fn assert_within(what: &str, bytes: u64, limit: u64) {
    println!("{what}: {bytes} bytes");
    assert!(bytes <= limit, "{what}: {bytes} bytes where {limit} are allowed");
}
