//! "Array blocks" of `docs/format-arrays.md`.
//!
//! Numbers are held in 64 bits. Sums and products may spill over the `w` bits, and are cut back
//! before anything looks at their high end.

use super::sparse::plane;
use super::{Feature, Features, Input, Refusal, require};

/// The depth of an array block.
const DEPTH: u8 = 1;

/// What all columns of a block have in common.
struct Geometry {
    size: usize,
    row: usize,
    m: usize,
}

impl Geometry {
    fn w(&self) -> u32 {
        8 * self.size as u32
    }

    fn cut(&self, number: u64) -> u64 {
        number & (u64::MAX >> (64 - self.w()))
    }

    fn rotl(&self, number: u64, bits: u32) -> u64 {
        let number = self.cut(number);
        self.cut((number << bits) | number.unbounded_shr(self.w() - bits))
    }
}

pub fn array(payload: &mut Input, n: usize, features: &mut Features) -> Result<Vec<u8>, Refusal> {
    let element = payload.byte()?;
    let (size, is_big_endian) = (usize::from(element & 0x7F), element >= 0x80);
    let columns = usize::from(payload.byte()?);
    let lead = usize::from(payload.byte()?);
    let row = payload.little_endian(3)? as usize;
    let record = size * columns;
    require([1, 2, 3, 4, 8].contains(&size), "an unknown size of element")?;
    require((1..=128).contains(&record), "a record is not from 1 to 128 bytes")?;
    require(lead < record, "the lead is not less than a record")?;
    require(lead + record <= n, "no record fits")?;
    let geometry = Geometry { size, row, m: (n - lead) / record };

    let mut plain = payload.take(lead)?.to_vec();
    let tail = payload.take((n - lead) % record)?;
    let scales_len = payload.little_endian(3)? as usize;
    let mut scales = Input::new(payload.take(scales_len)?);
    features.insert(Feature::Element(element));
    features.extend((lead > 0).then_some(Feature::Lead));
    features.extend((!tail.is_empty()).then_some(Feature::Tail));

    let (mut previous, mut elements) = (None, Vec::new());
    for _ in 0..columns {
        let v = column(payload, &geometry, previous, features)?;
        elements.push(unscaled(&mut scales, &geometry, v.clone(), features)?);
        previous = Some(v);
    }
    require(scales.rest().is_empty(), "the scales are not used up")?;

    for i in 0..geometry.m {
        for column in &elements {
            let bytes = &mut column[i].to_le_bytes()[..size];
            if is_big_endian {
                bytes.reverse();
            }
            plain.extend_from_slice(bytes);
        }
    }
    plain.extend(tail);
    Ok(plain)
}

/// "Columns".
fn column(
    payload: &mut Input,
    geometry: &Geometry,
    previous: Option<Vec<u64>>,
    features: &mut Features,
) -> Result<Vec<u64>, Refusal> {
    let &Geometry { size, row, m } = geometry;
    let predictor = payload.byte()?;
    let (along, across, fold) = (predictor & 3, (predictor >> 2) & 3, (predictor >> 5) & 3);
    let (adds_previous, has_base) = (predictor & 0x10 != 0, predictor & 0x80 != 0);
    require(across == 0 || row > 0, "differences across rows, but no rows")?;
    require(!adds_previous || previous.is_some(), "the first column has no previous one")?;
    require(fold != 3, "an unknown fold")?;
    require(along + across <= 3, "more than three differences")?;
    let base = if has_base { payload.little_endian(size)? } else { 0 };
    features.extend([Feature::Differences { along, across }, Feature::Fold(fold)]);
    features.extend(adds_previous.then_some(Feature::PreviousColumn));
    features.extend(has_base.then_some(Feature::Base));

    let mut v = vec![0u64; m];
    for j in 0..size {
        for (number, byte) in v.iter_mut().zip(plane(payload, m, DEPTH, features)?) {
            *number += u64::from(byte) << (8 * j);
        }
    }
    for number in &mut v {
        *number = match fold {
            1 if *number % 2 == 1 => !(*number >> 1),
            1 => *number >> 1,
            2 => geometry.rotl(*number, geometry.w() - 1),
            _ => *number,
        };
    }
    for (times, distance) in [(across, row), (along, 1)] {
        for _ in 0..times {
            for i in distance..m {
                v[i] = v[i].wrapping_add(v[i - distance]);
            }
        }
    }
    let p = previous.filter(|_| adds_previous).unwrap_or(vec![0; m]);
    Ok((0..m).map(|i| v[i].wrapping_add(base).wrapping_add(p[i])).collect())
}

/// "Scales".
fn unscaled(
    scales: &mut Input,
    geometry: &Geometry,
    mut v: Vec<u64>,
    features: &mut Features,
) -> Result<Vec<u64>, Refusal> {
    let flags = scales.byte()?;
    require(flags <= 3, "a spare flag of a scale")?;
    features.insert(Feature::Scale(flags));
    if flags & 2 != 0 {
        undo_step(scales, geometry, &mut v)?;
    }
    if flags & 1 != 0 {
        undo_divisor(scales, geometry, &mut v, features)?;
    }
    Ok(v)
}

fn undo_step(scales: &mut Input, geometry: &Geometry, v: &mut [u64]) -> Result<(), Refusal> {
    let origin = scales.little_endian(geometry.size)?;
    let stride = scales.little_endian(geometry.size)?;
    require(stride != 0, "a stride of 0")?;
    let t = stride.trailing_zeros();
    let (odd, half) = (stride >> t, 1u64 << (geometry.w() - 1));
    for number in v {
        let rotated = geometry.rotl(number.wrapping_add(half >> t), t);
        *number = (rotated ^ half).wrapping_mul(odd).wrapping_add(origin);
    }
    Ok(())
}

fn undo_divisor(
    scales: &mut Input,
    geometry: &Geometry,
    v: &mut [u64],
    features: &mut Features,
) -> Result<(), Refusal> {
    let size = geometry.size;
    require(size == 4 || size == 8, "a divisor for elements that are not floats")?;
    let power = scales.byte()?;
    let divisor = match power {
        0..=22 => 10u128.pow(u32::from(power)),
        0x80..=0xBF => 1 << (power - 0x80),
        _ => return Err("an unknown power"),
    };
    features.insert(Feature::Divisor { size: size as u8, is_binary: power >= 0x80 });
    let count = scales.little_endian(3)? as usize;
    let mut exceptions = Input::new(scales.take(count * size)?);
    let statuses = plane(scales, geometry.m, DEPTH, features)?;

    let mut last = 0;
    for (number, s) in v.iter_mut().zip(statuses) {
        features.insert(Feature::Status(if s < 254 { s.min(2 - s % 2) } else { s }));
        let quotient = match size {
            4 => u64::from((quotient(i64::from(*number as i32), divisor) as f32).to_bits()),
            _ => quotient((*number as i64) << 12 >> 12, divisor).to_bits(),
        };
        *number = match u64::from(s) {
            255 => {
                last = exceptions.little_endian(size).or(Err("no exception is left"))?;
                last
            }
            254 => last,
            s if s % 2 == 0 => quotient.wrapping_add(s / 2),
            s => quotient.wrapping_sub(s.div_ceil(2)),
        };
    }
    require(exceptions.rest().is_empty(), "an exception is never taken")
}

/// The nearest 64-bit float, ties to even. It is long division, so as to owe nothing to the
/// floating-point unit that the crate relies on.
fn quotient(integer: i64, mut divisor: u128) -> f64 {
    if integer == 0 {
        return 0.0;
    }
    // The quotient is `remainder / divisor × 2^exponent`. Bring that fraction into [1, 2).
    let (mut remainder, mut exponent) = (u128::from(integer.unsigned_abs()), 0i64);
    while remainder < divisor {
        (remainder, exponent) = (2 * remainder, exponent - 1);
    }
    while remainder >= 2 * divisor {
        (divisor, exponent) = (2 * divisor, exponent + 1);
    }
    let mut significand = 0;
    for _ in 0..53 {
        significand = 2 * significand + u64::from(remainder >= divisor);
        remainder = 2 * if remainder >= divisor { remainder - divisor } else { remainder };
    }
    significand += u64::from(remainder > divisor || (remainder == divisor && significand % 2 == 1));
    // The significand's leading one adds 1 to the biased exponent.
    let magnitude = (((exponent + 1022) as u64) << 52) + significand;
    f64::from_bits((u64::from(integer < 0) << 63) | magnitude)
}
