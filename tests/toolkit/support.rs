//! What the toolkit's tests have in common.

use std::io::{self, ErrorKind, Read, Write};

use huffstream::bits::{BitOrder, BitWriter};
use huffstream::code::Error;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// The bytes that `write` produces, and how many of their bits it wrote.
pub fn written<O: BitOrder>(
    order: O,
    write: impl FnOnce(&mut BitWriter<Vec<u8>, O>) -> io::Result<()>,
) -> (Vec<u8>, u64) {
    let mut writer = BitWriter::new(Vec::new(), order);
    write(&mut writer).unwrap();
    let bits = writer.position();
    (writer.finish().unwrap(), bits)
}

/// The kind of an I/O error, and the coding error inside it.
pub fn cause(error: io::Error) -> (ErrorKind, Error) {
    (error.kind(), error.downcast().unwrap())
}

/// 1, 1, 2, 3, 5 and so on, as far as they fit: the counts that make the deepest tree.
pub fn fibonacci() -> Vec<u64> {
    let mut counts = vec![1u64, 1];
    while let Some(next) = counts[counts.len() - 2].checked_add(counts[counts.len() - 1]) {
        counts.push(next);
    }
    counts
}

/// Blocks, is interrupted, and then moves at most `step` bytes, over and over.
#[derive(Debug)]
pub struct Fitful<T> {
    pub inner: T,
    step: usize,
    calls: usize,
}

impl<T> Fitful<T> {
    pub fn new(inner: T, step: usize) -> Self {
        Self { inner, step, calls: 0 }
    }

    fn allow(&mut self, wanted: usize) -> io::Result<usize> {
        self.calls += 1;
        match self.calls % 3 {
            1 => Err(ErrorKind::WouldBlock.into()),
            2 => Err(ErrorKind::Interrupted.into()),
            _ => Ok(wanted.min(self.step)),
        }
    }
}

impl<T: Read> Read for Fitful<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Fitful<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allow(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0)?;
        self.inner.flush()
    }
}

/// Repeats `call` for as long as it would block.
pub fn persist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return result.unwrap(),
        }
    }
}

/// A connection on which nothing more arrives. Reading from it fails the test.
pub struct Silent;

impl Read for Silent {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("waited for input that was not needed")
    }
}
