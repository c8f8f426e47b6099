//! Up the tree: each fork merges the symbols of its children.
//!
//! The stream stores no counts. A fork's bitmap says how many symbols each child has, so the two
//! cannot disagree.

use super::tree::{Node, NodeKind, Tree};
use super::{SLICE, buffer_len, last_word_mask, whole_chunks};
use crate::Backend;
use crate::block::Damage;
use crate::buffer::Scratch;
use crate::huffman::format::table::Table;
use crate::huffman::kernels::{
    Bitmap, CHUNK, Kernels, LOOK_BACK, Window, Zeros, padded, vectorize, window, with_kernels,
};

/// Where the symbols start in a working buffer. A merge loads a little before them, and a whole
/// chunk keeps them aligned.
const START: usize = CHUNK;

/// Fills `plain` from the front of `coded`, and moves past what it used.
pub(in crate::huffman) fn decode(
    backend: Backend,
    table: &Table,
    coded: &mut &[u8],
    plain: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    let tree = Tree::new(&table.sorted(backend));
    let mut walk = Walk { tree: &tree, coded };
    for slice in plain.chunks_mut(SLICE) {
        with_kernels!(backend, |kernels| walk.root(kernels, slice, scratch))
            .ok_or(Damage::Payload)?;
    }
    *coded = walk.coded;
    Ok(())
}

struct Walk<'a, 'b> {
    tree: &'a Tree,
    coded: &'b [u8],
}

/// A fork whose bits have been read.
#[derive(Clone, Copy)]
struct Fork<'a> {
    children: [Node; 2],
    /// How many symbols each child has.
    lens: [usize; 2],
    bits: ForkBits<'a>,
}

impl Fork<'_> {
    /// Where the one side's symbols lie in the children's buffer. A leaf's are never written out.
    #[inline(always)]
    fn middle(self) -> usize {
        if self.children[0].is_leaf() { 0 } else { whole_chunks(self.lens[0]) }
    }
}

impl<'b> Walk<'_, 'b> {
    /// [`Self::node`] for the root, whose `out` is the caller's slice, with no space around it.
    #[inline(always)]
    fn root<K: Kernels>(
        &mut self,
        kernels: K,
        out: &mut [u8],
        scratch: &mut Scratch,
    ) -> Option<()> {
        let (root, len) = (self.tree.root(), out.len());
        let zero_side = match root.kind {
            NodeKind::Group { width } => return self.group(kernels, root, width, len, out),
            NodeKind::Fork { zero_side } => zero_side,
        };
        let fork = self.fork(kernels, zero_side, len)?;
        // Decoding a child takes a second buffer. The children are shorter than the root, so `out`
        // can usually serve as that. This halves the working space, which has to be zeroed.
        let sides_len = START + buffer_len(len);
        let spare_len = START + buffer_len(fork.lens[1].max(fork.middle()));
        let to_aligned = out.as_ptr().addr().wrapping_neg() % CHUNK;
        let lent = out.get_mut(to_aligned..to_aligned + spare_len);
        let own_len = if lent.is_some() { 0 } else { spare_len };
        let (sides, own) = scratch.get(sides_len + own_len).split_at_mut(sides_len);
        self.children(kernels, fork, sides, lent.unwrap_or(own))?;
        self.merge(kernels, fork, sides, out);
        Some(())
    }

    /// Decodes the `len` symbols of the subtree at `node` into the working buffer `out`.
    ///
    /// The two buffers swap roles at each level: the children are decoded into `sides`, and their
    /// children into `out`, which is not needed until the merge.
    fn node<K: Kernels>(
        &mut self,
        kernels: K,
        node: Node,
        len: usize,
        out: &mut [u8],
        sides: &mut [u8],
    ) -> Option<()> {
        if len == 0 {
            return Some(());
        }
        match node.kind {
            NodeKind::Group { width } => self.group(kernels, node, width, len, &mut out[START..]),
            NodeKind::Fork { zero_side } => {
                let fork = self.fork(kernels, zero_side, len)?;
                self.children(kernels, fork, sides, out)?;
                self.merge(kernels, fork, sides, &mut out[START..]);
                Some(())
            }
        }
    }

    /// Decodes the `len` symbols of a group into the front of `out`.
    #[inline(always)]
    fn group<K: Kernels>(
        &mut self,
        kernels: K,
        node: Node,
        width: u8,
        len: usize,
        out: &mut [u8],
    ) -> Option<()> {
        let (width, symbols) = (usize::from(width), self.tree.symbols(node));
        let fields = self.take(len * width)?;
        vectorize!(kernels, unpacking: unpack(kernels, fields, width, symbols, len, out));
        Some(())
    }

    /// Reads the bitmap of a fork that `len` symbols reach.
    #[inline(always)]
    fn fork<K: Kernels>(&mut self, kernels: K, zero_side: u8, len: usize) -> Option<Fork<'b>> {
        let bytes = self.take(len)?;
        let bits = vectorize!(kernels, ForkBits::new(bytes, len));
        let lens = [len - bits.ones(), bits.ones()];
        Some(Fork { children: self.tree.children(zero_side), lens, bits })
    }

    /// Decodes both sides of `fork` into `sides`, one after the other.
    #[inline(always)]
    fn children<K: Kernels>(
        &mut self,
        kernels: K,
        fork: Fork<'_>,
        sides: &mut [u8],
        spare: &mut [u8],
    ) -> Option<()> {
        let Fork { children: [zero, one], lens: [zeros, ones], .. } = fork;
        if !zero.is_leaf() {
            self.node(kernels, zero, zeros, sides, spare)?;
        }
        self.node(kernels, one, ones, &mut sides[fork.middle()..], spare)
    }

    fn merge<K: Kernels>(&self, kernels: K, fork: Fork<'_>, sides: &[u8], out: &mut [u8]) {
        let Fork { children: [zero, _], bits, .. } = fork;
        let sides = &sides[START - LOOK_BACK..];
        let ones = &sides[fork.middle()..];
        if zero.is_leaf() {
            let leaf = self.tree.symbols(zero)[0];
            vectorize!(kernels, merging: bits.merge(kernels, Zeros::Repeated(leaf), ones, out));
        } else {
            vectorize!(kernels, merging: bits.merge(kernels, Zeros::Side(sides), ones, out));
        }
    }

    /// Moves past the bytes that hold the next `bits`. Returns all the input from their start, since
    /// a kernel loads whole windows.
    #[inline(always)]
    fn take(&mut self, bits: usize) -> Option<&'b [u8]> {
        let start = self.coded;
        self.coded = start.get(bits.div_ceil(8)..)?;
        Some(start)
    }
}

/// The bits of a fork that at least one symbol reaches.
#[derive(Clone, Copy)]
struct ForkBits<'a> {
    whole: Bitmap<'a>,
    /// The word after those, without its padding.
    last: u64,
}

impl<'a> ForkBits<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], len: usize) -> Self {
        let words = &bytes.as_chunks().0[..(len - 1) / CHUNK];
        let last = u64::from_le_bytes(*padded(bytes, 8 * words.len(), &mut None));
        Self { whole: Bitmap::new(words), last: last & last_word_mask(len) }
    }

    #[inline(always)]
    fn ones(self) -> usize {
        self.whole.ones() + self.last.count_ones() as usize
    }

    /// Fills `out` with the next symbol of `zeros` or `ones` for each bit. Each side starts
    /// [`LOOK_BACK`] bytes before its first symbol.
    #[inline(always)]
    fn merge<K: Kernels>(self, kernels: K, zeros: Zeros<'_>, ones: &[u8], out: &mut [u8]) {
        let Self { whole, last } = self;
        kernels.merge_all(whole, zeros, ones, out);
        let (zeros, ones) = (zeros.skip(whole.zeros()), &ones[whole.ones()..]);
        let last = zeros.merge(kernels, &last.to_le_bytes(), ones);
        kernels.store_clipped(last, out, CHUNK * whole.words().len());
    }
}

/// Fills `out` with the entries of `symbols` that `len` fields of `width` bits name.
#[inline(always)]
fn unpack<K: Kernels>(
    kernels: K,
    mut fields: &[u8],
    width: usize,
    symbols: &Window,
    len: usize,
    out: &mut [u8],
) {
    // A copy cannot overlap `out`, so it can stay in registers.
    let symbols = *symbols;
    let chunks = len.div_ceil(CHUNK);
    let mut whole = chunks.min(out.len() / CHUNK);
    // The first loop loads and stores whole windows. The second, slower one takes over where the
    // payload or the block ends too soon for that.
    while whole > 0 && fields.len() < 8 * width * (whole - 1) + CHUNK {
        whole -= 1;
    }
    with_constant!(width, {
        for out in &mut out.as_chunks_mut().0[..whole] {
            kernels.store(kernels.unpack(window(fields, 0), width, &symbols), out);
            fields = &fields[8 * width..];
        }
    });
    for i in 0..chunks - whole {
        let chunk = kernels.unpack(padded(fields, i * 8 * width, &mut None), width, &symbols);
        kernels.store_clipped(chunk, out, CHUNK * (whole + i));
    }
}
