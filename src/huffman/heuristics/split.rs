//! Where [`Level::Best`] ends a block early because the statistics change.

use super::plan::rough_cost;
use super::survey::Survey;
use crate::huffman::format::rotation::Rotation;
use crate::huffman::kernels::with_kernels;
use crate::{Backend, Level, Planes};

/// The step at which splits are tried, and so the shortest piece.
pub(crate) const MIN_PIECE: usize = 8 << 10;

/// What another block costs besides its table, in bits: framing and padding.
const BLOCK_OVERHEAD: usize = 8 * 32;

/// The length of the first piece of `block`: it grows until the next step is cheaper by itself.
pub(in crate::huffman) fn first_piece(backend: Backend, block: &[u8], planes: Planes) -> usize {
    let mut steps = block.chunks_exact(MIN_PIECE);
    let Some(first) = steps.next() else { return block.len() };
    with_kernels!(backend, counting: |_| {
        let (mut piece, mut step) = (Survey::EMPTY, Survey::EMPTY);
        piece.count(first, Level::Best, Rotation::None);
        let mut piece_cost = rough_cost(&piece, planes);
        for (i, bytes) in steps.by_ref().enumerate() {
            step.count(bytes, Level::Best, Rotation::None);
            let apart = piece_cost + rough_cost(&step, planes) + BLOCK_OVERHEAD;
            piece.add(&step);
            piece_cost = rough_cost(&piece, planes);
            if apart < piece_cost {
                return (i + 1) * MIN_PIECE;
            }
        }
        block.len()
    })
}
