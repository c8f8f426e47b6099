//! The kernels on AVX-512: a chunk is one register.
//!
//! Compress and expand stay between registers, because their memory forms are slow on Zen 4.

#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use super::shuffles::{EACH_BIT, FIELD_STARTS, GATHER_FIELDS, SPREAD_PAIRS, UNZIP, ZIP};
use super::{BitmapWord, ByteSet, Kernels, WideWindow, Window, narrow, window};
use crate::backend::Avx512;

/// The truth table of `if a { b } else { c }` for `ternarylogic`.
const SELECT: i32 = 0xCA;

impl Kernels for Avx512 {
    type Chunk = __m512i;

    #[inline(always)]
    fn load(self, window: &Window) -> __m512i {
        // SAFETY: `self` proves the instructions, and the type of `window` its 64 bytes.
        unsafe { _mm512_loadu_si512(window.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, chunk: __m512i, window: &mut Window) {
        // SAFETY: `self` proves the instructions, and the type of `window` its 64 bytes.
        unsafe { _mm512_storeu_si512(window.as_mut_ptr().cast(), chunk) }
    }

    /// The plain way tests `set[byte / 8] & 1 << (byte % 8)` for each byte. Here one shuffle fetches
    /// the left operand for all bytes, and another the right.
    #[inline(always)]
    fn outside(self, chunk: __m512i, set: &ByteSet) -> u64 {
        // SAFETY: `self` proves the instructions, and the type of `set` its 32 bytes.
        unsafe {
            // With the set twice over, the stray sixth bit of each index does not matter.
            let set = _mm512_broadcast_i64x4(_mm256_loadu_si256(set.as_ptr().cast()));
            let entries = _mm512_permutexvar_epi8(_mm512_srli_epi16::<3>(chunk), set);
            let bits = _mm512_permutexvar_epi8(chunk, _mm512_set1_epi64(EACH_BIT as i64));
            _mm512_testn_epi8_mask(entries, bits)
        }
    }

    /// The plain way indexes the map with each byte. A permute does that for 128 entries, so here
    /// every byte is looked up in both halves, and its top bit picks one.
    #[inline(always)]
    fn translate(self, chunk: __m512i, map: &[u8; 256]) -> __m512i {
        let (a, b) = (self.load(window(map, 0)), self.load(window(map, 64)));
        let (c, d) = (self.load(window(map, 128)), self.load(window(map, 192)));
        // SAFETY: `self` proves the instructions.
        unsafe {
            let low = _mm512_permutex2var_epi8(a, chunk, b);
            let high = _mm512_permutex2var_epi8(c, chunk, d);
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(chunk), low, high)
        }
    }

    #[inline(always)]
    fn at_least(self, chunk: __m512i, pivot: u8) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_cmpge_epu8_mask(chunk, _mm512_set1_epi8(pivot as i8)) }
    }

    #[inline(always)]
    fn partition(self, chunk: __m512i, bits: u64, zeros: &mut Window, ones: &mut Window) {
        // SAFETY: `self` proves the instructions.
        unsafe {
            // The zeroing form would wait for its destination's old value on Zen 4.
            self.store(_mm512_mask_compress_epi8(chunk, !bits, chunk), zeros);
            self.store(_mm512_mask_compress_epi8(chunk, bits, chunk), ones);
        }
    }

    #[inline(always)]
    fn merge(self, bits: &BitmapWord, zeros: &WideWindow, ones: &WideWindow) -> __m512i {
        let (zeros, ones) = (narrow(zeros), narrow(ones));
        // SAFETY: `self` proves the instructions.
        unsafe {
            let (bits, zeros) = (load_mask(bits), self.load(zeros));
            expand(expand(zeros, !bits, zeros), bits, self.load(ones))
        }
    }

    #[inline(always)]
    fn merge_repeated(self, bits: &BitmapWord, zero: u8, ones: &WideWindow) -> __m512i {
        let ones = narrow(ones);
        // SAFETY: `self` proves the instructions.
        unsafe { expand(_mm512_set1_epi8(zero as i8), load_mask(bits), self.load(ones)) }
    }

    /// The plain way shifts each field into a bit buffer. Here the gap between neighbours is closed
    /// three times, which leaves eight fields at the bottom of each 64 bits. A shuffle gathers them.
    #[inline(always)]
    fn pack(self, chunk: __m512i, base: u8, width: usize, fields: &mut Window) {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let ones = _mm512_sub_epi8(chunk, _mm512_set1_epi8(base as i8));
            let ones = _mm512_and_si512(ones, _mm512_set1_epi8((1 << width) - 1));
            let twos = _mm512_maddubs_epi16(ones, _mm512_set1_epi16(1 | 0x100 << width));
            let fours = _mm512_madd_epi16(twos, _mm512_set1_epi32(1 | 0x1_0000 << (2 * width)));
            let upper = _mm512_srlv_epi64(fours, _mm512_set1_epi64(32 - 4 * width as i64));
            let lower = _mm512_set1_epi64((1 << (4 * width)) - 1);
            let eights = _mm512_ternarylogic_epi64::<SELECT>(lower, fours, upper);
            self.store(_mm512_permutexvar_epi8(self.load(&GATHER_FIELDS.0[width]), eights), fields);
        }
    }

    /// The plain way shifts each field out of a bit buffer. Here a shuffle gives each 16 bits the
    /// bytes that hold two fields, and shifts move each field into a byte of its own.
    #[inline(always)]
    fn unpack(self, fields: &Window, width: usize, symbols: &Window) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let pairs =
                _mm512_permutexvar_epi8(self.load(&SPREAD_PAIRS.0[width]), self.load(fields));
            let starts = self.load(&FIELD_STARTS.0[width]);
            let ones = _mm512_multishift_epi64_epi8(starts, pairs);
            let ones = _mm512_and_si512(ones, _mm512_set1_epi8((1 << width) - 1));
            _mm512_permutexvar_epi8(ones, self.load(symbols))
        }
    }

    #[inline(always)]
    fn unzip(self, chunks: [__m512i; 2]) -> [__m512i; 2] {
        self.shuffle(chunks, &UNZIP.0)
    }

    #[inline(always)]
    fn zip(self, even_and_odd: [__m512i; 2]) -> [__m512i; 2] {
        self.shuffle(even_and_odd, &ZIP.0)
    }

    /// There is no shift of single bytes, so this shifts pairs and masks the bits that cross over.
    #[inline(always)]
    fn funnel(self, high: __m512i, low: __m512i, shift: u8) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let high = _mm512_sll_epi16(high, _mm_cvtsi32_si128(shift.into()));
            let low = _mm512_srl_epi16(low, _mm_cvtsi32_si128((8 - shift).into()));
            _mm512_ternarylogic_epi64::<SELECT>(_mm512_set1_epi8(-1 << shift), high, low)
        }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_add_epi8(a, b) }
    }

    #[inline(always)]
    fn subtract(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_sub_epi8(a, b) }
    }

    #[inline(always)]
    fn min(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_min_epu8(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn select(self, mask: __m512i, set: __m512i, clear: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_ternarylogic_epi64::<SELECT>(mask, set, clear) }
    }

    #[inline(always)]
    fn sign(self, chunk: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_movm_epi8(_mm512_movepi8_mask(chunk)) }
    }

    #[inline(always)]
    fn translate_nibbles(self, chunk: __m512i, map: &[u8; 16]) -> __m512i {
        // SAFETY: `self` proves the instructions, and the type of `map` its 16 bytes.
        unsafe {
            _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128(map.as_ptr().cast())), chunk)
        }
    }

    /// The plain way keeps a running total. Here, adding the bytes 1, 2, 4 and 8 places back sums
    /// each 16-byte lane. The lanes' totals are then summed in the same way, and each lane gets the
    /// total of those before it.
    #[inline(always)]
    fn prefix_sum(self, chunk: __m512i, total: &mut __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe {
            let mut sums = _mm512_add_epi8(chunk, _mm512_bslli_epi128::<1>(chunk));
            sums = _mm512_add_epi8(sums, _mm512_bslli_epi128::<2>(sums));
            sums = _mm512_add_epi8(sums, _mm512_bslli_epi128::<4>(sums));
            sums = _mm512_add_epi8(sums, _mm512_bslli_epi128::<8>(sums));
            let zero = _mm512_setzero_si512();
            let totals = _mm512_shuffle_epi8(sums, _mm512_set1_epi8(15));
            let one_back = _mm512_alignr_epi64::<6>(totals, zero);
            let two_back = _mm512_alignr_epi64::<4>(_mm512_add_epi8(totals, one_back), zero);
            let own = _mm512_add_epi8(_mm512_add_epi8(sums, one_back), two_back);
            let sums = _mm512_add_epi8(own, *total);
            *total = _mm512_add_epi8(*total, _mm512_permutexvar_epi8(_mm512_set1_epi8(63), own));
            sums
        }
    }
}

impl Avx512 {
    #[inline(always)]
    fn shuffle(self, [a, b]: [__m512i; 2], [first, second]: &[Window; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves the instructions.
        unsafe {
            [
                _mm512_permutex2var_epi8(a, self.load(first), b),
                _mm512_permutex2var_epi8(a, self.load(second), b),
            ]
        }
    }
}

/// Loads straight into a mask register. The compiler would share the load with the caller's
/// population count, and the move from a general register slows a merge by a seventh on Zen 5.
#[inline]
#[target_feature(enable = "avx512bw")]
fn load_mask(bits: &BitmapWord) -> __mmask64 {
    let mask;
    // SAFETY: the attribute proves the instruction, and the type of `bits` its 8 bytes.
    unsafe {
        asm!(
            "kmovq {mask}, [{bits}]",
            mask = out(kreg) mask,
            bits = in(reg) bits,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    mask
}

/// Spreads `bytes` over the places of `chunk` that `bits` marks. The compiler would fold the load
/// of `bytes` into the instruction, which is a tenth slower.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2")]
fn expand(mut chunk: __m512i, bits: __mmask64, bytes: __m512i) -> __m512i {
    // SAFETY: the attribute proves the instruction, which touches only the registers named.
    unsafe {
        asm!(
            "vpexpandb {chunk} {{{bits}}}, {bytes}",
            chunk = inout(zmm_reg) chunk,
            bits = in(kreg) bits,
            bytes = in(zmm_reg) bytes,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    chunk
}
