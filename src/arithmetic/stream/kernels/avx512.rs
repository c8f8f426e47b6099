//! A table is one AVX2 register, so AVX-512 has nothing to add and runs those kernels.

use super::{Simd, SimdProvider};
use crate::backend::{Avx2, Avx512};

impl SimdProvider for Avx512 {
    fn simd(self) -> impl Simd {
        Avx2::detect().expect("the features of `Avx512` include those of `Avx2`")
    }
}
