//! Rotating a block left by one bit, as if it were one little-endian number.
//!
//! The exponent of a 32-bit float or a bfloat16 straddles two bytes. The rotation moves it into
//! one, wherever in the block the array starts.

use crate::huffman::kernels::{Kernels, Window, window};

/// What is done to a block before it is split into *planes*, one for each byte of its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::huffman) enum Rotation {
    None = 0,
    OneBit = 1,
}

impl Rotation {
    /// Byte `i` of the transformed `block`.
    #[inline(always)]
    pub(in crate::huffman) fn byte(self, block: &[u8], i: usize) -> u8 {
        match self {
            Self::None => block[i],
            Self::OneBit => block[i] << 1 | block[i.checked_sub(1).unwrap_or(block.len() - 1)] >> 7,
        }
    }

    /// The four bytes from `at` of the transformed `block`.
    #[inline(always)]
    pub(in crate::huffman) fn four_bytes(self, block: &[u8], at: usize) -> [u8; 4] {
        let bytes = *window(block, at);
        match self {
            Self::None => bytes,
            Self::OneBit => {
                let before = block.get(at.wrapping_sub(1)).unwrap_or(&block[block.len() - 1]);
                (u32::from_le_bytes(bytes) << 1 | u32::from(before >> 7)).to_le_bytes()
            }
        }
    }

    /// The transform of 64 `bytes`. `earlier` is the 64 that start one byte before them.
    #[inline(always)]
    pub(super) fn chunk<K: Kernels>(
        self,
        kernels: K,
        bytes: &Window,
        earlier: &Window,
    ) -> K::Chunk {
        match self {
            Self::None => kernels.load(bytes),
            Self::OneBit => kernels.funnel(kernels.load(bytes), kernels.load(earlier), 1),
        }
    }

    /// The plain byte, from the transformed one and the one after that.
    #[inline(always)]
    pub(super) fn undo_byte(self, byte: u8, next: u8) -> u8 {
        match self {
            Self::None => byte,
            Self::OneBit => byte >> 1 | next << 7,
        }
    }

    /// Undoes the transform on 64 bytes of each plane. Each byte needs a bit of the next in the
    /// block, which is in the next plane. For the last plane it is in `following`: the first plane,
    /// one element later.
    #[inline(always)]
    pub(super) fn undo_planes<K: Kernels, const WIDTH: usize>(
        self,
        kernels: K,
        planes: &mut [K::Chunk; WIDTH],
        following: &Window,
    ) {
        if self == Self::OneBit {
            for i in 0..WIDTH {
                let next = if i + 1 < WIDTH { planes[i + 1] } else { kernels.load(following) };
                planes[i] = kernels.funnel(next, planes[i], 7);
            }
        }
    }
}
