//! Seeded data of known kinds, and ways to code it.

use std::io::Write;

use fastrand::Rng;
use huffstream::{DecoderOptions, EncoderOptions, HuffmanWriter};

/// Bell-shaped around zero, as model weights are.
pub fn weights(seed: u64) -> impl Iterator<Item = f64> {
    let mut rng = Rng::with_seed(seed);
    std::iter::repeat_with(move || (rng.f64() + rng.f64() + rng.f64() - 1.5) / 10.0)
}

pub fn floats(seed: u64, len: usize) -> Vec<u8> {
    weights(seed).flat_map(|weight| (weight as f32).to_le_bytes()).take(len).collect()
}

/// The coded size, once the round trip has been checked.
pub fn size(plain: &[u8], options: EncoderOptions) -> usize {
    let coded = huffstream::compress_with_options(plain, options);
    assert!(huffstream::decompress(&coded).unwrap() == plain);
    coded.len()
}

/// The size of each message when flushed on one stream, once the round trip has been checked.
pub fn flushed_sizes<'a>(
    messages: impl IntoIterator<Item = &'a [u8]>,
    encoding: EncoderOptions,
    decoding: DecoderOptions,
) -> Vec<usize> {
    let mut writer = HuffmanWriter::with_options(Vec::new(), encoding);
    let (mut plain, mut sizes) = (Vec::new(), Vec::new());
    for message in messages {
        let before = writer.get_ref().len();
        writer.write_all(message).unwrap();
        writer.flush().unwrap();
        sizes.push(writer.get_ref().len() - before);
        plain.extend_from_slice(message);
    }
    let coded = writer.finish().unwrap();
    assert!(huffstream::decompress_with_options(&coded, decoding).unwrap() == plain);
    sizes
}

/// The least that a code with one fixed table could take, in bytes.
pub fn entropy(bytes: &[u8]) -> f64 {
    let mut counts = [0.0_f64; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1.0);
    let bits = |count: f64| count * (bytes.len() as f64 / count).log2();
    counts.into_iter().filter(|&count| count > 0.0).map(bits).sum::<f64>() / 8.0
}
