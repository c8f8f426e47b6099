//! Arithmetic on sixteen 16-bit numbers at once, for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;

use crate::backend::Cpu;

/// Operations that work element by element, and give the same result on every back end.
pub(super) trait Simd: Cpu {
    type Vector: Copy;

    fn load(self, elements: &[i16; 16]) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> [i16; 16];
    fn splat(self, element: i16) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Wraps on overflow.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Wraps on overflow.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b / 65536`, rounded down. `b` must not be negative.
    fn mul_high(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// A mask: all ones where `a > b`, and zero elsewhere.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// How many elements of a mask are set.
    fn count(self, mask: Self::Vector) -> usize;
}
