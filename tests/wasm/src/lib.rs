//! The crate as a WebAssembly module, for `run.mjs` to test and to time.
//!
//! The host fills the input, calls a coder, and reads the output. A failure is a trap.

use std::cell::RefCell;
use std::io::{Read, Write};

use huffstream::{
    Backend, DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, Level, Method, Order,
    Planes, TrainedTable,
};

thread_local! {
    static INPUT: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static OUTPUT: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// The table that some of the golden streams name.
const TABLE: &[u8] = include_bytes!("../../format/golden/text.table");

/// Makes the input `len` bytes long, and gives its address.
#[unsafe(no_mangle)]
pub extern "C" fn input(len: usize) -> *mut u8 {
    INPUT.with_borrow_mut(|input| {
        input.resize(len, 0);
        input.as_mut_ptr()
    })
}

/// The address of what the last call wrote.
#[unsafe(no_mangle)]
pub extern "C" fn output() -> *const u8 {
    OUTPUT.with_borrow(|output| output.as_ptr())
}

/// How many settings `compress` has. The first is the default.
#[unsafe(no_mangle)]
pub extern "C" fn setting_count() -> usize {
    settings().len()
}

/// Compresses the input, and gives the output's length.
#[unsafe(no_mangle)]
pub extern "C" fn compress(simd: bool, setting: usize) -> usize {
    let options = settings()[setting].clone().backend(backend(simd));
    convert(|plain, coded| {
        let mut writer = HuffmanWriter::with_options(coded, options);
        writer.write_all(plain).unwrap();
        writer.finish().unwrap();
    })
}

/// Decompresses the input, and gives the output's length.
#[unsafe(no_mangle)]
pub extern "C" fn decompress(simd: bool) -> usize {
    let table = TrainedTable::from_bytes(TABLE).unwrap();
    let options = DecoderOptions::new().table(table).backend(backend(simd));
    convert(|coded, plain| {
        HuffmanReader::with_options(coded, options).read_to_end(plain).unwrap();
    })
}

fn settings() -> [EncoderOptions; 9] {
    let new = EncoderOptions::new;
    [
        new(),
        new().level(Level::Best),
        new().block_size(1024),
        new().planes(Planes::Two),
        new().planes(Planes::Four),
        new().planes(Planes::Eight),
        new().method(Method::Arithmetic(Order::Zero)),
        new().method(Method::Arithmetic(Order::One)),
        new().method(Method::Arithmetic(Order::Two)),
    ]
}

fn backend(simd: bool) -> Backend {
    if simd { "simd128".parse().unwrap() } else { Backend::PORTABLE }
}

fn convert(code: impl FnOnce(&[u8], &mut Vec<u8>)) -> usize {
    OUTPUT.with_borrow_mut(|output| {
        output.clear();
        INPUT.with_borrow(|input| code(input, output));
        output.len()
    })
}
