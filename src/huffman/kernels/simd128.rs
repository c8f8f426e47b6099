//! The kernels on WebAssembly's SIMD: a chunk is four vectors.

#![allow(unsafe_code)]

use core::arch::wasm32::*;

use super::shuffles::{
    EACH_BIT, GATHER_FIELDS, MERGE, RAISE_PAIRS, SPREAD_PAIRS, ones_before, partition_rows,
};
use super::{BitmapWord, ByteSet, CHUNK, Kernels, WideWindow, Window, narrow, window, window_mut};
use crate::backend::Simd128;

/// A shuffle of two vectors whose index for each byte is a constant expression of its place.
macro_rules! shuffle {
    ($a:expr, $b:expr, |$i:ident| $index:expr) => {
        shuffle!($a, $b, $i, $index, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($a:expr, $b:expr, $i:ident, $index:expr, $($place:literal)+) => {
        u8x16_shuffle::<$({
            let $i: usize = $place;
            $index
        }),+>($a, $b)
    };
}

impl Kernels for Simd128 {
    type Chunk = [v128; 4];

    #[inline(always)]
    fn load(self, bytes: &Window) -> Self::Chunk {
        lanes!(|i| load_lane(window(bytes, 16 * i)))
    }

    #[inline(always)]
    fn store(self, chunk: Self::Chunk, window: &mut Window) {
        lanes!(|i| store_lane(chunk[i], window_mut(window, 16 * i)));
    }

    /// The plain way tests `set[byte / 8] & 1 << (byte % 8)` for each byte. Here one shuffle fetches
    /// the left operand for all bytes, and another the right.
    #[inline(always)]
    fn outside(self, chunk: Self::Chunk, set: &ByteSet) -> u64 {
        top_bits(lanes!(|i| {
            let bit = u8x16_swizzle(u64x2_splat(EACH_BIT), v128_and(chunk[i], u8x16_splat(7)));
            u8x16_eq(v128_and(look_up(set, u8x16_shr(chunk[i], 3)), bit), u8x16_splat(0))
        }))
    }

    /// The plain way indexes the map with each byte. A swizzle does that for 16 entries at a time,
    /// which is faster for the 128 of ASCII, but not for all 256.
    #[inline(always)]
    fn translate(self, chunk: Self::Chunk, map: &[u8; 256]) -> Self::Chunk {
        let [a, b, c, d] = chunk;
        if u8x16_bitmask(v128_or(v128_or(a, b), v128_or(c, d))) == 0 {
            return lanes!(|i| look_up::<128>(window(map, 0), chunk[i]));
        }
        let mut bytes = [0; CHUNK];
        self.store(chunk, &mut bytes);
        for byte in &mut bytes {
            *byte = map[usize::from(*byte)];
        }
        self.load(&bytes)
    }

    #[inline(always)]
    fn at_least(self, chunk: Self::Chunk, pivot: u8) -> u64 {
        top_bits(lanes!(|i| u8x16_ge(chunk[i], u8x16_splat(pivot))))
    }

    /// The plain way appends each byte to one side or the other. Here one shuffle moves the zeros
    /// among 16 bytes to the front and the ones to the back, and a reversal then has the ones at the
    /// front. Each side gets all 16 bytes, and its next store overwrites those that do not belong.
    #[inline(always)]
    fn partition(self, chunk: Self::Chunk, bits: u64, zeros: &mut Window, ones: &mut Window) {
        let sides = lanes!(|i| {
            let [ends, middle] = partition_rows(bits, i);
            u8x16_swizzle(chunk[i], u8x16_min(load_lane(ends), load_lane(middle)))
        });
        lanes!(|i| store_lane(sides[i], window_mut(zeros, 16 * i - ones_before(bits, i))));
        lanes!(|i| {
            let reversed = shuffle!(sides[i], sides[i], |at| 15 - at);
            store_lane(reversed, window_mut(ones, ones_before(bits, i)));
        });
    }

    /// The plain way takes the next byte of one side for each bit. Here each 16 bits pick a shuffle
    /// that spreads the next 16 bytes of either side over their places; see `MergeRows`.
    #[inline(always)]
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> Self::Chunk {
        let (zeros, ones) = (narrow(zeros), narrow(ones));
        lanes!(|i| {
            let (places, taken) = merge_places(bits, i);
            let zeros = u8x16_swizzle(load_lane(window(zeros, 16 * i - taken)), v128_not(places));
            v128_or(zeros, u8x16_swizzle(load_lane(window(ones, taken)), places))
        })
    }

    /// A swizzle leaves 0 in the places of the zeros, so the ones pass through it XORed with `zero`.
    #[inline(always)]
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> Self::Chunk {
        let ones = narrow(ones);
        let zero = u8x16_splat(zero);
        lanes!(|i| {
            let (places, taken) = merge_places(bits, i);
            v128_xor(u8x16_swizzle(v128_xor(load_lane(window(ones, taken)), zero), places), zero)
        })
    }

    /// The plain way shifts each field into a bit buffer. Here the gap between neighbours is closed
    /// three times, which leaves eight fields at the bottom of each 64 bits. A shuffle gathers them.
    #[inline(always)]
    fn pack(self, chunk: Self::Chunk, base: u8, width: usize, fields: &mut Window) {
        let (gather, bits) = (load_lane(window(&GATHER_FIELDS.0[width], 0)), width as u32);
        lanes!(|i| {
            let ones = u8x16_sub(chunk[i], u8x16_splat(base));
            let ones = v128_and(ones, u8x16_splat((1 << bits) - 1));
            let twos =
                v128_bitselect(ones, u16x8_shr(ones, 8 - bits), u16x8_splat((1 << bits) - 1));
            let fours = i32x4_dot_i16x8(twos, u32x4_splat(1 | 0x1_0000 << (2 * bits)));
            let upper = u64x2_shr(fours, 32 - 4 * bits);
            let eights = v128_bitselect(fours, upper, u64x2_splat((1 << (4 * bits)) - 1));
            store_lane(u8x16_swizzle(eights, gather), window_mut(fields, 2 * width * i));
        });
    }

    /// The plain way shifts each field out of a bit buffer. Here a shuffle gives each 16 bits the
    /// bytes that hold two fields, and shifts move each field into a byte of its own.
    #[inline(always)]
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> Self::Chunk {
        let spread = load_lane(window(&SPREAD_PAIRS.0[width], 0));
        let (raise, bits) = (load_lane(&RAISE_PAIRS.0[width]), width as u32);
        let places = lanes!(|i| {
            let pairs = u8x16_swizzle(load_lane(window(fields, 2 * width * i)), spread);
            let pairs = u16x8_mul(pairs, raise);
            let mask = (1 << bits) - 1;
            let first = v128_and(u16x8_shr(pairs, 16 - 2 * bits), u16x8_splat(mask));
            v128_or(first, v128_and(u16x8_shr(pairs, 8 - bits), u16x8_splat(mask << 8)))
        });
        match width {
            ..=4 => lanes!(|i| look_up::<16>(window(symbols, 0), places[i])),
            5 => lanes!(|i| look_up::<32>(window(symbols, 0), places[i])),
            _ => lanes!(|i| look_up(symbols, places[i])),
        }
    }

    #[inline(always)]
    fn unzip(self, chunks: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        let lanes = chunks.as_flattened();
        [
            lanes!(|i| shuffle!(lanes[2 * i], lanes[2 * i + 1], |at| 2 * at)),
            lanes!(|i| shuffle!(lanes[2 * i], lanes[2 * i + 1], |at| 2 * at + 1)),
        ]
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        let low = lanes!(|i| shuffle!(even[i], odd[i], |at| at / 2 + at % 2 * 16));
        let high = lanes!(|i| shuffle!(even[i], odd[i], |at| 8 + at / 2 + at % 2 * 16));
        [[low[0], high[0], low[1], high[1]], [low[2], high[2], low[3], high[3]]]
    }

    /// Most hosts have no shift of single bytes, so this shifts pairs and masks what strays.
    #[inline(always)]
    fn funnel(self, high: Self::Chunk, low: Self::Chunk, shift: u8) -> Self::Chunk {
        let (upper, shift) = (u8x16_splat(0xFF << shift), u32::from(shift));
        lanes!(|i| v128_bitselect(u16x8_shl(high[i], shift), u16x8_shr(low[i], 8 - shift), upper))
    }

    #[inline(always)]
    fn add(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        lanes!(|i| u8x16_add(a[i], b[i]))
    }

    #[inline(always)]
    fn subtract(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        lanes!(|i| u8x16_sub(a[i], b[i]))
    }

    #[inline(always)]
    fn min(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        lanes!(|i| u8x16_min(a[i], b[i]))
    }

    #[inline(always)]
    fn xor(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        lanes!(|i| v128_xor(a[i], b[i]))
    }

    #[inline(always)]
    fn select(self, mask: Self::Chunk, set: Self::Chunk, clear: Self::Chunk) -> Self::Chunk {
        lanes!(|i| v128_bitselect(set[i], clear[i], mask[i]))
    }

    #[inline(always)]
    fn sign(self, chunk: Self::Chunk) -> Self::Chunk {
        lanes!(|i| i8x16_lt(chunk[i], i8x16_splat(0)))
    }

    #[inline(always)]
    fn translate_nibbles(self, chunk: Self::Chunk, map: &[u8; 16]) -> Self::Chunk {
        lanes!(|i| look_up(map, chunk[i]))
    }

    /// The plain way keeps a running total. Here, adding the bytes 1, 2, 4 and 8 places back sums
    /// each vector. Then each gets the last sum of the one before.
    #[inline(always)]
    fn prefix_sum(self, chunk: Self::Chunk, total: &mut Self::Chunk) -> Self::Chunk {
        let zero = u8x16_splat(0);
        let mut before = total[0];
        let sums = lanes!(|i| {
            let mut own = u8x16_add(chunk[i], shuffle!(zero, chunk[i], |at| at + 15));
            own = u8x16_add(own, shuffle!(zero, own, |at| at + 14));
            own = u8x16_add(own, shuffle!(zero, own, |at| at + 12));
            own = u8x16_add(own, shuffle!(zero, own, |at| at + 8));
            let sums = u8x16_add(own, before);
            before = u8x16_add(before, shuffle!(own, own, |_at| 15));
            sums
        });
        *total = [before; 4];
        sums
    }
}

#[inline(always)]
fn load_lane(bytes: &[u8; 16]) -> v128 {
    // SAFETY: the type of `bytes` proves its 16 bytes, and the load needs no alignment.
    unsafe { v128_load(bytes.as_ptr().cast()) }
}

#[inline(always)]
fn store_lane(lane: v128, bytes: &mut [u8; 16]) {
    // SAFETY: the type of `bytes` proves its 16 bytes, and the store needs no alignment.
    unsafe { v128_store(bytes.as_mut_ptr().cast(), lane) }
}

#[inline(always)]
fn top_bits(chunk: [v128; 4]) -> u64 {
    let [a, b, c, d] = lanes!(|i| u64::from(u8x16_bitmask(chunk[i])) << (16 * i));
    a | b | c | d
}

/// Looks each byte up in every 16-byte row of `map`. All rows but its own give zero.
#[inline(always)]
fn look_up<const N: usize>(map: &[u8; N], mut places: v128) -> v128 {
    let mut entries = u8x16_splat(0);
    for row in map.as_chunks().0 {
        entries = v128_or(entries, u8x16_swizzle(load_lane(row), places));
        places = u8x16_sub(places, u8x16_splat(16));
    }
    entries
}

/// The swizzle that merges one vector, and how many ones the vectors before it take.
#[inline(always)]
fn merge_places(bits: &BitmapWord, lane: usize) -> (v128, usize) {
    let low = load_lane(&MERGE.front.low.0[usize::from(bits[2 * lane])]);
    let high = load_lane(&MERGE.front.high.0[usize::from(bits[2 * lane + 1])]);
    (u8x16_add(low, high), ones_before(u64::from_le_bytes(*bits), lane))
}
