//! The stream format: its documents against the crate, and streams that must decode forever.

#![cfg(all(feature = "std", feature = "arithmetic"))]

mod agreement;
mod cells;
#[path = "../common/mod.rs"]
mod common;
mod examples;
mod forge;
mod golden;
mod reference;
mod rules;
mod support;
