//! Arithmetic coding: the public coder and its models, and the payload of the streams.

#![cfg(all(feature = "std", feature = "arithmetic"))]

mod coder;
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod format;
mod memory;
mod models;
mod streams;
mod support;
