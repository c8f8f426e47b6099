//! What a decoder of the first revision can still read.

use fastrand::Rng;
use huffstream::{EncoderOptions, Level, Method, Order, Revision};

use crate::common::Random;
use crate::generated::{Array, Content, sparse};
use crate::reference::{self, decode_revision, revision_of};
use crate::support::encode;

fn methods_and_levels() -> impl Iterator<Item = EncoderOptions> {
    let orders = [Order::Zero, Order::One, Order::Two].map(Method::Arithmetic);
    let methods = [Method::Huffman].into_iter().chain(orders);
    methods.flat_map(|method| {
        [Level::Default, Level::Best].map(|level| EncoderOptions::new().method(method).level(level))
    })
}

/// Pieces of `len` bytes that each tempt the encoder to another kind of block.
fn tempting(array: &Array, len: usize, seed: u64) -> Vec<Vec<u8>> {
    let (floats, skewed) = (Random(seed).floats(4, len), Random(seed).halving(0, len));
    vec![array.bytes(len, seed), sparse(len, seed, 7, 50), vec![7; len], floats, skewed]
}

#[test]
fn the_first_revision_is_all_that_a_pinned_encoder_writes() {
    for (seed, options) in (0..).zip(methods_and_levels()) {
        let array = Array::new(Content::Walk, 2 << (seed % 3), 1);
        let pieces = tempting(&array, 9000, seed);
        for options in [options.clone(), options.shape(array.shape())] {
            let unpinned = encode(&pieces[..2], options.clone());
            assert!(decode_revision(1, &unpinned, None).is_err(), "no temptation in {options:?}");
            let pinned = encode(&pieces, options.clone().revision(Revision::First));
            let decoded = decode_revision(1, &pinned, None).map(|decoded| decoded.plain);
            assert!(decoded == Ok(pieces.concat()), "{options:?}: {:?}", decoded.err());
        }
    }
}

#[test]
fn flushed_messages_under_4_kib_keep_to_the_first_revision() {
    for (seed, options) in (0..).zip(methods_and_levels()) {
        let array = Array::random(&mut Rng::with_seed(seed));
        // A long piece comes first, so that the encoder has a shape in mind.
        let mut pieces = vec![array.bytes(12_000, seed)];
        pieces.extend([4095, 700].into_iter().flat_map(|len| tempting(&array, len, seed)));
        for options in [options.clone(), options.shape(array.shape())] {
            let decoded = reference::decode(&encode(&pieces, options.clone()), None).unwrap();
            assert!(decoded.plain == pieces.concat());
            let short = decoded.blocks.iter().filter(|block| block.position >= 12_000);
            assert!(short.clone().count() >= 10);
            for block in short {
                assert_eq!(
                    revision_of(block.method, block.kind),
                    Some(1),
                    "{block:?}, {options:?}"
                );
            }
        }
    }
}
