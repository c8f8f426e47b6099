//! Byte planes: a block as an array, with each byte position of its elements gathered together.

use core::ops::Range;

use super::rotation::Rotation;
use super::{Reader, Writer, take};
use crate::Backend;
use crate::block::Damage;
use crate::buffer::Scratch;
use crate::huffman::kernels::{CHUNK, Kernels, window, window_mut, with_kernels};

/// The widest element, in bytes.
pub(in crate::huffman) const MAX_PLANES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) enum Width {
    Two = 2,
    Four = 4,
    Eight = 8,
}

/// How a block is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) struct PlaneSplit {
    pub(in crate::huffman) width: Width,
    pub(in crate::huffman) rotation: Rotation,
}

/// Fills `plain` from the payload of a planes block at the front of `coded`.
pub(crate) fn read(reader: &mut Reader, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    let split = PlaneSplit::from_byte(take(coded, 1)?[0]).ok_or(Damage::Payload)?;
    reader.nested(|reader, scratch| {
        let mut planes: [&[u8]; MAX_PLANES] = Default::default();
        let spaces = split.space(plain.len(), scratch);
        for (plane, space) in planes[..split.width as usize].iter_mut().zip(spaces) {
            *plane = reader.plane_in_place(coded, space)?;
        }
        split.join(reader.backend, &planes, plain);
        Ok(())
    })
}

impl PlaneSplit {
    /// Writes the payload of a planes block and gives its length, or `None` if it does not fit.
    /// `write_plane` does the same for the plane with the given index.
    pub(in crate::huffman) fn write(
        self,
        writer: &mut Writer,
        plain: &[u8],
        out: &mut [u8],
        mut write_plane: impl FnMut(&mut Writer, usize, &mut [u8], &mut [u8]) -> Option<usize>,
    ) -> Option<usize> {
        writer.nested(|writer, scratch| {
            let mut planes = self.space(plain.len(), scratch);
            self.split(writer.backend, plain, &mut planes);
            *out.first_mut()? = self.to_byte();
            let mut written = 1;
            for (i, plane) in planes[..self.width as usize].iter_mut().enumerate() {
                written += write_plane(writer, i, plane, &mut out[written..])?;
            }
            Some(written)
        })
    }

    fn to_byte(self) -> u8 {
        self.width as u8 | self.rotation as u8
    }

    fn from_byte(byte: u8) -> Option<Self> {
        let width = [Width::Two, Width::Four, Width::Eight]
            .into_iter()
            .find(|&width| width as u8 == byte & !1)?;
        let rotation = if byte & 1 == 1 { Rotation::OneBit } else { Rotation::None };
        Some(Self { width, rotation })
    }

    /// Space for each plane of a block of `len` bytes, and nothing for those beyond the width.
    fn space(self, len: usize, scratch: &mut Scratch) -> [&mut [u8]; MAX_PLANES] {
        let width = self.width as usize;
        // The extra chunk keeps the planes out of each other's cache sets.
        let stride = len.div_ceil(width).next_multiple_of(CHUNK) + CHUNK;
        let mut spaces = scratch.get(stride * width).chunks_mut(stride);
        core::array::from_fn(|i| {
            spaces.next().map_or(&mut [][..], |space| &mut space[..(len + width - 1 - i) / width])
        })
    }

    /// Deals `block` out to the planes from [`Self::space`].
    fn split(self, backend: Backend, block: &[u8], planes: &mut [&mut [u8]; MAX_PLANES]) {
        let width = self.width as usize;
        // The first element needs a bit from the block's other end.
        let body = self.body(block.len(), 1);
        with_kernels!(backend, transposing: |kernels| match self.width {
            Width::Two => split::<_, 2>(kernels, body.clone(), self.rotation, block, planes),
            Width::Four => split::<_, 4>(kernels, body.clone(), self.rotation, block, planes),
            Width::Eight => split::<_, 8>(kernels, body.clone(), self.rotation, block, planes),
        });
        for i in (0..body.start * width).chain(body.end * width..block.len()) {
            planes[i % width][i / width] = self.rotation.byte(block, i);
        }
    }

    /// The inverse of [`Self::split`].
    fn join(self, backend: Backend, planes: &[&[u8]; MAX_PLANES], block: &mut [u8]) {
        let (width, len) = (self.width as usize, block.len());
        // The last element needs a bit from the block's other end.
        let body = self.body(len.saturating_sub(1), 0);
        with_kernels!(backend, transposing: |kernels| match self.width {
            Width::Two => join::<_, 2>(kernels, body.clone(), self.rotation, planes, block),
            Width::Four => join::<_, 4>(kernels, body.clone(), self.rotation, planes, block),
            Width::Eight => join::<_, 8>(kernels, body.clone(), self.rotation, planes, block),
        });
        let byte = |i: usize| planes[i % width][i / width];
        for (i, out) in block.iter_mut().enumerate().skip(body.end * width) {
            *out = self.rotation.undo_byte(byte(i), byte((i + 1) % len));
        }
    }

    /// The whole elements of `len` bytes from `first` on, or none if they would not fill a chunk.
    fn body(self, len: usize, first: usize) -> Range<usize> {
        Some(first..len / self.width as usize).filter(|body| body.len() >= CHUNK).unwrap_or(0..0)
    }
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
    rotation: Rotation,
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
            let earlier = window(from_byte_before, i * CHUNK);
            *chunk = rotation.chunk(kernels, window(from_byte_before, i * CHUNK + 1), earlier);
        }
        kernels.unzip_all(&mut chunks);
        for i in 0..WIDTH {
            kernels.store(chunks[i], window_mut(planes[i], start));
        }
    }
}

#[inline(always)]
fn join<K: Kernels, const WIDTH: usize>(
    kernels: K,
    body: Range<usize>,
    rotation: Rotation,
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
        rotation.undo_planes(kernels, &mut chunks, window(next_elements, start));
        kernels.zip_all(&mut chunks);
        let row = &mut block[start * WIDTH..][..WIDTH * CHUNK];
        for (i, chunk) in chunks.into_iter().enumerate() {
            kernels.store(chunk, window_mut(row, i * CHUNK));
        }
    }
}
