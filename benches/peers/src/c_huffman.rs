//! Huff0 from zstd and PivCo-Huffman from OpenZL, each doing a stream codec's whole job for every
//! 128 KiB: histogram, table, table header, payload and a CRC-32.

use std::ffi::c_void;

use {openzl_sys as _, zstd_sys as _};

use crate::race::{Codec, Entrant};

const BLOCK: usize = 128 << 10;
/// The payload's length in three bytes, and the CRC.
const BLOCK_HEADER: usize = 7;
const MAX_BITS: u32 = 11;
const PIVCO_SLICE: usize = 32 << 10;
const USE_BMI2: i32 = cfg!(target_arch = "x86_64") as i32;

#[rustfmt::skip]
unsafe extern "C" {
    fn HUF_compress4X_repeat(to: *mut u8, room: usize, from: *const u8, len: usize, max_symbol: u32,
        max_bits: u32, work: *mut u64, work_len: usize, table: *mut usize, repeat: *mut i32, flags: i32) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(table: *mut u32, to: *mut u8, room: usize, from: *const u8, len: usize,
        work: *mut u64, work_len: usize, flags: i32) -> usize;
    fn HIST_count_wksp(counts: *mut u32, max_symbol: *mut u32, from: *const u8, len: usize,
        work: *mut u64, work_len: usize) -> usize;
    fn HUF_buildCTable_wksp(table: *mut usize, counts: *const u32, max_symbol: u32, max_bits: u32,
        work: *mut u64, work_len: usize) -> usize;
    fn HUF_writeCTable_wksp(to: *mut u8, room: usize, table: *const usize, max_symbol: u32, bits: u32,
        work: *mut u64, work_len: usize) -> usize;
    fn HUF_readStats(weights: *mut u8, room: usize, ranks: *mut u32, symbols: *mut u32, bits: *mut u32,
        from: *const u8, len: usize) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const usize, symbol: u32) -> u32;
    fn ZL_PivCoHuffman_encode(to: *mut u8, room: usize, scratch: *mut u8, scratch_len: usize, weights: *const u8,
        symbols: usize, bits: i32, from: *const u8, len: usize, slice: usize, kernels: *const c_void) -> usize;
    fn ZL_PivCoHuffman_decode(to: *mut u8, room: usize, scratch: *mut u8, scratch_len: usize, weights: *const u8,
        symbols: usize, from: *const u8, len: usize, slice: usize, kernels: *const c_void) -> bool;
}

pub fn entrants() -> Vec<Entrant> {
    let mut entrants =
        vec![Entrant::new("Huff0", Framed(Huff0 { work: vec![0; 4096], table: vec![0; 4097] }))];
    #[cfg(target_arch = "x86_64")]
    {
        unsafe extern "C" {
            static ZL_PivCoHuffmanEncode_avx2: c_void;
            static ZL_PivCoHuffmanDecode_avx2: c_void;
            static ZL_PivCoHuffmanEncode_avx512: c_void;
            static ZL_PivCoHuffmanDecode_avx512: c_void;
        }
        // Left to choose its kernels, OpenZL may ask the CPU again on each call.
        let pivco = |encode, decode| {
            Framed(Pivco { encode, decode, work: vec![0; 4096], scratch: vec![0; 1 << 20] })
        };
        if is_x86_feature_detected!("avx512vbmi2") {
            let codec = pivco(
                &raw const ZL_PivCoHuffmanEncode_avx512,
                &raw const ZL_PivCoHuffmanDecode_avx512,
            );
            entrants.push(Entrant::new("PivCo AVX-512", codec));
        }
        if is_x86_feature_detected!("avx2") {
            let codec =
                pivco(&raw const ZL_PivCoHuffmanEncode_avx2, &raw const ZL_PivCoHuffmanDecode_avx2);
            entrants.push(Entrant::new("PivCo AVX2", codec));
        }
    }
    entrants
}

trait BlockCodec {
    /// The coded size; `None` to store the block, and 1 for one repeated byte.
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> Option<usize>;
    fn decode(&mut self, coded: &[u8], plain: &mut [u8]);
}

struct Framed<C>(C);

impl<C: BlockCodec> Codec for Framed<C> {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let mut at = 0;
        for block in plain.chunks(BLOCK) {
            let (header, payload) = coded[at..].split_at_mut(BLOCK_HEADER);
            let len =
                self.0.encode(block, payload).filter(|&len| len < block.len()).unwrap_or_else(
                    || {
                        payload[..block.len()].copy_from_slice(block);
                        block.len()
                    },
                );
            header[..3].copy_from_slice(&len.to_le_bytes()[..3]);
            header[3..].copy_from_slice(&crc32fast::hash(block).to_le_bytes());
            at += BLOCK_HEADER + len;
        }
        at
    }

    fn decode(&mut self, mut coded: &[u8], plain: &mut [u8]) {
        for block in plain.chunks_mut(BLOCK) {
            let header = coded.split_off(..BLOCK_HEADER).unwrap();
            let len = u32::from_le_bytes([header[0], header[1], header[2], 0]) as usize;
            match coded.split_off(..len).unwrap() {
                stored if len == block.len() => block.copy_from_slice(stored),
                &[byte] => block.fill(byte),
                payload => self.0.decode(payload, block),
            }
            assert_eq!(crc32fast::hash(block).to_le_bytes(), header[3..]);
        }
    }
}

/// zstd returns errors as small negative numbers, and 0 for "store it".
fn checked(result: usize) -> Option<usize> {
    (result as isize > 0).then_some(result)
}

struct Huff0 {
    work: Vec<u64>,
    table: Vec<u32>,
}

impl BlockCodec for Huff0 {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> Option<usize> {
        let (work, work_len) = (self.work.as_mut_ptr(), 8 * self.work.len());
        let mut table = [0; 258];
        let (to, room, from, len) = (coded.as_mut_ptr(), coded.len(), plain.as_ptr(), plain.len());
        // SAFETY: each buffer comes with its length, and the table holds 256 symbols and a header.
        checked(unsafe {
            HUF_compress4X_repeat(
                to,
                room,
                from,
                len,
                255,
                MAX_BITS,
                work,
                work_len,
                table.as_mut_ptr(),
                &mut 0,
                USE_BMI2,
            )
        })
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let (work, work_len) = (self.work.as_mut_ptr(), 8 * self.work.len());
        let (to, room, from, len) = (plain.as_mut_ptr(), plain.len(), coded.as_ptr(), coded.len());
        self.table[0] = 12 * 0x0100_0001;
        // SAFETY: each buffer comes with its length, and the table has the 2^12 entries it states.
        let decoded = unsafe {
            HUF_decompress4X_hufOnly_wksp(
                self.table.as_mut_ptr(),
                to,
                room,
                from,
                len,
                work,
                work_len,
                USE_BMI2,
            )
        };
        assert_eq!(decoded, room);
    }
}

struct Pivco {
    encode: *const c_void,
    decode: *const c_void,
    work: Vec<u64>,
    scratch: Vec<u8>,
}

impl BlockCodec for Pivco {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> Option<usize> {
        let (work, work_len) = (self.work.as_mut_ptr(), 8 * self.work.len());
        let (scratch, scratch_len) = (self.scratch.as_mut_ptr(), self.scratch.len());
        let (from, len) = (plain.as_ptr(), plain.len());
        let (mut counts, mut table, mut weights, mut max) = ([0; 256], [0; 258], [0; 256], 255);
        // SAFETY: each buffer comes with its length, the arrays hold 256 symbols, and `entrants`
        // checked that the CPU runs the kernels.
        unsafe {
            let top = HIST_count_wksp(counts.as_mut_ptr(), &mut max, from, len, work, work_len);
            if top == len {
                coded[0] = plain[0];
                return Some(1);
            }
            if top <= (len >> 7) + 4 {
                return None;
            }
            let table = table.as_mut_ptr();
            let bits =
                HUF_buildCTable_wksp(table, counts.as_ptr(), max, MAX_BITS, work, work_len) as u32;
            let head = checked(HUF_writeCTable_wksp(
                coded.as_mut_ptr(),
                coded.len(),
                table,
                max,
                bits,
                work,
                work_len,
            ))?;
            for symbol in 0..=max {
                let length = HUF_getNbBitsFromCTable(table, symbol);
                weights[symbol as usize] = if length == 0 { 0 } else { (bits + 1 - length) as u8 };
            }
            let (to, room) = (coded[head..].as_mut_ptr(), coded.len() - head);
            let (weights, symbols) = (weights.as_ptr(), max as usize + 1);
            let payload = ZL_PivCoHuffman_encode(
                to,
                room,
                scratch,
                scratch_len,
                weights,
                symbols,
                bits as i32,
                from,
                len,
                PIVCO_SLICE,
                self.encode,
            );
            Some(head + checked(payload).unwrap())
        }
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let (scratch, scratch_len) = (self.scratch.as_mut_ptr(), self.scratch.len());
        let (to, room) = (plain.as_mut_ptr(), plain.len());
        let (mut weights, mut ranks, mut symbols, mut bits) = ([0; 256], [0; 16], 0, 0);
        let weights = weights.as_mut_ptr();
        // SAFETY: as in `encode`.
        unsafe {
            let head = HUF_readStats(
                weights,
                256,
                ranks.as_mut_ptr(),
                &mut symbols,
                &mut bits,
                coded.as_ptr(),
                coded.len(),
            );
            let (from, len) = (coded[head..].as_ptr(), coded.len() - head);
            assert!(ZL_PivCoHuffman_decode(
                to,
                room,
                scratch,
                scratch_len,
                weights,
                symbols as usize,
                from,
                len,
                PIVCO_SLICE,
                self.decode
            ));
        }
    }
}
