//! Between records and planes: byte `j` of record `i` is byte `i` of plane `j`.
//!
//! *Zipping* interleaves the two halves of `n` bytes (a perfect shuffle), which moves the byte at
//! `i` to `2i` modulo `n - 1`. In a tile of 128 records, seven zips multiply each index by 128,
//! which is just where transposing puts it. That holds for every size of record. Where the size is
//! a small power of two, fewer unzips divide each index by it, to the same effect, and all in
//! registers.

use super::grid::Grid;
use crate::Backend;
use crate::buffer::Scratch;
use crate::huffman::kernels::{CHUNK, Kernels, Window, window, window_mut, with_kernels};

/// The records that are transposed together.
pub(super) const TILE: usize = 2 * CHUNK;

/// Deals `records` out to the planes of `grid`.
pub(super) fn split(backend: Backend, records: &[u8], grid: &mut Grid<'_>, tiles: &mut Scratch) {
    let record = grid.geometry.record();
    with_kernels!(backend, transposing: |kernels| {
        let done = match record {
            1 => split_small::<_, 1>(kernels, records, grid),
            2 => split_small::<_, 2>(kernels, records, grid),
            4 => split_small::<_, 4>(kernels, records, grid),
            8 => split_small::<_, 8>(kernels, records, grid),
            _ => 0,
        };
        let (mut from, mut to) = two_tiles(record, tiles);
        for (i, tile) in records[done * record..].chunks(TILE * record).enumerate() {
            if tile.len() == TILE * record {
                zip_halves(kernels, tile.as_chunks().0, from);
            } else {
                to.as_flattened_mut()[..tile.len()].copy_from_slice(tile);
                zip_halves(kernels, to, from);
            }
            for _ in 1..TILE.ilog2() {
                zip_halves(kernels, from, to);
                (from, to) = (to, from);
            }
            for (byte, part) in from.as_flattened().as_chunks::<TILE>().0.iter().enumerate() {
                let at = grid.start(byte) + done + i * TILE;
                *window_mut(grid.bytes, at) = *part;
            }
        }
    });
}

/// The inverse of [`split`].
pub(super) fn join(backend: Backend, grid: &Grid<'_>, records: &mut [u8], tiles: &mut Scratch) {
    let record = grid.geometry.record();
    with_kernels!(backend, transposing: |kernels| {
        let done = match record {
            1 => join_small::<_, 1>(kernels, grid, records),
            2 => join_small::<_, 2>(kernels, grid, records),
            4 => join_small::<_, 4>(kernels, grid, records),
            8 => join_small::<_, 8>(kernels, grid, records),
            _ => 0,
        };
        let (mut from, mut to) = two_tiles(record, tiles);
        for (i, tile) in records[done * record..].chunks_mut(TILE * record).enumerate() {
            for (byte, part) in from.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
                *part = *window::<TILE>(grid.bytes, grid.start(byte) + done + i * TILE);
            }
            for _ in 1..TILE.ilog2() {
                unzip_halves(kernels, from, to);
                (from, to) = (to, from);
            }
            if tile.len() == TILE * record {
                unzip_halves(kernels, from, tile.as_chunks_mut().0);
            } else {
                unzip_halves(kernels, from, to);
                tile.copy_from_slice(&to.as_flattened()[..tile.len()]);
            }
        }
    });
}

#[inline(always)]
fn two_tiles(record: usize, scratch: &mut Scratch) -> (&mut [Window], &mut [Window]) {
    scratch.get(2 * TILE * record).as_chunks_mut().0.split_at_mut(2 * record)
}

/// Takes bytes from the two halves of `from` in turn.
#[inline(always)]
fn zip_halves<K: Kernels>(kernels: K, from: &[Window], to: &mut [Window]) {
    let (low, high) = from.split_at(from.len() / 2);
    for ((low, high), [a, b]) in low.iter().zip(high).zip(to.as_chunks_mut().0) {
        let [first, second] = kernels.zip([kernels.load(low), kernels.load(high)]);
        kernels.store(first, a);
        kernels.store(second, b);
    }
}

/// The inverse of [`zip_halves`].
#[inline(always)]
fn unzip_halves<K: Kernels>(kernels: K, from: &[Window], to: &mut [Window]) {
    let (low, high) = to.split_at_mut(from.len() / 2);
    for ((low, high), [a, b]) in low.iter_mut().zip(high).zip(from.as_chunks().0) {
        let [even, odd] = kernels.unzip([kernels.load(a), kernels.load(b)]);
        kernels.store(even, low);
        kernels.store(odd, high);
    }
}

/// Splits as many whole groups of 64 records as there are, and gives the number of those records.
#[inline(always)]
fn split_small<K: Kernels, const RECORD: usize>(
    kernels: K,
    records: &[u8],
    grid: &mut Grid<'_>,
) -> usize {
    let groups = records.as_chunks::<CHUNK>().0.as_chunks::<RECORD>().0;
    let mut chunks = [kernels.repeat(0); RECORD];
    for (i, group) in groups.iter().enumerate() {
        for (chunk, window) in chunks.iter_mut().zip(group) {
            *chunk = kernels.load(window);
        }
        kernels.unzip_all(&mut chunks);
        for (byte, &chunk) in chunks.iter().enumerate() {
            let at = grid.start(byte) + i * CHUNK;
            kernels.store(chunk, window_mut(grid.bytes, at));
        }
    }
    groups.len() * CHUNK
}

/// The inverse of [`split_small`].
#[inline(always)]
fn join_small<K: Kernels, const RECORD: usize>(
    kernels: K,
    grid: &Grid<'_>,
    records: &mut [u8],
) -> usize {
    let groups = records.as_chunks_mut::<CHUNK>().0.as_chunks_mut::<RECORD>().0;
    let mut chunks = [kernels.repeat(0); RECORD];
    for (i, group) in groups.iter_mut().enumerate() {
        for (byte, chunk) in chunks.iter_mut().enumerate() {
            *chunk = kernels.load(window(grid.bytes, grid.start(byte) + i * CHUNK));
        }
        kernels.zip_all(&mut chunks);
        for (&chunk, window) in chunks.iter().zip(group) {
            kernels.store(chunk, window);
        }
    }
    groups.len() * CHUNK
}
