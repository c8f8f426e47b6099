//! Down the tree: each fork partitions the ranks of its symbols between its children.

use super::tree::{Kind, Node, Tree};
use super::{SLICE, buffer_len, last_word_mask, whole_chunks};
use crate::Backend;
use crate::buffer::Scratch;
use crate::huffman::kernels::{CHUNK, Kernels, MAX_WIDTH, window_mut, with_kernels};
use crate::huffman::table::Table;

/// Returns the coded size, or `None` if `out` cannot hold it and a chunk more. The table has every
/// byte of `plain`.
pub(in crate::huffman) fn encode(
    backend: Backend,
    table: &Table,
    plain: &[u8],
    out: &mut [u8],
    scratch: &mut Scratch,
) -> Option<usize> {
    let tree = Tree::new(&table.sorted(backend));
    let rank_of = tree.ranks();
    let buffer_len = buffer_len(plain.len());
    let (ranks, spare) = scratch.get(2 * buffer_len).split_at_mut(buffer_len);
    let mut walk = Walk { tree: &tree, out, written: 0 };
    for slice in plain.chunks(SLICE) {
        with_kernels!(backend, |kernels| {
            translate(kernels, slice, &rank_of, ranks);
            walk.node(kernels, tree.root(), slice.len(), ranks, spare)
        })?;
    }
    Some(walk.written)
}

struct Walk<'a> {
    tree: &'a Tree,
    out: &'a mut [u8],
    written: usize,
}

impl Walk<'_> {
    /// Writes the subtree at `node` for the first `len` of `ranks`, using up both buffers.
    #[inline(always)]
    fn node<K: Kernels>(
        &mut self,
        kernels: K,
        node: Node,
        len: usize,
        ranks: &mut [u8],
        spare: &mut [u8],
    ) -> Option<()> {
        if len == 0 {
            return Some(());
        }
        kernels.vectorize(
            #[inline(always)]
            || match node.kind {
                Kind::Group { width } => {
                    let width = usize::from(width);
                    let fields = self.claim(len * width)?;
                    pack(kernels, &ranks[..whole_chunks(len)], node.first, width, fields);
                    clear_padding(fields, len * width);
                    Some(())
                }
                Kind::Fork { zero_side } => {
                    let [zero, one] = self.tree.children(zero_side);
                    let bitmap = self.claim(len)?;
                    if zero.is_leaf() {
                        let ones =
                            partition::<K, false>(kernels, one.first, len, ranks, spare, bitmap);
                        return self.node(kernels, one, ones, spare, ranks);
                    }
                    let ones = partition::<K, true>(kernels, one.first, len, ranks, spare, bitmap);
                    self.node(kernels, zero, len - ones, ranks, &mut spare[whole_chunks(ones)..])?;
                    self.node(kernels, one, ones, spare, ranks)
                }
            },
        )
    }

    /// Takes whole bytes of output for `bits`, and lends a chunk more for the kernels to overrun.
    #[inline(always)]
    fn claim(&mut self, bits: usize) -> Option<&mut [u8]> {
        let start = self.written;
        self.written += bits.div_ceil(8);
        self.out.get_mut(start..self.written + CHUNK)
    }
}

#[inline(always)]
fn translate<K: Kernels>(kernels: K, plain: &[u8], rank_of: &[u8; 256], ranks: &mut [u8]) {
    let (chunks, rest) = plain.as_chunks();
    for (chunk, ranks) in chunks.iter().zip(ranks.as_chunks_mut().0) {
        kernels.store(kernels.translate(kernels.load(chunk), rank_of), ranks);
    }
    let last = kernels.translate(kernels.load_padded(rest, 0), rank_of);
    kernels.store(last, window_mut(ranks, plain.len() - rest.len()));
}

/// Moves the ranks from `pivot` up to `ones` and returns their number. With `KEEP_ZEROS` the
/// others close up in place.
#[inline(always)]
fn partition<K: Kernels, const KEEP_ZEROS: bool>(
    kernels: K,
    pivot: u8,
    len: usize,
    ranks: &mut [u8],
    mut ones: &mut [u8],
    bitmap: &mut [u8],
) -> usize {
    let words = &mut bitmap.as_chunks_mut::<8>().0[..len.div_ceil(CHUNK)];
    let ranks = &mut ranks[..CHUNK * words.len()];
    let (room, mut kept, mut bits) = (ones.len(), 0_u32, 0);
    for (i, word) in words.iter_mut().enumerate() {
        let chunk = kernels.load(&ranks.as_chunks().0[i]);
        bits = kernels.at_least(chunk, pivot);
        *word = bits.to_le_bytes();
        let mut unwanted = [0; CHUNK];
        let zeros = if KEEP_ZEROS { window_mut(ranks, kept as usize) } else { &mut unwanted };
        kernels.partition(chunk, bits, zeros, window_mut(ones, 0));
        ones = &mut ones[bits.count_ones() as usize..];
        kept += CHUNK as u32 - bits.count_ones();
    }
    // Stale bytes filled up the last chunk. They went behind the real ones on either side.
    words[words.len() - 1] = (bits & last_word_mask(len)).to_le_bytes();
    room - ones.len() - (bits & !last_word_mask(len)).count_ones() as usize
}

#[inline(always)]
fn pack<K: Kernels>(kernels: K, ranks: &[u8], first: u8, width: usize, mut fields: &mut [u8]) {
    // The bound lets the compiler drop a check from the loop.
    let width = width.min(MAX_WIDTH);
    for chunk in ranks.as_chunks().0 {
        kernels.pack(kernels.load(chunk), first, width, window_mut(fields, 0));
        fields = &mut fields[8 * width..];
    }
}

#[inline(always)]
fn clear_padding(fields: &mut [u8], bits: usize) {
    fields[bits / 8] &= (1 << (bits % 8)) - 1;
}
