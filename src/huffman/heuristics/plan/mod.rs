//! The one place that decides how a block, or a plane of one, is coded.
//!
//! Each coding is a candidate with an estimated cost in bits, and [`Planner::choose`] takes the
//! cheapest. The others are its *rivals*.
//!
//! A *plane* is a part of a block with its own coding, such as the top byte of every number. The
//! *kept* table is the Huffman table that an earlier block sent for reuse, and the *trained* one
//! was given to both sides beforehand. A *survey* holds the byte counts of each plane.

mod prices;
mod write;

use super::array::{ArrayFinder, ArrayPlan, PlaneCounts, Rivals};
use super::flatten::flat_lengths;
use super::histogram::Histogram;
use super::learner::Learner;
use super::planes::{PlaneFinder, Surveys, cheapest_width};
use super::sparse::{self, Glance};
use super::split;
use super::survey::Survey;
use crate::block::MIN_REVISED;
use crate::huffman::format::planes::PlaneSplit;
use crate::huffman::format::rotation::Rotation;
use crate::huffman::format::table::Table;
use crate::huffman::format::{Layout, TableSource};
use crate::huffman::kernels::{CHUNK, with_kernels};
use crate::{Backend, EncoderOptions, Level, Method, Planes, Revision};
use prices::Prices;

/// A flushed block under this size is a *message*. The [`Learner`] builds one table from many of
/// them, as each is too short to pay for its own.
const MAX_MESSAGE: usize = 4 << 10;

/// From this many bytes on, the sliced (vectorised) layout's speed outweighs its set-up and
/// padding.
const MIN_SLICED: usize = 2 << 10;

/// Under this size, looking for planes costs more than coding the block.
const MIN_SURVEYED: usize = 2 << 10;

/// What a Huffman payload takes beyond its code words, in bits: its length and some padding.
const HUFFMAN_OVERHEAD: usize = 16;

/// A plane this short is stored without counting its bytes: a table alone would take about as much.
const MAX_UNCOUNTED: usize = 24;

/// A way to code some bytes.
#[allow(clippy::large_enum_variant, reason = "a box would allocate for every block")]
enum Plan<'a> {
    Stored,
    Run,
    Planes(PlaneSplit, &'a Survey),
    /// With its common byte.
    Sparse(u8),
    /// With the cost of its cheapest rival, which it must still beat once it is written: until then
    /// its own cost is only a rough estimate.
    Array(&'a ArrayPlan, usize),
    Huffman(Layout, TableSource, Table),
}

/// A plan, and about what it costs.
pub(in crate::huffman) struct Candidate<'a> {
    plan: Plan<'a>,
    cost: usize,
}

impl<'a> Candidate<'a> {
    fn array((plan, to_beat): (&'a ArrayPlan, usize)) -> Self {
        Self { plan: Plan::Array(plan, to_beat), cost: plan.cost.min(to_beat.saturating_sub(1)) }
    }

    pub(in crate::huffman) fn is_array(&self) -> bool {
        matches!(self.plan, Plan::Array(..))
    }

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
    /// A part of a block, or a block of an arithmetic stream. It must use the sliced layout, and
    /// can neither use nor change the kept table.
    Plane,
    /// The same, within a sparse or an array block of about this cost.
    Nested {
        block_cost: usize,
    },
}

impl Role {
    fn is_part(self) -> bool {
        matches!(self, Self::Plane | Self::Nested { .. })
    }
}

pub(in crate::huffman) struct Planner {
    backend: Backend,
    level: Level,
    planes: Planes,
    revision: Revision,
    method: Method,
    max_message: usize,
    trained: Option<Table>,
    kept: Option<Table>,
    learner: Learner,
    plane_finder: PlaneFinder,
}

impl Planner {
    pub(in crate::huffman) fn new(options: &EncoderOptions, block_size: usize) -> Self {
        let &EncoderOptions { backend, level, planes, revision, method, .. } = options;
        Self {
            backend,
            level,
            planes,
            revision,
            method,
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

    /// How much of `plain` the next block should hold. At the default level it is all of it, unless
    /// `may_cut`.
    pub(in crate::huffman) fn next_len(
        &self,
        plain: &[u8],
        position: u64,
        may_cut: bool,
        arrays: &mut ArrayFinder,
    ) -> usize {
        let follows_array = arrays.follows_array(position) && self.is_revised(plain);
        if self.level == Level::Default {
            let is_new = follows_array && !arrays.carry_over(plain, position);
            return if is_new && may_cut { arrays.first_piece(plain).len() } else { plain.len() };
        }
        // An array's byte counts say little about its residuals, so they must not decide where it
        // ends.
        if follows_array || arrays.is_unseen(position) && self.is_array(plain, position, arrays) {
            let piece = arrays.first_piece(plain);
            if self.is_array(piece, position, arrays) {
                return piece.len();
            }
        }
        match self.method {
            Method::Huffman => split::first_piece(self.backend, plain, self.planes),
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(_) => plain.len(),
        }
    }

    /// Whether `block` is likely best coded as an array. The plan is kept for when it is coded.
    pub(in crate::huffman) fn is_array(
        &self,
        block: &[u8],
        position: u64,
        arrays: &mut ArrayFinder,
    ) -> bool {
        if self.is_revised(block) && arrays.may_find(block, position) {
            arrays.find(block, position, self.sampled_rivals(block));
        }
        arrays.found(block, position).is_some()
    }

    #[inline(never)]
    fn sampled_rivals(&self, block: &[u8]) -> Rivals {
        let mut surveys = Surveys::new();
        let mut finder = PlaneFinder::new(self.backend, Level::Default, self.planes);
        let split = finder.find(block, 0, &mut surveys);
        let survey = surveys.get(split.map_or(Rotation::None, |(split, _)| split.rotation));
        let histogram = surveys.get(Rotation::None).whole();
        let sparse = self.sparse(Role::Block, block, &histogram).map(|sparse| sparse.cost);
        self.rivals(&histogram, sparse, split.map(|(_, cost)| (survey, cost)))
    }

    /// What an array has to beat: one table, and the cost as a sparse plane and as byte planes.
    fn rivals(
        &self,
        histogram: &Histogram,
        sparse: Option<usize>,
        planes: Option<(&Survey, usize)>,
    ) -> Rivals {
        with_kernels!(self.backend, planning: |_| {
            let whole = histogram.estimate_or_stored().min(sparse.unwrap_or(usize::MAX));
            let planes_cost = planes.map_or(usize::MAX, |(_, cost)| cost);
            let planes = match planes {
                Some((survey, cost)) if cost < whole && survey.is_lopsided() => PlaneCounts::Lopsided,
                Some(_) => PlaneCounts::Distinct,
                None => PlaneCounts::Alike,
            };
            Rivals { cheapest: whole.min(planes_cost), planes, is_text: histogram.is_text() }
        })
    }

    /// Whether a block of `len` bytes is for [`Self::plan_long`].
    pub(in crate::huffman) fn is_long(&self, len: usize) -> bool {
        len >= if matches!(self.planes, Planes::Auto | Planes::Off) { MIN_SURVEYED } else { CHUNK }
    }

    pub(in crate::huffman) fn plan_short(&mut self, block: &[u8]) -> Candidate<'static> {
        self.choose(self.role_of(block), block, Some(&mut Histogram::of_short(block)), None)
    }

    /// Plans a block that is long enough to look for planes in. Without `arrays`, it does not
    /// consider coding it as an array.
    pub(in crate::huffman) fn plan_long<'a>(
        &mut self,
        block: &[u8],
        position: u64,
        surveys: &'a mut Surveys,
        mut arrays: Option<&'a mut ArrayFinder>,
    ) -> Candidate<'a> {
        let role = self.role_of(block);
        if let Some(arrays) = arrays.take_if(|arrays| arrays.found(block, position).is_some()) {
            let array = arrays.found(block, position).map(Candidate::array);
            return self.choose(role, block, None, array);
        }
        let margin = Prices::of(self.level, role).margin(block.len());
        let split = self.plane_finder.find(block, margin, surveys);
        let rotation = split.map_or(Rotation::None, |(split, _)| split.rotation);
        let survey = surveys.get(rotation);
        let mut histogram = with_kernels!(self.backend, counting: |_| survey.whole());
        let is_of_block = rotation == Rotation::None;
        let mut nested =
            split.map(|(split, cost)| Candidate { plan: Plan::Planes(split, survey), cost });
        if self.is_revised(block) {
            let sparse = is_of_block.then(|| self.sparse(Role::Block, block, &histogram)).flatten();
            let array = arrays.and_then(|arrays| {
                let sparse = sparse.as_ref().map(|sparse| sparse.cost);
                let planes = split.map(|(_, cost)| (survey, cost));
                arrays.find(block, position, self.rivals(&histogram, sparse, planes));
                arrays.found(block, position).map(Candidate::array)
            });
            for rival in [sparse, array] {
                match &mut nested {
                    Some(best) => best.consider(rival),
                    None => nested = rival,
                }
            }
        }
        self.choose(role, block, is_of_block.then_some(&mut histogram), nested)
    }

    /// Picks the cheapest coding of `bytes`. `nested` is the cheapest of those that hold planes,
    /// and without a `histogram` it has no rival but storing.
    fn choose<'a>(
        &mut self,
        role: Role,
        bytes: &[u8],
        histogram: Option<&mut Histogram>,
        nested: Option<Candidate<'a>>,
    ) -> Candidate<'a> {
        with_kernels!(self.backend, planning: |_| {
            let prices = Prices::of(self.level, role);
            let stored = 8 * bytes.len() - prices.margin(bytes.len());
            let mut best = Candidate { plan: Plan::Stored, cost: stored };
            best.consider(nested);
            let Some(histogram) = histogram else { return best };

            // The remaining candidates need every byte value that occurs, which takes another pass
            // if the histogram is of a sample. Skip that if they cannot win: no table, even one
            // that need not be sent, beats the entropy.
            let estimate = histogram.estimate();
            let is_beaten = best.cost < stored && best.cost + histogram.table_estimate() < estimate;
            if is_beaten || histogram.is_sample() && estimate >= stored {
                return best;
            }
            histogram.add_missed(self.backend, bytes);
            if histogram.distinct() == 1 {
                return Candidate { plan: Plan::Run, cost: 8 };
            }
            best.consider(self.known_table(role, TableSource::Kept, histogram));
            best.consider(self.known_table(role, TableSource::Trained, histogram));
            if estimate + prices.new_table < best.cost {
                best.consider(self.own_table(role, histogram));
            }
            best.consider(self.learned_table(role, histogram, best.cost));
            best
        })
    }

    fn sparse(
        &self,
        role: Role,
        bytes: &[u8],
        histogram: &Histogram,
    ) -> Option<Candidate<'static>> {
        let prices = Prices::of(self.level, role);
        let (common, cost) = with_kernels!(self.backend, planning: |kernels| {
            sparse::price(kernels, bytes, histogram, prices.common_share)
        })?;
        Some(Candidate { plan: Plan::Sparse(common), cost: prices.sparse(cost) })
    }

    #[inline(always)]
    fn known_table(
        &self,
        role: Role,
        source: TableSource,
        histogram: &Histogram,
    ) -> Option<Candidate<'static>> {
        let table = if source == TableSource::Kept { &self.kept } else { &self.trained };
        let table = table.as_ref().filter(|_| !role.is_part())?;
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

    // Inlined, its histograms would stay on the stack while the planes within this one are written.
    #[inline(never)]
    fn plan_plane(&mut self, role: Role, plane: &[u8], may_be_sparse: bool) -> Plan<'static> {
        match sparse::glance(self.backend, plane) {
            Glance::Constant => return Plan::Run,
            _ if plane.len() <= MAX_UNCOUNTED => return Plan::Stored,
            Glance::Sparse(common) if may_be_sparse => return Plan::Sparse(common),
            _ => {}
        }
        let mut histogram = with_kernels!(self.backend, counting: |_| {
            if plane.len() < MIN_SURVEYED {
                return Histogram::of_short(plane);
            }
            let mut survey = Survey::EMPTY;
            survey.count_residuals(plane, self.level);
            survey.whole()
        });
        let sparse = may_be_sparse.then(|| self.sparse(role, plane, &histogram)).flatten();
        self.choose(role, plane, Some(&mut histogram), sparse).plan
    }

    fn role_of(&self, block: &[u8]) -> Role {
        match self.method {
            Method::Huffman if block.len() < self.max_message => Role::Message,
            Method::Huffman => Role::Block,
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(_) => Role::Plane,
        }
    }

    /// Whether `block` may be sparse or an array, the kinds that the format's second revision
    /// added.
    fn is_revised(&self, block: &[u8]) -> bool {
        self.revision >= Revision::Second && block.len() >= MIN_REVISED
    }
}

#[inline(always)]
fn layout(role: Role, histogram: &Histogram) -> Layout {
    if !role.is_part() && histogram.len < MIN_SLICED { Layout::Packed } else { Layout::Sliced }
}

/// About what the bytes of `survey` cost as one block, from their counts alone.
#[inline(always)]
pub(super) fn rough_cost(survey: &Survey, planes: Planes) -> usize {
    let whole = survey.whole().estimate_or_stored();
    cheapest_width(survey, planes).map_or(whole, |(_, split)| split.min(whole))
}
