//! `ParallelWriter` beside `HuffmanWriter`.

use std::io::{self, ErrorKind, Read, Write};
use std::num::NonZeroUsize;
use std::sync::Barrier;

use huffstream::{
    DecoderOptions, EncoderOptions, Error, HuffmanReader, ParallelReader, ParallelWriter,
    compress_with_options, decompress,
};
use proptest::prelude::*;

use crate::support::*;

const THREE: NonZeroUsize = NonZeroUsize::new(3).unwrap();

/// Refuses every other call, and takes little in the rest.
#[derive(Default)]
struct Reluctant {
    taken: Vec<u8>,
    refused: bool,
}

impl Write for Reluctant {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refused = !self.refused;
        if self.refused {
            return Err(ErrorKind::WouldBlock.into());
        }
        self.taken.write(&bytes[..bytes.len().min(777)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_bytes_are_those_of_one_thread(
        options in options(256 * KIB),
        threads in (1..5usize).prop_map(|threads| NonZeroUsize::new(threads).unwrap()),
        streams in prop::array::uniform2(
            (prop_oneof![0..MIB, (0..4usize).prop_map(|n| n * 256 * KIB)], flushes())
        ),
    ) {
        let mut writer = ParallelWriter::with_options(Vec::new(), options.clone(), threads);
        for (len, flushes) in streams {
            let plain = mixed(len);
            let expected = encode(&plain, options.clone(), &flushes);
            write_flushing(&mut writer, &plain, &flushes);
            writer.try_finish()?;
            let totals = (writer.total_in(), writer.total_out());
            prop_assert_eq!(totals, (len as u64, expected.len() as u64));
            prop_assert!(writer.reset(Vec::new())? == expected);
        }
    }
}

#[test]
fn a_flush_delivers_everything() {
    let plain = mixed(MIB + 5);
    let mut writer = ParallelWriter::with_options(Vec::new(), indexed(), THREE);
    writer.write_all(&plain).unwrap();
    writer.flush().unwrap();
    let coded = writer.abort();
    let truncated = Error::Truncated { offset: coded.len() as u64 };
    assert!(outcome(&mut HuffmanReader::new(&coded[..])) == (plain, Some(truncated)));
}

#[test]
fn refused_writes_can_be_repeated() {
    let plain = mixed(2 * MIB + 5);
    let mut writer = ParallelWriter::with_options(Reluctant::default(), indexed(), THREE);
    let mut rest = &plain[..];
    while !rest.is_empty() {
        rest = &rest[writer.write(rest).unwrap_or(0)..];
    }
    while writer.try_finish().is_err() {}
    assert!(writer.get_ref().taken == compress_with_options(&plain, indexed()));
    assert!(writer.write(b"late").is_err());
}

#[test]
fn it_holds_two_spans_for_each_thread_at_most() {
    let (span, plain) = (128 * KIB, noise(128 * KIB));
    let options = EncoderOptions::new().restart_span(span);
    let mut writer = ParallelWriter::with_options(io::sink(), options, THREE);
    for _ in 0..100 {
        writer.write_all(&plain).unwrap();
        assert!(writer.total_in() <= writer.total_out() + 6 * span as u64);
    }
}

#[test]
fn a_drop_finishes_unless_told_not_to() {
    let plain = mixed(MIB);
    for finish in [true, false] {
        let (mut coded, options) = (Vec::new(), indexed().finish_on_drop(finish));
        ParallelWriter::with_options(&mut coded, options, THREE).write_all(&plain).unwrap();
        let truncated = Error::Truncated { offset: coded.len() as u64 };
        assert!(decompress(&coded) == if finish { Ok(plain.clone()) } else { Err(truncated) });
    }
}

#[test]
fn a_rayon_pool_with_no_thread_to_spare_does_not_deadlock() {
    let plain = mixed(2 * MIB);
    for size in [1, 2] {
        let (pool, all_busy) =
            (rayon::ThreadPoolBuilder::new().num_threads(size), Barrier::new(size));
        pool.build().unwrap().broadcast(|_| {
            all_busy.wait();
            let mut writer = ParallelWriter::with_options(Vec::new(), indexed(), THREE);
            writer.write_all(&plain).unwrap();
            let (coded, mut decoded) = (writer.finish().unwrap(), Vec::new());
            let mut reader = ParallelReader::with_options(&coded[..], DecoderOptions::new(), THREE);
            reader.read_to_end(&mut decoded).unwrap();
            all_busy.wait();
            assert!(decoded == plain);
        });
    }
}
