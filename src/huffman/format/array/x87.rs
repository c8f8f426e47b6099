//! The two float operations of [`super::decimal`], in integers.
//!
//! The x87 unit of 32-bit x86 without SSE2 rounds to 64 bits and then again to 53, which now and
//! then gives another last bit than every other machine.

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// A float is its significand, read as an integer, times two to its exponent field less this.
const BIAS: i32 = 1023 + FRACTION_BITS as i32;

/// `a / b` for an integer `a` and a positive divisor, neither of them extreme.
pub(super) fn quotient(a: f64, b: f64) -> f64 {
    if a == 0.0 {
        return 0.0;
    }
    let ((top, top_exponent), (bottom, bottom_exponent)) = (parts(a), parts(b));
    // A remainder matters only for breaking ties, so it is kept as a sticky lowest bit.
    let exact = ((top << 64) / bottom) | u128::from((top << 64) % bottom != 0);
    compose(exact, top_exponent - bottom_exponent - 64).copysign(a)
}

/// The integer nearest to the float `a * b`, or zero unless that float is within `limit` of zero.
pub(super) fn nearest_product(a: f64, b: f64, limit: f64) -> i64 {
    // Outside this range the product is far too small or too large, as `b` is from 1 to 10^22.
    if !(1e-30..1e30).contains(&a.abs()) {
        return 0;
    }
    let ((left, left_exponent), (right, right_exponent)) = (parts(a), parts(b));
    let product = compose(left * right, left_exponent + right_exponent);
    if !(0.25..limit).contains(&product) {
        return 0;
    }
    let (significand, exponent) = parts(product);
    let nearest = shift_rounded(significand, exponent.unsigned_abs()) as i64;
    if a < 0.0 { -nearest } else { nearest }
}

/// The magnitude of a normal float, as an integer and the power of two that it is multiplied by.
fn parts(float: f64) -> (u128, i32) {
    let bits = float.abs().to_bits();
    let significand = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    (significand.into(), (bits >> FRACTION_BITS) as i32 - BIAS)
}

/// The inverse of [`parts`], for an integer of more bits than a float holds.
fn compose(integer: u128, exponent: i32) -> f64 {
    let excess = integer.ilog2() - FRACTION_BITS;
    // The significand's leading one adds to the exponent field, and so does a carry out of it.
    let field = (exponent + excess as i32 + BIAS - 1) as u64;
    f64::from_bits((field << FRACTION_BITS) + shift_rounded(integer, excess) as u64)
}

/// Shifts right by at least one bit, to the nearest integer and on a tie to the even one.
fn shift_rounded(integer: u128, by: u32) -> u128 {
    (integer + (1 << (by - 1)) - 1 + (integer >> by & 1)) >> by
}

#[cfg(all(test, not(all(target_arch = "x86", not(target_feature = "sse2")))))]
mod tests {
    use super::super::decimal::{self, Divisor};

    #[test]
    fn both_operations_agree_with_the_hardware() {
        let mut random = fastrand::Rng::with_seed(87);
        for _ in 0..200_000 {
            let divisor = match random.bool() {
                true => Divisor::PowerOfTen(random.u8(..=Divisor::MAX_TEN)).value(),
                false => Divisor::PowerOfTwo(random.u8(..=Divisor::MAX_TWO)).value(),
            };
            let integer = (random.i64(..) >> random.u32(12..64)) as f64;
            let exact = decimal::quotient(integer, divisor);
            assert_eq!(super::quotient(integer, divisor).to_bits(), exact.to_bits());
            let limit = [f64::from(i32::MAX), (1_u64 << 50) as f64][random.usize(..2)];
            for float in [exact, (integer + 0.5) / divisor, f64::from_bits(random.u64(..))] {
                assert_eq!(
                    super::nearest_product(float, divisor, limit),
                    decimal::nearest_product(float, divisor, limit),
                    "{float:e} times {divisor:e}"
                );
            }
        }
    }
}
