//! Arrays of generated shapes, and the real ones in the folder `HUFFSTREAM_ARRAYS`.

use std::path::PathBuf;

use fastrand::Rng;
use huffstream::{
    Backend, DecoderOptions, ElementSize, EncoderOptions, Endianness, Level, Planes, Revision,
    Shape, compress_with_options, decompress_with_options,
};

use crate::common::{noise, text};
use crate::data::{entropy, size};
use crate::generated::{Array, Content, SIZES, sparse};

/// A whole block and a part of one, which starts in the middle of a record.
const LEN: usize = 200_001;

fn new() -> EncoderOptions {
    EncoderOptions::new()
}

fn first_revision() -> EncoderOptions {
    new().revision(Revision::First)
}

/// Collects the cases in which one size is over its share of another, to show them all at once.
#[derive(Default)]
struct Shortfalls(Vec<String>);

impl Shortfalls {
    fn at_most(&mut self, what: impl std::fmt::Display, size: usize, percent: usize, other: usize) {
        if 100 * size as u64 > percent as u64 * other as u64 {
            self.0.push(format!("{what}: {size} is over {percent}% of {other}"));
        }
    }

    #[track_caller]
    fn assert_none(self) {
        assert!(self.0.is_empty(), "\n{}", self.0.join("\n"));
    }
}

/// Asserts that each array shrinks well when its shape is given, and about as well when it is not.
#[track_caller]
fn assert_found(arrays: impl IntoIterator<Item = Array>) {
    let mut shortfalls = Shortfalls::default();
    for (seed, array) in (0..).zip(arrays) {
        let plain = array.bytes(LEN, seed);
        let [first, hinted, unaided] = [first_revision(), new().shape(array.shape()), new()]
            .map(|options| size(&plain, options));
        shortfalls.at_most(
            format!("{array:?}, hinted against the first revision"),
            hinted,
            80,
            first,
        );
        shortfalls.at_most(format!("{array:?}, unaided against hinted"), unaided, 110, hinted);
    }
    shortfalls.assert_none();
}

fn both_orders(array: Array) -> [Array; 2] {
    [array, Array { endianness: Endianness::Big, ..array }]
}

fn random_arrays(seed: u64) -> impl Iterator<Item = Array> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || Array::random(&mut rng))
}

#[test]
fn every_element_is_found_in_both_byte_orders() {
    assert_found(
        SIZES.into_iter().flat_map(|size| both_orders(Array::new(Content::Walk, size, 1))),
    );
}

#[test]
fn records_of_up_to_64_bytes_are_found() {
    let records = [(1, 2), (1, 3), (1, 13), (1, 64), (2, 2), (2, 17), (2, 32), (3, 2), (3, 21)];
    let records = records.into_iter().chain([(4, 3), (4, 7), (4, 16), (8, 2), (8, 8)]);
    assert_found(records.map(|(size, columns)| Array::new(Content::Walk, size, columns)));
}

#[test]
fn rows_of_up_to_16_kib_are_found() {
    let rows = [(1, 1, 28), (1, 1, 181), (1, 3, 600), (1, 1, 16_384), (2, 1, 4007), (2, 1, 8192)];
    let rows = rows.into_iter().chain([(3, 1, 1000), (4, 1, 192), (4, 2, 2048), (8, 1, 2048)]);
    assert_found(
        rows.map(|(size, columns, row)| Array::new(Content::Field { row }, size, columns)),
    );
}

#[test]
fn arrays_are_found_behind_any_header() {
    let arrays =
        [(2, 2), (3, 1), (8, 1)].map(|(size, columns)| Array::new(Content::Walk, size, columns));
    let headers = [1, 2, 3, 5, 7, 44, 2038, 20_001];
    assert_found(
        headers
            .into_iter()
            .zip(arrays.into_iter().cycle())
            .map(|(header, array)| Array { header, ..array }),
    );
}

#[test]
fn a_step_costs_next_to_nothing() {
    let clock = |size, stride| Array::new(Content::Clock { stride }, size, 1);
    let arrays = [(2, 10), (3, 256), (4, 60), (4, 1001), (8, 1000), (8, 1_000_000_007)];
    let arrays = arrays.map(|(size, stride)| both_orders(clock(size, stride))).concat();
    let mut shortfalls = Shortfalls::default();
    for array in &arrays {
        // The multiple of the stride takes two bits.
        let least = LEN / array.size / 4;
        shortfalls.at_most(format!("{array:?}"), size(&array.bytes(LEN, 1), new()), 110, least);
    }
    shortfalls.assert_none();
}

#[test]
fn decimal_floats_take_little_more_than_their_integers() {
    let mut shortfalls = Shortfalls::default();
    for (width, columns, digits) in
        [(4, 1, 1), (4, 3, 2), (4, 1, 3), (8, 1, 1), (8, 2, 3), (8, 1, 6)]
    {
        for array in both_orders(Array::new(Content::Decimal { digits }, width, columns)) {
            // A difference takes 4.2 bits, and 6 floats in 1,000 are odd ones, kept whole.
            let least = LEN / width * 42 / 80 + LEN * 6 / 1000;
            shortfalls.at_most(format!("{array:?}"), size(&array.bytes(LEN, 1), new()), 125, least);
        }
    }
    shortfalls.assert_none();
}

#[test]
fn random_shapes_are_found() {
    assert_found(random_arrays(1).take(40));
}

#[test]
fn sparse_bytes_take_less_than_a_bit_each() {
    let mut shortfalls = Shortfalls::default();
    for (common, rarity) in [(0, 16), (b'F', 50), (0xFF, 300), (0, 2000)] {
        let plain = sparse(LEN, 1, common, rarity);
        let least = entropy(&plain) as usize + 100;
        shortfalls.at_most(format!("one in {rarity}"), size(&plain, new()), 125, least);
        assert!(size(&plain, first_revision()) > LEN / 8);
    }
    shortfalls.assert_none();
}

#[test]
fn each_array_of_an_archive_is_found() {
    let members: Vec<_> = (0..)
        .zip(random_arrays(2).take(6))
        .map(|(seed, array)| array.bytes(700_001, seed))
        .collect();
    let mut archive = tar::Builder::new(Vec::new());
    for member in &members {
        let mut header = tar::Header::new_gnu();
        header.set_size(member.len() as u64);
        archive.append_data(&mut header, "array", &member[..]).unwrap();
    }
    let sum = members.iter().map(|member| size(member, new())).sum();
    let mut shortfalls = Shortfalls::default();
    shortfalls.at_most("the archive", size(&archive.into_inner().unwrap(), new()), 108, sum);
    shortfalls.assert_none();
}

#[test]
fn a_wrong_hint_loses_no_data() {
    let rng = &mut Rng::with_seed(3);
    let extreme = |rng: &mut Rng| [0, 1, 127, 128, 129, 256, 1 << 24, usize::MAX][rng.usize(..8)];
    for seed in 0..150 {
        let len = rng.usize(..40_000);
        let plain = match seed % 5 {
            0 => [text(len / 2, seed), noise(len / 2, seed)].concat(),
            _ => Array::random(rng).bytes(len, seed),
        };
        let shape = match seed % 3 {
            0 => {
                let shape = Shape::new(ElementSize::from_bytes(SIZES[rng.usize(..5)]).unwrap());
                let header = [0, 1, 20_000, u64::MAX][rng.usize(..4)];
                shape.columns(extreme(rng)).row(extreme(rng)).header(header)
            }
            _ => Array::random(rng).shape(),
        };
        let options = new().shape(shape).block_size(4096 << rng.u8(..4));
        assert!(
            size(&plain, options.clone()) <= options.max_compressed_len(plain.len()),
            "{shape:?}"
        );
    }
}

#[test]
fn planes_off_looks_for_no_array() {
    for element in SIZES {
        let plain = Array::new(Content::Walk, element, 2).bytes(100_000, 1);
        let off = size(&plain, new().planes(Planes::Off));
        assert!(off as f64 >= entropy(&plain) && size(&plain, new()) < off * 9 / 10, "{element}");
    }
}

#[test]
fn every_back_end_writes_the_same_bytes_and_reads_them_back() {
    let rng = &mut Rng::with_seed(4);
    for seed in 0..40 {
        let array = Array::random(rng);
        let plain =
            [array.bytes(rng.usize(4000..70_000), seed), sparse(9000, seed, 0, 30)].concat();
        let level = if rng.bool() { Level::Default } else { Level::Best };
        let options = new().level(level).block_size(4096 << rng.u8(..6));
        let options = if rng.u8(..4) == 0 { options.shape(array.shape()) } else { options };
        let expected = compress_with_options(&plain, options.clone().backend(Backend::PORTABLE));
        for backend in Backend::available() {
            let coded = compress_with_options(&plain, options.clone().backend(backend));
            assert!(coded == expected, "{backend} wrote other bytes for {array:?}");
            let decoded = decompress_with_options(&coded, DecoderOptions::new().backend(backend));
            assert!(decoded.unwrap() == plain, "{backend} read other bytes for {array:?}");
        }
    }
}

#[cfg(feature = "parallel")]
#[test]
fn threads_write_the_same_bytes() {
    use std::io::Write;

    let arrays: Vec<_> = random_arrays(5).take(4).collect();
    let plain: Vec<u8> = arrays.iter().flat_map(|array| array.bytes(300_001, 1)).collect();
    // A hint must find the records of each span from the stream's start.
    let hint = Array { header: 7, ..arrays[0] }.shape();
    for options in [new(), new().level(Level::Best), new().shape(hint)] {
        let options = options.restart_span(256 << 10);
        let expected = compress_with_options(&plain, options.clone());
        for threads in [1, 3] {
            let threads = std::num::NonZeroUsize::new(threads).unwrap();
            let mut writer =
                huffstream::ParallelWriter::with_options(Vec::new(), options.clone(), threads);
            writer.write_all(&plain).unwrap();
            assert!(writer.finish().unwrap() == expected, "{threads} threads, {options:?}");
        }
    }
}

#[cfg(feature = "arithmetic")]
fn check_arithmetic(shortfalls: &mut Shortfalls, what: &str, plain: &[u8]) {
    use huffstream::{Method, Order};

    let default = size(plain, new());
    for order in [Order::Zero, Order::One, Order::Two] {
        let arithmetic = size(plain, new().method(Method::Arithmetic(order)));
        shortfalls.at_most(format!("{what}, {order:?}"), arithmetic, 101, default);
    }
}

#[cfg(feature = "arithmetic")]
#[test]
fn arithmetic_is_never_the_larger_method() {
    let mut shortfalls = Shortfalls::default();
    for array in random_arrays(6).take(6) {
        check_arithmetic(&mut shortfalls, &format!("{array:?}"), &array.bytes(150_000, 1));
    }
    check_arithmetic(&mut shortfalls, "sparse bytes", &sparse(150_000, 1, 0, 2000));
    check_arithmetic(&mut shortfalls, "weights", &crate::data::floats(1, 150_000));
    check_arithmetic(&mut shortfalls, "a run", &[7; 150_000]);
    shortfalls.assert_none();
}

/// The name and the bytes of each file in the folder that `variable` names, but for the lists.
fn files(variable: &str) -> Vec<(String, Vec<u8>)> {
    let folder = std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set"));
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.is_file() && path.extension().is_none_or(|end| end != "tsv" && end != "md")
    });
    paths.sort();
    assert!(!paths.is_empty(), "{variable} names an empty folder");
    let name = |path: &PathBuf| path.file_name().unwrap().to_string_lossy().into_owned();
    paths.iter().map(|path| (name(path), std::fs::read(path).unwrap())).collect()
}

#[test]
#[ignore = "needs HUFFSTREAM_ARRAYS"]
fn real_arrays_are_found_behind_a_prefix_and_when_joined() {
    let (mut shortfalls, mut joined, mut sum) = (Shortfalls::default(), Vec::new(), 0);
    for (name, plain) in files("HUFFSTREAM_ARRAYS") {
        let alone = size(&plain, new());
        size(&plain, new().level(Level::Best));
        let prefixed = size(&[&noise(77, 1)[..], &plain].concat(), new());
        shortfalls.at_most(format!("{name} behind 77 bytes"), prefixed, 104, alone);
        joined.extend(plain);
        sum += alone;
    }
    shortfalls.at_most("all files joined", size(&joined, new()), 108, sum);
    shortfalls.assert_none();
}

#[cfg(feature = "arithmetic")]
#[test]
#[ignore = "needs HUFFSTREAM_ARRAYS and HUFFSTREAM_CORPUS"]
fn arithmetic_is_never_the_larger_method_on_real_files() {
    let mut shortfalls = Shortfalls::default();
    for (name, plain) in ["HUFFSTREAM_ARRAYS", "HUFFSTREAM_CORPUS"].into_iter().flat_map(files) {
        check_arithmetic(&mut shortfalls, &name, &plain);
    }
    shortfalls.assert_none();
}
