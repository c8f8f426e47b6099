//! A table is one AVX2 register, so AVX-512 has nothing to add and uses these kernels too.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use super::Simd;
use crate::backend::Avx2;

impl Simd for Avx2 {
    type Vector = __m256i;

    #[inline(always)]
    fn load(self, elements: &[i16; 16]) -> __m256i {
        // SAFETY: `self` proves AVX2, and `elements` is the 32 bytes that are read.
        unsafe { _mm256_loadu_si256(elements.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i) -> [i16; 16] {
        // SAFETY: both types are 32 bytes, and every bit pattern is valid for each.
        unsafe { transmute(vector) }
    }

    #[inline(always)]
    fn splat(self, element: i16) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi16(element) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi16(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_epi16(a, b) }
    }

    #[inline(always)]
    fn mul_high(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_mulhi_epi16(a, b) }
    }

    #[inline(always)]
    fn greater(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpgt_epi16(a, b) }
    }

    #[inline(always)]
    fn count(self, mask: __m256i) -> usize {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_movemask_epi8(mask) }.count_ones() as usize / 2
    }
}
