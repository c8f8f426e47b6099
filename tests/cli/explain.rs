//! `--explain`, and its pictures.

use crate::support::{Folder, text};

/// The six counts of Cormen, Leiserson, Rivest and Stein's example, out of 100.
fn textbook() -> Vec<u8> {
    let counts = [(b'a', 45), (b'b', 13), (b'c', 12), (b'd', 16), (b'e', 9), (b'f', 5)];
    counts.into_iter().flat_map(|(letter, count)| vec![letter; count]).collect()
}

/// The fields that follow `label` on the first line that starts with it.
fn row<'a>(report: &'a str, label: &str) -> Vec<&'a str> {
    let rest = report.lines().find_map(|line| line.trim_start().strip_prefix(label));
    rest.unwrap_or_else(|| panic!("no {label} in:\n{report}")).split_whitespace().collect()
}

/// Each symbol and its count, from the table that ends the report.
fn counts(report: &str) -> Vec<String> {
    let rows = report.rsplit("\n\n").next().unwrap().lines().skip(1);
    rows.map(|row| row.split_whitespace().take(2).collect::<Vec<_>>().join(" ")).collect()
}

/// The report and both pictures.
fn explain(args: &str, plain: &[u8]) -> [String; 3] {
    let folder = Folder::with(&[("a", plain)]);
    let report = folder.huff(&format!("--explain {args} a --tree a.svg")).text();
    assert_eq!(folder.huff(&format!("--explain {args} a --tree a.DOT")).text(), report);
    let [svg, dot] = ["a.svg", "a.DOT"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    [report, svg, dot]
}

/// The left edge, top edge and width of each node.
fn boxes(svg: &str) -> Vec<[i32; 3]> {
    let rectangles = svg.lines().filter(|line| line.starts_with("<rect x="));
    rectangles.map(|r| [1, 3, 5].map(|i| r.split('"').nth(i).unwrap().parse().unwrap())).collect()
}

#[test]
fn the_textbook_example_has_its_known_costs_and_code() {
    let [report, svg, dot] = explain("", &textbook());
    assert!(report.starts_with("a: 100 bytes, 6 distinct\nentropy: 2.220 bits per byte\n"));
    assert_eq!(row(&report, "fixed-length code"), ["300", "38", "3.000", "38.0%"]);
    assert_eq!(row(&report, "Huffman code"), ["224", "28", "2.240", "28.0%"]);
    assert_eq!(counts(&report), ["a 45", "d 16", "b 13", "c 12", "e 9", "f 5"]);
    assert_eq!(row(&report, "f "), ["5", "5.0%", "1100", "###"]);
    assert!(dot.contains("  n110 -> n1100 [label=\"0\"];\n"), "{dot}");
    assert!(dot.contains(r#"n1100 [shape=box, label="f\n5"];"#), "{dot}");
    assert!(svg.lines().eq(include_str!("../../docs/tree.svg").lines()), "redraw docs/tree.svg");
}

#[test]
fn the_stream_sizes_are_those_that_the_commands_write() {
    let (folder, plain) = (Folder::with(&[]), text(150_000));
    let report = folder.pipe("--explain", &plain).text();
    for args in ["", "--arithmetic=0", "--arithmetic=1", "--arithmetic=2"] {
        let len = folder.pipe(args, &plain).ok().len();
        assert_eq!(row(&report, &format!("huff {args}"))[1], len.to_string());
    }
}

#[test]
fn no_symbols_and_one_symbol_have_an_answer() {
    let [report, svg, dot] = explain("", b"");
    assert_eq!(row(&report, "Huffman code"), ["0", "0", "-", "-"]);
    assert!(boxes(&svg).is_empty() && svg.ends_with("</svg>\n") && !dot.contains("label"));

    let [report, svg, _] = explain("", b"zzz");
    assert_eq!(row(&report, "entropy:")[0], "0.000");
    assert_eq!(row(&report, "z ")[..3], ["3", "100.0%", "0"]);
    assert_eq!(boxes(&svg).len(), 2);
}

#[test]
fn awkward_symbols_stay_text() {
    let [report, svg, dot] = explain("", b"<&\"'\\\x1b\0\n \xff");
    let labels = [r"\x00", r"\n", r"\x1b", "space", "\"", "&", "'", "<", r"\\", r"\xff"];
    assert_eq!(counts(&report), labels.map(|label| format!("{label} 1")));
    for expected in [">&lt;<", ">&amp;<", ">\"<", r">\x1b<"] {
        assert!(svg.contains(expected), "{expected}");
    }
    for expected in [r#""\"\n1""#, r#""\\\\\n1""#, r#""\\n\n1""#, r#""&amp;\n1""#] {
        assert!(dot.contains(expected), "{expected}");
    }

    let words = explain("--words", "</text> &lt; é\u{202e}\u{ffff}\u{9b}".as_bytes());
    assert_eq!(counts(&words[0]), ["&lt; 1", "</text> 1", r"é\u{202e}\u{ffff}\u{9b} 1"]);
    assert!(words[1].contains(">&lt;/text&gt;<") && words[1].contains(">&amp;lt;<"));
    for output in words.iter().chain([&report, &svg, &dot]) {
        assert!(!output.contains(|c: char| c.is_control() && c != '\n'));
    }
}

#[test]
fn a_large_tree_is_folded_and_no_nodes_overlap() {
    let words: String = (1..600).map(|i| format!("w{} ", i * i * i).repeat(600 / i)).collect();
    let [_, svg, dot] = explain("--words", words.as_bytes());
    assert_eq!(dot.matches("shape=box").count(), 599);
    assert!(svg.contains(">w1<") && svg.contains(" others<") && !svg.contains(">w27000000<"));

    let mut boxes = boxes(&svg);
    assert!((20..100).contains(&boxes.len()));
    boxes.sort_by_key(|&[left, top, _]| (top, left));
    for (&[left, top, width], &[next_left, next_top, _]) in boxes.iter().zip(&boxes[1..]) {
        assert!(left > 0 && (top < next_top || left + width < next_left));
    }
}

#[test]
fn words_are_the_same_in_every_marked_encoding() {
    let marked = "\u{feff}café 𝄞\r\ncafé\tto\u{a0}be\r\u{feff}café\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let utf32 = |bytes: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(bytes).collect();
    let files: [Vec<u8>; _] = [
        "café 𝄞\ncafé to be café".into(),
        marked.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        utf32(u32::to_le_bytes),
        utf32(u32::to_be_bytes),
    ];
    for file in files {
        let report = Folder::with(&[]).pipe("--explain --words", &file).text();
        assert_eq!(counts(&report), ["café 3", "be 1", "to 1", "𝄞 1"]);
    }
}

#[test]
fn words_of_an_unknown_encoding_are_kept_apart_or_refused() {
    let folder = Folder::with(&[]);
    let words = |file: &[u8]| folder.pipe("--explain --words", file);
    let report = words(b"d\xe9s d\xe8s d\xe9s")
        .says("huff: standard input: not all UTF-8; the other bytes are shown escaped");
    assert_eq!(counts(str::from_utf8(&report).unwrap()), [r"d\xe9s 2", r"d\xe8s 1"]);
    words(b"t\0o\0 \0b\0e\0").fails("standard input: line 1 has a NUL byte");
    words(b"\xff\xfet\0o").fails("standard input: is marked as UTF-16, but");
    words(b"\xff\xfe\0\xd8t\0").fails("standard input: is marked as UTF-16, but");
}

#[test]
fn a_picture_needs_a_known_format_and_a_free_name() {
    let folder = Folder::with(&[("a", b"text"), ("a.svg", b"older")]);
    folder.huff("--explain a --tree a.png").fails("a.png: --tree writes a .svg or a .dot file");
    folder.huff("--explain a --tree a.svg").fails("a.svg: already exists");
    folder.huff("--explain a a.svg").fails("a.svg: --explain takes one file");
    assert_eq!(folder.names(), ["a", "a.svg"]);
}

#[test]
fn a_long_code_is_cut_short_unless_v_asks_for_all_of_it() {
    let words: String = (0..5000).map(|i| format!("w{i} ")).collect();
    let folder = Folder::with(&[("a", words.as_bytes())]);
    let report = folder.huff("--explain --words a").text();
    assert!(report.lines().count() < 40, "{report}");
    assert!(report.ends_with("and 4988 more, which make up 99.8%; -v lists all\n"), "{report}");
    assert_eq!(counts(&folder.huff("--explain --words -v a").text()).len(), 5000);
}

#[test]
fn a_tree_of_all_bytes_fits_a_screen() {
    let [_, svg, _] = explain("", &crate::common::noise(20_000, 1));
    assert!(boxes(&svg).iter().all(|[left, _, width]| left + width < 1440));
    assert!(svg.contains("commonest of 256 symbols"));
}

#[test]
fn a_stream_below_the_entropy_bound_gets_its_reason() {
    let [report, ..] = explain("", &crate::common::Random(1).floats(2, 100_000));
    assert!(report.contains("get below it") && report.contains("--planes off"), "{report}");
    assert!(report.contains("in the same way") && !report.contains("predict each"), "{report}");
    let [report, ..] = explain("", &crate::common::noise(20_000, 1));
    assert!(!report.contains("get below it"), "{report}");
}

#[test]
fn an_array_is_described_with_what_each_step_saves() {
    // A clock that ticks every hour or two, and a curve that bends at random.
    let mut random = crate::common::Random(1);
    let (mut clock, mut slope, mut curve) = (1_700_000_000_u32, 0_i32, 0_i32);
    let (mut clocks, mut curves) = (Vec::new(), Vec::new());
    for _ in 0..1 << 15 {
        clock += 3600 * (1 + u32::from(random.below(20) == 0));
        slope += random.below(9) as i32 - 4;
        curve = curve.wrapping_add(slope);
        clocks.extend(clock.to_be_bytes());
        curves.extend(curve.to_le_bytes());
    }
    let [report, ..] = explain("", &[clocks, curves].concat());
    let (clocks, curves) = report.split_at(report.rfind("Array:").unwrap());
    assert_eq!(
        row(clocks, "Array:").join(" "),
        "32-bit big-endian, steps of 3600, first differences"
    );
    assert_eq!(row(curves, "Array:").join(" "), "32-bit little-endian, second differences");
    let size = |report, step| row(report, step)[0].parse::<u32>().unwrap();
    let steps = ["one code a block", "byte planes", "prediction", "sparse planes"];
    assert!(steps.map(|step| size(clocks, step)).is_sorted_by(|a, b| a > b), "{report}");
    let whole = row(&report, "huff")[1].parse::<u32>().unwrap();
    let framing = whole - size(clocks, "sparse planes") - size(curves, "prediction");
    assert!(framing < 50, "{report}");

    let [report, ..] = explain("", &crate::common::text(20_000, 1));
    assert!(!report.contains("Array"), "{report}");
}
