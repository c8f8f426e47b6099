//! The sliced layout: the bits of a block grouped by tree node, so that no symbol waits for the
//! one before it.
//!
//! A fork stores one bit for each symbol that reaches it. Encoding it is a stable partition, and
//! decoding it a merge. The idea is that of PivCo-Huffman (M. Żukowski, 2026, arXiv:2606.05765).

/// Evaluates `$work` with a group's `$width` as a constant, which turns shifts and offsets into
/// immediates.
macro_rules! with_constant {
    ($width:ident, $work:expr) => {
        with_constant!($width, $work, 1 2 3 4 5 6)
    };
    ($width:ident, $work:expr, $($value:literal)+) => {
        match $width {
            $($value => {
                let $width: usize = $value;
                $work
            })+
            _ => unreachable!("a group that stores fields is 1 to `MAX_WIDTH` bits wide"),
        }
    };
}

mod decode;
mod encode;
mod tree;

pub(in crate::huffman) use decode::decode;
pub(in crate::huffman) use encode::encode;

use crate::huffman::format::table::MAX_LENGTH;
use crate::huffman::kernels::CHUNK;

/// The symbols that pass through the tree together. The format fixes it, so that the working buffers
/// stay in the cache.
const SLICE: usize = 32 << 10;

/// The size of each of the two working buffers of a node with `len` symbols. Every level of the
/// tree below it can round up to a whole chunk, and the kernels can overrun by one.
#[inline(always)]
fn buffer_len(len: usize) -> usize {
    whole_chunks(len) + CHUNK * (MAX_LENGTH + 1)
}

#[inline(always)]
fn whole_chunks(len: usize) -> usize {
    len.next_multiple_of(CHUNK)
}

/// The bits of a node's last word that belong to one of its `len` symbols.
#[inline(always)]
fn last_word_mask(len: usize) -> u64 {
    u64::MAX >> (len.wrapping_neg() % CHUNK)
}
