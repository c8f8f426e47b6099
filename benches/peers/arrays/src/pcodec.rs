//! pcodec at its default level, on each column by itself.
//!
//! It takes and gives native numbers. Cutting the records into columns and joining them again is
//! not timed, which favours it.

use std::ops::Range;

use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress_into, simple_decompress_into};

use crate::race::{Codec, Entrant};
use crate::shapes::{Kind, Shape, restore_rest, store_rest};

pub fn entrant(shape: &Shape, file: &[u8]) -> Entrant {
    // An element arrives in the high bits, so that shifting it down extends its sign.
    macro_rules! of {
        ($integer:ty, $wide:ty) => {
            Pcodec::entrant(
                shape,
                file,
                |high, size| (high as $wide >> (64 - 8 * size)) as $integer,
                |n| n as u64,
            )
        };
    }
    match (shape.kind, shape.size) {
        (Kind::Signed, 1) => of!(i8, i64),
        (Kind::Signed, 2) => of!(i16, i64),
        (Kind::Signed, 3 | 4) => of!(i32, i64),
        (Kind::Signed, _) => of!(i64, i64),
        (Kind::Unsigned, 1) => of!(u8, u64),
        (Kind::Unsigned, 2) => of!(u16, u64),
        (Kind::Unsigned, 3 | 4) => of!(u32, u64),
        (Kind::Unsigned, _) => of!(u64, u64),
        (Kind::Float, 4) => Pcodec::entrant(
            shape,
            file,
            |high, _| f32::from_bits((high >> 32) as u32),
            |x| x.to_bits().into(),
        ),
        (Kind::Float, _) => {
            Pcodec::entrant(shape, file, |high, _| f64::from_bits(high), f64::to_bits)
        }
    }
}

struct Pcodec<T> {
    shape: Shape,
    records: Range<usize>,
    columns: Vec<Vec<T>>,
    /// Each column's coded length, which is not counted.
    lens: Vec<usize>,
    decoded: Vec<Vec<T>>,
    to_bits: fn(T) -> u64,
}

impl<T: Number> Pcodec<T> {
    fn entrant(
        shape: &Shape,
        file: &[u8],
        number: fn(u64, usize) -> T,
        to_bits: fn(T) -> u64,
    ) -> Entrant {
        let records = shape.records(file.len());
        let mut columns = vec![Vec::new(); shape.columns];
        for (i, element) in file[records.clone()].chunks(shape.size).enumerate() {
            let mut bytes = [0; 8];
            bytes[..shape.size].copy_from_slice(element);
            if !shape.is_big_endian {
                bytes[..shape.size].reverse();
            }
            columns[i % shape.columns].push(number(u64::from_be_bytes(bytes), shape.size));
        }
        let decoded = vec![vec![T::default(); columns[0].len()]; shape.columns];
        let shape = shape.clone();
        Entrant::new("pcodec", Self { shape, records, columns, lens: Vec::new(), decoded, to_bits })
    }
}

impl<T: Number> Codec for Pcodec<T> {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let config = ChunkConfig::default().with_enable_8_bit(true);
        let mut len = store_rest(&self.records, plain, coded);
        self.lens.clear();
        for column in &self.columns {
            let room = coded.len() - len;
            let used =
                room - simple_compress_into(column, &config, &mut coded[len..]).unwrap().len();
            self.lens.push(used);
            len += used;
        }
        len
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let mut coded = restore_rest(&self.records, coded, plain);
        for (column, &len) in self.decoded.iter_mut().zip(&self.lens) {
            simple_decompress_into(coded.split_off(..len).unwrap(), column).unwrap();
        }
    }

    fn complete(&mut self, plain: &mut [u8]) {
        let Shape { size, columns, is_big_endian, .. } = self.shape;
        for (i, element) in plain[self.records.clone()].chunks_mut(size).enumerate() {
            let number = std::mem::take(&mut self.decoded[i % columns][i / columns]);
            element.copy_from_slice(&(self.to_bits)(number).to_le_bytes()[..size]);
            if is_big_endian {
                element.reverse();
            }
        }
    }
}
