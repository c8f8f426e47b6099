//! The kernels on NEON: a chunk is four registers.

#![allow(unsafe_code)]

use core::arch::aarch64::*;

use super::shuffles::{
    EACH_BIT, FIELD_STARTS, GATHER_FIELDS, MERGE, REVERSE, SPREAD_PAIRS, ones_before,
    partition_rows,
};
use super::{BitmapWord, ByteSet, Kernels, WideWindow, Window, narrow, window, window_mut};
use crate::backend::Neon;

impl Kernels for Neon {
    type Chunk = [uint8x16_t; 4];

    #[inline(always)]
    fn load(self, bytes: &Window) -> Self::Chunk {
        lanes!(|i| self.load_lane(window(bytes, 16 * i)))
    }

    #[inline(always)]
    fn store(self, chunk: Self::Chunk, window: &mut Window) {
        for (i, lane) in chunk.into_iter().enumerate() {
            self.store_lane(lane, window_mut(window, 16 * i));
        }
    }

    /// The plain way tests `set[byte / 8] & 1 << (byte % 8)` for each byte. Here one shuffle fetches
    /// the left operand for all bytes, and another the right.
    #[inline(always)]
    fn outside(self, chunk: Self::Chunk, set: &ByteSet) -> u64 {
        let set = uint8x16x2_t(self.load_lane(window(set, 0)), self.load_lane(window(set, 16)));
        // SAFETY: `self` proves the instructions.
        !self.marks(unsafe {
            lanes!(|i| {
                let bit = vqtbl1q_u8(self.each_bit(), vandq_u8(chunk[i], vdupq_n_u8(7)));
                vtstq_u8(vqtbl2q_u8(set, vshrq_n_u8::<3>(chunk[i])), bit)
            })
        })
    }

    /// The plain way indexes the map with each byte. One instruction does that for 64 entries and
    /// leaves the bytes that are out of its range alone, so four of them cover the map.
    #[inline(always)]
    fn translate(self, chunk: Self::Chunk, map: &[u8; 256]) -> Self::Chunk {
        let mut translated = chunk;
        for at in [0, 64, 128, 192] {
            let quarter = self.table(window(map, at));
            // SAFETY: `self` proves the instructions.
            translated = unsafe {
                lanes!(|i| vqtbx4q_u8(
                    translated[i],
                    quarter,
                    vsubq_u8(chunk[i], vdupq_n_u8(at as u8))
                ))
            };
        }
        translated
    }

    #[inline(always)]
    fn at_least(self, chunk: Self::Chunk, pivot: u8) -> u64 {
        // SAFETY: `self` proves the instructions.
        self.marks(unsafe { lanes!(|i| vcgeq_u8(chunk[i], vdupq_n_u8(pivot))) })
    }

    /// The plain way appends each byte to one side or the other. Here one shuffle moves the zeros
    /// among 16 bytes to the front and the ones to the back, and a reversal then has the ones at the
    /// front. Each side gets all 16 bytes, and its next store overwrites those that do not belong.
    #[inline(always)]
    fn partition(self, chunk: Self::Chunk, bits: u64, zeros: &mut Window, ones: &mut Window) {
        // SAFETY: `self` proves the instructions.
        let sides = unsafe {
            lanes!(|i| {
                let [ends, middle] = partition_rows(bits, i);
                vqtbl1q_u8(chunk[i], vminq_u8(self.load_lane(ends), self.load_lane(middle)))
            })
        };
        // SAFETY: `self` proves the instructions.
        let reversed = unsafe { lanes!(|i| vqtbl1q_u8(sides[i], self.load_lane(&REVERSE))) };
        lanes!(|i| self.store_lane(sides[i], window_mut(zeros, 16 * i - ones_before(bits, i))));
        lanes!(|i| self.store_lane(reversed[i], window_mut(ones, ones_before(bits, i))));
    }

    /// The plain way takes the next byte of one side for each bit. Here each 16 bits pick a shuffle
    /// that spreads the next 16 bytes of either side over their places; see `MergeRows`.
    #[inline(always)]
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> Self::Chunk {
        let (zeros, ones) = (narrow(zeros), narrow(ones));
        // SAFETY: `self` proves the instructions.
        unsafe {
            lanes!(|i| {
                let (places, taken) = self.merge_places(bits, i);
                let zeros =
                    vqtbl1q_u8(self.load_lane(window(zeros, 16 * i - taken)), vmvnq_u8(places));
                vqtbx1q_u8(zeros, self.load_lane(window(ones, taken)), places)
            })
        }
    }

    #[inline(always)]
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> Self::Chunk {
        let ones = narrow(ones);
        // SAFETY: `self` proves the instructions.
        unsafe {
            lanes!(|i| {
                let (places, taken) = self.merge_places(bits, i);
                vqtbx1q_u8(vdupq_n_u8(zero), self.load_lane(window(ones, taken)), places)
            })
        }
    }

    /// The plain way shifts each field into a bit buffer. Here the gap between neighbours is closed
    /// three times, which leaves eight fields at the bottom of each 64 bits. A shuffle gathers them.
    #[inline(always)]
    fn pack(self, chunk: Self::Chunk, base: u8, width: usize, fields: &mut Window) {
        for (i, lane) in chunk.into_iter().enumerate() {
            // SAFETY: `self` proves the instructions.
            let packed = unsafe {
                let ones = vandq_u8(vsubq_u8(lane, vdupq_n_u8(base)), vdupq_n_u8((1 << width) - 1));
                let mut joined = vreinterpretq_u64_u8(ones);
                // Each round closes the gap between neighbours, doubling the fields' width.
                for (round, lower) in
                    [0x00FF_00FF_00FF_00FF, 0xFFFF_0000_FFFF, 0xFFFF_FFFF].into_iter().enumerate()
                {
                    let lower = vdupq_n_u64(lower);
                    let gap = vdupq_n_s64(-(((8 - width) << round) as i64));
                    joined = vorrq_u64(
                        vandq_u64(joined, lower),
                        vshlq_u64(vbicq_u64(joined, lower), gap),
                    );
                }
                let gather = self.load_lane(window(&GATHER_FIELDS.0[width], 0));
                vqtbl1q_u8(vreinterpretq_u8_u64(joined), gather)
            };
            self.store_lane(packed, window_mut(fields, 2 * width * i));
        }
    }

    /// The plain way shifts each field out of a bit buffer. Here a shuffle gives each 16 bits the
    /// bytes that hold two fields, and shifts move each field into a byte of its own.
    #[inline(always)]
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> Self::Chunk {
        let spread = self.load_lane(window(&SPREAD_PAIRS.0[width], 0));
        let starts = self.load_lane(window(&FIELD_STARTS.0[width], 0));
        // SAFETY: `self` proves the instructions.
        unsafe {
            // A shift of 16 bits reads only the low byte of its count, which is where the first field
            // of the pair starts.
            let down = vreinterpretq_s16_s8(vnegq_s8(vreinterpretq_s8_u8(vandq_u8(
                starts,
                vdupq_n_u8(15),
            ))));
            lanes!(|i| {
                let pairs = vqtbl1q_u8(self.load_lane(window(fields, 2 * width * i)), spread);
                let first = vshlq_u16(vreinterpretq_u16_u8(pairs), down);
                let second = vshlq_u16(first, vdupq_n_s16(8 - width as i16));
                let ones = vreinterpretq_u8_u16(vbslq_u16(vdupq_n_u16(0xFF), first, second));
                vqtbl4q_u8(self.table(symbols), vandq_u8(ones, vdupq_n_u8((1 << width) - 1)))
            })
        }
    }

    #[inline(always)]
    fn unzip(self, chunks: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        let lanes = chunks.as_flattened();
        // SAFETY: `self` proves the instructions.
        let pairs = unsafe { lanes!(|i| vuzpq_u8(lanes[2 * i], lanes[2 * i + 1])) };
        [lanes!(|i| pairs[i].0), lanes!(|i| pairs[i].1)]
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        // SAFETY: `self` proves the instructions.
        let [a, b, c, d] = unsafe { lanes!(|i| vzipq_u8(even[i], odd[i])) };
        [[a.0, a.1, b.0, b.1], [c.0, c.1, d.0, d.1]]
    }

    #[inline(always)]
    fn funnel(self, high: Self::Chunk, low: Self::Chunk, shift: u8) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let (up, down) = (vdupq_n_s8(shift as i8), vdupq_n_s8(shift as i8 - 8));
            lanes!(|i| vorrq_u8(vshlq_u8(high[i], up), vshlq_u8(low[i], down)))
        }
    }

    #[inline(always)]
    fn add(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vaddq_u8(a[i], b[i])) }
    }

    #[inline(always)]
    fn subtract(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vsubq_u8(a[i], b[i])) }
    }

    #[inline(always)]
    fn min(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vminq_u8(a[i], b[i])) }
    }

    #[inline(always)]
    fn xor(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| veorq_u8(a[i], b[i])) }
    }

    #[inline(always)]
    fn select(self, mask: Self::Chunk, set: Self::Chunk, clear: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vbslq_u8(mask[i], set[i], clear[i])) }
    }

    #[inline(always)]
    fn sign(self, chunk: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vcltzq_s8(vreinterpretq_s8_u8(chunk[i]))) }
    }

    #[inline(always)]
    fn translate_nibbles(self, chunk: Self::Chunk, map: &[u8; 16]) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { lanes!(|i| vqtbl1q_u8(self.load_lane(map), chunk[i])) }
    }

    /// The plain way keeps a running total. Here, adding the bytes 1, 2, 4 and 8 places back sums
    /// each register. Then each gets the last sum of the one before.
    #[inline(always)]
    fn prefix_sum(self, chunk: Self::Chunk, total: &mut Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let zero = vdupq_n_u8(0);
            let mut before = total[0];
            let sums = lanes!(|i| {
                let mut own = vaddq_u8(chunk[i], vextq_u8::<15>(zero, chunk[i]));
                own = vaddq_u8(own, vextq_u8::<14>(zero, own));
                own = vaddq_u8(own, vextq_u8::<12>(zero, own));
                own = vaddq_u8(own, vextq_u8::<8>(zero, own));
                let sums = vaddq_u8(own, before);
                before = vaddq_u8(before, vdupq_laneq_u8::<15>(own));
                sums
            });
            *total = [before; 4];
            sums
        }
    }
}

impl Neon {
    /// The shuffle that merges one register, and how many ones the registers before it take.
    #[inline(always)]
    fn merge_places(self, bits: &BitmapWord, lane: usize) -> (uint8x16_t, usize) {
        let bits = u64::from_le_bytes(*bits);
        let [low, high] = ((bits >> (16 * lane)) as u16).to_le_bytes();
        let low = self.load_lane(&MERGE.front.low.0[usize::from(low)]);
        let high = self.load_lane(&MERGE.front.high.0[usize::from(high)]);
        // SAFETY: `self` proves the instructions.
        (unsafe { vaddq_u8(low, high) }, ones_before(bits, lane))
    }

    #[inline(always)]
    fn load_lane(self, bytes: &[u8; 16]) -> uint8x16_t {
        // SAFETY: `self` proves the instructions, and the type of `bytes` its 16 bytes.
        unsafe { vld1q_u8(bytes.as_ptr()) }
    }

    #[inline(always)]
    fn store_lane(self, lane: uint8x16_t, bytes: &mut [u8; 16]) {
        // SAFETY: `self` proves the instructions, and the type of `bytes` its 16 bytes.
        unsafe { vst1q_u8(bytes.as_mut_ptr(), lane) }
    }

    #[inline(always)]
    fn table(self, entries: &Window) -> uint8x16x4_t {
        let [a, b, c, d] = self.load(entries);
        uint8x16x4_t(a, b, c, d)
    }

    #[inline(always)]
    fn each_bit(self) -> uint8x16_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vreinterpretq_u8_u64(vdupq_n_u64(EACH_BIT)) }
    }

    /// One bit for each byte of a comparison's result.
    #[inline(always)]
    fn marks(self, chunk: [uint8x16_t; 4]) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let [a, b, c, d] = lanes!(|i| vandq_u8(chunk[i], self.each_bit()));
            let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
        }
    }
}
