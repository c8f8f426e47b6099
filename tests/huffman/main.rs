//! What the Huffman method makes of different data, on every back end.

#![cfg(feature = "std")]

mod backends;
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod data;
mod levels;
mod messages;
mod planes;
mod trained;
