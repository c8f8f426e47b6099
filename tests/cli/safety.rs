//! No lost data, on every system.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use huffstream::compress;

use crate::support::{Folder, LONG, Outcome, text};

#[test]
fn the_output_takes_the_modification_time() {
    let folder = Folder::with(&[("a", b"text")]);
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::options().write(true).open(folder.path("a")).unwrap().set_modified(time).unwrap();
    folder.huff("a").ok();
    folder.huff("-d a.huf -o b").ok();
    for name in ["a.huf", "b"] {
        assert_eq!(fs::metadata(folder.path(name)).unwrap().modified().unwrap(), time);
    }
}

#[test]
fn rm_removes_the_source_in_both_directions_unless_k_follows() {
    let folder = Folder::with(&[("a", b"text")]);
    folder.huff("-k --rm a").ok();
    assert_eq!(folder.names(), ["a.huf"]);
    folder.huff("-d --rm a.huf").ok();
    assert_eq!(folder.names(), ["a"]);
    folder.huff("--rm -k a").ok();
    assert_eq!(folder.names(), ["a", "a.huf"]);
    assert_eq!(folder.read("a"), b"text");
}

#[test]
fn rm_never_removes_with_c() {
    let folder = Folder::with(&[("a", b"text")]);
    let redirected = File::create(folder.path("out")).unwrap();
    Outcome::from(folder.command("--rm -c a").stdout(redirected).output())
        .says("huff: a: not removed, because the output is not a file of its own");
    assert_eq!(folder.decoded("out"), folder.read("a"));
}

#[test]
fn the_table_in_use_is_neither_removed_nor_replaced() {
    let folder = Folder::with(&[("a", b"text")]);
    folder.huff("--train a -o t").ok();
    let table = folder.read("t");
    folder.huff("--rm --table t a t").says("huff: t: not removed, because it is the table in use");
    folder.huff("-df --table t a.huf -o t").fails("t: is the same file as t");
    assert_eq!(folder.read("t"), table);
}

#[test]
fn one_file_as_input_and_output_is_refused_even_with_f() {
    let folder = Folder::with(&[("a", b"text")]);
    for link in ["a.huf", "a.svg"] {
        fs::hard_link(folder.path("a"), folder.path(link)).unwrap();
    }
    for args in ["a -o a", "a -o ./a", "--rm a", "--train a -o a", "--explain a --tree a.svg"] {
        folder.huff(&format!("-f {args}")).fails("a: is the same file as ");
    }
    folder.huff("-df a.huf").fails("a.huf: is the same file as a");

    let open = || File::options().read(true).append(true).open(folder.path("a")).unwrap();
    Outcome::from(folder.command("-fc a").stdout(open()).output())
        .fails("a: is the same file as standard output");
    Outcome::from(folder.command("-f -o a").stdin(open()).output())
        .fails("standard input: is the same file as a");
    assert_eq!(folder.names(), ["a", "a.huf", "a.svg"]);
    assert!(folder.names().iter().all(|name| folder.read(name) == b"text"));
}

#[test]
fn damaged_input_leaves_the_source_the_older_output_and_no_partial_file() {
    let good = compress(&text(LONG));
    let mut flipped = good.clone();
    flipped[good.len() - 1000] ^= 1;
    for (coded, cause) in [
        (&flipped[..], ""),
        (&good[..good.len() - 1], "the stream is truncated"),
        (&[&good[..], b"junk"].concat(), "other data follows"),
        (b"\x1f\x8b\x08\0", "gzip data"),
        (b"", "the stream is truncated"),
    ] {
        let folder = Folder::with(&[("a.huf", coded), ("a", b"older")]);
        for args in ["-f -T1", "-f -T2", "-o new"] {
            folder.huff(&format!("-d --rm a.huf {args}")).fails(&format!("a.huf: {cause}"));
        }
        assert_eq!(folder.names(), ["a", "a.huf"]);
        assert!(folder.read("a") == b"older" && folder.read("a.huf") == coded);
    }
}

#[test]
fn an_input_that_cannot_be_read_yields_no_stream() {
    let folder = Folder::with(&[]);
    for args in ["", "-o a.huf"] {
        let write_only = File::create(folder.path("a")).unwrap();
        let outcome = Outcome::from(folder.command(args).stdin(write_only).output());
        assert!(huffstream::decompress(&outcome.fails("standard input: ")).is_err());
    }
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn one_bad_file_is_reported_and_the_others_are_done() {
    let folder = Folder::with(&[("a", b"one"), ("c", b"two")]);
    folder.huff("-q --rm a b c").fails("b: ");
    assert_eq!(folder.names(), ["a.huf", "c.huf"]);

    folder.write("b.huf", b"junk");
    folder.huff("-d --rm a.huf b.huf c.huf").fails("b.huf: not in huffstream format");
    assert_eq!(folder.names(), ["a", "b.huf", "c"]);
    assert_eq!([folder.read("a"), folder.read("c")], [b"one", b"two"]);
}
