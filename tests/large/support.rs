//! Data, streams and sources that the tests share.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use huffstream::{EncoderOptions, Error, HuffmanWriter, Level, Method, TrainedTable};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(8);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub fn noise(len: usize) -> Vec<u8> {
    crate::common::noise(len, 8)
}

/// Stretches of skewed bytes, noise and runs, so that a stream has several kinds of block.
pub fn mixed(len: usize) -> Vec<u8> {
    let shape = |(i, byte): (usize, u8)| match i / 5000 % 7 {
        0 => byte,
        1 => (i / 5000) as u8,
        _ => b'a' + (byte & byte >> 3 & 15),
    };
    noise(len).into_iter().enumerate().map(shape).collect()
}

pub fn table() -> TrainedTable {
    TrainedTable::train([&mixed(30_000)[10_000..]])
}

/// The least restart span, and an index.
pub fn indexed() -> EncoderOptions {
    EncoderOptions::new().restart_span(KIB).index(true)
}

/// Any options with a restart span of up to `max_span`. Their table, if any, is [`table`].
pub fn options(max_span: usize) -> impl Strategy<Value = EncoderOptions> {
    let methods = vec![
        Method::Huffman,
        Method::Huffman,
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(huffstream::Order::Zero),
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(huffstream::Order::Two),
    ];
    let (levels, size) = (select(vec![Level::Default, Level::Best]), 10..=max_span.ilog2());
    (select(methods), levels, size.clone(), size, any::<[bool; 3]>()).prop_map(
        |(method, level, block, span, [index, checksums, trained])| {
            let options = EncoderOptions::new().method(method).level(level);
            let options = options.block_size(1 << block).restart_span(1 << span);
            let options = options.index(index).checksums(checksums);
            if trained { options.table(table()) } else { options }
        },
    )
}

/// Where to flush: anywhere, or on a power of two, where restart points lie.
pub fn flushes() -> impl Strategy<Value = Vec<(Index, u32)>> {
    prop::collection::vec((any::<Index>(), prop_oneof![Just(0), 10..19u32]), 0..5)
}

pub fn write_flushing(writer: &mut impl Write, plain: &[u8], flushes: &[(Index, u32)]) {
    let mut ends: Vec<_> =
        flushes.iter().map(|(at, bits)| at.index(plain.len() + 1) >> bits << bits).collect();
    ends.sort_unstable();
    let mut start = 0;
    for end in ends {
        writer.write_all(&plain[start..end]).unwrap();
        writer.flush().unwrap();
        start = end;
    }
    writer.write_all(&plain[start..]).unwrap();
}

pub fn encode(plain: &[u8], options: EncoderOptions, flushes: &[(Index, u32)]) -> Vec<u8> {
    let mut writer = HuffmanWriter::with_options(Vec::new(), options);
    write_flushing(&mut writer, plain, flushes);
    writer.finish().unwrap()
}

/// The plain and the coded bytes of up to three concatenated streams.
#[derive(Clone)]
pub struct Sample {
    pub plain: Vec<u8>,
    pub coded: Vec<u8>,
}

impl std::fmt::Debug for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} bytes coded as {}", self.plain.len(), self.coded.len())
    }
}

pub fn sample(max_len: usize, max_span: usize) -> impl Strategy<Value = Sample> {
    let len = prop_oneof![4 => 0..max_len, 1 => (0..3usize).prop_map(move |n| n * max_span)];
    prop::collection::vec((len, options(max_span), flushes()), 1..4).prop_map(|streams| {
        let plain = mixed(streams.iter().map(|(len, ..)| len).sum());
        let mut rest = &plain[..];
        let coded = streams
            .into_iter()
            .flat_map(|(len, options, flushes)| {
                encode(rest.split_off(..len).unwrap(), options, &flushes)
            })
            .collect();
        Sample { plain, coded }
    })
}

pub fn typed(error: io::Error) -> Error {
    error.downcast().unwrap()
}

/// All the bytes before the end or the error, and that error, which must come again.
pub fn outcome(reader: &mut impl Read) -> (Vec<u8>, Option<Error>) {
    let mut plain = Vec::new();
    let error = reader.read_to_end(&mut plain).err().map(typed);
    assert_eq!(reader.read(&mut [0]).map_err(typed), error.clone().map_or(Ok(0), Err));
    (plain, error)
}

/// A source that counts the bytes read from it, and gives at most `step` at a time.
pub struct Metered<'a> {
    bytes: Cursor<&'a [u8]>,
    step: usize,
    pub read: usize,
    /// Makes the next read fail with `TimedOut`.
    pub fail: Cell<bool>,
}

impl<'a> Metered<'a> {
    pub fn new(bytes: &'a [u8], step: usize) -> Self {
        Self { bytes: Cursor::new(bytes), step, read: 0, fail: Cell::new(false) }
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.fail.take() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let len = output.len().min(self.step);
        self.bytes.read(&mut output[..len]).inspect(|len| self.read += len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(from)
    }
}
