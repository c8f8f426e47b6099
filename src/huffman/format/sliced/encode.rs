//! Down the tree: each fork partitions the ranks of its symbols between its children.

use super::tree::{Node, NodeKind, Tree};
use super::{SLICE, buffer_len, last_word_mask, whole_chunks};
use crate::Backend;
use crate::buffer::Scratch;
use crate::huffman::format::table::Table;
use crate::huffman::kernels::{
    CHUNK, Kernels, MAX_WIDTH, padded, vectorize, window_mut, with_kernels,
};

/// Returns the coded size, or `None` unless `out` has room for that and one more chunk. The table
/// must have every byte of `plain`.
pub(in crate::huffman) fn encode(
    backend: Backend,
    table: &Table,
    plain: &[u8],
    out: &mut [u8],
    scratch: &mut Scratch,
) -> Option<usize> {
    let tree = Tree::new(&table.sorted(backend));
    let buffer_len = buffer_len(plain.len().min(SLICE));
    let (ranks, spare) = scratch.get(2 * buffer_len).split_at_mut(buffer_len);
    let mut walk = Walk { tree: &tree, rank_of: tree.ranks(), out, written: 0 };
    for slice in plain.chunks(SLICE) {
        with_kernels!(backend, |kernels| walk.node(kernels, tree.root(), slice, ranks, spare))?;
    }
    Some(walk.written)
}

/// Where a node finds the ranks of its symbols. The root looks them up as it goes, which saves a pass.
trait Symbols: Copy {
    fn len(self) -> usize;

    /// The ranks of chunk `i`. Those past the last symbol are arbitrary.
    fn chunk<K: Kernels>(self, kernels: K, i: usize, ranks: &[u8], rank_of: &[u8; 256])
    -> K::Chunk;
}

/// The root's symbols are a slice of plain bytes.
impl Symbols for &[u8] {
    #[inline(always)]
    fn len(self) -> usize {
        <[u8]>::len(self)
    }

    #[inline(always)]
    fn chunk<K: Kernels>(self, kernels: K, i: usize, _: &[u8], rank_of: &[u8; 256]) -> K::Chunk {
        let bytes = match self.as_chunks() {
            (chunks, _) if i < chunks.len() => kernels.load(&chunks[i]),
            (_, rest) => kernels.load(padded(rest, 0, &mut None)),
        };
        kernels.translate(bytes, rank_of)
    }
}

/// Any other node has this many ranks, which its parent left at the front of its buffer.
#[derive(Clone, Copy)]
struct Ranked(usize);

impl Symbols for Ranked {
    #[inline(always)]
    fn len(self) -> usize {
        self.0
    }

    #[inline(always)]
    fn chunk<K: Kernels>(self, kernels: K, i: usize, ranks: &[u8], _: &[u8; 256]) -> K::Chunk {
        kernels.load(&ranks.as_chunks().0[i])
    }
}

struct Walk<'a> {
    tree: &'a Tree,
    rank_of: [u8; 256],
    out: &'a mut [u8],
    written: usize,
}

impl Walk<'_> {
    /// Writes the subtree at `node`. It overwrites both buffers.
    fn node<K: Kernels, S: Symbols>(
        &mut self,
        kernels: K,
        node: Node,
        symbols: S,
        ranks: &mut [u8],
        spare: &mut [u8],
    ) -> Option<()> {
        if symbols.len() == 0 {
            return Some(());
        }
        let [zero, one] = match node.kind {
            NodeKind::Group { width } => {
                return vectorize!(kernels, packing: self.pack(kernels, symbols, node.first, width, ranks));
            }
            NodeKind::Fork { zero_side } => self.tree.children(zero_side),
        };
        let pivot = one.first;
        let ones = match zero.is_leaf() {
            true => vectorize!(
                kernels,
                partitioning: self.partition::<K, false>(kernels, symbols, pivot, ranks, spare)
            ),
            false => vectorize!(
                kernels,
                partitioning: self.partition::<K, true>(kernels, symbols, pivot, ranks, spare)
            ),
        }?;
        if !zero.is_leaf() {
            let free = &mut spare[whole_chunks(ones)..];
            self.node(kernels, zero, Ranked(symbols.len() - ones), ranks, free)?;
        }
        self.node(kernels, one, Ranked(ones), spare, ranks)
    }

    /// Writes a fork's bitmap. Moves the ranks of `pivot` or more to `ones`, and returns their number.
    /// With `KEEP_ZEROS` it moves the others to the front of `ranks`; a leaf has no use for them.
    #[inline(always)]
    fn partition<K: Kernels, const KEEP_ZEROS: bool>(
        &mut self,
        kernels: K,
        symbols: impl Symbols,
        pivot: u8,
        ranks: &mut [u8],
        mut ones: &mut [u8],
    ) -> Option<usize> {
        let (len, rank_of) = (symbols.len(), self.rank_of);
        let words = &mut self.claim(len)?.as_chunks_mut::<8>().0[..len.div_ceil(CHUNK)];
        let ranks = &mut ranks[..CHUNK * words.len()];
        let (room, mut kept, mut bits) = (ones.len(), 0_u32, 0);
        for (i, word) in words.iter_mut().enumerate() {
            let chunk = symbols.chunk(kernels, i, ranks, &rank_of);
            bits = kernels.at_least(chunk, pivot);
            *word = bits.to_le_bytes();
            let mut unwanted = [0; CHUNK];
            let zeros = if KEEP_ZEROS { window_mut(ranks, kept as usize) } else { &mut unwanted };
            kernels.partition(chunk, bits, zeros, window_mut(ones, 0));
            ones = &mut ones[bits.count_ones() as usize..];
            kept += CHUNK as u32 - bits.count_ones();
        }
        // The last chunk was filled up with arbitrary ranks. They lie behind the real ones on either
        // side, so it is enough to clear their bits and leave them out of the count.
        words[words.len() - 1] = (bits & last_word_mask(len)).to_le_bytes();
        Some(room - ones.len() - (bits & !last_word_mask(len)).count_ones() as usize)
    }

    /// Writes each symbol's index in a group whose lowest rank is `first`, as `width` bits.
    #[inline(always)]
    fn pack<K: Kernels>(
        &mut self,
        kernels: K,
        symbols: impl Symbols,
        first: u8,
        width: u8,
        ranks: &[u8],
    ) -> Option<()> {
        // The bound lets the compiler drop a check from the loop.
        let (width, rank_of) = (usize::from(width).min(MAX_WIDTH), self.rank_of);
        let bits = symbols.len() * width;
        let fields = self.claim(bits)?;
        let mut rest = &mut *fields;
        for i in 0..symbols.len().div_ceil(CHUNK) {
            kernels.pack(
                symbols.chunk(kernels, i, ranks, &rank_of),
                first,
                width,
                window_mut(rest, 0),
            );
            rest = &mut rest[8 * width..];
        }
        fields[bits / 8] &= (1 << (bits % 8)) - 1;
        Some(())
    }

    /// Takes the bytes of output that hold `bits`. The slice is a chunk longer, since a kernel stores
    /// whole windows.
    #[inline(always)]
    fn claim(&mut self, bits: usize) -> Option<&mut [u8]> {
        let start = self.written;
        self.written += bits.div_ceil(8);
        self.out.get_mut(start..self.written + CHUNK)
    }
}
