//! Plain loops, which the compiler turns into the target's baseline vector instructions.

use super::Simd;
use crate::backend::Portable;

#[inline(always)]
fn zip(mut a: [i16; 16], b: [i16; 16], operation: impl Fn(i16, i16) -> i16) -> [i16; 16] {
    for i in 0..16 {
        a[i] = operation(a[i], b[i]);
    }
    a
}

impl Simd for Portable {
    type Vector = [i16; 16];
    type Mask = [i16; 16];

    #[inline(always)]
    fn load(self, elements: &[i16; 16]) -> [i16; 16] {
        *elements
    }

    #[inline(always)]
    fn store(self, vector: [i16; 16]) -> [i16; 16] {
        vector
    }

    #[inline(always)]
    fn splat(self, element: i16) -> [i16; 16] {
        [element; 16]
    }

    #[inline(always)]
    fn and(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn add(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, i16::wrapping_add)
    }

    #[inline(always)]
    fn sub(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, i16::wrapping_sub)
    }

    #[inline(always)]
    fn mul_high(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, |a, b| ((i32::from(a) * i32::from(b)) >> 16) as i16)
    }

    #[inline(always)]
    fn scale(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, |a, b| ((u32::from(2 * a as u16) * u32::from(b as u16)) >> 16) as i16)
    }

    #[inline(always)]
    fn greater(self, a: [i16; 16], b: [i16; 16]) -> [i16; 16] {
        zip(a, b, |a, b| -i16::from(a > b))
    }

    #[inline(always)]
    fn keep(self, mask: [i16; 16], a: [i16; 16]) -> [i16; 16] {
        self.and(mask, a)
    }

    #[inline(always)]
    fn first_set(self, mask: [i16; 16]) -> usize {
        // A set element is -1, so the sum takes the number of set ones from 16.
        mask.into_iter().fold(16, i16::wrapping_add) as usize
    }
}
