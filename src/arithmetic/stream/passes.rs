//! The three passes over a block: encoding, decoding, and only updating the model, for a stored
//! block. They share one loop, so the model goes through the same states in all of them.

use core::cell::Cell;

use super::kernels::Simd;
use super::nibble::{BITS, BoundsScratch, Nibble, ScaledCdf};
use super::tables::Half;
use crate::arithmetic::range::{RangeDecoder, RangeEncoder};

/// A long block has this many range coders, so that the CPU has work while each waits for its
/// last result.
pub(super) const LANES: usize = 4;

pub(super) trait Pass {
    /// A byte of the block, which the pass either reads or fills in.
    type Byte;

    /// Codes a nibble of `byte` by the model's prediction, and returns it for the update.
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        byte: &Self::Byte,
        half: Half,
        prediction: S::Vector,
        bounds: &mut BoundsScratch,
    ) -> Nibble<S>;

    /// Called after both nibbles of `byte`, which make up `value`. It returns the byte: a pass that
    /// reads it from the block ignores `value`, so that the compiler need not compute that.
    fn end_byte(&mut self, lane: usize, byte: &Self::Byte, value: u8) -> u8;
}

/// One half of a byte that the pass can read.
#[inline(always)]
fn nibble_of<S: Simd>(simd: S, byte: u8, half: Half) -> Nibble<S> {
    Nibble::new(simd, if let Half::High = half { byte >> 4 } else { byte & 15 })
}

pub(super) struct Updating;

impl Pass for Updating {
    type Byte = u8;

    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        _lane: usize,
        byte: &u8,
        half: Half,
        _prediction: S::Vector,
        _bounds: &mut BoundsScratch,
    ) -> Nibble<S> {
        nibble_of(simd, *byte, half)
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
        bounds: &mut BoundsScratch,
    ) -> Nibble<S> {
        let (coder, _) = &mut self.0[lane];
        let nibble = nibble_of(simd, *byte, half);
        let (start, width) =
            ScaledCdf::new(simd, prediction, coder.range()).interval(simd, nibble, bounds);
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
        bounds: &mut BoundsScratch,
    ) -> Nibble<S> {
        let coder = &mut self.0[lane];
        let shares = ScaledCdf::new(simd, prediction, coder.range());
        let nibble = shares.find(simd, coder.point());
        let (start, width) = shares.interval(simd, nibble, bounds);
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
