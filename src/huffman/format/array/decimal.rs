//! Floats that are integers divided by a power of ten, as those from decimal text are, or of two.
//!
//! The idea is that of ALP (A. Afroozeh, L. Kuffó and P. Boncz, SIGMOD 2024). Here each float also
//! has a *status* byte: the zigzag-coded difference, in units in the last place, between it and the
//! quotient. A float that is too far off is an *exception*, and is listed verbatim.

use super::ElementType;
#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
use super::x87::{nearest_product, quotient};
use crate::block::Damage;

/// The status of a float that is the same as the last exception.
pub(super) const REPEATED: u8 = 254;

/// The status of a float that comes from the list of exceptions.
pub(super) const EXCEPTION: u8 = 255;

/// Added to an integer of under 2^51, this leaves it in the low bits of a float. That converts both
/// ways, in vector instructions that every back end has.
const CONVERTER: f64 = (3_u64 << 51) as f64;

/// The bit of a divisor's byte that stands for a power of two.
const BINARY: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) enum Divisor {
    PowerOfTen(u8),
    PowerOfTwo(u8),
}

impl Divisor {
    /// The highest power of ten that a 64-bit float holds exactly.
    pub(in crate::huffman) const MAX_TEN: u8 = 22;
    pub(in crate::huffman) const MAX_TWO: u8 = 63;

    pub(super) fn from_byte(byte: u8) -> Result<Self, Damage> {
        match (byte & BINARY, byte & !BINARY) {
            (0, power @ ..=Self::MAX_TEN) => Ok(Self::PowerOfTen(power)),
            (BINARY, power @ ..=Self::MAX_TWO) => Ok(Self::PowerOfTwo(power)),
            _ => Err(Damage::Payload),
        }
    }

    pub(super) fn to_byte(self) -> u8 {
        match self {
            Self::PowerOfTen(power) => power,
            Self::PowerOfTwo(power) => power | BINARY,
        }
    }

    #[inline(always)]
    pub(in crate::huffman) fn value(self) -> f64 {
        static TENS: [f64; Divisor::MAX_TEN as usize + 1] = {
            let (mut tens, mut i) = ([1.0; Divisor::MAX_TEN as usize + 1], 1);
            while i < tens.len() {
                tens[i] = 10.0 * tens[i - 1];
                i += 1;
            }
            tens
        };
        match self {
            Self::PowerOfTen(power) => TENS[usize::from(power)],
            Self::PowerOfTwo(power) => (1_u64 << power) as f64,
        }
    }
}

/// Converts between the bits of floats of 4 or 8 bytes and integers of the same size.
#[derive(Clone, Copy)]
pub(in crate::huffman) struct Decimal {
    element: ElementType,
    divisor: f64,
}

impl Decimal {
    #[inline(always)]
    pub(in crate::huffman) fn new(element: ElementType, divisor: Divisor) -> Self {
        Self { element, divisor: divisor.value() }
    }

    /// The integer and the status for `float`. With status [`EXCEPTION`], the integer means
    /// nothing.
    #[inline(always)]
    pub(in crate::huffman) fn split(self, float: u64) -> (u64, u8) {
        let (value, limit) = match self.element.size {
            4 => (f32::from_bits(float as u32).into(), f64::from(i32::MAX)),
            _ => (f64::from_bits(float), (1_u64 << 50) as f64),
        };
        let integer = nearest_product(value, self.divisor, limit) as u64 & self.element.mask();
        let error = self.element.signed(float.wrapping_sub(self.quotient(integer)));
        let status = (error << 1 ^ error >> 63) as u64;
        (integer, if status < REPEATED.into() { status as u8 } else { EXCEPTION })
    }

    /// Whether a status from [`Self::split`] leaves the float to the list of exceptions.
    #[inline(always)]
    pub(in crate::huffman) fn is_exception(status: u8) -> bool {
        status == EXCEPTION
    }

    /// The inverse of [`Self::split`], for a status under [`REPEATED`].
    #[inline(always)]
    pub(super) fn join(self, integer: u64, status: u8) -> u64 {
        let error = u64::from(status >> 1) ^ u64::from(status & 1).wrapping_neg();
        self.quotient(integer).wrapping_add(error) & self.element.mask()
    }

    #[inline(always)]
    fn quotient(self, integer: u64) -> u64 {
        match self.element.size {
            4 => (quotient((integer as i32).into(), self.divisor) as f32).to_bits().into(),
            _ => {
                // Only the low 52 bits count, in two's complement.
                let bits = CONVERTER.to_bits() ^ integer & ((1 << 52) - 1);
                quotient(f64::from_bits(bits) - CONVERTER, self.divisor).to_bits()
            }
        }
    }
}

/// `a / b`, rounded as IEEE 754 says.
#[cfg(not(all(target_arch = "x86", not(target_feature = "sse2"))))]
#[inline(always)]
pub(super) fn quotient(a: f64, b: f64) -> f64 {
    a / b
}

/// The integer nearest to the float `a * b`, or zero unless that float is within `limit` of zero.
#[cfg(not(all(target_arch = "x86", not(target_feature = "sse2"))))]
#[inline(always)]
pub(super) fn nearest_product(a: f64, b: f64, limit: f64) -> i64 {
    let product = if (a * b).abs() < limit { a * b } else { 0.0 };
    (product + CONVERTER).to_bits().wrapping_sub(CONVERTER.to_bits()) as i64
}
