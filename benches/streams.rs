//! Whole Huffman streams, flushed messages and two-byte calls, through the public adapters.

#[path = "../tests/common/mod.rs"]
mod common;

use std::hint::black_box;
use std::io::{self, BufReader, BufWriter, Cursor, Read, Write, sink};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use huffstream::{
    Backend, CompressReader, DecoderOptions, DecompressWriter, EncoderOptions, HuffmanReader,
    HuffmanWriter, Level, SeekableReader, bufread,
};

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

    // Each pass makes a fresh adapter, so these show the fixed cost.
    for kib in [4, 16, 64] {
        bulk.bench(criterion, &format!("{kib} KiB streams"), &text[..kib << 10]);
    }

    for call_len in [64, 1024] {
        let name = format!("{call_len}-byte messages");
        Usage { call_len, flushes: true, ..bulk }.bench(criterion, &name, &text[..MIB]);
    }

    // Neither fits in the cache, so equal throughput means linear time.
    let long = text.repeat(320);
    bulk.bench(criterion, "64 MiB", &long[..64 * MIB]);
    bulk.bench(criterion, "640 MiB", &long);
}

/// Calls as a serializer makes them, with and without a standard buffer in between.
fn two_byte_calls(criterion: &mut Criterion) {
    let plain = common::text(2 * MIB, 1);
    let coded = huffstream::compress(&plain);
    bench_writes(criterion, "HuffmanWriter", &plain, || HuffmanWriter::new(sink()));
    bench_writes(criterion, "DecompressWriter", &coded, || DecompressWriter::new(sink()));
    bench_reads(criterion, "HuffmanReader", || HuffmanReader::new(&coded[..]));
    bench_reads(criterion, "bufread::HuffmanReader", || bufread::HuffmanReader::new(&coded[..]));
    bench_reads(criterion, "SeekableReader", || SeekableReader::new(Cursor::new(&coded)));
    bench_reads(criterion, "CompressReader", || CompressReader::new(&plain[..]));
    #[cfg(feature = "parallel")]
    {
        use huffstream::{ParallelReader, ParallelWriter};

        bench_writes(criterion, "ParallelWriter", &plain, || ParallelWriter::new(sink()));
        bench_reads(criterion, "ParallelReader", || ParallelReader::new(&coded[..]));
    }
}

fn bench_writes<W: Write>(criterion: &mut Criterion, name: &str, data: &[u8], new: impl Fn() -> W) {
    fn write(data: &[u8], mut writer: impl Write) {
        data.as_chunks::<2>().0.iter().for_each(|field| writer.write_all(field).unwrap());
    }
    let mut group = criterion.benchmark_group(format!("two-byte calls/{name}"));
    group.throughput(Throughput::Elements(data.len() as u64 / 2));
    group.bench_function("alone", |bencher| bencher.iter(|| write(data, new())));
    group.bench_function("buffered", |bencher| bencher.iter(|| write(data, BufWriter::new(new()))));
}

fn bench_reads<R: Read>(criterion: &mut Criterion, name: &str, new: impl Fn() -> R) {
    fn read(mut reader: impl Read) {
        let mut field = [0; 2];
        while reader.read_exact(&mut field).is_ok() {
            black_box(field);
        }
    }
    let mut group = criterion.benchmark_group(format!("two-byte calls/{name}"));
    group.throughput(Throughput::Elements(io::copy(&mut new(), &mut sink()).unwrap() / 2));
    group.bench_function("alone", |bencher| bencher.iter(|| read(new())));
    group.bench_function("buffered", |bencher| bencher.iter(|| read(BufReader::new(new()))));
}

criterion_group! { name = benches; config = Criterion::default().sample_size(20); targets = streams, two_byte_calls }
criterion_main!(benches);
