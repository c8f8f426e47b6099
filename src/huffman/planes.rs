//! Byte planes: a block as an array, with each byte position of its elements gathered together.
//!
//! The rotation treats the whole block as one little-endian number and turns it left by one bit.
//! That moves a float's exponent into one byte wherever in the block the array starts.

use super::kernels::{CHUNK, Kernels, with_kernels};
use crate::Backend;
use crate::buffer::Scratch;

/// The widest element, in bytes.
pub(super) const MAX_PLANES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Width {
    Two = 2,
    Four = 4,
    Eight = 8,
}

/// How a block is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) width: Width,
    pub(super) rotated: bool,
}

impl Shape {
    pub(super) fn to_byte(self) -> u8 {
        self.width as u8 | u8::from(self.rotated)
    }

    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        let width = [Width::Two, Width::Four, Width::Eight]
            .into_iter()
            .find(|&width| width as u8 == byte & !1)?;
        Some(Self { width, rotated: byte & 1 == 1 })
    }

    /// Space for each plane of a block of `len` bytes, and nothing for those beyond the width.
    pub(super) fn space(self, len: usize, scratch: &mut Scratch) -> [&mut [u8]; MAX_PLANES] {
        let width = self.width as usize;
        // The extra chunk keeps the planes out of each other's cache sets.
        let stride = len.div_ceil(width).next_multiple_of(CHUNK) + CHUNK;
        let mut spaces = scratch.get(stride * width).chunks_mut(stride);
        core::array::from_fn(|i| {
            spaces.next().map_or(&mut [][..], |space| &mut space[..(len + width - 1 - i) / width])
        })
    }

    /// Deals `block`, which is not empty, out to the planes from [`Self::space`].
    pub(super) fn split(
        self,
        backend: Backend,
        block: &[u8],
        planes: &mut [&mut [u8]; MAX_PLANES],
    ) {
        with_kernels!(backend, |kernels| match self.width {
            Width::Two => split::<_, 2>(kernels, block, self.rotated, planes),
            Width::Four => split::<_, 4>(kernels, block, self.rotated, planes),
            Width::Eight => split::<_, 8>(kernels, block, self.rotated, planes),
        });
        if self.rotated {
            planes[0][0] = block[0] << 1 | block[block.len() - 1] >> 7;
        }
    }

    /// The inverse of [`Self::split`].
    pub(super) fn join(self, backend: Backend, planes: &[&[u8]; MAX_PLANES], block: &mut [u8]) {
        with_kernels!(backend, |kernels| match self.width {
            Width::Two => join::<_, 2>(kernels, planes, self.rotated, block),
            Width::Four => join::<_, 4>(kernels, planes, self.rotated, block),
            Width::Eight => join::<_, 8>(kernels, planes, self.rotated, block),
        });
        if self.rotated {
            block[block.len() - 1] |= planes[0][0] << 7;
        }
    }
}

/// Leaves the bit that wraps around to the caller.
#[inline(always)]
fn split<K: Kernels, const WIDTH: usize>(
    kernels: K,
    block: &[u8],
    rotated: bool,
    planes: &mut [&mut [u8]; MAX_PLANES],
) {
    let mut chunks = [kernels.load(&[0; CHUNK]); WIDTH];
    let mut before_first = [0; CHUNK + 1];
    kernels.store_clipped(kernels.load_padded(block, 0), &mut before_first, 1);
    for row in 0..block.len().div_ceil(WIDTH * CHUNK) {
        for (i, chunk) in chunks.iter_mut().enumerate() {
            let at = (row * WIDTH + i) * CHUNK;
            *chunk = kernels.load_padded(block, at);
            if rotated {
                let (bytes, at) = if at == 0 { (&before_first[..], 0) } else { (block, at - 1) };
                *chunk = kernels.funnel(*chunk, kernels.load_padded(bytes, at), 1);
            }
        }
        for _ in 0..WIDTH.ilog2() {
            let mixed = chunks;
            for i in 0..WIDTH / 2 {
                [chunks[i], chunks[i + WIDTH / 2]] =
                    kernels.unzip([mixed[2 * i], mixed[2 * i + 1]]);
            }
        }
        for i in 0..WIDTH {
            kernels.store_clipped(chunks[i], planes[i], row * CHUNK);
        }
    }
}

/// Leaves the bit that wraps around to the caller.
#[inline(always)]
fn join<K: Kernels, const WIDTH: usize>(
    kernels: K,
    planes: &[&[u8]; MAX_PLANES],
    rotated: bool,
    block: &mut [u8],
) {
    let mut chunks = [kernels.load(&[0; CHUNK]); WIDTH];
    for row in 0..block.len().div_ceil(WIDTH * CHUNK) {
        for i in 0..WIDTH {
            chunks[i] = kernels.load_padded(planes[i], row * CHUNK);
        }
        if rotated {
            let next_element = kernels.load_padded(planes[0], row * CHUNK + 1);
            for i in 0..WIDTH {
                let next = if i + 1 < WIDTH { chunks[i + 1] } else { next_element };
                chunks[i] = kernels.funnel(next, chunks[i], 7);
            }
        }
        for _ in 0..WIDTH.ilog2() {
            let apart = chunks;
            for i in 0..WIDTH / 2 {
                [chunks[2 * i], chunks[2 * i + 1]] = kernels.zip([apart[i], apart[i + WIDTH / 2]]);
            }
        }
        for (i, chunk) in chunks.into_iter().enumerate() {
            kernels.store_clipped(chunk, block, (row * WIDTH + i) * CHUNK);
        }
    }
}
