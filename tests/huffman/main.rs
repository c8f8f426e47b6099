//! What the Huffman method makes of different data, on every back end.

#![cfg(feature = "std")]

mod arrays;
mod backends;
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod data;
#[path = "../common/arrays.rs"]
mod generated;
mod levels;
mod messages;
mod planes;
mod trained;
