//! The one place that decides how a block, or a plane of one, is coded.
//!
//! Each coding is a candidate with an estimated cost, and [`Planner::choose`] takes the cheapest.

use super::flatten::flat_lengths;
use super::histogram::Histogram;
use super::learner::Learner;
use super::planes::{PlaneFinder, Surveys, cheapest_width};
use super::split;
use super::survey::Survey;
use crate::block::{Kind, MAX_EXCESS};
use crate::huffman::format::planes::PlaneSplit;
use crate::huffman::format::rotation::Rotation;
use crate::huffman::format::table::Table;
use crate::huffman::format::{Layout, TableSource, Writer};
use crate::huffman::kernels::{CHUNK, with_kernels};
use crate::{Backend, EncoderOptions, Level, Planes};

/// A flushed block under this size is a message: it feeds the learner.
const MAX_MESSAGE: usize = 4 << 10;

/// From this many bytes on, the sliced layout's speed outweighs its set-up and padding.
const MIN_SLICED: usize = 2 << 10;

/// Under this size, looking for planes costs more than coding the block.
const MIN_SURVEYED: usize = 2 << 10;

/// What a Huffman payload takes beyond its code words, in bits: its length and some padding.
const HUFFMAN_OVERHEAD: usize = 16;

/// A way to code some bytes.
#[allow(clippy::large_enum_variant, reason = "a box would allocate for every block")]
enum Plan<'a> {
    Stored,
    Run,
    Planes(PlaneSplit, &'a Survey),
    Huffman(Layout, TableSource, Table),
}

/// A plan, and about what it costs.
pub(in crate::huffman) struct Candidate<'a> {
    plan: Plan<'a>,
    cost: usize,
}

impl Candidate<'_> {
    /// About the length of the payload, or `None` if the bytes are to be stored.
    pub(in crate::huffman) fn likely_len(&self) -> Option<usize> {
        (!matches!(self.plan, Plan::Stored)).then_some(self.cost / 8)
    }

    #[inline(always)]
    fn consider(&mut self, rival: Option<Self>) {
        if let Some(rival) = rival
            && rival.cost < self.cost
        {
            *self = rival;
        }
    }
}

/// What is being planned.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A short block. Its table is kept only if the learner made it.
    Message,
    Block,
    /// A part of a block. It must be sliced, and can neither use nor change the kept table.
    Plane,
}

pub(in crate::huffman) struct Planner {
    backend: Backend,
    level: Level,
    planes: Planes,
    max_message: usize,
    trained: Option<Table>,
    kept: Option<Table>,
    learner: Learner,
    plane_finder: PlaneFinder,
}

impl Planner {
    pub(in crate::huffman) fn new(options: &EncoderOptions, block_size: usize) -> Self {
        let &EncoderOptions { backend, level, planes, .. } = options;
        Self {
            backend,
            level,
            planes,
            max_message: MAX_MESSAGE.min(block_size),
            trained: options.table.as_ref().map(|trained| trained.table().clone()),
            kept: None,
            learner: Learner::NEW,
            plane_finder: PlaneFinder::new(backend, level, planes),
        }
    }

    /// Forgets everything learned.
    pub(in crate::huffman) fn restart(&mut self) {
        (self.kept, self.learner) = (None, Learner::NEW);
        self.plane_finder.restart();
    }

    /// How much of `plain` the next block should hold.
    pub(in crate::huffman) fn next_len(&self, plain: &[u8]) -> usize {
        match self.level {
            Level::Default => plain.len(),
            Level::Best => split::first_piece(self.backend, plain, self.planes),
        }
    }

    /// Whether a block of `len` bytes is for [`Self::plan_long`].
    pub(in crate::huffman) fn is_long(&self, len: usize) -> bool {
        len >= if matches!(self.planes, Planes::Auto | Planes::Off) { MIN_SURVEYED } else { CHUNK }
    }

    pub(in crate::huffman) fn plan_short(&mut self, block: &[u8]) -> Candidate<'static> {
        self.choose(self.role_of(block), block, &mut Histogram::of_short(block), None)
    }

    pub(in crate::huffman) fn plan_long<'a>(
        &mut self,
        block: &[u8],
        surveys: &'a mut Surveys,
    ) -> Candidate<'a> {
        let split = self.plane_finder.find(block, self.margin(block.len()), surveys);
        let survey = surveys.get(split.map_or(Rotation::None, |(split, _)| split.rotation));
        let planes =
            split.map(|(split, cost)| Candidate { plan: Plan::Planes(split, survey), cost });
        self.choose(self.role_of(block), block, &mut survey.whole(), planes)
    }

    /// Picks the cheapest coding of `bytes`.
    fn choose<'a>(
        &mut self,
        role: Role,
        bytes: &[u8],
        histogram: &mut Histogram,
        planes: Option<Candidate<'a>>,
    ) -> Candidate<'a> {
        with_kernels!(self.backend, planning: |_| {
            let stored = 8 * bytes.len() - self.margin(bytes.len());
            let mut best = Candidate { plan: Plan::Stored, cost: stored };
            best.consider(planes);

            // The rest need to know every byte value that occurs, which may take a pass over them.
            let estimate = histogram.estimate();
            if best.cost < stored || histogram.is_sample() && estimate >= stored {
                return best;
            }
            histogram.add_missed(self.backend, bytes);
            if histogram.distinct() == 1 {
                return Candidate { plan: Plan::Run, cost: 8 };
            }
            best.consider(self.known_table(role, TableSource::Kept, histogram));
            best.consider(self.known_table(role, TableSource::Trained, histogram));
            if estimate + self.table_margin() < best.cost {
                best.consider(self.own_table(role, histogram));
            }
            best.consider(self.learned_table(role, histogram, best.cost));
            best
        })
    }

    #[inline(always)]
    fn known_table(
        &self,
        role: Role,
        source: TableSource,
        histogram: &Histogram,
    ) -> Option<Candidate<'static>> {
        let table = if source == TableSource::Kept { &self.kept } else { &self.trained };
        let table = table.as_ref().filter(|_| role != Role::Plane)?;
        let cost = histogram.cost(table)? + HUFFMAN_OVERHEAD;
        Some(Candidate {
            plan: Plan::Huffman(layout(role, histogram), source, table.clone()),
            cost,
        })
    }

    #[inline(always)]
    fn own_table(&self, role: Role, histogram: &Histogram) -> Option<Candidate<'static>> {
        let layout = layout(role, histogram);
        let table = match (self.level, layout) {
            (Level::Default, Layout::Sliced) => {
                Table::from_lengths(flat_lengths(&histogram.counts))
            }
            _ => Table::from_counts(&histogram.counts),
        };
        let cost = histogram.cost(&table)? + histogram.table_estimate() + HUFFMAN_OVERHEAD;
        let source = if role == Role::Block { TableSource::New } else { TableSource::Once };
        Some(Candidate { plan: Plan::Huffman(layout, source, table), cost })
    }

    /// A table for the recent messages, this one among them, which would otherwise cost `to_beat`.
    /// It is offered only once it would have paid for itself on them, and so counts as free.
    #[inline(always)]
    fn learned_table(
        &mut self,
        role: Role,
        histogram: &Histogram,
        to_beat: usize,
    ) -> Option<Candidate<'static>> {
        if role != Role::Message {
            return None;
        }
        let table = self.learner.observe(histogram, to_beat.saturating_sub(HUFFMAN_OVERHEAD))?;
        let plan = Plan::Huffman(layout(role, histogram), TableSource::New, table);
        Some(Candidate { plan, cost: 0 })
    }

    /// Writes `block` as `choice` says. Gives the kind and the payload's length, or `None` if the
    /// payload does not fit or the estimate was wrong and the block is better stored.
    pub(in crate::huffman) fn write_block(
        &mut self,
        choice: &Candidate<'_>,
        writer: &mut Writer,
        block: &[u8],
        out: &mut [u8],
    ) -> Option<(Kind, usize)> {
        let (kind, len) = self.write(&choice.plan, writer, block, out)?;
        let Plan::Huffman(_, TableSource::New, table) = &choice.plan else {
            return (len <= block.len()).then_some((kind, len));
        };
        // Only a table from the learner may cost more now in order to save later.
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
        writer: &mut Writer,
        bytes: &[u8],
        out: &mut [u8],
    ) -> Option<(Kind, usize)> {
        match plan {
            Plan::Stored => None,
            Plan::Run => {
                *out.first_mut()? = bytes[0];
                Some((Kind::Run, 1))
            }
            Plan::Huffman(layout, source, table) => {
                writer.code_words(*layout, *source, table, bytes, out)
            }
            Plan::Planes(split, survey) => {
                let len = split.write(writer, bytes, out, |writer, i, plane, out| {
                    self.write_plane(writer, plane, &mut survey.plane(i, split.width as usize), out)
                })?;
                (len < bytes.len()).then_some((Kind::Planes, len))
            }
        }
    }

    /// Plans `plane`, writes its kind and its payload, and gives their length.
    fn write_plane(
        &mut self,
        writer: &mut Writer,
        plane: &[u8],
        histogram: &mut Histogram,
        out: &mut [u8],
    ) -> Option<usize> {
        let choice = self.choose(Role::Plane, plane, histogram, None);
        let (tag, payload) = out.split_first_mut()?;
        let (kind, len) = self.write(&choice.plan, writer, plane, payload).or_else(|| {
            payload.get_mut(..plane.len())?.copy_from_slice(plane);
            Some((Kind::Stored, plane.len()))
        })?;
        *tag = kind as u8;
        Some(1 + len)
    }

    fn role_of(&self, block: &[u8]) -> Role {
        if block.len() < self.max_message { Role::Message } else { Role::Block }
    }

    /// The bits that a coding must save on `len` bytes to be chosen over a faster one.
    fn margin(&self, len: usize) -> usize {
        /// About 0.6%: less than that is not worth several times the time.
        const DEFAULT_SHARE: usize = 160;
        /// Just enough to cover the error of the estimates.
        const BEST_SHARE: usize = 2048;
        8 * len / if self.level == Level::Best { BEST_SHARE } else { DEFAULT_SHARE }
    }

    /// The bits that a new table must promise to save.
    fn table_margin(&self) -> usize {
        /// Building a table takes both sides longer than coding several short messages.
        const DEFAULT_BITS: usize = 8 * 16;
        if self.level == Level::Best { 0 } else { DEFAULT_BITS }
    }
}

#[inline(always)]
fn layout(role: Role, histogram: &Histogram) -> Layout {
    if role != Role::Plane && histogram.len < MIN_SLICED { Layout::Packed } else { Layout::Sliced }
}

/// About what the bytes of `survey` cost as one block, from their counts alone.
#[inline(always)]
pub(super) fn rough_cost(survey: &Survey, planes: Planes) -> usize {
    let whole = survey.whole().estimate_or_stored();
    cheapest_width(survey, planes).map_or(whole, |(_, split)| split.min(whole))
}
