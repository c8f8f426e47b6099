//! Hand-built streams on either side of each rule. The crate gives the exact error, and the
//! reference refuses too.

use huffstream::{Error, TableFault};

use crate::forge::{self, Forge, lengths_from, varint};
use crate::reference;
use crate::support::Trained;

/// Header fields for 1 KiB blocks and 2 KiB spans.
const HUFFMAN: &[u8] = &[0x10, 0x10];
const ORDER_0: &[u8] = &[0x11, 0x10];

/// The offset of the first block.
pub const FIRST: u64 = 6;

#[track_caller]
pub fn accepts(coded: &[u8], plain: &[u8]) {
    Trained::on_text().assert_decodes("a forged stream", coded, plain);
}

#[track_caller]
pub fn refusal(coded: &[u8]) -> Error {
    let trained = Trained::on_text();
    assert!(reference::decode(coded, Some(&trained.lengths)).is_err(), "the reference accepts it");
    trained.decompress(coded).expect_err("the crate accepts it")
}

/// The offset of the element that `stream` gets next.
pub fn next(stream: &Forge) -> u64 {
    stream.coded.len() as u64
}

fn one_block(tag: u8, plain: &[u8], payload: &[u8]) -> Vec<u8> {
    Forge::new(HUFFMAN).block(tag, plain, payload).end()
}

/// A table in which `a` and `b` have one bit each, and then `rest`.
pub fn with_table(rest: &[u8]) -> Vec<u8> {
    [&forge::table(&lengths_from(b'a', &[1, 1]), 3), rest].concat()
}

#[test]
fn header_fields_take_only_the_documented_values() {
    for flags in (0..=255).filter(|flags| flags & 0x40 == 0) {
        let coded = Forge::new(&[flags, 0]).end();
        match (flags >> 4, flags & 15) {
            (1 | 2, 0..=3) => accepts(&coded, b""),
            (_, 0..=3) => assert_eq!(refusal(&coded), Error::InvalidHeader { offset: 0 }),
            (_, method) => assert_eq!(refusal(&coded), Error::UnknownMethod { offset: 0, method }),
        }
    }
    for sizes in 0..=255 {
        let (coded, b, s) = (Forge::new(&[0x10, sizes]).end(), sizes & 15, sizes >> 4);
        match b <= 10 && b <= s && s <= 14 {
            true => accepts(&coded, b""),
            false => assert_eq!(refusal(&coded), Error::InvalidHeader { offset: 0 }),
        }
    }
    let version_2 = refusal(b"\xF5HS\x02\x10\x00");
    assert_eq!(version_2, Error::UnsupportedVersion { offset: 0, version: 2 });
}

#[test]
fn a_table_id_must_be_the_one_held_and_in_a_huffman_stream() {
    let given = Trained::on_text().table.id();
    let naming = |flags, id: u32| Forge::new(&[&[flags, 0], &id.to_le_bytes()[..]].concat()).end();
    accepts(&naming(0x50, given), b"");
    assert_eq!(refusal(&naming(0x50, 5)), Error::WrongTable { offset: 0, id: 5, given });
    assert_eq!(refusal(&naming(0x51, given)), Error::InvalidHeader { offset: 0 });
    let missing = Error::MissingTable { offset: 0, id: given };
    assert_eq!(huffstream::decompress(&naming(0x50, given)), Err(missing));
}

#[test]
fn an_input_is_one_or_more_whole_streams() {
    let coded = Forge::new(HUFFMAN).stored(b"ab").skippable(0x71, b"c").end();
    for len in 0..coded.len() {
        assert_eq!(refusal(&coded[..len]), Error::Truncated { offset: len as u64 });
    }
    accepts(&coded.repeat(2), b"abab");
    let offset = coded.len() as u64;
    assert_eq!(refusal(&[coded, vec![0]].concat()), Error::TrailingData { offset });
}

#[test]
fn spare_kinds_and_those_of_the_other_method_are_refused() {
    for (fields, kinds) in [
        (HUFFMAN, &[0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14][..]),
        (ORDER_0, &[0, 1, 2, 3, 8, 12, 13, 14]),
    ] {
        for tag in (0..=255).filter(|tag| !matches!(tag, 0x70..=0x77 | 0x7E | 0x7F)) {
            let (kind, coded) = (tag & 0x7F, Forge::new(fields).block(tag, b"a", b"a").end());
            if !kinds.contains(&kind) {
                assert_eq!(refusal(&coded), Error::UnknownBlockKind { offset: FIRST, kind });
            }
        }
    }
}

#[test]
fn lengths_stay_within_their_limits() {
    let too_long = |offset, len, limit| Error::BlockTooLong { offset, len, limit };
    accepts(&one_block(0x01, &[7; 1024], &[7]), &[7; 1024]);
    assert_eq!(refusal(&one_block(0x01, &[7; 1025], &[7])), too_long(FIRST, 1025, 1024));
    assert_eq!(refusal(&one_block(0x04, b"a", &[0; 258])), too_long(FIRST, 258, 257));
    let skippable = Forge::new(HUFFMAN).skippable(0x71, &[0; 1025]).end();
    assert_eq!(refusal(&skippable), too_long(FIRST, 1025, 1024));

    let near_restart = Forge::new(HUFFMAN).stored(&[0; 1024]).stored(&[0; 1000]);
    let offset = next(&near_restart);
    assert_eq!(refusal(&near_restart.stored(&[0; 25]).end()), too_long(offset, 25, 24));
}

#[test]
fn only_a_stored_block_may_be_empty() {
    accepts(&Forge::new(ORDER_0).stored(b"").block(0x80, b"", b"").stored(b"a").end(), b"a");
    for tag in [0x01, 0x02, 0x04, 0x08, 0x0D, 0x0E] {
        assert_eq!(refusal(&one_block(tag, b"", b"a")), Error::InvalidHeader { offset: FIRST });
    }
}

#[test]
fn a_varint_is_shortest_and_fits_64_bits() {
    let ending = |number: &[u8]| Forge::new(HUFFMAN).sealed(&[&[0x7F], number].concat(), &[]).coded;
    for number in [vec![0x80, 0], [vec![0xFF; 9], vec![2]].concat(), vec![0x80; 11]] {
        assert_eq!(refusal(&ending(&number)), Error::InvalidHeader { offset: FIRST });
    }
    let mismatch = Error::LengthMismatch { offset: FIRST, stated: u64::MAX, actual: 0 };
    assert_eq!(refusal(&ending(&varint(u64::MAX))), mismatch);
}

#[test]
fn skippable_blocks_are_checked_and_passed_over() {
    for (tag, flags) in (0x70..=0x77).zip([0x10, 0x20, 0x11, 0x23].into_iter().cycle()) {
        let stream = Forge::new(&[flags, 0]).skippable(tag, b"").stored(b"a");
        let mut coded = stream.skippable(tag, &[9; 1024]).stored(b"b").end();
        accepts(&coded, b"ab");
        coded[100] ^= 1;
        assert!(matches!(refusal(&coded), Error::ChecksumMismatch { .. }));
    }
}

#[test]
fn checks_tie_blocks_to_their_order() {
    let mut coded = Forge::new(HUFFMAN).stored(b"a").stored(b"b").end();
    coded[FIRST as usize..][..14].rotate_left(7);
    assert!(matches!(refusal(&coded), Error::ChecksumMismatch { offset: FIRST, .. }));
}

#[test]
fn a_table_is_complete_and_at_most_15_bits_deep() {
    let deep: Vec<u8> = (1..=16).chain([16]).collect();
    let cases = [
        (lengths_from(0, &[1, 1, 1]), TableFault::OverSubscribed),
        (lengths_from(0, &[2, 2, 2, 0, 1]), TableFault::OverSubscribed),
        (lengths_from(0, &[1]), TableFault::Incomplete),
        (lengths_from(254, &[1, 2]), TableFault::Incomplete),
        (lengths_from(0, &deep), TableFault::LengthOutOfRange),
    ];
    let tables = cases.map(|(lengths, fault)| (forge::table(&lengths, 1), fault));
    // With r = 3: a run of two from byte 0, whose first step of 15 leads from 8 down to 0.
    let zero_length = (vec![0b1110_1001, 0b1110_0000], TableFault::LengthOutOfRange);
    for (table, fault) in tables.into_iter().chain([zero_length]) {
        for tag in [0x04, 0x05, 0x08, 0x09] {
            let coded = one_block(tag, &[0], &[&table[..], &[0]].concat());
            assert_eq!(refusal(&coded), Error::InvalidTable { offset: FIRST, fault });
        }
    }
}

#[test]
fn only_a_new_table_is_kept_and_only_until_a_restart() {
    let after = |tag| Forge::new(HUFFMAN).block(tag, b"a", &with_table(&[0]));
    let filled = |len| after(0x05).stored(&[0; 1024]).stored(&vec![0; len]);
    let plain = [&b"a"[..], &[0; 2046], b"b"].concat();
    accepts(&filled(1022).block(0x0A, b"b", &[1]).end(), &plain);

    let fresh = || Forge::new(HUFFMAN);
    for (stream, tag) in [(fresh(), 0x06), (fresh(), 0x0B), (after(4), 0x06), (filled(1023), 0x0A)]
    {
        let absent = Error::InvalidTable { offset: next(&stream), fault: TableFault::Absent };
        assert_eq!(refusal(&stream.block(tag, b"a", &[0]).end()), absent);
    }
    let first = after(0x05).end();
    let offset = first.len() as u64 + FIRST;
    let absent = Error::InvalidTable { offset, fault: TableFault::Absent };
    assert_eq!(refusal(&[first, one_block(0x06, b"a", &[0])].concat()), absent);
}

#[test]
fn padding_is_ignored_and_a_payload_is_used_up_exactly() {
    for (tag, bits) in [(0x04, &[0x7F, 0xFF][..]), (0x08, &[0xFE])] {
        let mut payload = with_table(bits);
        payload[3] |= 1;
        accepts(&one_block(tag, b"ab", &payload), b"ab");
        for len in [payload.len() - 1, payload.len() + 1] {
            payload.resize(len, 0xFF);
            let coded = one_block(tag, b"ab", &payload);
            assert_eq!(refusal(&coded), Error::InvalidPayload { offset: FIRST });
        }
    }
}

#[test]
fn planes_take_only_the_documented_shapes_and_kinds() {
    let invalid = Error::InvalidPayload { offset: FIRST };
    for shape in (0..=255).filter(|shape| ![2, 3, 4, 5, 8, 9].contains(shape)) {
        let runs = [1, 0].repeat(usize::from(shape & 0x1E));
        assert_eq!(refusal(&one_block(0x02, &[0; 64], &[vec![shape], runs].concat())), invalid);
    }
    for kind in 2..=255 {
        let coded = one_block(0x02, b"xa", &[vec![2, 0x00, b'x', kind], with_table(&[0])].concat());
        match kind {
            0x08 => accepts(&coded, b"xa"),
            _ => assert_eq!(refusal(&coded), invalid),
        }
    }
}

#[test]
fn an_arithmetic_message_has_one_valid_ending() {
    let coded = |message: &[u8]| Forge::new(&[0x21, 0]).block(0x03, b"a", message).end();
    accepts(&coded(&[0x61]), b"a");
    for message in [&[0x61, 0][..], &[0x61, 1], &[0xFF, 0xFE]] {
        assert_eq!(refusal(&coded(message)), Error::InvalidPayload { offset: FIRST });
    }
}

#[test]
fn an_index_matters_only_to_a_decoder_that_seeks() {
    let indexed = |entry_error: u64, length_error: u64| {
        let stream = Forge::new(&[0x10, 0x00]).stored(&[1; 1024]);
        let entry = next(&stream) + entry_error;
        let stream = stream.stored(&[1]).skippable(0x70, &entry.to_le_bytes());
        let lengths = [1025, next(&stream) + 21 + length_error].map(u64::to_le_bytes);
        stream.sealed(&[&[0x7E], lengths.as_flattened()].concat(), &[]).coded
    };
    accepts(&indexed(0, 0), &[1; 1025]);
    let actual = indexed(0, 0).len() as u64;
    let mismatch = Error::LengthMismatch { offset: actual - 21, stated: actual + 1, actual };
    assert_eq!(refusal(&indexed(0, 1)), mismatch);

    assert_eq!(reference::decode(&indexed(1, 0), None).err(), Some("the index is wrong"));
    assert_eq!(huffstream::decompress(&indexed(1, 0)), Ok(vec![1; 1025]));
}
