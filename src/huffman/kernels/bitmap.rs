//! A bitmap that has counted its bits, and the merge loop that relies on the count.
//!
//! Checking both sides' bounds for every chunk takes a tenth of a merge's time. The count says how
//! far each side will be read, so one check serves the whole bitmap.

#![allow(unsafe_code)]

use super::{BitmapWord, CHUNK, Kernels, WideWindow, window};

/// Whole words of bits, one for each byte of a run of chunks.
#[derive(Clone, Copy)]
pub(in crate::huffman) struct Bitmap<'a> {
    words: &'a [BitmapWord],
    /// The set bits of `words`.
    ones: usize,
}

/// Where a merge takes a byte from for each clear bit.
#[derive(Clone, Copy)]
pub(in crate::huffman) enum Zeros<'a> {
    Repeated(u8),
    Side(&'a [u8]),
}

impl<'a> Bitmap<'a> {
    #[inline(always)]
    pub(in crate::huffman) fn new(words: &'a [BitmapWord]) -> Self {
        let mut ones = 0;
        for word in words {
            ones += count_ones(word);
        }
        Self { words, ones }
    }

    #[inline(always)]
    pub(in crate::huffman) fn words(self) -> &'a [BitmapWord] {
        self.words
    }

    #[inline(always)]
    pub(in crate::huffman) fn ones(self) -> usize {
        self.ones
    }

    #[inline(always)]
    pub(in crate::huffman) fn zeros(self) -> usize {
        CHUNK * self.words.len() - self.ones
    }

    /// [`Kernels::merge_all`] for the vector back ends.
    #[inline(always)]
    pub(super) fn merge<K: Kernels>(
        self,
        kernels: K,
        zeros: Zeros<'_>,
        mut ones: &[u8],
        out: &mut [u8],
    ) {
        assert!(ones.len() >= self.ones + size_of::<WideWindow>());
        let chunks = self.words.iter().zip(out.as_chunks_mut().0);
        // Two loops, since the compiler does not lift this choice out of one on every target.
        match zeros {
            Zeros::Repeated(zero) => {
                for (word, out) in chunks {
                    // SAFETY: the assertion found a byte for each one that `new` counted, and a wide
                    // window more. The words are borrowed, so they still have those bits.
                    let ones = unsafe { advance(&mut ones, count_ones(word)) };
                    kernels.store(kernels.merge_repeated(word, zero, ones), out);
                }
            }
            Zeros::Side(mut zeros) => {
                assert!(zeros.len() >= self.zeros() + size_of::<WideWindow>());
                for (word, out) in chunks {
                    let taken = count_ones(word);
                    // SAFETY: as above, with an assertion for each side.
                    let (zeros, ones) =
                        unsafe { (advance(&mut zeros, CHUNK - taken), advance(&mut ones, taken)) };
                    kernels.store(kernels.merge(word, zeros, ones), out);
                }
            }
        }
    }
}

impl Zeros<'_> {
    /// What is left after `len` bytes.
    #[inline(always)]
    pub(in crate::huffman) fn skip(self, len: usize) -> Self {
        match self {
            Self::Repeated(_) => self,
            Self::Side(side) => Self::Side(&side[len..]),
        }
    }

    /// Merges one chunk, from the front of this side and of `ones`.
    #[inline(always)]
    pub(in crate::huffman) fn merge<K: Kernels>(
        self,
        kernels: K,
        bits: &BitmapWord,
        ones: &[u8],
    ) -> K::Chunk {
        match self {
            Self::Repeated(zero) => kernels.merge_repeated(bits, zero, window(ones, 0)),
            Self::Side(zeros) => kernels.merge(bits, window(zeros, 0), window(ones, 0)),
        }
    }
}

#[inline(always)]
pub(in crate::huffman) fn count_ones(word: &BitmapWord) -> usize {
    u64::from_le_bytes(*word).count_ones() as usize
}

/// Returns the front of `side`, and moves `len` bytes on.
///
/// # Safety
///
/// `side` must hold `len` bytes, and a wide window after them.
#[inline(always)]
unsafe fn advance<'a>(side: &mut &'a [u8], len: usize) -> &'a WideWindow {
    // SAFETY: the caller vouches for the length.
    unsafe {
        let front = side.first_chunk().unwrap_unchecked();
        *side = side.get_unchecked(len..);
        front
    }
}
