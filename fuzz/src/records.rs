//! Arrays that lead the encoder to each of its predictors and scales.

use arbitrary::Arbitrary;
use fastrand::Rng;

/// The bytes that are generated before they repeat: enough for the encoder to see a pattern.
const GENERATED: usize = 6 << 10;

/// It takes the 8 bytes of a `u64`.
#[derive(Arbitrary, Debug)]
pub struct Records {
    /// The size, and in the top bit the byte order.
    element: u8,
    columns: u8,
    row: u8,
    /// Laid out as in a predictor's byte: sums along, sums across and the previous column.
    sums: u8,
    /// The random bits in a difference.
    noise: u8,
    stride: u8,
    /// Zero for integers, or else what makes floats of them.
    divisor: u8,
    /// One element in 2^`rarity` is any number at all.
    rarity: u8,
}

impl Records {
    /// Appends whole rows, of about `len` bytes or [`GENERATED`].
    pub fn append_to(&self, plain: &mut Vec<u8>, rng: &mut Rng, len: usize) {
        let size = [1, 2, 3, 4, 8][usize::from(self.element & 0x7F) % 5];
        let columns = 1 + usize::from(self.columns) % (136 / size);
        let row = columns * (1 + usize::from(self.row) % (GENERATED / size / columns));
        let count = (len.min(GENERATED) / size + 1).next_multiple_of(row);

        let noise = (1 << (self.noise % 24)) - 1;
        let mut v: Vec<i64> = (0..count).map(|_| rng.i64(-noise..=noise)).collect();
        for (times, distance) in [(self.sums & 3, columns), (self.sums >> 2 & 3, row)] {
            for _ in 0..times {
                (distance..count).for_each(|i| v[i] = v[i].wrapping_add(v[i - distance]));
            }
        }
        if self.sums & 0x10 != 0 {
            (0..count).filter(|i| i % columns > 0).for_each(|i| v[i] = v[i].wrapping_add(v[i - 1]));
        }
        for number in v {
            let is_odd = rng.u16(..).trailing_zeros() > u32::from(self.rarity % 17);
            let element = if is_odd { rng.u64(..) } else { self.scaled(number, size) };
            let bytes = &mut element.to_le_bytes()[..size];
            if self.element >= 0x80 {
                bytes.reverse();
            }
            plain.extend_from_slice(bytes);
        }
    }

    fn scaled(&self, number: i64, size: usize) -> u64 {
        let number = number.wrapping_mul(1 + i64::from(self.stride));
        let float = match self.divisor {
            0 => return number as u64,
            power @ ..128 => number as f64 / 10_u128.pow(u32::from(power % 24)) as f64,
            power => number as f64 / (1_u64 << (power % 64)) as f64,
        };
        if size == 8 { float.to_bits() } else { (float as f32).to_bits().into() }
    }
}
