//! Whole arithmetic streams, and the static model's tree search beside binary search.

#[path = "../tests/common/mod.rs"]
mod common;

use std::hint::black_box;
use std::ops::Range;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use huffstream::arithmetic::{Decoder, Encoder, Model, StaticModel};
use huffstream::{
    Backend, DecoderOptions, EncoderOptions, Method, Order, code, compress_with_options,
    decompress, decompress_with_options,
};

const ORDERS: [Order; 3] = [Order::Zero, Order::One, Order::Two];

fn options(order: Order) -> EncoderOptions {
    EncoderOptions::new().method(Method::Arithmetic(order))
}

/// Ranks below `size`, each about as likely as its reciprocal, like the words of a language.
fn zipf(size: u32) -> impl Iterator<Item = u32> {
    let mut rng = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || f64::from(size).powf(rng.f64()) as u32)
}

fn streams(criterion: &mut Criterion) {
    let plain = common::text(1 << 20, 1);

    let mut group = criterion.benchmark_group("stream");
    group.throughput(Throughput::Bytes(plain.len() as u64)).sample_size(20);
    for (order, backend) in ORDERS
        .into_iter()
        .flat_map(|order| Backend::available().map(move |backend| (order, backend)))
    {
        let id = |direction| BenchmarkId::new(direction, format!("{order:?}/{backend}"));
        let encode = || compress_with_options(&plain, options(order).backend(backend));
        let coded = encode();
        let decode = || decompress_with_options(&coded, DecoderOptions::new().backend(backend));
        assert!(decode().unwrap() == plain);
        group.bench_function(id("encode"), |bencher| bencher.iter(encode));
        group.bench_function(id("decode"), |bencher| bencher.iter(decode));
    }
}

/// Each stream resets the model, which must not cost as much as clearing it.
fn tiny_streams(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("200000 one-byte streams");
    group.sample_size(10);
    for order in ORDERS {
        let streams: Vec<_> =
            (0..200).map(|byte| compress_with_options(&[byte], options(order))).collect();
        let coded = streams.concat().repeat(1_000);
        group.bench_function(format!("{order:?}"), |bencher| {
            bencher.iter(|| decompress(&coded).unwrap())
        });
    }
}

/// A static model's intervals, found by bisection instead.
struct Bisecting<'a> {
    model: &'a StaticModel<u32>,
    symbols: Vec<u32>,
    bounds: Vec<u32>,
}

impl<'a> Bisecting<'a> {
    fn new(model: &'a StaticModel<u32>) -> Self {
        let (mut symbols, mut bounds) = (Vec::new(), vec![0]);
        while let Some((symbol, interval)) = model.find(bounds[symbols.len()]) {
            symbols.push(symbol);
            bounds.push(interval.end);
        }
        Self { model, symbols, bounds }
    }
}

impl Model for Bisecting<'_> {
    type Symbol = u32;

    fn total(&self) -> u32 {
        self.model.total()
    }

    fn interval(&self, symbol: &u32) -> Option<Range<u32>> {
        self.model.interval(symbol)
    }

    fn find(&self, point: u32) -> Option<(u32, Range<u32>)> {
        let index = self.bounds.partition_point(|&bound| bound <= point) - 1;
        Some((*self.symbols.get(index)?, self.bounds[index]..self.bounds[index + 1]))
    }
}

fn search(criterion: &mut Criterion) {
    const SYMBOLS: usize = 200_000;
    fn decode(message: &[u8], model: &mut impl Model) {
        let mut decoder = Decoder::new(message).unwrap();
        for _ in 0..SYMBOLS {
            black_box(decoder.decode(model).unwrap());
        }
        decoder.finish().unwrap();
    }

    let mut group = criterion.benchmark_group("search");
    group.throughput(Throughput::Elements(SYMBOLS as u64)).sample_size(20);
    let mut rng = fastrand::Rng::with_seed(3);
    for (size, percent_zero) in [(256, 0), (256, 90), (65_536, 0), (65_536, 90)] {
        let draws = zipf(size).map(|rank| if rng.u8(..100) < percent_zero { 0 } else { rank });
        let symbols: Vec<_> = draws.take(SYMBOLS).collect();
        let model = StaticModel::new(code::count(symbols.iter().copied())).unwrap();
        let mut encoder = Encoder::new();
        symbols.iter().for_each(|symbol| encoder.encode(&mut &model, symbol).unwrap());
        let message = encoder.finish();

        let id = |search| BenchmarkId::new(search, format!("zipf {size}, {percent_zero}% zero"));
        let mut bisecting = Bisecting::new(&model);
        group.bench_function(id("tree"), |bencher| bencher.iter(|| decode(&message, &mut &model)));
        group.bench_function(id("binary"), |bencher| {
            bencher.iter(|| decode(&message, &mut bisecting))
        });
    }
}

criterion_group!(benches, streams, tiny_streams, search);
criterion_main!(benches);
