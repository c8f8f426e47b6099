//! `ParallelReader` beside `HuffmanReader`.

use std::io::{BufRead, ErrorKind, Read, Write};
use std::num::NonZeroUsize;

use huffstream::{
    DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, ParallelReader, ParallelWriter,
    SeekableReader, compress, compress_with_options,
};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::common::skewed;
use crate::support::*;

fn open<R: Read>(source: R, options: DecoderOptions) -> ParallelReader<R> {
    ParallelReader::with_options(source, options, NonZeroUsize::new(3).unwrap())
}

fn assert_same_as_one_thread(coded: &[u8], step: usize, options: DecoderOptions) {
    let mut one = HuffmanReader::with_options(coded, options.clone());
    let expected = outcome(&mut one);
    for read_ahead in [false, true] {
        let mut many = open(Metered::new(coded, step), options.clone()).read_ahead(read_ahead);
        let (plain, error) = outcome(&mut many);
        assert_eq!(error, expected.1);
        assert!(plain == expected.0);
        assert_eq!((many.total_in(), many.total_out()), (one.total_in(), one.total_out()));
        let accepted = many.total_in() as usize;
        let (source, rest) = many.into_parts();
        assert!(rest == coded[accepted..source.read]);
    }
}

proptest! {
    #![proptest_config(config(10))]

    #[test]
    fn bytes_and_errors_are_those_of_one_thread(
        sample in sample(600 * KIB, 256 * KIB),
        step in prop_oneof![3 => Just(usize::MAX), 1 => 1..300_000usize],
        damage in any::<[(Index, u8); 2]>(),
        (cut, limit) in any::<(Index, Index)>(),
    ) {
        let (mut coded, options) = (sample.coded, DecoderOptions::new().table(table()));
        let limit = limit.index(sample.plain.len() + 1) as u64;
        assert_same_as_one_thread(&coded, step, options.clone());
        assert_same_as_one_thread(&coded, step, DecoderOptions::new());
        assert_same_as_one_thread(&coded, step, options.clone().single_stream(true));
        assert_same_as_one_thread(&coded, step, options.clone().limit(limit));
        assert_same_as_one_thread(&coded[..cut.index(coded.len())], step, options.clone());
        for (at, flip) in damage {
            *at.get_mut(&mut coded) ^= flip;
        }
        assert_same_as_one_thread(&coded, step, options);
    }
}

#[test]
fn damaged_framing_gives_the_errors_of_one_thread() {
    // Runs make a stream that is nearly all framing, and long enough for several jobs.
    let options = EncoderOptions::new().restart_span(64 * KIB).block_size(8 * KIB).index(true);
    let mut coded = compress_with_options(&[7; 300 * KIB], options).repeat(2);
    for at in 0..coded.len() {
        for flip in [1, 0x7F, 0x80] {
            coded[at] ^= flip;
            assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new());
            coded[at] ^= flip;
        }
    }
}

#[test]
fn a_job_within_a_span_goes_on_with_its_table_and_its_checks() {
    // Flushed messages use a table that one of them sent long before, and so do short blocks of
    // steady text. Each half of the text needs a table of its own.
    let plain = [skewed(MIB, 1, b'a', 0.8), skewed(MIB, 2, b'A', 0.7)].concat();
    for (flush_every, checksums) in [(300, true), (plain.len(), true), (plain.len(), false)] {
        let options = EncoderOptions::new().block_size(4 * KIB).restart_span(4 * MIB);
        let mut writer = HuffmanWriter::with_options(Vec::new(), options.checksums(checksums));
        for message in plain.chunks(flush_every) {
            writer.write_all(message).and_then(|()| writer.flush()).unwrap();
        }
        let mut coded = writer.finish().unwrap();
        assert!(outcome(&mut open(&coded[..], DecoderOptions::new())) == (plain.clone(), None));
        for at in (1..8).rev().map(|eighths| eighths * (coded.len() / 8)).collect::<Vec<_>>() {
            coded[at] ^= 0x10;
            assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new());
        }
    }
}

#[test]
fn a_limit_at_a_restart_point_refuses_only_what_follows() {
    let coded = compress_with_options(&mixed(MIB), indexed());
    for limit in [0, 512 * KIB, MIB - 1, MIB] {
        assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new().limit(limit as u64));
    }
}

#[test]
fn the_source_is_left_alone_while_a_whole_block_is_held() {
    let plain = mixed(3 * MIB);
    let coded = compress_with_options(&plain, indexed());
    let mut reader = open(Metered::new(&coded, usize::MAX), DecoderOptions::new());
    let mut decoded = Vec::new();
    while reader.get_ref().read < coded.len() {
        reader.get_ref().fail.set(true);
        assert_eq!(reader.read_to_end(&mut decoded).unwrap_err().kind(), ErrorKind::TimedOut);
        let (arrived, _) = outcome(&mut HuffmanReader::new(&coded[..reader.get_ref().read]));
        assert!(decoded == arrived);
        assert!(!reader.fill_buf().unwrap().is_empty());
    }
    reader.read_to_end(&mut decoded).unwrap();
    assert!(decoded == plain);
}

#[test]
fn damage_many_batches_in_gives_the_errors_of_one_thread() {
    let plain = noise(12 * MIB);
    for span in [KIB, MIB, 4 * MIB] {
        let mut coded = compress_with_options(&plain, EncoderOptions::new().restart_span(span));
        assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new());
        for at in [11 * MIB, 7 * MIB + 5, 3 * MIB] {
            assert_same_as_one_thread(&coded[..at], usize::MAX, DecoderOptions::new());
            coded[at] ^= 1;
            assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new());
        }
    }
}

#[test]
fn a_failed_read_ahead_comes_after_the_blocks_before_it() {
    let plain = noise(12 * MIB);
    let coded = compress(&plain);
    let mut reader = open(Metered::new(&coded, usize::MAX), DecoderOptions::new()).read_ahead(true);
    let mut decoded = vec![0; 8 * MIB];
    reader.read_exact(&mut decoded).unwrap();
    assert!(reader.get_ref().read > 8 * MIB + 512 * KIB, "it reads more than one batch ahead");
    reader.get_ref().fail.set(true);
    assert_eq!(reader.read_to_end(&mut decoded).unwrap_err().kind(), ErrorKind::TimedOut);
    assert!(decoded == outcome(&mut HuffmanReader::new(&coded[..reader.get_ref().read])).0);
    reader.read_to_end(&mut decoded).unwrap();
    assert!(decoded == plain);
}

#[test]
fn only_a_source_that_keeps_up_is_asked_for_batches() {
    /// Gives up to `step` bytes at a time, and notes the most that it was asked for.
    struct Asked<'a> {
        coded: &'a [u8],
        step: usize,
        most: usize,
    }
    impl Read for Asked<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.most = self.most.max(buffer.len());
            let len = buffer.len().min(self.step);
            self.coded.read(&mut buffer[..len])
        }
    }
    let most_asked = |len, step, threads: usize| {
        let coded = compress(&noise(len));
        let (source, threads) =
            (Asked { coded: &coded, step, most: 0 }, threads.try_into().unwrap());
        let mut reader = ParallelReader::with_options(source, DecoderOptions::new(), threads);
        assert_eq!(std::io::copy(&mut reader, &mut std::io::sink()).unwrap(), len as u64);
        reader.get_ref().most
    };
    assert!(most_asked(20 * MIB, usize::MAX, 2) > 768 * KIB);
    assert!(most_asked(8 * MIB, usize::MAX, 1) < 256 * KIB, "one thread");
    assert!(most_asked(8 * MIB, 64 * KIB, 2) < 256 * KIB, "a pipe");
    assert!(most_asked(3 * MIB, usize::MAX, 2) < 256 * KIB, "a short input");
}

#[test]
fn a_bomb_is_decoded_a_block_at_a_time() {
    let coded = compress(&vec![0; 4 * MIB]).repeat(10_000);
    let mut reader = open(&coded[..], DecoderOptions::new());
    for _ in 0..100 {
        let len = reader.fill_buf().unwrap().len();
        assert!((1..=128 * KIB).contains(&len));
        reader.consume(len);
    }
}

#[test]
fn many_tiny_streams_decode_as_one() {
    let coded = [compress(b"").repeat(200_000), compress(b"abc").repeat(100_000)].concat();
    assert_same_as_one_thread(&coded, usize::MAX, DecoderOptions::new());
}

#[test]
fn a_reset_drops_the_jobs_under_way() {
    let plain = noise(8 * MIB);
    let coded = compress_with_options(&plain, indexed());
    let mut reader = open(&b"no stream"[..], DecoderOptions::new()).read_ahead(true);
    assert!(outcome(&mut reader).1.is_some());
    reader.reset(&coded);
    reader.read_exact(&mut vec![0; 3 * MIB]).unwrap();
    reader.reset(&coded);
    assert!(outcome(&mut reader) == (plain, None));
    assert_eq!(reader.total_in(), coded.len() as u64);
}

#[test]
fn the_adapters_can_move_between_threads() {
    fn assert_movable<T: Send + Sync + Unpin + std::fmt::Debug>() {}
    assert_movable::<ParallelReader<std::fs::File>>();
    assert_movable::<ParallelWriter<std::fs::File>>();
    assert_movable::<SeekableReader<std::fs::File>>();
}
