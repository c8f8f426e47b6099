//! Arithmetic streams, through the adapters.

use std::io::{Read, Write, sink};

use huffstream::{
    ArithmeticWriter, Backend, DecoderOptions, HuffmanReader, Order, Revision,
    compress_with_options, decompress, decompress_with_options,
};

use crate::common::{noise, text};
use crate::support::{ORDERS, flushed, options};

/// The stream's length, after checking that every back end writes and reads the same.
fn round_trip(pieces: &[impl AsRef<[u8]>], order: Order) -> usize {
    let plain: Vec<u8> = pieces.iter().flat_map(AsRef::as_ref).copied().collect();
    let coded = flushed(pieces, options(order));
    for backend in Backend::available() {
        assert!(flushed(pieces, options(order).backend(backend)) == coded, "{order:?}, {backend}");
        let decoded = decompress_with_options(&coded, DecoderOptions::new().backend(backend));
        assert!(decoded.unwrap() == plain, "{order:?}, {backend}");
    }
    coded.len()
}

#[test]
fn empty_and_one_byte_streams_round_trip() {
    for order in ORDERS {
        assert!(round_trip(&[b""], order) <= 12);
        for byte in [0, 1, 0x7F, 0xFF] {
            round_trip(&[[byte]], order);
        }
    }
}

#[test]
fn a_million_equal_bytes_then_another_take_little_room() {
    for (order, [common, last]) in ORDERS.into_iter().zip([[0, 0xFF], [0xFF, 0], [b'a', b'~']]) {
        let size = round_trip(&[[vec![common; 1_000_000], vec![last]].concat()], order);
        assert!(size < 2_000, "{order:?} took {size} bytes");
    }
}

#[test]
fn each_order_is_smaller_than_the_one_below_on_text() {
    let [zero, one, two] = ORDERS.map(|order| round_trip(&[text(50_000, 1)], order));
    assert!(zero > one && one > two, "{zero}, {one}, {two}");
}

#[test]
fn the_model_survives_a_flush_which_costs_a_byte_beside_the_frame() {
    let plain = text(4_000, 2);
    let messages: Vec<_> = plain.chunks(40).collect();
    for order in ORDERS {
        let extra = round_trip(&messages, order) - round_trip(&[&plain], order);
        assert!(extra <= messages.len() * (7 + 1), "{order:?}: {extra} bytes");
    }
}

#[test]
fn both_sides_learn_from_stored_blocks() {
    for (order, len) in ORDERS.into_iter().flat_map(|order| [(order, 50), (order, 20_001)]) {
        let stored = round_trip(&[noise(len, 3)], order);
        assert!((len..len + 30).contains(&stored));
        round_trip(&[text(len, 3), noise(len, 3), text(len, 4), noise(len, 3)], order);
    }
}

#[test]
fn a_stream_owes_nothing_to_the_ones_before_it() {
    for order in ORDERS {
        let plains = [text(30, 5), text(9_000, 6), text(30, 5), noise(5_000, 7), text(9_000, 6)];
        let streams = plains.each_ref().map(|plain| compress_with_options(plain, options(order)));
        assert!(decompress(&streams.concat()).unwrap() == plains.concat());
    }
}

#[test]
fn a_damaged_block_without_a_checksum_is_refused_or_is_the_coding_of_other_data() {
    let mut rng = fastrand::Rng::with_seed(8);
    for (order, len) in ORDERS.into_iter().flat_map(|order| [(order, 60), (order, 4_099)]) {
        // The first revision range-codes every block that it does not store.
        let options = options(order).checksums(false).revision(Revision::First);
        let compress = |plain: &[u8]| compress_with_options(plain, options.clone());
        let coded = compress(&text(len, 8));
        for _ in 0..200 {
            let mut damaged = coded.clone();
            let start = rng.usize(..coded.len());
            let byte = rng.choice([0, 0xFF, coded[start] ^ 1]).unwrap();
            damaged.iter_mut().skip(start).take(rng.usize(1..4)).for_each(|old| *old = byte);
            if let Ok(other) = decompress(&damaged) {
                assert!(compress(&other) == damaged, "{order:?}, byte {start} of {len}");
            }
        }
    }
}

#[test]
fn a_model_stays_within_its_memory() {
    const SHORT_MESSAGE_BUFFERS: u64 = 12 << 10;
    for (order, model) in ORDERS.into_iter().zip([1 << 10, 137 << 10, 3_224 << 10]) {
        let plain = text(100, 9);
        let coded = compress_with_options(&plain, options(order));
        let writing = allocation_counter::measure(|| {
            ArithmeticWriter::with_options(sink(), options(order)).write_all(&plain).unwrap();
        });
        let reading = allocation_counter::measure(|| {
            HuffmanReader::new(&coded[..]).read_exact(&mut [0; 100]).unwrap();
        });
        let peak = writing.bytes_max.max(reading.bytes_max);
        assert!(peak <= model + SHORT_MESSAGE_BUFFERS, "{order:?} took {peak} bytes");
    }
}

#[test]
fn evenly_spread_bytes_that_follow_from_their_context_are_not_taken_for_noise() {
    let counter: Vec<u8> = (0..100_000_u32).map(|i| i as u8).collect();
    for order in [Order::One, Order::Two] {
        assert!(round_trip(&[&counter], order) < counter.len() / 4);
    }
}
