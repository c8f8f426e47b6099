//! `recover`: what comes back from damaged input.

use std::io;
use std::ops::Range;

use huffstream::{DecoderOptions, EncoderOptions, Error, Loss, compress, compress_with_options};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::common::{letters, skewed};
use crate::support::{
    KIB, MIB, Metered, config, encode, flushes, indexed, mixed, noise, options, table, typed,
};

const SECTOR: usize = 4 * KIB;

fn try_recover(coded: &[u8], options: DecoderOptions) -> (Vec<u8>, io::Result<Vec<Loss>>) {
    let (mut saved, mut losses) = (Vec::new(), Vec::new());
    let source = Metered::new(coded, 50_000);
    let written = huffstream::recover(source, &mut saved, options, |loss| losses.push(loss));
    let losses = written.map(|written| {
        assert_eq!(written, saved.len() as u64);
        losses
    });
    (saved, losses)
}

fn recover(coded: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (saved, losses) = try_recover(coded, DecoderOptions::new().table(table()));
    (saved, losses.unwrap())
}

/// Asserts that `coded` gives all of `plain` with zeros in the ranges that it reports, and gives
/// those that are not empty.
#[track_caller]
fn lost_from(plain: &[u8], coded: &[u8]) -> Vec<Range<usize>> {
    let (saved, losses) = recover(coded);
    assert_eq!(saved.len(), plain.len(), "{losses:?}");
    assert_eq!(
        losses.is_empty(),
        huffstream::decompress_with_options(coded, DecoderOptions::new().table(table())).is_ok()
    );
    let ranges = losses.iter().map(|loss| loss.range.start as usize..loss.range.end as usize);
    let mut expected = plain.to_vec();
    ranges.clone().for_each(|range| expected[range].fill(0));
    assert!(saved == expected, "{losses:?}");
    ranges.filter(|range| !range.is_empty()).collect()
}

/// Asserts that `lost` lies within the spans with these numbers.
#[track_caller]
fn assert_within(lost: &[Range<usize>], span: usize, damaged: &[usize]) {
    let mut touched = lost.iter().flat_map(|range| range.start / span..range.end.div_ceil(span));
    assert!(touched.all(|number| damaged.contains(&number)), "{lost:?} for {damaged:?}");
}

/// The offset of each span's first block, and then that of the index, from an indexed stream that
/// has up to 129 spans.
fn span_starts(coded: &[u8], spans: usize) -> Vec<usize> {
    const END_MARK_AND_CHECK: usize = 21 + 4;
    let len = 8 * (spans - 1);
    let first = coded.len() - END_MARK_AND_CHECK - len;
    let entries =
        coded[first..][..len].as_chunks().0.iter().map(|it| u64::from_le_bytes(*it) as usize);
    let header_len = if coded[4] & 0x40 == 0 { 6 } else { 10 };
    let index = first - if len < 128 { 2 } else { 3 };
    [header_len].into_iter().chain(entries).chain([index]).collect()
}

fn zeroed(coded: &[u8], starts: &[usize]) -> Vec<u8> {
    let mut coded = coded.to_vec();
    starts.iter().for_each(|&start| coded[start..][..SECTOR].fill(0));
    coded
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn damage_costs_only_the_spans_that_it_hits(
        options in options(8 * KIB),
        flushes in flushes(),
        hits in prop::collection::vec((any::<Index>(), 1..300_usize, any::<Option<u8>>()), 0..3),
    ) {
        const SPAN: usize = 8 * KIB;
        let plain = skewed(10 * SPAN - 100, 1, b'a', 0.7);
        let options = options.restart_span(SPAN).checksums(true).index(true);
        let mut coded = encode(&plain, options, &flushes);
        let (starts, mut damaged) = (span_starts(&coded, 10), Vec::new());
        for (at, len, fill) in hits {
            let start = starts[0] + at.index(starts[10] - starts[0] - len);
            let garbage = fill.map_or(vec![0; len], |seed| crate::common::noise(len, seed.into()));
            coded[start..][..len].copy_from_slice(&garbage);
            damaged.extend((0..10).filter(|&i| starts[i] < start + len && start < starts[i + 1]));
        }
        assert_within(&lost_from(&plain, &coded), SPAN, &damaged);
    }
}

#[test]
fn no_flipped_bit_costs_more_than_one_span() {
    let plain = [letters(KIB), vec![7; KIB], noise(KIB), letters(KIB + 300)].concat();
    let coded = compress_with_options(&plain, indexed());
    // The header is left out: sizes other than the default ones can't be guessed.
    for bit in (6 * 8..8 * coded.len()).step_by(5) {
        let mut flipped = coded.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        let lost = lost_from(&plain, &flipped);
        assert!(lost.iter().map(Range::len).sum::<usize>() <= KIB, "bit {bit}: {lost:?}");
    }
}

#[test]
fn the_length_is_kept_when_the_last_span_is_hit_and_the_end_is_cut() {
    let plain = mixed(3 * MIB + 300_000);
    let coded = compress_with_options(&plain, EncoderOptions::new().index(true));
    let starts = span_starts(&coded, 4);
    let index_and_end = coded.len() - starts[4];
    // Without the last span's first head, it takes the end mark or the index to tell the length.
    for (last_hit, cuts) in [(starts[3], &[0, 1, 21][..]), (starts[3] + 100, &[30, index_and_end])]
    {
        let damaged = zeroed(&coded, &[starts[1] + 200_000, last_hit]);
        for cut in cuts {
            let lost = lost_from(&plain, &damaged[..coded.len() - cut]);
            assert_within(&lost, MIB, &[1, 3]);
        }
    }
}

#[test]
fn a_cut_gives_the_whole_blocks_and_says_that_more_may_be_lost() {
    let plain = letters(5 * KIB);
    let coded = compress_with_options(&plain, indexed());
    let cut = span_starts(&coded, 5)[3] + 100;
    let (saved, losses) = recover(&coded[..cut]);
    assert!(saved == plain[..3 * KIB]);
    let [Loss { range, is_exact, cause, .. }] = &losses[..] else { panic!("{losses:?}") };
    assert_eq!((range.clone(), *is_exact), (3072..3072, false));
    assert_eq!(*cause, Error::Truncated { offset: cut as u64 });
}

#[test]
fn a_lost_header_is_guessed_if_it_had_the_default_sizes() {
    let all = [
        (EncoderOptions::new(), MIB),
        (EncoderOptions::new().table(table()), MIB),
        #[cfg(feature = "arithmetic")]
        (
            EncoderOptions::new().method(huffstream::Method::Arithmetic(huffstream::Order::One)),
            4 * MIB,
        ),
    ];
    for (options, span) in all {
        let plain = [letters(20_000), vec![1; span - 20_000], letters(20_000)].concat();
        let coded = compress_with_options(&plain, options.index(true));
        assert_eq!(lost_from(&plain, &zeroed(&coded, &[0])), vec![0..span]);
    }

    let (plain, coded) = (letters(5000), compress(&letters(5000)));
    for bit in 0..6 * 8 {
        let mut flipped = coded.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(lost_from(&plain, &flipped), [], "bit {bit}");
    }
}

#[test]
fn offsets_hold_when_bytes_are_dropped_inserted_or_repeated() {
    let plain = letters(100 * KIB);
    let coded = compress_with_options(&plain, indexed());
    let starts = span_starts(&coded, 100);
    let splice =
        |end: usize, middle: &[u8], start: usize| [&coded[..end], middle, &coded[start..]].concat();

    let near = splice(starts[2] + 9, &[], starts[4] + 9);
    assert_eq!(lost_from(&plain, &near), vec![2 * KIB..5 * KIB]);
    let far = splice(starts[2], &[], starts[70]);
    assert_eq!(lost_from(&plain, &far), vec![2 * KIB..70 * KIB]);
    assert_eq!(lost_from(&plain, &splice(starts[5], &noise(9999), starts[5])), []);
    assert_eq!(lost_from(&plain, &splice(starts[5], &[], starts[2])), []);
}

#[test]
fn a_far_position_needs_a_second_check() {
    let plain = letters(100 * KIB);
    let coded = compress_with_options(&plain, indexed());
    let starts = span_starts(&coded, 100);
    let with_spans_from_70 = |count: usize| {
        recover(&[&coded[..starts[2]], &coded[starts[70]..starts[70 + count]]].concat()).0
    };
    assert!(!with_spans_from_70(1).ends_with(&plain[70 * KIB..71 * KIB]));
    assert!(with_spans_from_70(2)[70 * KIB..] == plain[70 * KIB..72 * KIB]);
}

#[test]
fn later_streams_are_found_whatever_became_of_the_first() {
    let (first, second) = (letters(2 * MIB + 9000), mixed(MIB + 200_000));
    let plain = [&first[..], &second].concat();
    let (a, b) = (compress(&first), compress(&second));
    let coded = [&a[..], &b].concat();
    let last_span = 2 * MIB..first.len();
    assert_eq!(lost_from(&plain, &zeroed(&coded, &[a.len() - SECTOR - 20])), [last_span]);
    assert_eq!(lost_from(&plain, &[&a[..a.len() - 3], &b].concat()), []);
    assert_eq!(lost_from(&plain, &[&a[..], b"junk", &b].concat()), []);

    // The first's end mark and the second's header go together.
    let (saved, losses) = recover(&zeroed(&coded, &[a.len() - 2000]));
    assert!(saved.starts_with(&first[..2 * MIB]) && saved.ends_with(&second[MIB..]));
    assert!(matches!(losses[..], [Loss { is_exact: false, .. }]), "{losses:?}");
}

/// Compressed files don't compress again, so an archive of them holds their bytes as they are.
#[test]
fn streams_inside_a_stored_block_are_not_taken_for_the_data() {
    let options = EncoderOptions::new().block_size(16 * KIB).restart_span(32 * KIB).index(true);
    let small = |seed| compress_with_options(&crate::common::noise(3000, seed), options.clone());
    let long = |seed| {
        let spans = [vec![5; 192 * KIB], crate::common::noise(4000, 100 + seed)].concat();
        compress_with_options(&spans, options.clone())
    };
    let plain: Vec<u8> =
        (0..14).flat_map(|seed| [small(seed), noise(9), long(seed)].concat()).collect();
    let plain = [noise(16 * KIB), plain].concat();
    let coded = compress_with_options(&plain, options.clone());
    assert!(coded.len() > plain.len(), "every block must be stored");

    let starts = span_starts(&coded, plain.len().div_ceil(32 * KIB));
    for hit in
        (starts[0] + 16 * KIB + 8..starts[3] - 100).step_by(KIB / 2).chain([starts[1], starts[2]])
    {
        let mut damaged = coded.clone();
        damaged[hit..][..50].fill(0);
        let lost = lost_from(&plain, &damaged);
        assert!(lost.len() == 1 && lost[0].len() <= 48 * KIB, "{hit}: {lost:?}");
        assert!(plain.starts_with(&recover(&coded[..hit]).0), "cut at {hit}");
    }
}

#[test]
fn input_with_no_readable_stream_is_an_error() {
    let error = |coded: &[u8]| {
        let (saved, result) = try_recover(coded, DecoderOptions::new());
        assert_eq!(saved, []);
        typed(result.unwrap_err())
    };
    let with = |options| compress_with_options(&letters(5000), options);
    assert_eq!(error(b""), Error::Truncated { offset: 0 });
    assert_eq!(error(&noise(100_000)), Error::UnknownFormat { offset: 0 });
    assert_eq!(error(&with(indexed().checksums(false))), Error::NoChecksums { offset: 0 });
    assert!(matches!(error(&with(indexed().table(table()))), Error::MissingTable { .. }));
}

#[test]
fn the_options_apply() {
    let plain = letters(5 * KIB);
    let mut coded = compress_with_options(&plain, indexed());
    let padded = [&coded[..], &[0; 200_000]].concat();
    let losses = |coded: &[u8], options| try_recover(coded, options).1.unwrap().len();
    assert_eq!(losses(&padded, DecoderOptions::new()), 1);
    assert_eq!(losses(&padded, DecoderOptions::new().zero_padding(true)), 0);
    assert_eq!(losses(&[&padded[..], b"!"].concat(), DecoderOptions::new().zero_padding(true)), 1);
    assert!(try_recover(&coded.repeat(2), DecoderOptions::new().single_stream(true)).0 == plain);

    coded[100] ^= 1;
    for limit in [500, 2000] {
        let (saved, result) = try_recover(&coded, DecoderOptions::new().limit(limit));
        assert!(matches!(typed(result.unwrap_err()), Error::OutputLimit { .. }));
        assert_eq!(saved.len() as u64, limit);
    }
}

#[test]
fn a_forged_end_mark_cannot_ask_for_more_zeros_than_the_input_could_hold() {
    let header = &compress(b"")[..6];
    let with_length = |len: u64| {
        let head = [&[0x7E][..], &len.to_le_bytes(), &127_u64.to_le_bytes()].concat();
        let check = crc32fast::hash(&[header, &len.to_le_bytes(), &head].concat());
        recover(&[header, &[0xEE; 100], &head, &check.to_le_bytes()].concat()).0.len()
    };
    assert_eq!(with_length(1 << 20), 1 << 20);
    assert_eq!(with_length(1 << 30), 0);
}

/// Trying each of these blocks would mean checksums over 250 GB.
#[test]
fn input_made_of_block_heads_ends_soon() {
    let header = compress_with_options(b"", EncoderOptions::new().block_size(MIB));
    let stored_mib = [0x00, 0x80, 0x80, 0x40];
    let (saved, losses) = recover(&[&header[..6], &stored_mib.repeat(MIB / 2)].concat());
    assert!(saved.iter().all(|&byte| byte == 0) && losses.len() == 1);
}
