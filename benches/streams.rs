//! Whole Huffman streams and flushed messages, through the public adapters.

#[path = "../tests/common/mod.rs"]
mod common;

use std::io::{Read, Write};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use huffstream::{Backend, DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, Level};

const MIB: usize = 1 << 20;

/// How a stream is written and read.
#[derive(Clone, Copy)]
struct Usage {
    backend: Backend,
    level: Level,
    call_len: usize,
    flushes: bool,
}

impl Usage {
    fn write(self, plain: &[u8], sink: impl Write) {
        let options = EncoderOptions::new().backend(self.backend).level(self.level);
        let mut writer = HuffmanWriter::with_options(sink, options);
        for part in plain.chunks(self.call_len) {
            writer.write_all(part).unwrap();
            if self.flushes {
                writer.flush().unwrap();
            }
        }
        writer.finish().unwrap();
    }

    fn bench(self, criterion: &mut Criterion, name: &str, plain: &[u8]) {
        let (mut coded, mut buffer) = (Vec::new(), vec![0; self.call_len]);
        self.write(plain, &mut coded);
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(plain.len() as u64));
        group.bench_function("encode", |bencher| {
            bencher.iter(|| self.write(plain, std::io::sink()))
        });
        group.bench_function("decode", |bencher| {
            bencher.iter(|| {
                let options = DecoderOptions::new().backend(self.backend);
                let mut reader = HuffmanReader::with_options(&coded[..], options);
                while reader.read(&mut buffer).unwrap() > 0 {}
            });
        });
    }
}

fn streams(criterion: &mut Criterion) {
    let bulk =
        Usage { backend: Backend::default(), level: Level::Default, call_len: MIB, flushes: false };
    let text = &common::letters(2 * MIB)[..];
    for backend in Backend::available() {
        Usage { backend, ..bulk }.bench(criterion, backend.name(), text);
    }
    Usage { level: Level::Best, ..bulk }.bench(criterion, "best level", text);
    Usage { call_len: 8 << 10, ..bulk }.bench(criterion, "8 KiB calls", text);

    let floats = text.iter().map(|&byte| f32::from(byte).sin() / 10.0);
    bulk.bench(
        criterion,
        "floats",
        &floats.flat_map(f32::to_le_bytes).take(2 * MIB).collect::<Vec<_>>(),
    );

    for call_len in [64, 1024] {
        let name = format!("{call_len}-byte messages");
        Usage { call_len, flushes: true, ..bulk }.bench(criterion, &name, &text[..MIB]);
    }

    // Neither fits in the cache, so equal throughput means linear time.
    let long = text.repeat(320);
    bulk.bench(criterion, "64 MiB", &long[..64 * MIB]);
    bulk.bench(criterion, "640 MiB", &long);
}

criterion_group! { name = benches; config = Criterion::default().sample_size(20); targets = streams }
criterion_main!(benches);
