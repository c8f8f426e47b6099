use std::io::Write;

use huffstream::arithmetic::{Decoder, Encoder, Model};
use huffstream::{ArithmeticWriter, EncoderOptions, Method, Order};
use proptest::test_runner::{Config, RngSeed};

pub const ORDERS: [Order; 3] = [Order::Zero, Order::One, Order::Two];

pub fn seeded() -> Config {
    Config {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn options(order: Order) -> EncoderOptions {
    EncoderOptions::new().method(Method::Arithmetic(order))
}

/// A stream with a flush after each piece.
pub fn flushed(pieces: &[impl AsRef<[u8]>], options: EncoderOptions) -> Vec<u8> {
    let mut writer = ArithmeticWriter::with_options(Vec::new(), options);
    for piece in pieces {
        writer.write_all(piece.as_ref()).unwrap();
        writer.flush().unwrap();
    }
    writer.finish().unwrap()
}

/// Words from a small vocabulary, so that each order predicts better than the one below.
pub fn text(seed: u64, len: usize) -> Vec<u8> {
    let words = ["range ", "coder ", "carries ", "across ", "naïve ", "zeros.\n", "\0\u{7f}"];
    let mut rng = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| words[rng.usize(..words.len())])
        .flat_map(str::bytes)
        .take(len)
        .collect()
}

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.u8(..)).collect()
}

pub fn encode<M: Model>(mut model: M, symbols: &[M::Symbol]) -> Vec<u8> {
    let mut encoder = Encoder::new();
    symbols.iter().for_each(|symbol| encoder.encode(&mut model, symbol).unwrap());
    encoder.finish()
}

/// The message for `symbols`, after checking that it decodes to them.
pub fn round_trip<M: Model<Symbol: PartialEq> + Clone>(
    model: &M,
    symbols: &[M::Symbol],
) -> Vec<u8> {
    let message = encode(model.clone(), symbols);
    let (mut decoder, mut model) = (Decoder::new(&message).unwrap(), model.clone());
    for (index, symbol) in symbols.iter().enumerate() {
        assert!(decoder.decode(&mut model).unwrap() == *symbol, "symbol {index} differs");
    }
    decoder.finish().unwrap();
    message
}
