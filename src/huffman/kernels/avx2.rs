//! The kernels on AVX2: a chunk is two registers, and shuffles work on 16-byte lanes.

#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use super::shuffles::{
    Aligned, EACH_BIT, GATHER_FIELDS, MERGE, MergeTables, RAISE_PAIRS, REVERSE, SPREAD_PAIRS,
    ones_before, partition_rows,
};
use super::{BitmapWord, ByteSet, Kernels, WideWindow, Window, window, window_mut};
use crate::backend::Avx2;

/// Evaluates `$half` for each half of a chunk.
macro_rules! halves {
    (|$i:ident| $half:expr) => {
        lanes!($i, $half, 0 1)
    };
}

impl Kernels for Avx2 {
    type Chunk = [__m256i; 2];

    #[inline(always)]
    fn load(self, bytes: &Window) -> Self::Chunk {
        halves!(|i| self.load_half(window(bytes, 32 * i)))
    }

    #[inline(always)]
    fn store(self, chunk: Self::Chunk, window: &mut Window) {
        for (half, bytes) in window.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            // SAFETY: `self` proves the instructions, and the type of `bytes` its 32 bytes.
            unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), chunk[half]) }
        }
    }

    /// The plain way tests `set[byte / 8] & 1 << (byte % 8)` for each byte. Here one shuffle fetches
    /// the left operand for all bytes, and another the right.
    #[inline(always)]
    fn outside(self, chunk: Self::Chunk, set: &ByteSet) -> u64 {
        // SAFETY: `self` proves the instructions.
        self.top_bits(unsafe {
            halves!(|i| {
                let place = _mm256_and_si256(_mm256_srli_epi16::<3>(chunk[i]), self.splat(15));
                let (low, high) = (self.look_up(set, 0, place), self.look_up(set, 1, place));
                let entries = _mm256_blendv_epi8(low, high, chunk[i]);
                let bit = _mm256_and_si256(chunk[i], self.splat(7));
                let bit = _mm256_shuffle_epi8(_mm256_set1_epi64x(EACH_BIT as i64), bit);
                _mm256_cmpeq_epi8(_mm256_and_si256(entries, bit), self.splat(0))
            })
        })
    }

    /// The plain way indexes the map with each byte. A shuffle does that for a row of 16 entries,
    /// so here every byte is looked up in every row, and blends pick the right one. A chunk of
    /// ASCII needs only half the rows.
    #[inline(always)]
    fn translate(self, chunk: Self::Chunk, map: &[u8; 256]) -> Self::Chunk {
        let low = halves!(|i| self.look_up_128(window(map, 0), chunk[i]));
        if self.top_bits(chunk) == 0 {
            return low;
        }
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let flipped = _mm256_xor_si256(chunk[i], self.splat(0x80));
                _mm256_or_si256(low[i], self.look_up_128(window(map, 128), flipped))
            })
        }
    }

    #[inline(always)]
    fn at_least(self, chunk: Self::Chunk, pivot: u8) -> u64 {
        // SAFETY: `self` proves the instructions.
        self.top_bits(unsafe {
            halves!(|i| _mm256_cmpeq_epi8(_mm256_max_epu8(chunk[i], self.splat(pivot)), chunk[i]))
        })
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
                let places = _mm_min_epu8(self.load_lane(ends), self.load_lane(middle));
                _mm_shuffle_epi8(self.lane(chunk, i), places)
            })
        };
        // SAFETY: `self` proves the instructions.
        let reversed = unsafe { lanes!(|i| _mm_shuffle_epi8(sides[i], self.load_lane(&REVERSE))) };
        // Stores to one side after another merge better in the cache than stores that alternate.
        lanes!(|i| self.store_lane(sides[i], window_mut(zeros, 16 * i - ones_before(bits, i))));
        lanes!(|i| self.store_lane(reversed[i], window_mut(ones, ones_before(bits, i))));
    }

    /// The plain way takes the next byte of one side for each bit. Here each 16 bits pick a shuffle
    /// that spreads 16 bytes of either side over their places; see [`MergeTables`].
    ///
    /// A shuffle cannot cross from one lane to the other, which would take a load for each lane.
    /// One load does for both if its middle is where the first lane's bytes end and the second's
    /// begin.
    #[inline(always)]
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let (places, taken) = self.merge_places(bits, i);
                let zero_places = _mm256_xor_si256(places, self.splat(0xFF));
                // A wide window starts a lane early, so a load at the number of bytes taken has the
                // next byte at the start of its second lane.
                let zeros = self.load_half(window(zeros, 16 * (2 * i + 1) - taken));
                _mm256_or_si256(
                    _mm256_shuffle_epi8(zeros, zero_places),
                    _mm256_shuffle_epi8(self.load_half(window(ones, taken)), places),
                )
            })
        }
    }

    #[inline(always)]
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let (places, taken) = self.merge_places(bits, i);
                let ones = _mm256_shuffle_epi8(self.load_half(window(ones, taken)), places);
                _mm256_blendv_epi8(ones, self.splat(zero), places)
            })
        }
    }

    /// The plain way shifts each field into a bit buffer. Here the gap between neighbours is closed
    /// three times, which leaves eight fields at the bottom of each 64 bits. A shuffle gathers them.
    #[inline(always)]
    fn pack(self, chunk: Self::Chunk, base: u8, width: usize, fields: &mut Window) {
        // SAFETY: `self` proves the instructions.
        let packed = unsafe {
            halves!(|i| {
                let ones = _mm256_sub_epi8(chunk[i], self.splat(base));
                let ones = _mm256_and_si256(ones, self.splat((1 << width) - 1));
                let twos = _mm256_maddubs_epi16(ones, _mm256_set1_epi16(1 | 0x100 << width));
                let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 | 0x1_0000 << (2 * width)));
                let upper = _mm256_srli_epi64::<32>(fours);
                let upper = _mm256_sllv_epi64(upper, _mm256_set1_epi64x(4 * width as i64));
                let lower = _mm256_blend_epi32::<0b1010_1010>(fours, self.splat(0));
                let gather = self.both_lanes(window(&GATHER_FIELDS.0[width], 0));
                _mm256_shuffle_epi8(_mm256_or_si256(lower, upper), gather)
            })
        };
        lanes!(|i| self.store_lane(self.lane(packed, i), window_mut(fields, 2 * width * i)));
    }

    /// The plain way shifts each field out of a bit buffer. Here a shuffle gives each 16 bits the
    /// bytes that hold two fields, and shifts move each field into a byte of its own.
    #[inline(always)]
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        let places = unsafe {
            halves!(|i| {
                let at = 4 * width * i;
                let bytes = self.two_lanes(window(fields, at), window(fields, at + 2 * width));
                let spread = self.both_lanes(window(&SPREAD_PAIRS.0[width], 0));
                let raise = self.both_lanes(&RAISE_PAIRS.0[width]);
                let pairs = _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, spread), raise);
                let first = _mm256_srl_epi16(pairs, _mm_cvtsi32_si128(16 - 2 * width as i32));
                let mask = (1 << width) - 1;
                let apart = _mm_cvtsi32_si128(8 - width as i32);
                match width {
                    // A copy of the pair, moved up, leaves the first field alone.
                    ..=4 => _mm256_and_si256(
                        _mm256_or_si256(first, _mm256_sll_epi16(first, apart)),
                        _mm256_set1_epi16(mask | mask << 8),
                    ),
                    _ => _mm256_or_si256(
                        _mm256_and_si256(first, _mm256_set1_epi16(mask)),
                        _mm256_and_si256(
                            _mm256_srl_epi16(pairs, apart),
                            _mm256_set1_epi16(mask << 8),
                        ),
                    ),
                }
            })
        };
        match width {
            ..=4 => halves!(|i| self.look_up(symbols, 0, places[i])),
            5 => halves!(|i| self.look_up_32(window(symbols, 0), places[i])),
            _ => halves!(|i| self.look_up_64(symbols, places[i])),
        }
    }

    /// The plain way copies every second byte. Here each 16 bits keep one of their bytes, and are
    /// narrowed to 8. Narrowing works within lanes, so the two middle lanes swap places first.
    #[inline(always)]
    fn unzip(self, chunks: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        let chunks = halves!(|i| self.swap_middle(chunks[i]));
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|odd| halves!(|i| {
                let [a, b] = halves!(|half| {
                    let bytes =
                        _mm256_srl_epi16(chunks[i][half], _mm_cvtsi32_si128(8 * odd as i32));
                    _mm256_and_si256(bytes, _mm256_set1_epi16(0xFF))
                });
                _mm256_packus_epi16(a, b)
            }))
        }
    }

    #[inline(always)]
    fn zip(self, [even, odd]: [Self::Chunk; 2]) -> [Self::Chunk; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let low = _mm256_unpacklo_epi8(even[i], odd[i]);
                let high = _mm256_unpackhi_epi8(even[i], odd[i]);
                self.swap_middle([low, high])
            })
        }
    }

    /// There is no shift of single bytes, so this shifts pairs and masks the bits that cross over.
    #[inline(always)]
    fn funnel(self, high: Self::Chunk, low: Self::Chunk, shift: u8) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let high = _mm256_sll_epi16(high[i], _mm_cvtsi32_si128(shift.into()));
                let low = _mm256_srl_epi16(low[i], _mm_cvtsi32_si128((8 - shift).into()));
                let upper = self.splat(0xFF << shift);
                _mm256_or_si256(_mm256_and_si256(upper, high), _mm256_andnot_si256(upper, low))
            })
        }
    }

    #[inline(always)]
    fn add(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_add_epi8(a[i], b[i])) }
    }

    #[inline(always)]
    fn subtract(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_sub_epi8(a[i], b[i])) }
    }

    #[inline(always)]
    fn min(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_min_epu8(a[i], b[i])) }
    }

    #[inline(always)]
    fn xor(self, a: Self::Chunk, b: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_xor_si256(a[i], b[i])) }
    }

    #[inline(always)]
    fn select(self, mask: Self::Chunk, set: Self::Chunk, clear: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe {
            halves!(|i| {
                let set = _mm256_and_si256(mask[i], set[i]);
                _mm256_or_si256(set, _mm256_andnot_si256(mask[i], clear[i]))
            })
        }
    }

    #[inline(always)]
    fn sign(self, chunk: Self::Chunk) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_cmpgt_epi8(self.splat(0), chunk[i])) }
    }

    #[inline(always)]
    fn translate_nibbles(self, chunk: Self::Chunk, map: &[u8; 16]) -> Self::Chunk {
        // SAFETY: `self` proves the instructions.
        unsafe { halves!(|i| _mm256_shuffle_epi8(self.both_lanes(map), chunk[i])) }
    }

    /// The plain way keeps a running total. Here, adding the bytes 1, 2 and 4 places back sums each
    /// eight bytes, with shifts that leave the shuffle units free. Then the upper eight of each lane
    /// get the total of the lower, and each lane gets the totals of the lanes before it.
    #[inline(always)]
    fn prefix_sum(self, chunk: Self::Chunk, total: &mut Self::Chunk) -> Self::Chunk {
        /// The high bit of a shuffle's index gives zero.
        const LOWER_TOTAL: [u8; 16] =
            [128, 128, 128, 128, 128, 128, 128, 128, 7, 7, 7, 7, 7, 7, 7, 7];
        // SAFETY: `self` proves the instructions.
        unsafe {
            let own = halves!(|i| {
                let mut own = _mm256_add_epi8(chunk[i], _mm256_slli_epi64::<8>(chunk[i]));
                own = _mm256_add_epi8(own, _mm256_slli_epi64::<16>(own));
                own = _mm256_add_epi8(own, _mm256_slli_epi64::<32>(own));
                _mm256_add_epi8(own, _mm256_shuffle_epi8(own, self.both_lanes(&LOWER_TOTAL)))
            });
            // The four lanes' totals, as the pairs (a, b) and (c, d), and those one lane further on.
            let [ab, cd] = halves!(|i| _mm256_shuffle_epi8(own[i], self.splat(15)));
            let zero_a = _mm256_permute2x128_si256::<0x08>(ab, ab);
            let bc = _mm256_permute2x128_si256::<0x21>(ab, cd);
            let d_zero = _mm256_permute2x128_si256::<0x81>(cd, cd);
            let low = _mm256_add_epi8(total[0], zero_a);
            let high = _mm256_add_epi8(low, _mm256_add_epi8(ab, bc));
            *total = [_mm256_add_epi8(high, _mm256_add_epi8(cd, d_zero)); 2];
            [_mm256_add_epi8(own[0], low), _mm256_add_epi8(own[1], high)]
        }
    }
}

impl Avx2 {
    #[inline(always)]
    fn splat(self, byte: u8) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn load_half(self, bytes: &[u8; 32]) -> __m256i {
        // SAFETY: `self` proves the instructions, and the type of `bytes` its 32 bytes.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_lane(self, bytes: &[u8; 16]) -> __m128i {
        // SAFETY: `self` proves the instructions, and the type of `bytes` its 16 bytes.
        unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_lane(self, lane: __m128i, bytes: &mut [u8; 16]) {
        // SAFETY: `self` proves the instructions, and the type of `bytes` its 16 bytes.
        unsafe { _mm_storeu_si128(bytes.as_mut_ptr().cast(), lane) }
    }

    #[inline(always)]
    fn two_lanes(self, low: &[u8; 16], high: &[u8; 16]) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_set_m128i(self.load_lane(high), self.load_lane(low)) }
    }

    #[inline(always)]
    fn both_lanes(self, bytes: &[u8; 16]) -> __m256i {
        self.two_lanes(bytes, bytes)
    }

    #[inline(always)]
    fn lane(self, chunk: [__m256i; 2], i: usize) -> __m128i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            match i % 2 {
                0 => _mm256_castsi256_si128(chunk[i / 2]),
                _ => _mm256_extracti128_si256::<1>(chunk[i / 2]),
            }
        }
    }

    /// Swaps the second lane of a chunk with the third.
    #[inline(always)]
    fn swap_middle(self, [low, high]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe {
            [
                _mm256_permute2x128_si256::<0x20>(low, high),
                _mm256_permute2x128_si256::<0x31>(low, high),
            ]
        }
    }

    #[inline(always)]
    fn top_bits(self, chunk: [__m256i; 2]) -> u64 {
        // SAFETY: `self` proves the instructions.
        let [low, high] = unsafe { halves!(|i| u64::from(_mm256_movemask_epi8(chunk[i]) as u32)) };
        low | high << 32
    }

    /// Looks the low four bits up in one 16-byte row of `map`. Like the wider look-ups, it gives
    /// zero where the top bit is set.
    #[inline(always)]
    fn look_up(self, map: &[u8], row: usize, places: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_shuffle_epi8(self.both_lanes(window(map, 16 * row)), places) }
    }

    /// A blend goes by each byte's top bit, so a shift brings the bit that picks the row there.
    #[inline(always)]
    fn look_up_32(self, map: &[u8; 32], places: __m256i) -> __m256i {
        let [low, high] = halves!(|row| self.look_up(map, row, places));
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(places)) }
    }

    #[inline(always)]
    fn look_up_64(self, map: &Window, places: __m256i) -> __m256i {
        let [low, high] = halves!(|i| self.look_up_32(window(map, 32 * i), places));
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<2>(places)) }
    }

    #[inline(always)]
    fn look_up_128(self, map: &[u8; 128], places: __m256i) -> __m256i {
        let [low, high] = halves!(|i| self.look_up_64(window(map, 64 * i), places));
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<1>(places)) }
    }

    /// The shuffle that merges one half of a chunk, and the number of ones before its middle.
    #[inline(always)]
    fn merge_places(self, bits: &BitmapWord, half: usize) -> (__m256i, usize) {
        let (bits, MergeTables { front, back }) = (u64::from_le_bytes(*bits), &MERGE);
        let [a, b, c, d] = match half {
            0 => self.row_offsets::<0>(bits),
            _ => self.row_offsets::<32>(bits),
        };
        let row = |rows: &'static Aligned<[[u8; 16]; 256]>, at| window(rows.0.as_flattened(), at);
        let low = self.two_lanes(row(&back.low, a), row(&front.low, c));
        let high = self.two_lanes(row(&back.high, b), row(&front.high, d));
        // SAFETY: `self` proves the instructions.
        (unsafe { _mm256_add_epi8(low, high) }, ones_before(bits, 2 * half + 1))
    }

    /// Each of the four bytes from bit `FROM` on, times 16.
    ///
    /// A rotation and a mask give one. The compiler would add a copy to each, and reading the bytes
    /// from memory instead would hold up the loads of the rows.
    #[inline(always)]
    fn row_offsets<const FROM: usize>(self, bits: u64) -> [usize; 4] {
        macro_rules! offset {
            ($byte:literal) => {{
                let rotated: u64;
                // SAFETY: `self` proves BMI2, and the instruction touches only its two registers.
                unsafe {
                    asm!(
                        "rorx {}, {}, {}",
                        lateout(reg) rotated,
                        in(reg) bits,
                        const (FROM + 8 * $byte + 64 - 4) % 64,
                        options(pure, nomem, nostack, preserves_flags),
                    );
                }
                rotated as usize & 0xFF0
            }};
        }
        [offset!(0), offset!(1), offset!(2), offset!(3)]
    }
}
