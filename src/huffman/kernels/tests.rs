//! Every back end, the portable one too, against a naive statement of each primitive.

use core::array::from_fn;
use std::panic::catch_unwind;
use std::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{
    Bitmap, ByteSet, CHUNK, Kernels, LOOK_BACK, MAX_WIDTH, Window, Zeros, window, with_kernels,
};
use crate::Backend;

fn bytes<K: Kernels>(kernels: K, chunk: K::Chunk) -> Window {
    let mut window = [0; CHUNK];
    kernels.store(chunk, &mut window);
    window
}

fn marks(chunk: &Window, test: impl Fn(u8) -> bool) -> u64 {
    (0..CHUNK).filter(|&i| test(chunk[i])).map(|i| 1 << i).sum()
}

fn look_ups<K: Kernels>(k: K, chunk: &Window, map: &[u8; 256], pivot: u8) {
    let set: &ByteSet = window(map, 0);
    let absent = |byte: u8| set[usize::from(byte >> 3)] & 1 << (byte & 7) == 0;
    assert_eq!(k.outside(k.load(chunk), set), marks(chunk, absent));
    assert_eq!(k.at_least(k.load(chunk), pivot), marks(chunk, |byte| byte >= pivot));
    for chunk in [*chunk, chunk.map(|byte| byte & 0x7F)] {
        let expected = chunk.map(|byte| map[usize::from(byte)]);
        assert_eq!(bytes(k, k.translate(k.load(&chunk), map)), expected);
    }
}

fn forks<K: Kernels>(k: K, chunk: &Window, bits: u64, zero: u8) {
    let (mut zeros, mut ones) = ([0; CHUNK], [0; CHUNK]);
    k.partition(k.load(chunk), bits, &mut zeros, &mut ones);
    for (bit, side) in [zeros, ones].iter().enumerate() {
        let places = (0..CHUNK).filter(|i| bits >> i & 1 == bit as u64);
        let expected: Vec<u8> = places.map(|i| chunk[i]).collect();
        assert_eq!(side[..expected.len()], expected);
    }
    // What lies before a window must not matter.
    let widen = |side: &Window| from_fn(|i| i.checked_sub(LOOK_BACK).map_or(zero, |i| side[i]));
    assert_eq!(bytes(k, k.merge(&bits.to_le_bytes(), &widen(&zeros), &widen(&ones))), *chunk);
    let expected = from_fn(|i| if bits >> i & 1 == 1 { chunk[i] } else { zero });
    assert_eq!(bytes(k, k.merge_repeated(&bits.to_le_bytes(), zero, &widen(&ones))), expected);
}

/// The sides are exactly as long as a merge may ask for.
fn long_merges<K: Kernels>(k: K, plain: &[u8; 256], words: [u64; 4], zero: u8) {
    let bit = |i: usize| words[i / CHUNK] >> (i % CHUNK) & 1;
    let [zeros, ones] = [0, 1].map(|side| {
        let bytes = (0..plain.len()).filter(|&i| bit(i) == side).map(|i| plain[i]);
        [zero; LOOK_BACK].into_iter().chain(bytes).chain([zero; CHUNK]).collect::<Vec<_>>()
    });
    let (words, mut out) = (words.map(u64::to_le_bytes), [0; 256]);
    k.merge_all(Bitmap::new(&words), Zeros::Side(&zeros), &ones, &mut out);
    assert_eq!(out, *plain);
    k.merge_all(Bitmap::new(&words), Zeros::Repeated(zero), &ones, &mut out);
    assert_eq!(out, from_fn(|i| if bit(i) == 1 { plain[i] } else { zero }));
}

fn groups<K: Kernels>(k: K, chunk: &Window, base: u8, symbols: &Window) {
    for width in 1..=MAX_WIDTH {
        let values = chunk.map(|byte| byte.wrapping_sub(base) % (1 << width));
        let mut fields = [0xA5; CHUNK];
        k.pack(k.load(chunk), base, width, &mut fields);
        for bit in 0..CHUNK * width {
            assert_eq!(fields[bit / 8] >> (bit % 8) & 1, values[bit / width] >> (bit % width) & 1);
        }
        let expected = values.map(|value| symbols[usize::from(value)]);
        assert_eq!(bytes(k, k.unpack(&fields, width, symbols)), expected);
    }
}

fn planes<K: Kernels>(k: K, a: &Window, b: &Window) {
    let both = [*a, *b];
    let planes = k.unzip([k.load(a), k.load(b)]);
    let expected = from_fn(|odd| from_fn(|i| both.as_flattened()[2 * i + odd]));
    assert_eq!(planes.map(|plane| bytes(k, plane)), expected);
    assert_eq!(k.zip(planes).map(|chunk| bytes(k, chunk)), both);
    for shift in 1..8 {
        let expected = from_fn(|i| (u16::from_be_bytes([a[i], b[i]]) << shift >> 8) as u8);
        assert_eq!(bytes(k, k.funnel(k.load(a), k.load(b), shift)), expected);
    }
}

fn sums<K: Kernels>(k: K, a: &Window, b: &Window, c: &Window) {
    let (x, y) = (k.load(a), k.load(b));
    assert_eq!(bytes(k, k.repeat(a[0])), [a[0]; CHUNK]);
    assert_eq!(bytes(k, k.add(x, y)), from_fn(|i| a[i].wrapping_add(b[i])));
    assert_eq!(bytes(k, k.subtract(x, y)), from_fn(|i| a[i].wrapping_sub(b[i])));
    assert_eq!(bytes(k, k.min(x, y)), from_fn(|i| a[i].min(b[i])));
    assert_eq!(bytes(k, k.xor(x, y)), from_fn(|i| a[i] ^ b[i]));
    assert_eq!(bytes(k, k.select(x, y, k.load(c))), from_fn(|i| c[i] ^ a[i] & (b[i] ^ c[i])));
    assert_eq!(bytes(k, k.sign(x)), a.map(|byte| if byte < 128 { 0 } else { 255 }));
    let nibbles = a.map(|byte| byte % 16);
    let expected = nibbles.map(|nibble| b[usize::from(nibble)]);
    assert_eq!(bytes(k, k.translate_nibbles(k.load(&nibbles), window(b, 0))), expected);
    let expected = from_fn(|i| a[..=i].iter().fold(b[0], |sum, &byte| sum.wrapping_add(byte)));
    let mut total = k.repeat(b[0]);
    assert_eq!(bytes(k, k.prefix_sum(x, &mut total)), expected);
    assert_eq!(bytes(k, total), [expected[CHUNK - 1]; CHUNK]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_back_end_matches_the_naive_oracle(
        chunk: Window,
        map: [u8; 256],
        byte: u8,
        bits in prop_oneof![8 => any::<u64>(), 1 => Just(0), 1 => Just(u64::MAX)],
    ) {
        for backend in Backend::available() {
            with_kernels!(backend, |k| {
                look_ups(k, &chunk, &map, byte);
                forks(k, &chunk, bits, byte);
                long_merges(k, &map, [bits, !bits, bits >> 1, bits], byte);
                groups(k, &chunk, byte, window(&map, 0));
                planes(k, &chunk, window(&map, 0));
                sums(k, &chunk, window(&map, 0), window(&map, CHUNK));
            });
        }
    }
}

#[test]
fn a_long_merge_refuses_a_side_that_is_too_short() {
    let (words, enough) = ([[0x0F; 8]; 4], [0; LOOK_BACK + 2 * CHUNK + CHUNK]);
    let short = &enough[..2 * CHUNK];
    for backend in Backend::available() {
        for (zeros, ones) in [(short, &enough[..]), (&enough[..], short)] {
            let (bitmap, zeros) = (Bitmap::new(&words), Zeros::Side(zeros));
            let merge =
                || with_kernels!(backend, |k| k.merge_all(bitmap, zeros, ones, &mut [0; 256]));
            assert!(catch_unwind(merge).is_err(), "{backend:?}");
        }
    }
}
