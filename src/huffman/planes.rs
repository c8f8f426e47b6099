//! Byte planes: a block as an array, with each byte position of its elements gathered together.
//!
//! The rotation treats the whole block as one little-endian number and turns it left by one bit.
//! That moves a float's exponent into one byte wherever in the block the array starts.

use core::ops::Range;

use super::kernels::{CHUNK, Kernels, window, window_mut, with_kernels};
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

    /// Deals `block` out to the planes from [`Self::space`].
    pub(super) fn split(
        self,
        backend: Backend,
        block: &[u8],
        planes: &mut [&mut [u8]; MAX_PLANES],
    ) {
        let width = self.width as usize;
        // The first element needs a bit from the block's other end.
        let body = self.body(block.len(), 1);
        with_kernels!(backend, |kernels| match self.width {
            Width::Two => split::<_, 2>(kernels, body.clone(), self.rotated, block, planes),
            Width::Four => split::<_, 4>(kernels, body.clone(), self.rotated, block, planes),
            Width::Eight => split::<_, 8>(kernels, body.clone(), self.rotated, block, planes),
        });
        for i in (0..body.start * width).chain(body.end * width..block.len()) {
            planes[i % width][i / width] =
                if self.rotated { rotated_byte(block, i) } else { block[i] };
        }
    }

    /// The inverse of [`Self::split`].
    pub(super) fn join(self, backend: Backend, planes: &[&[u8]; MAX_PLANES], block: &mut [u8]) {
        let (width, len) = (self.width as usize, block.len());
        // The last element needs a bit from the block's other end.
        let body = self.body(len.saturating_sub(1), 0);
        with_kernels!(backend, |kernels| match self.width {
            Width::Two => join::<_, 2>(kernels, body.clone(), self.rotated, planes, block),
            Width::Four => join::<_, 4>(kernels, body.clone(), self.rotated, planes, block),
            Width::Eight => join::<_, 8>(kernels, body.clone(), self.rotated, planes, block),
        });
        let byte = |i: usize| planes[i % width][i / width];
        for (i, out) in block.iter_mut().enumerate().skip(body.end * width) {
            *out = if self.rotated { byte(i) >> 1 | byte((i + 1) % len) << 7 } else { byte(i) };
        }
    }

    /// The whole elements of `len` bytes from `first` on, or none if they would not fill a chunk.
    fn body(self, len: usize, first: usize) -> Range<usize> {
        Some(first..len / self.width as usize).filter(|body| body.len() >= CHUNK).unwrap_or(0..0)
    }
}

/// Byte `i` of the rotation of `block`.
#[inline(always)]
pub(super) fn rotated_byte(block: &[u8], i: usize) -> u8 {
    block[i] << 1 | block[i.checked_sub(1).unwrap_or(block.len() - 1)] >> 7
}

/// Where rows of a chunk's worth of elements start so as to cover `body`. They are aligned, except
/// that the first and the last overlap their neighbours.
#[inline(always)]
fn rows(body: Range<usize>) -> impl Iterator<Item = usize> {
    (0..body.end.div_ceil(CHUNK))
        .map(move |row| (row * CHUNK).max(body.start).min(body.end - CHUNK))
}

#[inline(always)]
fn split<K: Kernels, const WIDTH: usize>(
    kernels: K,
    body: Range<usize>,
    rotated: bool,
    block: &[u8],
    planes: &mut [&mut [u8]; MAX_PLANES],
) {
    let planes = planes
        .first_chunk_mut::<WIDTH>()
        .expect("no width is greater")
        .each_mut()
        .map(|plane| &mut plane[..body.end]);
    let mut chunks = [kernels.load(&[0; CHUNK]); WIDTH];
    for start in rows(body) {
        let from_byte_before = &block[start * WIDTH - 1..][..WIDTH * CHUNK + 1];
        for (i, chunk) in chunks.iter_mut().enumerate() {
            *chunk = kernels.load(window(from_byte_before, i * CHUNK + 1));
            if rotated {
                *chunk =
                    kernels.funnel(*chunk, kernels.load(window(from_byte_before, i * CHUNK)), 1);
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
            kernels.store(chunks[i], window_mut(planes[i], start));
        }
    }
}

#[inline(always)]
fn join<K: Kernels, const WIDTH: usize>(
    kernels: K,
    body: Range<usize>,
    rotated: bool,
    planes: &[&[u8]; MAX_PLANES],
    block: &mut [u8],
) {
    let next_elements = &planes[0][1..][..body.end];
    let planes: [&[u8]; WIDTH] = core::array::from_fn(|i| &planes[i][..body.end]);
    let mut chunks = [kernels.load(&[0; CHUNK]); WIDTH];
    for start in rows(body) {
        for i in 0..WIDTH {
            chunks[i] = kernels.load(window(planes[i], start));
        }
        if rotated {
            let next_element = kernels.load(window(next_elements, start));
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
        let row = &mut block[start * WIDTH..][..WIDTH * CHUNK];
        for (i, chunk) in chunks.into_iter().enumerate() {
            kernels.store(chunk, window_mut(row, i * CHUNK));
        }
    }
}
