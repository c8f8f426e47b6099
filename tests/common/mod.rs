//! Seeded data for all the tests and benchmarks, which include this file with `#[path]`.

#![allow(dead_code, reason = "no one test or benchmark uses all of it")]

mod random;

pub use random::Random;

/// Bytes that nothing compresses.
pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    Random(seed).noise(len)
}

/// Lines of made-up words. Every seed gives other sentences in the same language.
pub fn text(len: usize, seed: u64) -> Vec<u8> {
    Random(seed).text(len)
}

/// Bytes from `first` on, each `ratio` times as likely as the one before.
pub fn skewed(len: usize, seed: u64, first: u8, ratio: f64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| first.wrapping_add((1.0 - rng.f64()).log(ratio) as u8)).collect()
}

/// About 4.7 bits a byte over some 90 values, much as English has, but with no context to learn.
pub fn letters(len: usize) -> Vec<u8> {
    skewed(len, 1, b' ', 0.9)
}
