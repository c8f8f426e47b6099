//! Carries out a plan. The *planes* of a block, the parts that have their own coding, are planned
//! as they come up, since most exist only once the block is being written.

use super::{Candidate, Plan, Planner, Role, prices};
use crate::Revision;
use crate::block::{Kind, MAX_EXCESS};
use crate::huffman::format::sparse::Input;
use crate::huffman::format::{self, TableSource, Writer};
use crate::huffman::heuristics::array::ArrayPlan;

impl Planner {
    /// Writes `block` as `choice` says. Gives the kind and the payload's length, or `None` if the
    /// payload does not fit or the estimate was wrong and the block is better stored.
    pub(in crate::huffman) fn write_block(
        &mut self,
        choice: &Candidate<'_>,
        writer: &mut Writer,
        block: &[u8],
        out: &mut [u8],
    ) -> Option<(Kind, usize)> {
        let cost = prices::basis(choice, block.len());
        let (kind, len) = self.write(&choice.plan, cost, writer, Input::Block(block), out)?;
        let Plan::Huffman(_, TableSource::New, table) = &choice.plan else {
            return (len <= block.len()).then_some((kind, len));
        };
        // Only a table built from several short blocks (messages) may expand this one, to save on
        // later ones.
        let invests = self.role_of(block) == Role::Message && self.learner.has_past(block.len());
        if len > block.len() + if invests { MAX_EXCESS } else { 0 } {
            return None;
        }
        self.kept = Some(table.clone());
        Some((kind, len))
    }

    fn write(
        &mut self,
        plan: &Plan<'_>,
        block_cost: usize,
        writer: &mut Writer,
        input: Input<'_>,
        out: &mut [u8],
    ) -> Option<(Kind, usize)> {
        let bytes = input.bytes();
        match *plan {
            Plan::Stored => None,
            Plan::Run => {
                *out.first_mut()? = bytes[0];
                Some((Kind::Run, 1))
            }
            Plan::Huffman(layout, source, ref table) => {
                writer.code_words(layout, source, table, bytes, out)
            }
            Plan::Planes(split, survey) => {
                let len = split.write(writer, bytes, out, |writer, i, plane, out| {
                    let mut histogram = survey.plane(i, split.width as usize);
                    let choice = self.choose(Role::Plane, plane, Some(&mut histogram), None);
                    self.write_plane(&choice.plan, block_cost, writer, plane, out)
                })?;
                (len < bytes.len()).then_some((Kind::Planes, len))
            }
            Plan::Sparse(common) => {
                let len = format::sparse::write(
                    writer,
                    common,
                    input,
                    out,
                    self.plane_writer(block_cost),
                )?;
                Some((Kind::Sparse, len))
            }
            Plan::Array(ArrayPlan { geometry, columns, .. }, to_beat) => {
                let write_plane = self.plane_writer(block_cost);
                let len =
                    format::array::write(writer, *geometry, columns, bytes, out, write_plane)?;
                (8 * len < to_beat).then_some((Kind::Array, len))
            }
        }
    }

    /// A callback that plans and writes each plane of a sparse or an array block of about
    /// `block_cost` bits.
    pub(in crate::huffman) fn plane_writer(
        &mut self,
        block_cost: usize,
    ) -> impl format::WritePlane {
        move |writer: &mut Writer, plane: &mut [u8], out: &mut [u8]| {
            let may_be_sparse = writer.can_nest() && self.revision >= Revision::Second;
            let plan = self.plan_plane(Role::Nested { block_cost }, plane, may_be_sparse);
            self.write_plane(&plan, block_cost, writer, plane, out)
        }
    }

    /// Writes the kind and the payload of `plane`, and gives their length.
    fn write_plane(
        &mut self,
        plan: &Plan<'_>,
        block_cost: usize,
        writer: &mut Writer,
        plane: &mut [u8],
        out: &mut [u8],
    ) -> Option<usize> {
        let (tag, payload) = out.split_first_mut()?;
        let (kind, len) = match self.write(plan, block_cost, writer, Input::Plane(plane), payload) {
            Some(written) => written,
            // The failed write overwrote the plane, so it can no longer be stored.
            None if matches!(plan, Plan::Sparse(_)) => return None,
            None => {
                payload.get_mut(..plane.len())?.copy_from_slice(plane);
                (Kind::Stored, plane.len())
            }
        };
        *tag = kind as u8;
        Some(1 + len)
    }
}
