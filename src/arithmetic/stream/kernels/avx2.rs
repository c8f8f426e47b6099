//! The kernels on AVX2: a table is one register.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::hint::assert_unchecked;
use core::mem::transmute;

use super::Simd;
use crate::backend::Avx2;

#[derive(Clone, Copy)]
pub(in crate::arithmetic::stream) struct Mask(__m256i);

impl Simd for Avx2 {
    type Vector = __m256i;
    type Mask = Mask;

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
    fn scale(self, a: __m256i, b: __m256i) -> __m256i {
        // The instruction divides by 65,536, so double `a`, which still fits as an unsigned number.
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_mulhi_epu16(self.add(a, a), b) }
    }

    #[inline(always)]
    fn greater(self, a: __m256i, b: __m256i) -> Mask {
        // SAFETY: `self` proves AVX2.
        Mask(unsafe { _mm256_cmpgt_epi16(a, b) })
    }

    #[inline(always)]
    fn keep(self, mask: Mask, a: __m256i) -> __m256i {
        self.and(mask.0, a)
    }

    #[inline(always)]
    fn first_set(self, mask: Mask) -> usize {
        // SAFETY: `self` proves AVX2.
        let bytes = unsafe { _mm256_movemask_epi8(mask.0) }.trailing_zeros() as usize;
        // Callers index 16-bit elements, so this lets the compiler skip halving and doubling again.
        // SAFETY: a `Mask` comes only from `greater`, which sets both bytes of an element alike.
        unsafe { assert_unchecked(bytes.is_multiple_of(2)) };
        bytes / 2
    }
}
