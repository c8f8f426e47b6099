//! The vector primitives, each on one chunk of 64 bytes.
//!
//! A *chunk* is 64 bytes in registers, a *window* is 64 bytes of memory, and a *lane* is 16 bytes of
//! a chunk, which is as far as a byte shuffle reaches on most CPUs.
//!
//! A primitive only ever sees references to whole windows, so no length from a stream can steer it
//! out of bounds. The loops that drive it are written once, and are safe code but for the one in
//! [`bitmap`]. [`portable`] says what each primitive means; the other back ends' files are the same
//! primitives in intrinsics.

/// Evaluates `$lane` for each of the four lanes of a chunk. A closure would not inherit the CPU
/// features, and a loop might not be unrolled.
#[allow(unused_macros, reason = "a target may have no vector back end")]
macro_rules! lanes {
    (|$i:ident| $lane:expr) => {
        lanes!($i, $lane, 0 1 2 3)
    };
    ($i:ident, $lane:expr, $($index:literal)+) => {
        [$({
            let $i: usize = $index;
            $lane
        }),+]
    };
}

crate::backend::kernel_modules!();
mod bitmap;
mod shuffles;
#[cfg(test)]
mod tests;

pub(super) use bitmap::{Bitmap, Zeros, count_ones};

use crate::backend::Cpu;

/// The bytes in a chunk. A `u64` has one bit for each.
pub(super) const CHUNK: usize = 64;

/// The widest field that [`Kernels::pack`] and [`Kernels::unpack`] handle.
pub(super) const MAX_WIDTH: usize = CHUNK.ilog2() as usize;

/// A chunk's worth of memory.
pub(super) type Window = [u8; CHUNK];

/// How far before a window [`Kernels::merge`] may load. Those bytes never affect its result.
pub(super) const LOOK_BACK: usize = 16;

/// A window, and the [`LOOK_BACK`] bytes before it.
pub(super) type WideWindow = [u8; LOOK_BACK + CHUNK];

/// One bit for each byte of a chunk, as they lie in a stream: a little-endian `u64`.
pub(super) type BitmapWord = [u8; CHUNK / 8];

/// One bit for each byte value, lowest bit first.
pub(super) type ByteSet = [u8; 32];

/// What a back end provides. Bit `i` of a `u64` belongs to byte `i` of the chunk.
pub(super) trait Kernels: Cpu {
    /// 64 bytes in registers.
    type Chunk: Copy;

    fn load(self, window: &Window) -> Self::Chunk;

    fn store(self, chunk: Self::Chunk, window: &mut Window);

    /// Sets the bit of each byte that is not in `set`.
    fn outside(self, chunk: Self::Chunk, set: &ByteSet) -> u64;

    /// Replaces each byte by its entry in `map`.
    fn translate(self, chunk: Self::Chunk, map: &[u8; 256]) -> Self::Chunk;

    /// Sets the bit of each byte that is `pivot` or more.
    fn at_least(self, chunk: Self::Chunk, pivot: u8) -> u64;

    /// Copies the bytes whose bit is 0 to the front of `zeros`, and the others to the front of `ones`,
    /// in order. The rest of both windows is left unspecified.
    fn partition(self, chunk: Self::Chunk, bits: u64, zeros: &mut Window, ones: &mut Window);

    /// The inverse of [`Self::partition`]: for each bit, the next byte of the side that it names.
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> Self::Chunk;

    /// [`Self::merge`] where every byte of `zeros` is `zero`.
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> Self::Chunk;

    /// Merges a chunk of `out` for each word of `bitmap`. Each side starts [`LOOK_BACK`] bytes before
    /// its first byte, and goes on for a chunk after its last.
    #[inline(always)]
    fn merge_all(self, bitmap: Bitmap<'_>, zeros: Zeros<'_>, ones: &[u8], out: &mut [u8]) {
        bitmap.merge(self, zeros, ones, out);
    }

    /// Writes the low `width` bits of each byte less `base`, lowest bit first. The rest of the
    /// window is left unspecified.
    fn pack(self, chunk: Self::Chunk, base: u8, width: usize, fields: &mut Window);

    /// Reads 64 fields of `width` bits, and replaces each by its entry in `symbols`.
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> Self::Chunk;

    /// Splits 128 bytes into those at even places and those at odd places.
    fn unzip(self, chunks: [Self::Chunk; 2]) -> [Self::Chunk; 2];

    /// The inverse of [`Self::unzip`].
    fn zip(self, even_and_odd: [Self::Chunk; 2]) -> [Self::Chunk; 2];

    /// Transposes 64 records of `N` bytes, so that chunk `i` has byte `i` of each. `N` is a power of
    /// two. Each round of [`Self::unzip`] sorts the bytes by one more bit of their place in a record.
    #[inline(always)]
    fn unzip_all<const N: usize>(self, chunks: &mut [Self::Chunk; N]) {
        for _ in 0..N.ilog2() {
            let mixed = *chunks;
            for i in 0..N / 2 {
                [chunks[i], chunks[i + N / 2]] = self.unzip([mixed[2 * i], mixed[2 * i + 1]]);
            }
        }
    }

    /// The inverse of [`Self::unzip_all`].
    #[inline(always)]
    fn zip_all<const N: usize>(self, chunks: &mut [Self::Chunk; N]) {
        for _ in 0..N.ilog2() {
            let apart = *chunks;
            for i in 0..N / 2 {
                [chunks[2 * i], chunks[2 * i + 1]] = self.zip([apart[i], apart[i + N / 2]]);
            }
        }
    }

    /// `high << shift | low >> (8 - shift)` in each byte, for a shift from 1 to 7.
    fn funnel(self, high: Self::Chunk, low: Self::Chunk, shift: u8) -> Self::Chunk;

    /// Every byte is `byte`.
    #[inline(always)]
    fn repeat(self, byte: u8) -> Self::Chunk {
        self.load(&[byte; CHUNK])
    }

    /// `a + b` in each byte, wrapping.
    fn add(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;

    /// `a - b` in each byte, wrapping.
    fn subtract(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;

    /// The lesser of each two bytes.
    fn min(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;

    fn xor(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk;

    /// The bits of `set` where those of `mask` are one, and the bits of `clear` elsewhere.
    fn select(self, mask: Self::Chunk, set: Self::Chunk, clear: Self::Chunk) -> Self::Chunk;

    /// Fills each byte with its top bit.
    fn sign(self, chunk: Self::Chunk) -> Self::Chunk;

    /// Replaces each byte, which is under 16, by its entry in `map`.
    fn translate_nibbles(self, chunk: Self::Chunk, map: &[u8; 16]) -> Self::Chunk;

    /// Adds to each byte all those before it and `total`, wrapping. The bytes of `total` are all the
    /// same, and become the last sum.
    fn prefix_sum(self, chunk: Self::Chunk, total: &mut Self::Chunk) -> Self::Chunk;

    /// Stores as much of the chunk as `bytes[at..]` has room for.
    #[inline(always)]
    fn store_clipped(self, chunk: Self::Chunk, bytes: &mut [u8], at: usize) {
        match bytes.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
            Some(window) => self.store(chunk, window),
            None => {
                let mut spill = [0; CHUNK];
                self.store(chunk, &mut spill);
                copy_short(&spill, bytes.get_mut(at..).unwrap_or_default());
            }
        }
    }
}

/// The `N` bytes from `at`, which the caller has made room for.
#[inline(always)]
pub(super) fn window<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    bytes[at..at + N].try_into().expect("the range is N long")
}

/// See [`window`].
#[inline(always)]
pub(super) fn window_mut<const N: usize>(bytes: &mut [u8], at: usize) -> &mut [u8; N] {
    (&mut bytes[at..at + N]).try_into().expect("the range is N long")
}

/// `wide` without the bytes before its window.
#[inline(always)]
fn narrow(wide: &WideWindow) -> &Window {
    window(wide, LOOK_BACK)
}

/// A copy of `window` with zeros before it.
#[cold]
pub(super) fn widen(window: &Window) -> WideWindow {
    let mut wide = [0; LOOK_BACK + CHUNK];
    wide[LOOK_BACK..].copy_from_slice(window);
    wide
}

/// The `N` bytes from `at`. If `bytes` ends sooner, they are copied to `spill` and padded with zeros.
#[inline(always)]
pub(super) fn padded<'a, const N: usize>(
    bytes: &'a [u8],
    at: usize,
    spill: &'a mut Option<[u8; N]>,
) -> &'a [u8; N] {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(window) => window,
        None => {
            let window = spill.insert([0; N]);
            copy_short(rest, window);
            window
        }
    }
}

#[cold]
fn copy_short(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());
    to[..len].copy_from_slice(&from[..len]);
}

/// Evaluates `$work` in a function compiled for the CPU of `$kernels`, which a profile shows as
/// `$name`. Whatever it calls gains only if it is `#[inline(always)]`.
macro_rules! vectorize {
    ($kernels:expr, $name:ident: $work:expr) => {
        $crate::backend::Cpu::$name(
            $kernels,
            #[inline(always)]
            || $work,
        )
    };
    ($kernels:expr, $work:expr) => {
        $crate::huffman::kernels::vectorize!($kernels, vectorize: $work)
    };
}

/// [`vectorize`], with `$kernels` bound to the back end's kernels.
macro_rules! with_kernels {
    ($backend:expr, $name:ident: |$kernels:pat_param| $work:expr) => {
        $crate::backend::dispatch!($backend, |cpu| {
            let $kernels = cpu;
            $crate::huffman::kernels::vectorize!(cpu, $name: $work)
        })
    };
    ($backend:expr, |$kernels:pat_param| $work:expr) => {
        $crate::huffman::kernels::with_kernels!($backend, vectorize: |$kernels| $work)
    };
}

pub(super) use {vectorize, with_kernels};
