//! Sparse planes: a bitmap of the bytes that differ from a common one, and then those bytes.
//!
//! A Huffman code spends at least a bit on every byte. Here one byte of the bitmap stands for
//! eight. Both parts are coded as *planes*: byte strings that each choose their own coding. The
//! loops take a *chunk* of 64 bytes at a time, and so one 64-bit word of the bitmap.

use super::{Reader, WritePlane, Writer, take};
use crate::block::Damage;
use crate::huffman::kernels::{
    BitmapWord, CHUNK, Kernels, LOOK_BACK, count_ones, widen, window, window_mut, with_kernels,
};

/// If under one byte in this many differs, most chunks are all the common byte, as the others come
/// in clusters.
const THIN_SHARE: usize = 32;

/// The bytes to write as a sparse plane.
pub(in crate::huffman) enum Input<'a> {
    /// The caller's bytes. They must be copied, as writing compacts them in place.
    Block(&'a [u8]),
    /// A scratch buffer, which writing may overwrite.
    Plane(&'a mut [u8]),
}

impl Input<'_> {
    pub(in crate::huffman) fn bytes(&self) -> &[u8] {
        match self {
            Self::Block(bytes) => bytes,
            Self::Plane(bytes) => bytes,
        }
    }
}

/// Fills `plain` from the payload of a sparse plane at the front of `coded`.
pub(crate) fn read(reader: &mut Reader, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    let common = take(coded, 1)?[0];
    reader.nested(|reader, scratch| {
        let (backend, len) = (reader.backend, plain.len());
        let bitmap = scratch.get(bitmap_space(len));
        reader.plane(coded, &mut bitmap[..len.div_ceil(8)])?;
        let words = bitmap.as_chunks_mut().0;
        let last = &mut words[len / CHUNK];
        *last = (u64::from_le_bytes(*last) & ((1 << (len % CHUNK)) - 1)).to_le_bytes();
        let others = with_kernels!(backend, |_| words.iter().map(count_ones).sum::<usize>());
        reader.plane(coded, &mut plain[len - others..])?;
        with_kernels!(backend, merging: |kernels| spread(kernels, words, common, others, plain));
        Ok(())
    })
}

/// Writes the payload of a sparse plane and gives its length, or `None` if it does not fit.
pub(in crate::huffman) fn write(
    writer: &mut Writer,
    common: u8,
    input: Input<'_>,
    out: &mut [u8],
    mut write_plane: impl WritePlane,
) -> Option<usize> {
    writer.nested(|writer, scratch| {
        let len = input.bytes().len();
        let (bitmap, bytes) = match input {
            Input::Plane(bytes) => (scratch.get(bitmap_space(len)), bytes),
            Input::Block(block) => {
                let (copy, bitmap) = scratch.get(len + bitmap_space(len)).split_at_mut(len);
                copy.copy_from_slice(block);
                (bitmap, copy)
            }
        };
        let words = bitmap.as_chunks_mut().0;
        let others = with_kernels!(
            writer.backend,
            partitioning: |kernels| gather(kernels, common, bytes, words)
        );
        *out.first_mut()? = common;
        let mut written = 1;
        for plane in [&mut bitmap[..len.div_ceil(8)], &mut bytes[..others]] {
            written += write_plane(writer, plane, &mut out[written..])?;
        }
        Some(written)
    })
}

/// Marks the bytes of a chunk that are not `common`.
#[inline(always)]
pub(in crate::huffman) fn differing<K: Kernels>(kernels: K, chunk: K::Chunk, common: u8) -> u64 {
    kernels.at_least(kernels.xor(chunk, kernels.repeat(common)), 1)
}

/// The bitmap's buffer size for `len` bytes: a word for each whole chunk, and one for the rest.
fn bitmap_space(len: usize) -> usize {
    (len / CHUNK + 1) * size_of::<BitmapWord>()
}

/// Fills the bitmap, moves the bytes that it marks to the front, and gives their number.
#[inline(always)]
fn gather<K: Kernels>(kernels: K, common: u8, bytes: &mut [u8], words: &mut [BitmapWord]) -> usize {
    let (last, words) = words.split_last_mut().expect("there is a word for the rest");
    let mut others = 0;
    for (i, word) in words.iter_mut().enumerate() {
        let chunk = kernels.load(window(bytes, i * CHUNK));
        let bits = differing(kernels, chunk, common);
        *word = bits.to_le_bytes();
        if bits != 0 {
            kernels.partition(chunk, bits, &mut [0; CHUNK], window_mut(bytes, others));
            others += bits.count_ones() as usize;
        }
    }
    let mut bits = 0_u64;
    for i in words.len() * CHUNK..bytes.len() {
        let byte = bytes[i];
        bits |= u64::from(byte != common) << (i % CHUNK);
        bytes[others] = byte;
        others += usize::from(byte != common);
    }
    *last = bits.to_le_bytes();
    others
}

/// The inverse of [`gather`], from the last `others` bytes of `plain`. It works in place, since the
/// bytes that are still to be read never outnumber those that are still to be written.
#[inline(always)]
fn spread<K: Kernels>(
    kernels: K,
    words: &[BitmapWord],
    common: u8,
    others: usize,
    plain: &mut [u8],
) {
    let (mut next, mut i) = (plain.len() - others, 0);
    // Where chunks with nothing to merge are the rule, a test for them is well predicted.
    let is_thin = THIN_SHARE * others < plain.len();
    let needs_merge = |word: &BitmapWord| !is_thin || *word != [0; 8];
    while let Some(source) = plain[next..].first_chunk() {
        let chunk = match (needs_merge(&words[i]), next.checked_sub(LOOK_BACK)) {
            (false, _) => kernels.repeat(common),
            (true, Some(start)) => kernels.merge_repeated(&words[i], common, window(plain, start)),
            (true, None) => kernels.merge_repeated(&words[i], common, &widen(source)),
        };
        kernels.store(chunk, window_mut(plain, i * CHUNK));
        next += count_ones(&words[i]);
        i += 1;
    }
    // Fewer bytes are left than a vector load reads, so go on from a padded copy.
    let mut rest = [0; LOOK_BACK + 2 * CHUNK];
    rest[LOOK_BACK..][..plain.len() - next].copy_from_slice(&plain[next..]);
    let mut rest = &rest[..];
    for (i, word) in words.iter().enumerate().skip(i) {
        let chunk = match needs_merge(word) {
            true => kernels.merge_repeated(word, common, window(rest, 0)),
            false => kernels.repeat(common),
        };
        kernels.store_clipped(chunk, plain, i * CHUNK);
        rest = &rest[count_ones(word)..];
    }
}
