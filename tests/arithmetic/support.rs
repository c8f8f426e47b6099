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
