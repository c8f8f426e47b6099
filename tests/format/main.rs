//! The stream format: its documents against the crate, and streams that must decode forever.

#![cfg(all(feature = "std", feature = "arithmetic"))]

mod agreement;
mod array_agreement;
mod array_rules;
mod cells;
#[path = "../common/mod.rs"]
mod common;
mod examples;
mod forge;
mod forge_arrays;
#[path = "../common/arrays.rs"]
mod generated;
mod golden;
mod golden_arrays;
mod reference;
mod revisions;
mod rules;
mod support;
