//! `--recover`. The library's own tests cover the kinds of damage.

use std::ops::Range;
use std::{env, fs};

use huffstream::compress;

use crate::support::{Folder, LONG, Outcome, text};

const MIB: usize = 1 << 20;

/// Asserts status 1, and gives the ranges that the messages name.
#[track_caller]
fn lost(outcome: &Outcome) -> Vec<Range<usize>> {
    assert_eq!(outcome.status.code(), Some(1), "{}", outcome.stderr);
    let ranges = outcome.stderr.split("lost plain bytes ").skip(1);
    let bounds = ranges.map(|rest| rest.split(' ').next().unwrap().split_once("..").unwrap());
    bounds.map(|(start, end)| start.parse().unwrap()..end.parse().unwrap()).collect()
}

/// Zeroes 4 KiB at each of two `percents` of the stream that `args` make of `plain`, and cuts its end.
fn assert_two_sectors_cost_two_spans(plain: &[u8], args: &str, span: usize, percents: [usize; 2]) {
    let folder = Folder::with(&[]);
    let mut coded = folder.pipe(args, plain).ok();
    for start in percents.map(|percent| coded.len() / 100 * percent) {
        coded[start..][..4096].fill(0);
    }
    coded.truncate(coded.len() - 10);
    folder.write("a.huf", &coded);

    let outcome = folder.huff("-d --recover --rm a.huf");
    let ranges = lost(&outcome);
    assert!(outcome.stderr.ends_with("huff: a.huf: not removed, because it is damaged\n"));
    assert!(
        ranges.len() == 2 && ranges.iter().all(|it| it.start / span == (it.end - 1) / span),
        "{ranges:?}"
    );
    let mut expected = plain.to_vec();
    ranges.iter().for_each(|range| expected[range.clone()].fill(0));
    assert!(folder.read("a") == expected && folder.read("a.huf") == coded);

    let piped = folder.pipe("-d --recover", &coded);
    assert!(lost(&piped) == ranges && piped.stdout == expected);
    let tested = folder.huff("-tq --recover a.huf");
    assert!(lost(&tested) == ranges && tested.stdout.is_empty());
}

#[test]
fn two_bad_sectors_and_a_cut_end_cost_two_spans() {
    assert_two_sectors_cost_two_spans(&text(LONG), "", MIB, [10, 95]);
}

#[test]
#[ignore = "needs HUFFSTREAM_CORPUS"]
fn the_damaged_corpus_comes_back_at_full_length() {
    let entries = fs::read_dir(env::var_os("HUFFSTREAM_CORPUS").unwrap()).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let joined: Vec<u8> = paths.iter().flat_map(|path| fs::read(path).unwrap()).collect();
    for (args, span) in [("", MIB), ("--best", MIB), ("--arithmetic", 4 * MIB)] {
        assert_two_sectors_cost_two_spans(&joined, args, span, [11, 67]);
    }
}

#[test]
fn an_intact_input_is_decompressed_as_usual() {
    let folder =
        Folder::with(&[("a.huf", &[compress(b"one "), compress(b"two"), vec![0; 99]].concat())]);
    folder.huff("-d --recover --rm a.huf").ok();
    assert_eq!((folder.names(), folder.read("a")), (vec!["a".into()], b"one two".into()));
}

#[test]
fn an_input_with_no_stream_leaves_the_older_output() {
    let folder = Folder::with(&[("a.huf", b"junk"), ("a", b"older")]);
    folder
        .huff("-df --recover a.huf")
        .fails("a.huf: not in huffstream format (at byte 0); nothing could be recovered\n");
    assert_eq!(folder.read("a"), b"older");
}

#[test]
fn the_ordinary_errors_for_damage_mention_the_flag() {
    let good = compress(&text(5000));
    let zeroed = |range: Range<usize>| {
        let mut coded = good.clone();
        coded[range].fill(0);
        coded
    };
    for coded in [zeroed(100..200), zeroed(0..200), good[..200].to_vec()] {
        let folder = Folder::with(&[("a.huf", &coded)]);
        for args in ["-d", "-t", "-dc -T1", "-d --range 9:9"] {
            let Outcome { stderr, .. } = folder.huff(&format!("{args} a.huf"));
            assert!(stderr.contains("-d --recover"), "{args}: {stderr}");
        }
    }
}
