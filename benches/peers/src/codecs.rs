//! Who races.

use std::io::{Read, Write};

use huffstream::{
    Backend, DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, Level, Method, Order,
};

use crate::c_huffman;
use crate::race::{Codec, Entrant};

pub fn fast_field() -> Vec<Entrant> {
    let mut field = Vec::new();
    for backend in Backend::available() {
        let (encoding, decoding) =
            (EncoderOptions::new().backend(backend), DecoderOptions::new().backend(backend));
        field.insert(
            0,
            Entrant::new(
                format!("huffstream {backend}"),
                Huffstream { encoding, decoding, call_len: usize::MAX },
            ),
        );
    }
    let in_small_calls = Huffstream { call_len: 8 << 10, ..Huffstream::new(EncoderOptions::new()) };
    field.push(Entrant::new("huffstream, 8 KiB calls", in_small_calls));
    field.extend(c_huffman::entrants());
    field.push(Entrant::new("memcpy", Memcpy));
    field
}

pub fn slow_field() -> Vec<Entrant> {
    let mut field = vec![Entrant::new(
        "huffstream, best level",
        Huffstream::new(EncoderOptions::new().level(Level::Best)),
    )];
    for (number, order) in [Order::Zero, Order::One, Order::Two].into_iter().enumerate() {
        let codec = Huffstream::new(EncoderOptions::new().method(Method::Arithmetic(order)));
        field.push(Entrant::new(format!("huffstream arithmetic, order {number}"), codec));
    }
    #[cfg(feature = "htscodecs")]
    field.extend([0, 1].map(|order| {
        Entrant::new(format!("htscodecs, order {order}"), htscodecs::Arithmetic { order })
    }));
    let zstd =
        Zstd(zstd::bulk::Compressor::new(1).unwrap(), zstd::bulk::Decompressor::new().unwrap());
    field.extend([
        Entrant::new("zstd -1", zstd),
        Entrant::new("lz4_flex", Lz4),
        Entrant::new("flate2, fastest", Flate),
    ]);
    field
}

/// A fresh adapter for each input, with checksums on.
struct Huffstream {
    encoding: EncoderOptions,
    decoding: DecoderOptions,
    call_len: usize,
}

impl Huffstream {
    fn new(encoding: EncoderOptions) -> Self {
        Self { encoding, decoding: DecoderOptions::new(), call_len: usize::MAX }
    }
}

impl Codec for Huffstream {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let room = coded.len();
        let mut writer = HuffmanWriter::with_options(coded, self.encoding.clone());
        for part in plain.chunks(self.call_len) {
            writer.write_all(part).unwrap();
        }
        room - writer.finish().unwrap().len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let mut reader = HuffmanReader::with_options(coded, self.decoding.clone());
        for part in plain.chunks_mut(self.call_len) {
            reader.read_exact(part).unwrap();
        }
        assert_eq!(reader.read(&mut [0]).unwrap(), 0);
    }
}

struct Memcpy;

impl Codec for Memcpy {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        coded[..plain.len()].copy_from_slice(plain);
        plain.len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        plain.copy_from_slice(coded);
    }
}

struct Zstd(zstd::bulk::Compressor<'static>, zstd::bulk::Decompressor<'static>);

impl Codec for Zstd {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        self.0.compress_to_buffer(plain, coded).unwrap()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        self.1.decompress_to_buffer(coded, plain).unwrap();
    }
}

struct Lz4;

impl Codec for Lz4 {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        lz4_flex::block::compress_into(plain, coded).unwrap()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        lz4_flex::block::decompress_into(coded, plain).unwrap();
    }
}

struct Flate;

impl Codec for Flate {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let room = coded.len();
        let mut writer = flate2::write::GzEncoder::new(coded, flate2::Compression::fast());
        writer.write_all(plain).unwrap();
        room - writer.finish().unwrap().len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        flate2::bufread::GzDecoder::new(coded).read_exact(plain).unwrap();
    }
}

#[cfg(feature = "htscodecs")]
mod htscodecs {
    #[link(name = "htscodecs")]
    unsafe extern "C" {
        fn arith_compress_to(
            from: *const u8,
            len: u32,
            to: *mut u8,
            room: *mut u32,
            order: i32,
        ) -> *mut u8;
        fn arith_uncompress_to(from: *const u8, len: u32, to: *mut u8, room: *mut u32) -> *mut u8;
    }

    pub struct Arithmetic {
        pub order: i32,
    }

    impl super::Codec for Arithmetic {
        fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
            let mut room = coded.len().try_into().unwrap();
            // SAFETY: each pointer comes with its slice's length.
            let out = unsafe {
                arith_compress_to(
                    plain.as_ptr(),
                    plain.len() as u32,
                    coded.as_mut_ptr(),
                    &mut room,
                    self.order,
                )
            };
            assert!(!out.is_null());
            room as usize
        }

        fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
            let mut room = plain.len() as u32;
            // SAFETY: each pointer comes with its slice's length.
            let out = unsafe {
                arith_uncompress_to(
                    coded.as_ptr(),
                    coded.len() as u32,
                    plain.as_mut_ptr(),
                    &mut room,
                )
            };
            assert!(!out.is_null());
        }
    }
}
