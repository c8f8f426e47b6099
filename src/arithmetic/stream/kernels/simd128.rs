//! A table is two WebAssembly vectors.

#![allow(unsafe_code)]

use core::arch::wasm32::*;
use core::mem::transmute;

use super::Simd;
use crate::backend::Simd128;

type Pair = [v128; 2];

impl Simd for Simd128 {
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
        [i16x8_splat(element); 2]
    }

    #[inline(always)]
    fn and(self, a: Pair, b: Pair) -> Pair {
        [v128_and(a[0], b[0]), v128_and(a[1], b[1])]
    }

    #[inline(always)]
    fn add(self, a: Pair, b: Pair) -> Pair {
        [i16x8_add(a[0], b[0]), i16x8_add(a[1], b[1])]
    }

    #[inline(always)]
    fn sub(self, a: Pair, b: Pair) -> Pair {
        [i16x8_sub(a[0], b[0]), i16x8_sub(a[1], b[1])]
    }

    #[inline(always)]
    fn mul_high(self, a: Pair, b: Pair) -> Pair {
        [product::<16>(a[0], b[0]), product::<16>(a[1], b[1])]
    }

    #[inline(always)]
    fn scale(self, a: Pair, b: Pair) -> Pair {
        [product::<15>(a[0], b[0]), product::<15>(a[1], b[1])]
    }

    #[inline(always)]
    fn greater(self, a: Pair, b: Pair) -> Pair {
        [i16x8_gt(a[0], b[0]), i16x8_gt(a[1], b[1])]
    }

    #[inline(always)]
    fn keep(self, mask: Pair, a: Pair) -> Pair {
        self.and(mask, a)
    }

    #[inline(always)]
    fn first_set(self, mask: Pair) -> usize {
        i8x16_bitmask(i8x16_narrow_i16x8(mask[0], mask[1])).trailing_zeros() as usize
    }
}

/// `a * b >> SHIFT` in each element, by way of 32 bits. The one multiplication that keeps the high
/// half rounds to nearest, and the format rounds down.
#[inline(always)]
fn product<const SHIFT: u32>(a: v128, b: v128) -> v128 {
    let (low, high) = (i32x4_extmul_low_i16x8(a, b), i32x4_extmul_high_i16x8(a, b));
    i16x8_narrow_i32x4(i32x4_shr(low, SHIFT), i32x4_shr(high, SHIFT))
}
