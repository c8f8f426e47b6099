//! Long plain data, and where to flush it, from a few bytes.

use std::iter;

use arbitrary::{Arbitrary, Unstructured};
use fastrand::Rng;

use crate::records::Records;
use crate::settings::Sending;

/// The elements in a piece before it repeats. Copying is far cheaper than instrumented generating,
/// and a prime keeps the repeats out of step with chunks and slices.
const PERIOD: usize = 509;

const MAX_FLUSHES: usize = 64;

/// A length under 256 KiB. Most are short, since those run fast.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Len {
    fraction: u16,
    magnitude: u8,
}

impl Len {
    pub fn get(self) -> usize {
        let magnitude = (self.magnitude % 16).min(self.magnitude / 16);
        usize::from(self.fraction) << 2 >> (15 - magnitude)
    }
}

/// How the bytes of a piece are distributed.
#[derive(Arbitrary, Debug)]
enum Shape {
    /// Evenly over `spread + 1` values: from a run to noise.
    Flat { spread: u8 },
    /// In groups of up to 16 values, each half as likely as the last, which gives deep trees.
    Skewed { group: u8 },
    /// Elements of 2, 4 or 8 bytes that are random only in the bits of `noise`, which gives planes.
    /// With a `width` from 128 on, `noise` spells out [`Records`] instead.
    Array { width: u8, noise: u64 },
    /// These bytes, over and over.
    Literal(Vec<u8>),
}

#[derive(Arbitrary, Debug)]
struct Piece {
    len: Len,
    seed: u8,
    shape: Shape,
}

impl Piece {
    fn append_to(&self, plain: &mut Vec<u8>, max_len: usize) {
        let (start, end) = (plain.len(), max_len.min(plain.len() + self.len.get()));
        let mut rng = Rng::with_seed(self.seed.into());
        let random = iter::repeat_with(|| rng.u64(..)).take(PERIOD.min(end - start));
        let byte = |value: u64| self.seed.wrapping_add(value as u8);
        match self.shape {
            Shape::Flat { spread } => {
                plain.extend(random.map(|random| byte(random % (u64::from(spread) + 1))));
            }
            Shape::Skewed { group } => {
                let group = u64::from(group % 16) + 1;
                let rank = |random: u64| u64::from(random.leading_zeros()) * group + random % group;
                plain.extend(random.map(rank).map(byte));
            }
            Shape::Array { width: 128.., noise } => {
                let records: Records = Unstructured::new(&noise.to_le_bytes()).arbitrary().unwrap();
                records.append_to(plain, &mut Rng::with_seed(self.seed.into()), end - start);
            }
            Shape::Array { width, noise } => random.for_each(|random| {
                plain.extend_from_slice(&(random & noise).to_le_bytes()[..2 << (width % 3)]);
            }),
            Shape::Literal(ref bytes) => plain.extend_from_slice(bytes),
        }
        while (start + 1..end).contains(&plain.len()) {
            plain.extend_from_within(start..);
        }
        plain.truncate(end);
    }
}

/// Options, data and flush points: all that may decide a stream's bytes.
#[derive(Arbitrary, Debug)]
pub struct Recipe {
    pub sending: Sending,
    pieces: Vec<Piece>,
    /// The distance to the next flush, and how often it repeats.
    flushes: Vec<(Len, u8)>,
}

impl Recipe {
    pub fn plain(&self) -> Vec<u8> {
        let mut plain = Vec::new();
        for piece in &self.pieces {
            piece.append_to(&mut plain, self.sending.max_len());
        }
        plain
    }

    /// `plain`, cut at the flush points. There is at least one part, and any may be empty.
    pub fn parts<'a>(&self, mut plain: &'a [u8]) -> Vec<&'a [u8]> {
        let mut parts: Vec<_> = (self.flushes.iter())
            .flat_map(|&(gap, repeats)| iter::repeat_n(gap.get(), usize::from(repeats % 32) + 1))
            .take(MAX_FLUSHES)
            .map_while(|gap| plain.split_off(..gap))
            .collect();
        parts.push(plain);
        parts
    }
}
