//! A table is two NEON registers.

#![allow(unsafe_code)]

use core::arch::aarch64::*;
use core::mem::transmute;

use super::Simd;
use crate::backend::Neon;

type Pair = [int16x8_t; 2];

impl Simd for Neon {
    type Vector = Pair;
    type Mask = Pair;

    #[inline(always)]
    fn load(self, elements: &[i16; 16]) -> Pair {
        // SAFETY: both types are 32 bytes, and every bit pattern is valid for each.
        unsafe { transmute(*elements) }
    }

    #[inline(always)]
    fn store(self, vector: Pair) -> [i16; 16] {
        // SAFETY: both types are 32 bytes, and every bit pattern is valid for each.
        unsafe { transmute(vector) }
    }

    #[inline(always)]
    fn splat(self, element: i16) -> Pair {
        // SAFETY: `self` proves NEON.
        [unsafe { vdupq_n_s16(element) }; 2]
    }

    #[inline(always)]
    fn and(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` proves NEON.
        unsafe { [vandq_s16(a[0], b[0]), vandq_s16(a[1], b[1])] }
    }

    #[inline(always)]
    fn add(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` proves NEON.
        unsafe { [vaddq_s16(a[0], b[0]), vaddq_s16(a[1], b[1])] }
    }

    #[inline(always)]
    fn sub(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` proves NEON.
        unsafe { [vsubq_s16(a[0], b[0]), vsubq_s16(a[1], b[1])] }
    }

    #[inline(always)]
    fn mul_high(self, a: Pair, b: Pair) -> Pair {
        // The instruction doubles the product, so halve its result.
        // SAFETY: `self` proves NEON.
        [0, 1].map(|i| unsafe { vshrq_n_s16::<1>(vqdmulhq_s16(a[i], b[i])) })
    }

    #[inline(always)]
    fn scale(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` proves NEON.
        unsafe { [vqdmulhq_s16(a[0], b[0]), vqdmulhq_s16(a[1], b[1])] }
    }

    #[inline(always)]
    fn greater(self, a: Pair, b: Pair) -> Pair {
        // SAFETY: `self` proves NEON.
        [0, 1].map(|i| unsafe { vreinterpretq_s16_u16(vcgtq_s16(a[i], b[i])) })
    }

    #[inline(always)]
    fn keep(self, mask: Pair, a: Pair) -> Pair {
        self.and(mask, a)
    }

    #[inline(always)]
    fn first_set(self, mask: Pair) -> usize {
        // A set element is -1, so the sum takes the number of set ones from 16.
        // SAFETY: `self` proves NEON.
        (16 + unsafe { vaddvq_s16(vaddq_s16(mask[0], mask[1])) }) as usize
    }
}
