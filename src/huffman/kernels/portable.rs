//! The kernels in safe code: the plain statement of what the others must do.

use core::array::from_fn;

use super::{
    Bitmap, BitmapWord, ByteSet, CHUNK, Kernels, WideWindow, Window, Zeros, count_ones, narrow,
    window,
};
use crate::backend::Portable;
use crate::bits::{Lsb, Packer, Unpacker};

/// For each byte of a bitmap: where its eight merged bytes come from, and how many of its bits are
/// one. Sources 0 to 7 are the next bytes of the zero side, and 8 to 15 those of the one side.
static MERGE_EIGHT: [([u8; 8], u8); 256] = {
    let (mut table, mut i) = ([([0; 8], 0); 256], 0);
    while i < 256 * 8 {
        let (bits, place) = (i / 8, i % 8);
        let (sources, ones) = &mut table[bits];
        let is_one = bits >> place & 1 == 1;
        sources[place] = if is_one { 8 + *ones } else { place as u8 - *ones };
        *ones += is_one as u8;
        i += 1;
    }
    table
};

impl Kernels for Portable {
    type Chunk = Window;

    #[inline]
    fn load(self, window: &Window) -> Window {
        *window
    }

    #[inline]
    fn store(self, chunk: Window, window: &mut Window) {
        *window = chunk;
    }

    #[inline]
    fn outside(self, chunk: Window, set: &ByteSet) -> u64 {
        mark(chunk, |byte| set[usize::from(byte / 8)] >> (byte % 8) & 1 == 0)
    }

    #[inline]
    fn translate(self, chunk: Window, map: &[u8; 256]) -> Window {
        from_fn(|i| map[usize::from(chunk[i])])
    }

    #[inline]
    fn at_least(self, chunk: Window, pivot: u8) -> u64 {
        mark(chunk, |byte| byte >= pivot)
    }

    #[inline]
    fn partition(self, chunk: Window, bits: u64, zeros: &mut Window, ones: &mut Window) {
        let mut taken = 0;
        for (i, byte) in chunk.into_iter().enumerate() {
            // Writing both sides avoids a branch; the wrong one is overwritten next.
            zeros[(i - taken) % CHUNK] = byte;
            ones[taken % CHUNK] = byte;
            taken += (bits >> i & 1) as usize;
        }
    }

    #[inline]
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> Window {
        merge(bits, narrow(zeros), narrow(ones))
    }

    #[inline]
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> Window {
        merge(bits, &[zero; CHUNK], narrow(ones))
    }

    #[inline]
    fn merge_all(self, bitmap: Bitmap<'_>, mut zeros: Zeros<'_>, mut ones: &[u8], out: &mut [u8]) {
        for (word, out) in bitmap.words().iter().zip(out.as_chunks_mut().0) {
            *out = zeros.merge(self, word, ones);
            (zeros, ones) = (zeros.skip(CHUNK - count_ones(word)), &ones[count_ones(word)..]);
        }
    }

    #[inline]
    fn pack(self, chunk: Window, base: u8, width: usize, fields: &mut Window) {
        let field = |byte: u8| u64::from(byte.wrapping_sub(base)) & ((1 << width) - 1);
        let mut packer = Packer::<Lsb>::new(fields);
        for eight in chunk.as_chunks::<8>().0 {
            let joined = eight.iter().rfold(0, |joined, &byte| joined << width | field(byte));
            packer.put(joined, 8 * width as u32);
        }
        packer.finish();
    }

    #[inline]
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> Window {
        let mut unpacker = Unpacker::<Lsb>::new(fields);
        let mut chunk = [0; CHUNK];
        for eight in chunk.as_chunks_mut::<8>().0 {
            let joined = unpacker.take(8 * width as u32);
            *eight = from_fn(|i| symbols[(joined >> (i * width)) as usize % (1 << width) % CHUNK]);
        }
        chunk
    }

    #[inline]
    fn unzip(self, chunks: [Window; 2]) -> [Window; 2] {
        let bytes = chunks.as_flattened();
        [from_fn(|i| bytes[2 * i]), from_fn(|i| bytes[2 * i + 1])]
    }

    #[inline]
    fn zip(self, [even, odd]: [Window; 2]) -> [Window; 2] {
        let mut chunks = [[0; CHUNK]; 2];
        for (i, pair) in chunks.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate() {
            *pair = [even[i], odd[i]];
        }
        chunks
    }

    #[inline]
    fn funnel(self, high: Window, low: Window, shift: u8) -> Window {
        from_fn(|i| high[i] << shift | low[i] >> (8 - shift))
    }

    #[inline]
    fn add(self, a: Window, b: Window) -> Window {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }

    #[inline]
    fn subtract(self, a: Window, b: Window) -> Window {
        from_fn(|i| a[i].wrapping_sub(b[i]))
    }

    #[inline]
    fn min(self, a: Window, b: Window) -> Window {
        from_fn(|i| a[i].min(b[i]))
    }

    #[inline]
    fn xor(self, a: Window, b: Window) -> Window {
        from_fn(|i| a[i] ^ b[i])
    }

    #[inline]
    fn select(self, mask: Window, set: Window, clear: Window) -> Window {
        from_fn(|i| mask[i] & set[i] | !mask[i] & clear[i])
    }

    #[inline]
    fn sign(self, chunk: Window) -> Window {
        from_fn(|i| (chunk[i] as i8 >> 7) as u8)
    }

    #[inline]
    fn translate_nibbles(self, chunk: Window, map: &[u8; 16]) -> Window {
        from_fn(|i| map[usize::from(chunk[i] % 16)])
    }

    #[inline]
    fn prefix_sum(self, mut chunk: Window, total: &mut Window) -> Window {
        let mut sum = total[0];
        for byte in &mut chunk {
            sum = sum.wrapping_add(*byte);
            *byte = sum;
        }
        *total = [sum; CHUNK];
        chunk
    }
}

/// The plain way takes the next byte of one side for each bit, so each step waits for the one
/// before. Here a table gives the sources of eight bytes at once.
#[inline]
fn merge(bits: &BitmapWord, zeros: &Window, ones: &Window) -> Window {
    let (mut chunk, mut taken) = ([0; CHUNK], 0);
    let eights = chunk.as_chunks_mut::<8>().0;
    for (i, (eight, steer)) in eights.iter_mut().zip(*bits).enumerate() {
        let (sources, count) = &MERGE_EIGHT[usize::from(steer)];
        let both: [[u8; 8]; 2] = [*window(zeros, 8 * i - taken), *window(ones, taken)];
        for (byte, source) in eight.iter_mut().zip(sources) {
            *byte = both.as_flattened()[usize::from(source % 16)];
        }
        taken += usize::from(*count);
    }
    chunk
}

/// Sets a bit for each byte that passes `test`.
#[inline]
fn mark(chunk: Window, test: impl Fn(u8) -> bool) -> u64 {
    // One multiplication gathers the low bits of eight bytes into the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags: Window = from_fn(|i| u8::from(test(chunk[i])));
    let eights = flags.as_chunks::<8>().0;
    u64::from_le_bytes(from_fn(|i| {
        (u64::from_le_bytes(eights[i]).wrapping_mul(GATHER) >> 56) as u8
    }))
}
