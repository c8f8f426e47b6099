//! The `huff` command, run as a user runs it.

mod coding;
#[path = "../common/mod.rs"]
mod common;
mod explain;
mod files;
mod pipes;
mod safety;
mod support;
#[cfg(unix)]
mod unix;
mod usage;
