//! Code lengths beside sorting, byte coding beside `constriction`, and the two readers on a short
//! HPACK string. That needs the folder `HUFFSTREAM_VECTORS`, which `docs/toolkit.md` describes.

use std::hint::black_box;

use constriction::symbol::huffman::{DecoderHuffmanTree, EncoderHuffmanTree};
use constriction::symbol::{
    DefaultQueueDecoder, DefaultQueueEncoder, DefaultStackCoder, ReadBitStream, WriteBitStream,
};
use constriction::{UnwrapInfallible, backends::Cursor};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use huffstream::bits::{BitOrder, BitReader, BitWriter, Lsb, Msb, Padding, SliceReader};
use huffstream::code::{self, Codebook};

/// Seeded 32-bit numbers.
fn random() -> impl Iterator<Item = u64> {
    let mut rng = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || rng.u32(..).into())
}

fn lengths(criterion: &mut Criterion) {
    const SYMBOLS: u64 = 1_000_000;
    let draws = || random().take(SYMBOLS as usize);
    let uniform: Vec<_> = draws().map(|draw| draw + 1).collect();
    // Like the words of a language. With so few distinct counts, sorting is at its fastest.
    let zipf: Vec<_> = draws().map(|draw| SYMBOLS / (draw % SYMBOLS + 1)).collect();

    for (name, counts) in [("uniform", uniform), ("zipf", zipf)] {
        let mut group = criterion.benchmark_group(format!("lengths/{name}"));
        group.sample_size(10).throughput(Throughput::Elements(SYMBOLS));
        group.bench_function("sort", |bencher| {
            let sort = |counts: &mut Vec<u64>| counts.sort_unstable();
            bencher.iter_batched_ref(|| counts.clone(), sort, BatchSize::PerIteration);
        });
        group.bench_function("huffman", |bencher| bencher.iter(|| code::lengths(&counts)));
        group.bench_function("limit 21", |bencher| {
            bencher.iter(|| code::limited_lengths(&counts, 21).unwrap());
        });
    }
}

fn encode(book: &Codebook<u8>, plain: &[u8], order: impl BitOrder) -> Vec<u8> {
    let mut writer = BitWriter::new(Vec::new(), order);
    plain.iter().try_for_each(|byte| book.encode(byte, &mut writer)).unwrap();
    writer.finish().unwrap()
}

fn decode(book: &Codebook<u8>, coded: &[u8], len: usize, order: impl BitOrder) -> Vec<u8> {
    let mut reader = BitReader::new(coded, order);
    (0..len).map(|_| *book.decode(&mut reader).unwrap()).collect()
}

fn decode_slice(book: &Codebook<u8>, coded: &[u8], len: usize, order: impl BitOrder) -> Vec<u8> {
    let mut reader = SliceReader::new(coded, order);
    (0..len).map(|_| *book.decode_slice(&mut reader).unwrap()).collect()
}

fn coding(criterion: &mut Criterion) {
    // Bytes with the frequencies of English, in an order that no branch predictor can learn.
    let text = include_bytes!("../LICENSE-APACHE");
    let plain: Vec<u8> =
        random().take(1 << 18).map(|draw| text[draw as usize % text.len()]).collect();
    let counts = code::count(plain.iter().copied());
    let dense = (0..=u8::MAX).map(|byte| counts.get(&byte).copied().unwrap_or(0));
    let encoder_tree = EncoderHuffmanTree::from_probabilities::<u64, _>(dense.clone());
    let decoder_tree = DecoderHuffmanTree::from_probabilities::<u64, _>(dense);
    let book = Codebook::from_counts(counts, code::MAX_LENGTH).unwrap();

    let symbols = || plain.iter().map(|&byte| usize::from(byte));
    let queue_encode = || {
        let mut encoder = DefaultQueueEncoder::new();
        encoder.encode_iid_symbols(symbols(), &encoder_tree).unwrap();
        encoder.into_compressed().unwrap_infallible()
    };
    let stack_encode = || {
        let mut encoder = DefaultStackCoder::new();
        encoder.encode_iid_symbols_reverse(symbols(), &encoder_tree).unwrap();
        encoder.into_compressed().unwrap_infallible()
    };
    let (msb, lsb, queue) =
        (encode(&book, &plain, Msb), encode(&book, &plain, Lsb), queue_encode());
    let queue_decode = || {
        let cursor = Cursor::new_at_write_beginning(queue.clone());
        let mut decoder = DefaultQueueDecoder::from_compressed(cursor);
        let symbols = decoder.decode_iid_symbols(plain.len(), &decoder_tree);
        symbols.map(|symbol| symbol.unwrap() as u8).collect()
    };

    let mut group = criterion.benchmark_group("bytes");
    group.sample_size(20).throughput(Throughput::Bytes(plain.len() as u64));
    group.bench_function("encode/msb", |b| b.iter(|| encode(&book, black_box(&plain), Msb)));
    group.bench_function("encode/lsb", |b| b.iter(|| encode(&book, black_box(&plain), Lsb)));
    group.bench_function("encode/constriction queue", |b| b.iter(queue_encode));
    group.bench_function("encode/constriction stack", |b| b.iter(stack_encode));
    let decoders: [(_, &dyn Fn() -> Vec<u8>); 4] = [
        ("decode/msb", &|| decode(&book, &msb, plain.len(), Msb)),
        ("decode/lsb", &|| decode(&book, &lsb, plain.len(), Lsb)),
        ("decode/msb slice", &|| decode_slice(&book, &msb, plain.len(), Msb)),
        ("decode/constriction queue", &queue_decode),
    ];
    for (name, decoder) in decoders {
        assert_eq!(decoder(), plain);
        group.bench_function(name, |b| b.iter(decoder));
    }
}

/// Each run makes a reader and decodes until the input ends, as an HPACK decoder does.
fn hpack_string(criterion: &mut Criterion) {
    const PLAIN: &[u8; 7] = b":method";
    let Some(folder) = std::env::var_os("HUFFSTREAM_VECTORS") else {
        return eprintln!("Skipping the HPACK string: HUFFSTREAM_VECTORS is not set");
    };
    let rows = std::fs::read_to_string(std::path::Path::new(&folder).join("hpack-code.tsv"));
    let length = |row: &str| row.split('\t').nth(1).unwrap().parse().unwrap();
    let book = Codebook::from_lengths((0u16..).zip(rows.unwrap().lines().skip(1).map(length)));
    let book = book.unwrap();
    let mut writer = BitWriter::new(Vec::new(), Msb);
    PLAIN.iter().try_for_each(|&byte| book.encode(&byte.into(), &mut writer)).unwrap();
    writer.align(Padding::Ones);
    let coded = writer.finish().unwrap();

    let from_reader = |plain: &mut Vec<u8>| {
        let mut reader = BitReader::new(black_box(&coded[..]), Msb);
        while let Ok(&symbol) = book.decode(&mut reader) {
            plain.push(symbol as u8);
        }
    };
    let from_slice = |plain: &mut Vec<u8>| {
        let mut reader = SliceReader::new(black_box(&coded), Msb);
        while let Ok(&symbol) = book.decode_slice(&mut reader) {
            plain.push(symbol as u8);
        }
    };
    let mut group = criterion.benchmark_group("hpack");
    for (name, decode) in
        [("BitReader", &from_reader as &dyn Fn(&mut _)), ("SliceReader", &from_slice)]
    {
        let mut plain = Vec::new();
        decode(&mut plain);
        assert_eq!(plain, PLAIN);
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                plain.clear();
                decode(&mut plain);
            });
        });
    }
}

criterion_group!(benches, lengths, coding, hpack_string);
criterion_main!(benches);
