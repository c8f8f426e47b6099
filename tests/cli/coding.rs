//! The options that choose the coded bytes.

use huffstream::{
    Backend, ElementSize, EncoderOptions, Endianness, Level, Method, Order, Planes, Revision,
    Shape, TrainedTable, compress_with_options,
};

use crate::support::{Folder, LONG, text};

/// Asserts that `args` write what the library does under `options`, and that `-d` accepts them too,
/// since `tar -I` passes the same ones both ways.
#[track_caller]
fn assert_means(args: &str, options: EncoderOptions, plain: &[u8]) {
    let folder = Folder::with(&[("a", plain)]);
    folder.huff(&format!("{args} a")).ok();
    assert!(folder.read("a.huf") == compress_with_options(plain, options.index(true)), "{args}");
    assert!(folder.huff(&format!("{args} -dc a.huf")).ok() == plain, "{args}");
}

#[test]
fn digits_map_to_the_two_levels_and_the_last_one_counts() {
    let upper = text(40_000).to_ascii_uppercase();
    let plain = [text(40_000), upper].concat();
    let [default, best] = [Level::Default, Level::Best].map(|l| EncoderOptions::new().level(l));
    let [larger, smaller] = [&default, &best].map(|o| compress_with_options(&plain, o.clone()));
    assert!(smaller.len() < larger.len(), "the data must tell the levels apart");
    for args in ["", "-0", "-1", "-2", "-3", "-4", "-5", "-6", "--fast", "-9 -1"] {
        assert_means(args, default.clone(), &plain);
    }
    for args in ["-7", "-8", "-9", "--best", "-10", "-12", "-19", "-22", "-k12T1", "--best --best"]
    {
        assert_means(args, best.clone(), &plain);
    }
}

#[test]
fn arithmetic_takes_an_order_and_never_the_file_name() {
    for (suffix, order) in
        [("", Order::One), ("=0", Order::Zero), ("=1", Order::One), ("=2", Order::Two)]
    {
        let options = EncoderOptions::new().method(Method::Arithmetic(order));
        assert_means(&format!("--arithmetic{suffix}"), options, &text(5000));
    }
}

#[test]
fn planes_fixes_the_element_width() {
    let samples: Vec<u8> = (0..20_000_u64).flat_map(|i| (i * i * 77).to_le_bytes()).collect();
    for (name, planes) in [
        ("auto", Planes::Auto),
        ("off", Planes::Off),
        ("2", Planes::Two),
        ("4", Planes::Four),
        ("8", Planes::Eight),
    ] {
        assert_means(&format!("--planes {name}"), EncoderOptions::new().planes(planes), &samples);
    }
}

#[test]
fn threads_and_back_ends_do_not_change_the_bytes() {
    let plain = text(LONG);
    let backends = Backend::available().map(|backend| format!("--backend {backend}"));
    for args in backends.chain(["-T0", "-T1", "-T 3"].map(String::from)) {
        assert_means(&args, EncoderOptions::new(), &plain);
    }
}

#[test]
fn a_trained_table_serves_both_directions() {
    let samples = [text(300_000), Vec::new(), b"zebra".repeat(9000)];
    let folder = Folder::with(&[("1", &samples[0]), ("d/2", &samples[1]), ("d/3", &samples[2])]);
    folder.huff("--train -r 1 d -o table").ok();
    let table = TrainedTable::train(&samples);
    assert_eq!(folder.read("table"), table.to_bytes());

    let message = text(100);
    let coded = folder.pipe("--table table", &message).ok();
    assert!(coded.len() < huffstream::compress(&message).len());
    assert_eq!(folder.pipe("-d --table table", &coded).ok(), message);

    let needs = format!("standard input: the stream needs trained table {:08x}", table.id());
    folder.pipe("-d", &coded).fails(&format!("{needs} (at byte 0); name it with --table"));
    folder.huff("--train d/3 -o other").ok();
    folder.pipe("-d --table other", &coded).fails(&format!("{needs}, not "));
    folder.pipe("--table 1", &message).fails("1: not a trained table");
}

#[test]
fn training_writes_no_table_from_missing_or_empty_samples() {
    let folder = Folder::with(&[("a", b"sample"), ("empty", b"")]);
    folder.huff("--train a missing -o table").fails("missing: ");
    folder.huff("--train empty -o table").fails("table: the samples are empty");
    assert_eq!(folder.names(), ["a", "empty"]);
}

#[test]
fn training_on_a_directory_passes_over_compressed_files() {
    let folder =
        Folder::with(&[("d/a", &text(999)), ("d/a.huf", &huffstream::compress(&text(999)))]);
    let table = folder.huff("--train -r d").says("huff: d/a.huf: already ends in .huf; skipped");
    assert_eq!(table, TrainedTable::train([text(999)]).to_bytes());
}

#[test]
fn an_order_without_its_equals_sign_gets_a_hint() {
    let folder = Folder::with(&[("f", b"text")]);
    let hint = "for an order, write --arithmetic=2";
    folder.huff("--arithmetic 2 f").fails(&format!("2: No such file or directory; {hint}"));
    assert_eq!(folder.names(), ["f"]);
    folder.write("2", b"a real file");
    folder.huff("--arithmetic 2 f").says(&format!("huff: 2: taken for a file; {hint}"));
}

#[test]
fn the_flags_of_gzip_and_xz_are_accepted() {
    for args in ["-n", "-z", "-6nz", "--no-name"] {
        assert_means(args, EncoderOptions::new(), &text(999));
    }
    assert_eq!(Folder::with(&[]).pipe("-dz", b"text").ok(), huffstream::compress(b"text"));
}

/// Two channels of big-endian 16-bit samples in rows of 100, behind a header of 1 KiB.
fn samples() -> Vec<u8> {
    let wave = |i: u32| (9000.0 * (f64::from(i) / 40.0).sin()) as i16;
    let records = (0..30_000).flat_map(|i| [wave(i), wave(3 * i)]);
    text(1024).into_iter().chain(records.flat_map(i16::to_be_bytes)).collect()
}

#[test]
fn the_revision_and_the_shape_reach_the_encoder() {
    let (options, plain) = (EncoderOptions::new, samples());
    assert_means("--revision 1", options().revision(Revision::First), &plain);
    assert_means("--revision=2", options(), &plain);
    let shape = Shape::new(ElementSize::Two).endianness(Endianness::Big).columns(2).row(100);
    let args = "--element i16 --byte-order big --columns 2 --row 100 --header 1K";
    assert_means(args, options().shape(shape.header(1024)), &plain);
    assert_means("--element 8", options().shape(Shape::new(ElementSize::Eight)), &plain);
    Folder::with(&[])
        .pipe("--revision 1 --element f32", b"")
        .says("huff: --element: ignored, because revision 1 has no array blocks");
}
