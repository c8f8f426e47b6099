//! Arithmetic on sixteen 16-bit numbers at once, for each instruction set.

crate::backend::kernel_modules!();

use crate::backend::Cpu;

/// Which kernels a back end runs. One that implements [`Simd`] runs its own.
pub(super) trait SimdProvider {
    fn simd(self) -> impl Simd;
}

impl<S: Simd> SimdProvider for S {
    fn simd(self) -> impl Simd {
        self
    }
}

/// Operations that work element by element, and give the same result on every back end.
pub(super) trait Simd: Cpu {
    type Vector: Copy;
    type Mask: Copy;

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
    /// `a * b / 32768`, rounded down. Neither may be negative.
    fn scale(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Mask;
    /// `a` where the mask is set, and zero elsewhere.
    fn keep(self, mask: Self::Mask, a: Self::Vector) -> Self::Vector;
    /// The index of the first set element, or 16 if there is none. All after it must be set too.
    fn first_set(self, mask: Self::Mask) -> usize;
}
