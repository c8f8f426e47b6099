//! The three things that can be done with a block while the model learns it.

use core::cell::Cell;

use super::kernels::Simd;
use super::nibble::{BITS, Bounds, Nibble, Shares};
use super::tables::Half;
use crate::arithmetic::range::{RangeDecoder, RangeEncoder};

/// A long block has this many range coders, so that the CPU has work while each waits for its
/// last result.
pub(super) const LANES: usize = 4;

pub(super) trait Pass {
    /// A byte of the block, which the pass either reads or fills in.
    type Byte;

    /// Codes a nibble of `byte` by the model's prediction, and tells the model which it was.
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        byte: &Self::Byte,
        half: Half,
        prediction: S::Vector,
        bounds: &mut Bounds,
    ) -> Nibble<S>;

    /// Follows the two nibbles of `byte`, which make up `value`. Returns the byte.
    fn end_byte(&mut self, lane: usize, byte: &Self::Byte, value: u8) -> u8;
}

#[inline(always)]
fn known<S: Simd>(simd: S, byte: u8, half: Half) -> Nibble<S> {
    Nibble::new(simd, if let Half::High = half { byte >> 4 } else { byte & 15 })
}

pub(super) struct Learning;

impl Pass for Learning {
    type Byte = u8;

    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        _lane: usize,
        byte: &u8,
        half: Half,
        _prediction: S::Vector,
        _bounds: &mut Bounds,
    ) -> Nibble<S> {
        known(simd, *byte, half)
    }

    #[inline(always)]
    fn end_byte(&mut self, _lane: usize, byte: &u8, _value: u8) -> u8 {
        *byte
    }
}

pub(super) struct Encoding<'a>(pub(super) [(RangeEncoder<BITS>, &'a mut [u8]); LANES]);

impl Pass for Encoding<'_> {
    type Byte = u8;

    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        byte: &u8,
        half: Half,
        prediction: S::Vector,
        bounds: &mut Bounds,
    ) -> Nibble<S> {
        let (coder, _) = &mut self.0[lane];
        let nibble = known(simd, *byte, half);
        let (start, width) = Shares::new(simd, prediction, coder.range()).of(simd, nibble, bounds);
        coder.narrow(start, width);
        nibble
    }

    #[inline(always)]
    fn end_byte(&mut self, lane: usize, byte: &u8, _value: u8) -> u8 {
        let (coder, buffer) = &mut self.0[lane];
        coder.write(buffer);
        *byte
    }
}

pub(super) struct Decoding<'a>(pub(super) [RangeDecoder<'a, BITS>; LANES]);

impl Pass for Decoding<'_> {
    type Byte = Cell<u8>;

    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        _byte: &Cell<u8>,
        _half: Half,
        prediction: S::Vector,
        bounds: &mut Bounds,
    ) -> Nibble<S> {
        let coder = &mut self.0[lane];
        let shares = Shares::new(simd, prediction, coder.range());
        let nibble = shares.find(simd, coder.point());
        let (start, width) = shares.of(simd, nibble, bounds);
        coder.narrow(start, width);
        nibble
    }

    #[inline(always)]
    fn end_byte(&mut self, lane: usize, byte: &Cell<u8>, value: u8) -> u8 {
        self.0[lane].read();
        byte.set(value);
        value
    }
}
