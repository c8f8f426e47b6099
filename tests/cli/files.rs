//! Which files are read and written.

use huffstream::compress;

use crate::support::{Folder, LONG, text};

#[test]
fn a_file_is_compressed_beside_itself_and_comes_back() {
    for plain in [Vec::new(), text(1), text(LONG)] {
        let folder = Folder::with(&[("a.txt", &plain)]);
        assert_eq!(folder.huff("a.txt").ok(), b"");
        assert_eq!(folder.names(), ["a.txt", "a.txt.huf"]);
        assert!(folder.decoded("a.txt.huf") == plain);

        std::fs::remove_file(folder.path("a.txt")).unwrap();
        folder.huff("-d a.txt.huf").ok();
        assert_eq!(folder.names(), ["a.txt", "a.txt.huf"]);
        assert!(folder.read("a.txt") == plain);
    }
}

#[test]
fn standard_input_goes_to_standard_output() {
    let (folder, plain) = (Folder::with(&[]), text(LONG));
    for args in ["", "-", "-c", "-o -", "--rm"] {
        let coded = folder.pipe(args, &plain).ok();
        assert!(folder.pipe(&format!("-d {args}"), &coded).ok() == plain);
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn c_joins_its_inputs_in_order() {
    let folder = Folder::with(&[("a", b"one "), ("b", b"three")]);
    let coded = folder.pipe("-c a - b", b"two ").ok();
    assert_eq!(folder.pipe("-d", &coded).ok(), b"one two three");
    assert_eq!(folder.names(), ["a", "b"]);
}

#[test]
fn o_names_the_output_of_one_input() {
    let folder = Folder::with(&[("a", b"one"), ("b", b"two")]);
    folder.huff("a -o coded").ok();
    folder.huff("-d coded").fails("coded: does not end in .huf");
    folder.huff("-d coded -o plain").ok();
    assert_eq!(folder.read("plain"), b"one");
    folder.huff("a b -o both").fails("both: -o takes one input");
    assert_eq!(folder.names(), ["a", "b", "coded", "plain"]);
}

#[test]
fn only_f_overwrites() {
    let folder = Folder::with(&[("a", b"new"), ("a.huf", b"older")]);
    folder.huff("a").fails("a.huf: already exists");
    folder.huff("a -o a.huf").fails("a.huf: already exists");
    assert_eq!(folder.read("a.huf"), b"older");
    folder.huff("-f a").ok();
    assert_eq!(folder.decoded("a.huf"), b"new");
}

#[test]
fn only_f_compresses_a_huf_file_again() {
    let folder = Folder::with(&[("a.huf", b"x")]);
    folder.huff("a.huf").says("huff: a.huf: already ends in .huf; -f compresses it again");
    folder.huff("-q a.huf").ok();
    assert_eq!(folder.names(), ["a.huf"]);
    folder.huff("-f a.huf").ok();
    assert_eq!(folder.decoded("a.huf.huf"), b"x");
}

#[test]
fn r_takes_the_files_in_a_directory_that_need_the_work() {
    let folder = Folder::with(&[("d/a", b"1"), ("d/e/b", b"2"), ("d/z.huf", &compress(b"3"))]);
    for mode in ["", "-d", "-t", "-l", "--train"] {
        folder.huff(&format!("{mode} d")).fails("d: is a directory; -r takes its files");
    }
    folder.huff("-r --rm d").says("huff: d/z.huf: already ends in .huf; skipped");
    assert_eq!(folder.names(), ["d/a.huf", "d/e/b.huf", "d/z.huf"]);

    folder.write("d/plain", b"4");
    folder.huff("-rt d").says("huff: d/plain: does not end in .huf; skipped");
    folder.huff("-qrd --rm d").ok();
    assert_eq!(folder.names(), ["d/a", "d/e/b", "d/plain", "d/z"]);
    assert_eq!(["d/a", "d/e/b", "d/z"].map(|name| folder.read(name)), [b"1", b"2", b"3"]);
}

#[test]
fn t_checks_and_writes_nothing() {
    let coded = compress(&text(5000));
    let folder = Folder::with(&[("good", &coded), ("cut.huf", &coded[..coded.len() - 1])]);
    assert_eq!(folder.huff("-t --rm good").ok(), b"");
    folder.huff("-tv good").says("good: OK, 5000 bytes");
    folder.huff("-t cut.huf").fails("cut.huf: the stream is truncated");
    folder.pipe("-t", b"").fails("standard input: the stream is truncated");
    assert_eq!(folder.names(), ["cut.huf", "good"]);
}

#[test]
fn v_prints_the_sizes() {
    let (plain, coded) = (text(100), compress(&text(100)).len());
    let folder = Folder::with(&[("a", &plain)]);
    folder.huff("-v a").says(&format!("a: 100 -> {coded} bytes ({coded}.0%) to a.huf"));
    folder.huff("-vdc a.huf").says("a.huf: 100 bytes to standard output");
    folder.huff("-v -q -f a").ok();
}

#[test]
fn l_lists_sizes_ratio_and_method() {
    let folder = Folder::with(&[("a", &text(LONG)), ("b", &text(100)), ("junk", b"junk")]);
    let a = folder.huff("-c a").ok();
    let b = folder.huff("-c --arithmetic=2 b").ok();
    folder.write("a.huf", &a);
    folder.write("bb.huf", &b.repeat(2));

    let listing = String::from_utf8(folder.huff("-l a.huf junk bb.huf").fails("junk: not in"));
    let squeeze = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let row = |coded: usize, plain: usize, rest: &str| {
        format!("{coded} {plain} {:.1}% {rest}", 100.0 * coded as f64 / plain as f64)
    };
    let expected = [
        "compressed uncompressed ratio streams method name",
        &row(a.len(), LONG, "1 huffman a.huf"),
        &row(2 * b.len(), 200, "2 arithmetic=2 bb.huf"),
        &row(a.len() + 2 * b.len(), LONG + 200, "3 mixed (total)"),
    ];
    assert_eq!(listing.unwrap().lines().map(squeeze).collect::<Vec<_>>(), expected);
    folder.pipe("-l", &b).fails("standard input: -l needs a file");
}

#[test]
fn a_range_is_the_same_from_a_file_and_a_pipe() {
    let plain = text(LONG);
    let folder = Folder::with(&[]);
    let coded = folder.pipe("", &plain).ok();
    folder.write("a.huf", &coded);
    for (range, expected) in [
        ("0:10", &plain[..10]),
        ("1023k:2KiB", &plain[1023 << 10..1025 << 10]),
        ("2M:", &plain[2 << 20..]),
        ("2499990:1G", &plain[LONG - 10..]),
        ("2500000:1", &[]),
        ("7:0", &[]),
    ] {
        assert!(folder.huff(&format!("-d --range {range} a.huf")).ok() == expected, "{range}");
        assert!(folder.pipe(&format!("-d --range {range}"), &coded).ok() == expected, "{range}");
    }
    let past_the_end = "the range starts past the end, at 2500000 bytes";
    folder.huff("-d --range 2500001:1 a.huf").fails(&format!("a.huf: {past_the_end}"));
    folder.pipe("-d --range 3M:1", &coded).fails(&format!("standard input: {past_the_end}"));
    assert_eq!(folder.names(), ["a.huf"]);
}

#[test]
fn a_range_in_a_file_does_not_decode_what_comes_before() {
    let (folder, plain) = (Folder::with(&[]), text(LONG));
    let mut coded = folder.pipe("", &plain).ok();
    coded[5000] ^= 1;
    folder.write("a.huf", &coded);
    assert_eq!(folder.huff("-d --range 2M:9 a.huf").ok(), plain[2 << 20..][..9]);
    folder.huff("-d --range 0:9 a.huf").fails("a.huf: ");
}

#[test]
fn only_pass_through_copies_input_that_is_not_compressed() {
    let coded = compress(b"coded ");
    for plain in [&b""[..], b"\xf5H", b"\x1f\x8b\x08\0", &text(LONG)] {
        let folder = Folder::with(&[("d/a.huf", &coded), ("d/b", plain)]);
        assert!(folder.huff("-dcr --pass-through d").ok() == [b"coded ", plain].concat());
        assert!(folder.pipe("-d --pass-through", plain).ok() == plain);
        assert_eq!(folder.huff("-dcf d/b").fails("d/b: "), b"");
    }
    let folder = Folder::with(&[("plain", b"0123456789"), ("cut", &coded[..9])]);
    folder
        .huff("-dcf plain")
        .fails("plain: not in huffstream format (at byte 0); -d --pass-through");
    assert_eq!(folder.huff("-d --pass-through --range 2:3 plain").ok(), b"234");
    folder.huff("-dc --pass-through cut").fails("cut: the stream is truncated");
}
