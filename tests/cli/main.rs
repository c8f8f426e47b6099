//! The `huff` command, run as a user runs it.

mod coding;
#[path = "../common/mod.rs"]
mod common;
mod explain;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod files;
mod pipes;
mod recover;
mod safety;
#[cfg(unix)]
mod scripts;
mod support;
#[cfg(unix)]
mod unix;
mod usage;
