//! Seeded arrays of known shapes, for the tests that include this file with `#[path]`.

#![allow(dead_code, reason = "no one test uses all of it")]

use fastrand::Rng;
use huffstream::{ElementSize, Endianness, Shape};

pub const SIZES: [usize; 5] = [1, 2, 3, 4, 8];

/// What the columns of an array hold.
#[derive(Clone, Copy, Debug)]
pub enum Content {
    /// Integers that each lie near the one before.
    Walk,
    /// Rows of so many records. Integers lie near the one before, and far nearer the one above.
    Field { row: usize },
    /// Integers that rise by a multiple of the stride, each half as likely as the one before.
    Clock { stride: i64 },
    /// Floats with so many decimals, and now and then one that no decimal text gives.
    Decimal { digits: u32 },
}

#[derive(Clone, Copy, Debug)]
pub struct Array {
    pub content: Content,
    pub size: usize,
    pub endianness: Endianness,
    pub columns: usize,
    pub header: usize,
}

impl Array {
    pub fn new(content: Content, size: usize, columns: usize) -> Self {
        Self { content, size, endianness: Endianness::Little, columns, header: 0 }
    }

    /// Any content, in records of up to 64 bytes and rows of up to 16 KiB.
    pub fn random(rng: &mut Rng) -> Self {
        let size = SIZES[rng.usize(..SIZES.len())];
        let columns = if rng.bool() { rng.usize(1..=3) } else { rng.usize(1..=64 / size) };
        let content = match rng.u8(..4) {
            0 => Content::Field { row: rng.usize(16..=(16 << 10) / (size * columns)) },
            1 if size > 1 => Content::Clock { stride: rng.i64(2..1 << size.max(4)) },
            2 | 3 if size >= 4 => Content::Decimal { digits: rng.u32(1..=3) },
            _ => Content::Walk,
        };
        let endianness = if rng.bool() { Endianness::Little } else { Endianness::Big };
        Self { content, size, endianness, columns, header: rng.usize(..3000) >> rng.u8(..12) }
    }

    pub fn shape(&self) -> Shape {
        let row = if let Content::Field { row } = self.content { row } else { 0 };
        let shape = Shape::new(ElementSize::from_bytes(self.size).unwrap());
        shape.endianness(self.endianness).columns(self.columns).row(row).header(self.header as u64)
    }

    /// A header of text and then records, cut off at `len` bytes.
    pub fn bytes(&self, len: usize, seed: u64) -> Vec<u8> {
        let mut rng = Rng::with_seed(seed);
        let records = len.div_ceil(self.size * self.columns);
        let columns: Vec<_> = (0..self.columns).map(|_| self.column(&mut rng, records)).collect();
        let mut bytes = crate::common::text(self.header, seed);
        for element in (0..records).flat_map(|i| columns.iter().map(move |column| column[i])) {
            bytes.extend_from_slice(
                &match self.endianness {
                    Endianness::Little => element.to_le_bytes(),
                    Endianness::Big => (element << (64 - 8 * self.size)).to_be_bytes(),
                }[..self.size],
            );
        }
        bytes.truncate(len);
        bytes
    }

    fn column(&self, rng: &mut Rng, records: usize) -> Vec<i64> {
        // Wide elements move fast enough to stir their second and third bytes.
        let pace = [2, 60, 300, 1000][self.size.min(4) - 1];
        let start = rng.i64(..) >> (66 - 8 * self.size.min(6));
        let mut v = vec![start];
        for i in 1..records {
            v.push(match self.content {
                Content::Walk => v[i - 1] + bell(rng, pace),
                Content::Field { row } if i < row => v[i - 1] + bell(rng, 10 * pace),
                Content::Field { row } => v[i - row] + bell(rng, 1),
                Content::Clock { stride } => {
                    v[i - 1] + stride * i64::from(rng.u16(..).trailing_zeros())
                }
                Content::Decimal { .. } => v[i - 1] + bell(rng, 10),
            });
        }
        if let Content::Decimal { digits } = self.content {
            let level = rng.i64(-3000..3000) - start;
            v.iter_mut().for_each(|v| *v = self.float(rng, *v + level, digits));
        }
        v
    }

    fn float(&self, rng: &mut Rng, integer: i64, digits: u32) -> i64 {
        let (sign, fraction_bits) =
            (1 << (8 * self.size - 1), if self.size == 4 { 23 } else { 52 });
        let fraction = rng.i64(1..1 << fraction_bits);
        let infinity = i64::wrapping_sub(sign, 1 << fraction_bits);
        let decimal = integer as f64 / f64::from(10u32.pow(digits));
        match rng.u16(..1000) {
            // Negative zero, a subnormal, the infinities, and NaNs of both signs with payloads.
            0 => sign,
            1 => fraction,
            2 => infinity,
            3 => sign | infinity,
            4 => infinity | fraction,
            5 => sign | infinity | fraction,
            _ if self.size == 4 => (decimal as f32).to_bits().into(),
            _ => decimal.to_bits() as i64,
        }
    }
}

fn bell(rng: &mut Rng, pace: i64) -> i64 {
    rng.i64(0..=pace) - rng.i64(0..=pace)
}

/// One byte in `rarity` is one of a few others than `common`.
pub fn sparse(len: usize, seed: u64, common: u8, rarity: u32) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| if rng.u32(..rarity) == 0 { common ^ rng.u8(1..8) } else { common }).collect()
}
