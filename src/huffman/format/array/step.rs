//! A common step: numbers that differ by its multiples are divided by it.
//!
//! The division is a multiplication by the modular inverse of the step's odd part, and a rotation
//! for its factors of two. Both can be undone for any number. One that is no multiple of the step
//! from the origin merely comes out large, so there is no list of exceptions.

use super::{ElementType, PayloadWriter, take_number};
use crate::block::Damage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) struct CommonStep {
    /// The number that becomes zero.
    origin: u64,
    odd: u64,
    inverse: u64,
    twos: u32,
}

impl CommonStep {
    /// The step of `size`, which is not zero.
    pub(in crate::huffman) fn new(origin: u64, size: u64) -> Self {
        let twos = size.trailing_zeros();
        let odd = size >> twos;
        // An odd number is its own inverse modulo 8. Each Newton iteration doubles the correct
        // bits, so five take them from 3 past 64.
        let refine =
            |inverse: u64, _| inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)));
        Self { origin, odd, inverse: (0..5).fold(odd, refine), twos }
    }

    pub(in crate::huffman) fn size(self) -> u64 {
        self.odd << self.twos
    }

    pub(super) fn read(coded: &mut &[u8], element: ElementType) -> Result<Self, Damage> {
        match (take_number(coded, element)?, take_number(coded, element)?) {
            (_, 0) => Err(Damage::Payload),
            (origin, size) => Ok(Self::new(origin, size)),
        }
    }

    pub(super) fn write(self, element: ElementType, out: &mut PayloadWriter<'_>) -> Option<()> {
        out.put_number(element, self.origin)?;
        out.put_number(element, self.size())
    }

    /// How many steps `number` lies from the origin. Half the range is added before the rotation
    /// and taken off after it, so that negative counts keep their sign.
    #[inline(always)]
    pub(in crate::huffman) fn divide(self, element: ElementType, number: u64) -> u64 {
        let half = 1 << (element.bits() - 1);
        let shifted = number.wrapping_sub(self.origin).wrapping_mul(self.inverse);
        let rotated = rotate_left(element, shifted ^ half, element.bits() - self.twos);
        rotated.wrapping_sub(half >> self.twos) & element.mask()
    }

    /// The inverse of [`Self::divide`].
    #[inline(always)]
    pub(super) fn multiply(self, element: ElementType, steps: u64) -> u64 {
        let half = 1 << (element.bits() - 1);
        let shifted = rotate_left(element, steps.wrapping_add(half >> self.twos), self.twos) ^ half;
        shifted.wrapping_mul(self.odd).wrapping_add(self.origin) & element.mask()
    }
}

/// Rotates within an element's bits, by at most their number. Higher bits come out arbitrary.
#[inline(always)]
fn rotate_left(element: ElementType, number: u64, by: u32) -> u64 {
    let number = number & element.mask();
    number.wrapping_shl(by) | number.wrapping_shr(element.bits() - by)
}
