//! `SeekableReader` on any stream, and its list of streams.

use std::io::{BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};

use huffstream::{
    DecoderOptions, EncoderOptions, Error, HuffmanReader, Method, SeekableReader, compress,
    compress_with_options,
};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

fn open(coded: &[u8], options: DecoderOptions) -> SeekableReader<Metered<'_>> {
    SeekableReader::with_options(Metered::new(coded, usize::MAX), options)
}

fn read_some(reader: &mut impl Read, len: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.take(len).read_to_end(&mut bytes).unwrap();
    bytes
}

fn seeks() -> impl Strategy<Value = SeekFrom> {
    prop_oneof![
        (0..300_000u64).prop_map(SeekFrom::Start),
        (0..200u64).prop_map(|kib| SeekFrom::Start(kib << 10)),
        (-3000..3000i64).prop_map(SeekFrom::Current),
        (-200_000..100i64).prop_map(SeekFrom::End),
        Just(SeekFrom::End(0)),
        Just(SeekFrom::Start(u64::MAX)),
    ]
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn seeks_and_reads_agree_with_a_cursor(
        sample in sample(200 * KIB, 16 * KIB),
        step in prop_oneof![Just(usize::MAX), 1..2000usize],
        moves in prop::collection::vec((seeks(), 0..5000u64), 1..30),
    ) {
        let options = DecoderOptions::new().table(table());
        let mut reader = SeekableReader::with_options(Metered::new(&sample.coded, step), options);
        let mut cursor = Cursor::new(&sample.plain);
        for (from, len) in moves {
            let kind = |error: std::io::Error| error.kind();
            prop_assert_eq!(reader.seek(from).map_err(kind), cursor.seek(from).map_err(kind));
            prop_assert!(read_some(&mut reader, len) == read_some(&mut cursor, len));
            prop_assert_eq!(reader.stream_position()?, cursor.position());
        }
    }

    #[test]
    fn reading_straight_through_damage_goes_as_without_seeking(
        sample in sample(20 * KIB, 4 * KIB),
        (at, flip, cut) in any::<(Index, u8, bool)>(),
        (single, limit) in (any::<bool>(), 0..60_000u64),
    ) {
        let mut coded = sample.coded;
        let at = at.index(coded.len());
        if cut { coded.truncate(at) } else { coded[at] ^= flip }
        let options = DecoderOptions::new().table(table()).single_stream(single).limit(limit);
        let expected = outcome(&mut HuffmanReader::with_options(&coded[..], options.clone()));
        prop_assert!(outcome(&mut open(&coded, options)) == expected);
    }
}

#[test]
fn no_flipped_bit_gives_wrong_bytes_after_a_seek() {
    let plain = mixed(15_000).split_off(8000);
    let (front, back) = plain.split_at(3500);
    for index in [false, true] {
        let part = |plain| compress_with_options(plain, indexed().index(index));
        let mut coded = [part(front), part(back)].concat();
        for at in 0..coded.len() {
            coded[at] ^= 1 << (at % 8);
            let mut reader = open(&coded, DecoderOptions::new());
            for position in [6000, 2500, 4600] {
                reader.seek(SeekFrom::Start(position as u64)).unwrap();
                if let Ok(bytes) = reader.fill_buf() {
                    assert!(!bytes.is_empty() && plain[position..].starts_with(bytes), "{at}");
                }
            }
            assert!(reader.seek(SeekFrom::End(0)).ok().is_none_or(|len| len == 7000), "{at}");
            coded[at] ^= 1 << (at % 8);
        }
    }
}

#[test]
fn a_seek_gets_past_damage() {
    let plain = noise(8 * KIB);
    let mut coded = compress_with_options(&plain, indexed().index(false));
    coded[1500] ^= 1;
    let mut reader = open(&coded, DecoderOptions::new());
    let (good, error) = outcome(&mut reader);
    assert_eq!(good, plain[..KIB]);
    assert!(matches!(error, Some(Error::ChecksumMismatch { .. })));
    reader.seek(SeekFrom::Start(2048)).unwrap();
    assert_eq!(outcome(&mut reader), (plain[2 * KIB..].to_vec(), None));
}

#[test]
fn only_an_index_gets_a_seek_past_a_damaged_head() {
    let plain = noise(8 * KIB);
    for index in [false, true] {
        let mut coded = compress_with_options(&plain, indexed().index(index));
        // The tag of the first block.
        coded[6] = 0x6F;
        let mut reader = open(&coded, DecoderOptions::new());
        reader.seek(SeekFrom::Start(2048)).unwrap();
        let expected = match index {
            true => (plain[2 * KIB..].to_vec(), None),
            false => (vec![], Some(Error::UnknownBlockKind { offset: 6, kind: 0x6F })),
        };
        assert_eq!(outcome(&mut reader), expected);
    }
}

#[test]
fn stepping_backwards_reads_little_more_than_stepping_forwards() {
    let plain = mixed(3 * MIB);
    for index in [false, true] {
        let coded = compress_with_options(&plain, EncoderOptions::new().index(index));
        let read_for = |positions: &mut dyn Iterator<Item = usize>| {
            let mut reader = open(&coded, DecoderOptions::new());
            for position in positions {
                // A seek that no read follows must not cost what is held.
                reader.seek(SeekFrom::Start(u64::MAX)).unwrap();
                reader.seek(SeekFrom::Start(position as u64)).unwrap();
                assert_eq!(read_some(&mut reader, 4096), plain[position..][..4096]);
            }
            reader.get_ref().read
        };
        // Some steps straddle a restart point.
        let mut positions = (MIB / 2 + 100..5 * MIB / 2).step_by(4096);
        let backwards = read_for(&mut positions.clone().rev());
        let forwards = read_for(&mut positions);
        assert!(forwards < coded.len() && backwards < 2 * forwards, "{backwards} {forwards}");
    }
}

#[test]
fn only_the_first_seek_from_the_end_reads_the_source() {
    for index in [false, true] {
        let coded = compress_with_options(&mixed(100 * KIB), indexed().index(index));
        let mut reader = open(&coded, DecoderOptions::new());
        assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), 100 << 10);
        reader.rewind().unwrap();
        read_some(&mut reader, 10 << 10);
        let read = reader.get_ref().read;
        assert_eq!(reader.seek(SeekFrom::End(-1024)).unwrap(), 99 << 10);
        assert_eq!(reader.get_ref().read, read);
    }
}

#[cfg(feature = "arithmetic")]
#[test]
fn a_seek_does_not_get_round_a_refused_method() {
    let options = indexed().method(Method::Arithmetic(huffstream::Order::Zero));
    let coded = compress_with_options(&mixed(8 * KIB), options);
    let mut reader = open(&coded, DecoderOptions::new().arithmetic(false));
    reader.seek(SeekFrom::Start(5000)).unwrap();
    assert_eq!(outcome(&mut reader), (vec![], Some(Error::ArithmeticRefused { offset: 0 })));
}

#[test]
fn every_truncation_is_noticed_from_the_end() {
    let coded = compress_with_options(&mixed(15_000)[9000..], indexed());
    for len in 0..coded.len() {
        let mut reader = open(&coded[..len], DecoderOptions::new());
        let truncated = Error::Truncated { offset: len as u64 };
        assert_eq!(reader.seek(SeekFrom::End(0)).map_err(typed), Err(truncated.clone()));
        assert_eq!(reader.streams().map_err(typed), Err(truncated));
    }
}

#[test]
fn hopping_reads_little_and_is_remembered() {
    let plain = noise(8 * MIB);
    let coded = compress(&plain);
    let mut reader = open(&coded, DecoderOptions::new());
    assert_eq!(reader.get_ref().read, 0);
    assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), plain.len() as u64);
    let first = reader.get_ref().read;
    assert!(first < plain.len() / 100);
    reader.seek(SeekFrom::End(0)).unwrap();
    assert!(reader.get_ref().read - first < 100);
}

#[test]
fn a_failed_read_of_the_source_can_be_repeated() {
    let plain = mixed(100 * KIB);
    let coded = compress_with_options(&plain, indexed());
    let mut reader = open(&coded, DecoderOptions::new());
    for position in [70_000, 10, 50_000] {
        reader.seek(SeekFrom::Start(position as u64)).unwrap();
        reader.get_ref().fail.set(true);
        assert_eq!(reader.fill_buf().unwrap_err().kind(), ErrorKind::TimedOut);
        assert_eq!(read_some(&mut reader, 100), plain[position..][..100]);
        reader.get_mut().rewind().unwrap();
        assert_eq!(read_some(&mut reader, 9000), plain[position + 100..][..9000]);
    }
}

#[test]
fn options_hold_after_a_seek() {
    let plain = mixed(8 * KIB);
    let stream = compress_with_options(&plain, indexed().table(table()));
    let coded = stream.repeat(2);
    let read_at = |position, options| {
        let mut reader = open(&coded, options);
        reader.seek(SeekFrom::Start(position)).unwrap();
        outcome(&mut reader)
    };
    let missing = Error::MissingTable { offset: stream.len() as u64, id: table().id() };
    assert_eq!(read_at(12_000, DecoderOptions::new()), (vec![], Some(missing)));

    let options = DecoderOptions::new().table(table());
    let single = options.clone().single_stream(true);
    assert_eq!(read_at(8000, single.clone()), (plain[8000..].to_vec(), None));
    assert_eq!(read_at(12_000, single), (vec![], None));

    for (position, allowed) in [(4000, &plain[4000..5000]), (12_000, &[])] {
        let (bytes, error) = read_at(position, options.clone().limit(5000));
        assert_eq!(bytes, allowed);
        assert!(matches!(error, Some(Error::OutputLimit { limit: 5000, .. })));
    }
}

#[test]
fn streams_are_described_without_their_table() {
    let streams = [
        (5000, indexed(), true, None),
        (0, EncoderOptions::new(), false, None),
        (KIB, indexed(), false, None),
        (9000, indexed().table(table()), true, Some(table().id())),
    ];
    let (mut coded, mut expected) = (Vec::new(), Vec::new());
    for (len, options, indexed, table_id) in streams {
        let stream = compress_with_options(&mixed(len), options);
        expected.push((len as u64, stream.len() as u64, Method::Huffman, indexed, table_id));
        coded.extend(stream);
    }
    let found = open(&coded, DecoderOptions::new()).streams().unwrap();
    let found = found.iter().map(|s| (s.plain_len, s.coded_len, s.method, s.indexed, s.table_id));
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn many_tiny_streams_are_walked_once() {
    let coded = compress(b"x").repeat(100_000);
    let mut reader = open(&coded, DecoderOptions::new());
    for position in (0..100_000).step_by(1000) {
        reader.seek(SeekFrom::Start(position)).unwrap();
        assert_eq!(reader.fill_buf().unwrap(), b"x");
    }
    assert!(reader.get_ref().read < 2 * coded.len());
}
