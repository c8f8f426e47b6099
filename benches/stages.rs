//! Each stage of a 128 KiB Huffman block by itself, on every back end.

#[path = "../tests/common/mod.rs"]
mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use huffstream::{Backend, Level, Stages};

type Stage = fn(&mut Stages);

const STAGES: [(&str, Stage); 8] = [
    ("histogram, sampled", |stages| stages.histogram(Level::Default)),
    ("histogram, exact", |stages| stages.histogram(Level::Best)),
    ("code lengths, optimal", Stages::optimal_lengths),
    ("code lengths, flat", Stages::flat_lengths),
    ("partition", |stages| _ = stages.partition()),
    ("merge", Stages::merge),
    ("packed encode", |stages| _ = stages.pack()),
    ("packed decode", Stages::unpack),
];

fn stages(criterion: &mut Criterion) {
    let plain = common::letters(128 << 10);
    for (name, stage) in STAGES {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(plain.len() as u64));
        for backend in Backend::available() {
            let mut stages = Stages::new(backend, &plain);
            group.bench_function(backend.name(), |bencher| bencher.iter(|| stage(&mut stages)));
        }
    }
}

criterion_group!(benches, stages);
criterion_main!(benches);
