use huffstream::{
    Backend, DecoderOptions, EncoderOptions, Level, Planes, compress_with_options,
    decompress_with_options,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{noise, skewed};
use crate::data::floats;

fn assert_agree(plain: &[u8], options: &EncoderOptions) {
    let expected = compress_with_options(plain, options.clone().backend(Backend::PORTABLE));
    assert!(expected.len() <= options.max_compressed_len(plain.len()));
    for backend in Backend::available() {
        let coded = compress_with_options(plain, options.clone().backend(backend));
        assert!(coded == expected, "{backend} wrote other bytes");
        let decoded = decompress_with_options(&coded, DecoderOptions::new().backend(backend));
        assert!(decoded.unwrap() == plain, "{backend} read other bytes");
    }
}

fn stretch() -> impl Strategy<Value = Vec<u8>> {
    let len = || prop_oneof![0..300_usize, 1500..5000_usize, 30_000..70_000_usize];
    prop_oneof![
        4 => (any::<u64>(), len(), any::<u8>(), 0.01..0.99).prop_map(|(seed, len, first, ratio)| skewed(len, seed, first, ratio)),
        2 => (any::<u64>(), len()).prop_map(|(seed, len)| floats(seed, len)),
        1 => (any::<u64>(), len(), any::<u8>()).prop_map(|(seed, len, mask)| noise(len, seed).iter().map(|byte| byte & mask).collect()),
        1 => (any::<u8>(), len()).prop_map(|(byte, len)| vec![byte; len]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_back_end_writes_the_same_bytes_and_reads_them_back(
        stretches in prop::collection::vec(stretch(), 1..4),
        level in prop::sample::select(&[Level::Default, Level::Best][..]),
        planes in prop::sample::select(&[Planes::Auto, Planes::Off, Planes::Two, Planes::Four, Planes::Eight][..]),
        block_bits in 10..=18_u32,
    ) {
        let options = EncoderOptions::new().level(level).planes(planes).block_size(1_usize << block_bits);
        assert_agree(&stretches.concat(), &options);
    }
}

#[test]
fn lengths_around_every_internal_boundary_round_trip() {
    for plain in [skewed(70_000, 1, 30, 0.8), floats(1, 70_000)] {
        for boundary in [2, 64, 256, 2048, 4096, 8192, 32_768, 32_768 + 64, 65_536] {
            for len in boundary - 2..=boundary + 3 {
                assert_agree(&plain[..len], &EncoderOptions::new());
                assert_agree(&plain[..len], &EncoderOptions::new().planes(Planes::Four));
            }
        }
    }
}

#[test]
fn the_deepest_codes_round_trip() {
    // Fibonacci counts would make a tree of depth 23.
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let mut plain: Vec<u8> =
        (0..24).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut plain);
    for level in [Level::Default, Level::Best] {
        assert_agree(&plain, &EncoderOptions::new().level(level));
    }
}

#[test]
fn back_ends_parse_from_their_names() {
    for backend in Backend::available() {
        assert_eq!(backend.name().parse(), Ok(backend));
    }
    assert!("mmx".parse::<Backend>().unwrap_err().to_string().contains("portable"));
}
