//! Picks the scale and the predictor of each column of a shape, and keeps the cheapest shape.
//!
//! A *shape* is a way to read a block as records of numbers, and a *column* is the same number of
//! every record. To *price* it is to estimate its cost in bits from sampled *runs* of consecutive
//! records, which a [`Sampling`] describes. A scale makes numbers small integers: a *divisor* is the
//! power of ten or two that floats are multiplied by, and a *step* a factor that is divided out.

use alloc::vec::Vec;
use core::{iter, mem};

use super::effort::Effort;
use super::entropy::{self, Counts, MAX_SAMPLE};
use super::rows::MIN_ROWS;
use super::sample::{PRICED, RUN, Sample, Sampling, middle};
use super::{ArrayPlan, scales};
use crate::huffman::format::array::{
    Column, Divisor, Fold, Geometry, MAX_DIFFERENCES, Predictor, Scale,
};
use crate::huffman::kernels::with_kernels;
use crate::{Backend, Level};

/// A sample has at most one run for this many records, so that short blocks are quick to price.
/// [`Effort::min_runs`] overrides this.
const RECORDS_PER_RUN: usize = 64;

/// A later shape must be cheaper by one part in this many. Less is as likely noise.
const NOISE_SHARE: usize = 64;

/// It must also save one part in this many for each further byte in its record, as each is one more
/// plane to code.
const PLANE_SHARE: usize = 512;

/// What the geometry and the length of the scales take, in bits.
const ARRAY_OVERHEAD: usize = 8 * 9;

pub(super) struct Pricer {
    backend: Backend,
    level: Level,
    best: Option<ArrayPlan>,
    /// The columns of the shape that is being priced.
    tried: Vec<Column>,
    /// The allocation of `best`'s columns, kept for reuse while `best` is `None`.
    spare: Vec<Column>,
    samples: Samples,
}

#[derive(Default)]
struct Samples {
    /// The column as it is in the block.
    plain: Sample,
    /// The column after its floats are made integers, and after the step is divided out.
    integers: Sample,
    steps: Sample,
    /// The previous column in the same records, under its scale.
    previous: Sample,
    work: Vec<u64>,
}

impl Pricer {
    pub(super) fn new(backend: Backend, level: Level) -> Self {
        let (tried, spare, samples) = Default::default();
        Self { backend, level, best: None, tried, spare, samples }
    }

    pub(super) fn free_scratch(&mut self) {
        (self.tried, self.spare, self.samples) = Default::default();
    }

    /// Starts on another block.
    pub(super) fn forget(&mut self) {
        if let Some(best) = self.best.take() {
            self.spare = best.columns;
        }
    }

    /// The cheapest of the shapes that were offered for this block.
    pub(super) fn best(&self) -> Option<&ArrayPlan> {
        self.best.as_ref()
    }

    /// Prices `block` in the given shape, and keeps that if it is the best so far.
    pub(super) fn offer(&mut self, block: &[u8], geometry: Geometry) {
        let Some(sampling) = self.sampling(block.len(), geometry) else { return };
        let to_beat = match &self.best {
            Some(best) if best.geometry == sampling.geometry => return,
            Some(best) => {
                // Each further plane takes time, and adds noise that may flatter the price.
                let weight = |geometry: Geometry| (PLANE_SHARE + geometry.record()) as u64;
                let even = (best.cost as u64 * weight(best.geometry) / weight(geometry)) as usize;
                even - even / NOISE_SHARE
            }
            None => usize::MAX,
        };
        self.price(block, sampling, false, to_beat);
    }

    /// Prices the best plan, with the same predictors, on another block of its shape.
    pub(super) fn price_again(&mut self, block: &[u8], geometry: Geometry) -> Option<usize> {
        let sampling = self.sampling(block.len(), geometry)?;
        // The block may be too short for its rows.
        self.best.as_ref().filter(|best| best.geometry.row == sampling.geometry.row)?;
        self.price(block, sampling, true, usize::MAX);
        self.best.as_ref().map(|best| best.cost)
    }

    /// Makes the shape of `sampling` the best, if it costs less than `to_beat`.
    fn price(&mut self, block: &[u8], sampling: Sampling, keeps_columns: bool, to_beat: usize) {
        let Self { tried, samples, .. } = self;
        let (geometry, kept) = (sampling.geometry, self.best.as_ref().filter(|_| keeps_columns));
        let mut cost = ARRAY_OVERHEAD + 8 * (block.len() - sampling.records * geometry.record());
        let mut counts = Counts::ZERO;
        tried.clear();
        with_kernels!(self.backend, searching: |_| {
            while tried.len() < geometry.columns && cost < to_beat {
                let kept = kept.map(|plan| plan.columns[tried.len()]);
                let (column, column_cost) = samples.choose(block, sampling, tried, kept, &mut counts);
                tried.push(column);
                cost += column_cost;
            }
        });
        if cost < to_beat {
            self.forget();
            let mut columns = mem::take(&mut self.spare);
            columns.clone_from(&self.tried);
            self.best = Some(ArrayPlan { geometry, columns, cost });
        }
    }

    /// Which records to sample, unless there are too few.
    fn sampling(&self, len: usize, mut geometry: Geometry) -> Option<Sampling> {
        let records = geometry.records(len);
        // One row of slack keeps a row that was found on a slightly longer block.
        if geometry.row < 2 || geometry.row > records / (MIN_ROWS - 1) {
            geometry.row = 0;
        }
        let effort = Effort::of(self.level);
        let wanted =
            (effort.priced_bytes / PRICED / geometry.record()).min(records / RECORDS_PER_RUN);
        let runs = wanted.max(effort.min_runs).min(MAX_SAMPLE / PRICED);
        // The runs never cover more than half of the block.
        let runs = runs.min(records / (2 * RUN));
        let rows_above = if geometry.row == 0 { 0 } else { effort.rows_above };
        (runs >= 2).then_some(Sampling {
            geometry,
            records,
            runs,
            first_place: 0,
            rows_above,
            effort,
        })
    }
}

impl Samples {
    /// The best scale and predictor for the column after those `before`, and about its cost. With
    /// `kept`, an earlier block's choice, it tries only that.
    #[inline(always)]
    fn choose(
        &mut self,
        block: &[u8],
        sampling: Sampling,
        before: &[Column],
        kept: Option<Column>,
        counts: &mut Counts,
    ) -> (Column, usize) {
        // Each column samples different records, so that a shape with many columns is judged on as
        // many places in the block as one with few.
        let (column, sampling) =
            (before.len(), Sampling { first_place: before.len() * sampling.runs, ..sampling });
        if let Some(Column { scale, .. }) = before.last()
            && kept.is_none_or(|kept| kept.predictor.previous_column)
        {
            self.take_previous(block, sampling, column - 1, *scale, counts);
        }
        self.plain.take(block, sampling, column);
        let (first, others) = match kept {
            Some(kept) => (kept.scale.divisor, [None; 2]),
            None => (None, scales::divisors(&self.plain, sampling)),
        };
        let mut best = (Column::default(), usize::MAX);
        for divisor in iter::once(first).chain(others.into_iter().filter(Option::is_some)) {
            let priced = self.with_divisor(divisor, sampling, column > 0, kept, counts);
            if priced.1 < best.1 {
                best = priced;
            }
        }
        best
    }

    /// Samples the column before the one being priced, under its `scale`.
    #[inline(always)]
    fn take_previous(
        &mut self,
        block: &[u8],
        sampling: Sampling,
        column: usize,
        scale: Scale,
        counts: &mut Counts,
    ) {
        let Self { plain: spare, previous, work, .. } = self;
        previous.take(block, sampling, column);
        if let Some(divisor) = scale.divisor {
            spare.convert(previous, sampling, divisor, work, counts);
            mem::swap(spare, previous);
        }
        if let Some(step) = scale.step {
            spare.divide(previous, sampling.geometry.element, step);
            mem::swap(spare, previous);
        }
    }

    /// [`Self::choose`] for one divisor, or for none, once the column has been sampled.
    #[inline(always)]
    fn with_divisor(
        &mut self,
        divisor: Option<Divisor>,
        sampling: Sampling,
        has_previous: bool,
        kept: Option<Column>,
        counts: &mut Counts,
    ) -> (Column, usize) {
        let Self { plain, integers, steps, previous, work } = self;
        let (whole, side_cost) = match divisor {
            Some(divisor) => {
                let cost = integers.convert(plain, sampling, divisor, work, counts);
                (&*integers, cost)
            }
            None => (&*plain, 0),
        };
        let mut step = scales::step(whole, sampling);
        step = step.filter(|_| kept.is_none_or(|kept| kept.scale.step.is_some()));
        let mut predictor = kept.map(|kept| kept.predictor);
        let mut best = (Column::default(), usize::MAX);
        loop {
            let sample = step.map_or(whole, |step| {
                steps.divide(whole, sampling.geometry.element, step);
                steps
            });
            let mut trial = PredictorTrial {
                sample,
                previous,
                sampling,
                work,
                counts,
                best: Predictor::default(),
                cost: usize::MAX,
                unpredicted: usize::MAX,
            };
            trial.run(has_previous, predictor);
            let (scale, mut cost) = (Scale { divisor, step }, trial.cost + side_cost);
            if scale != Scale::default() {
                cost += cost / sampling.effort.scale_share;
            }
            if cost < best.1 {
                best = (Column { scale, predictor: trial.best }, cost);
            }
            // A Huffman table gives unused values no code, which gains as much as a small step
            // does. So try the same predictor without the step.
            if step.take().is_none() || kept.is_some() {
                return best;
            }
            predictor = Some(trial.best);
        }
    }
}

/// The search for one column's predictor.
struct PredictorTrial<'a> {
    sample: &'a Sample,
    previous: &'a Sample,
    sampling: Sampling,
    work: &'a mut Vec<u64>,
    counts: &'a mut Counts,
    best: Predictor,
    cost: usize,
    /// The cost of the numbers as they are, if that was tried.
    unpredicted: usize,
}

/// The predictors that [`PredictorTrial::run`] tries together, and whether each is worth trying.
type Moves = [(bool, Predictor); 2];

impl PredictorTrial<'_> {
    /// Starts from one difference, and goes on only in the directions that pay. With a `kept`
    /// predictor, it tries that alone.
    #[inline(always)]
    fn run(&mut self, has_previous: bool, kept: Option<Predictor>) {
        /// Each stage suggests predictors that are near the best so far.
        const STAGES: [fn(Predictor, &PredictorTrial<'_>, bool) -> Moves; 7] = [
            |_, _, _| [(true, differences(1, 0)), (true, differences(2, 0))],
            |best, _, _| match best.along {
                2 => [(true, differences(3, 0)), SKIP],
                _ => [(true, Predictor::default()), SKIP],
            },
            |_, trial, _| {
                // A fold, which moves the sign bit, saves at most a bit in each plane.
                let (size, records) =
                    (trial.sampling.geometry.element.size, trial.sampling.records);
                let may_win = size > 1 && trial.unpredicted < trial.cost + (size - 1) * records;
                let folded = |fold| Predictor { fold, ..Predictor::default() };
                [(may_win, folded(Fold::Zigzag)), (may_win, folded(Fold::Rotate))]
            },
            |best, trial, _| with_row(best, trial.sampling.rows_above >= 1),
            |best, trial, _| with_row(best, trial.sampling.rows_above >= 2 && best.across == 1),
            |best, _, has_previous| {
                let with = |predictor| Predictor { previous_column: true, ..predictor };
                let is_plain = best.along + best.across == 0;
                let same = with(differences(best.along, best.across));
                [(has_previous, same), (has_previous && is_plain, with(differences(1, 0)))]
            },
            |best, _, _| {
                let fewer = Predictor { along: best.along.saturating_sub(1), ..best };
                // The previous column may do the work of the row above, and better.
                let flat = Predictor { along: best.along + best.across, across: 0, ..best };
                let with = best.previous_column;
                [(with && best.along > 0, fewer), (with && best.across > 0, flat)]
            },
        ];
        // One call of `consider` serves both cases, since it is inlined and long.
        let stages = if kept.is_some() { &STAGES[..1] } else { &STAGES };
        for stage in stages {
            let moves = match kept {
                Some(kept) => [(true, Predictor { base: 0, ..kept }), SKIP],
                None => stage(self.best, self, has_previous),
            };
            for (is_worth_trying, predictor) in moves {
                if is_worth_trying {
                    self.consider(predictor);
                }
            }
        }
        let element = self.sampling.geometry.element;
        if element.size == 1 {
            // With one plane, a fold or a base only permutes the symbols, which gains nothing.
            self.best = Predictor { fold: Fold::None, base: 0, ..self.best };
        } else if self.best.along + self.best.across > 0 {
            // With this base the first residual is zero, and does not spoil a constant plane.
            let previous = if self.best.previous_column { self.previous.first } else { 0 };
            self.best.base = self.sample.first.wrapping_sub(previous) & element.mask();
        }
    }

    #[inline(always)]
    fn consider(&mut self, mut predictor: Predictor) {
        let element = self.sampling.geometry.element;
        let residuals = self.sample.residuals(self.previous, self.sampling, predictor, self.work);
        let differences = usize::from(predictor.along + predictor.across);
        if differences == 0 && predictor.fold == Fold::Zigzag {
            predictor.base = middle(element, residuals);
        }
        predictor.fold.numbers(element, predictor.base, residuals);
        let bits = entropy::of_planes(residuals, element.size, self.sampling, self.counts);
        let passes = differences
            + usize::from(predictor.previous_column)
            + usize::from(predictor.fold != Fold::None);
        let cost = bits + bits * passes / self.sampling.effort.pass_share;
        if passes == 0 {
            self.unpredicted = cost;
        }
        if cost < self.cost {
            (self.best, self.cost) = (predictor, cost);
        }
    }
}

const SKIP: (bool, Predictor) = (false, differences(0, 0));

const fn differences(along: u8, across: u8) -> Predictor {
    Predictor { previous_column: false, base: 0, along, across, fold: Fold::Zigzag }
}

/// Predictors with one more difference against the row above: in place of one against the record
/// before, or in addition.
fn with_row(best: Predictor, is_possible: bool) -> Moves {
    let along = best.along.max(1);
    [along - 1, along].map(|along| {
        let fits = along + best.across < MAX_DIFFERENCES;
        (is_possible && fits, differences(along, best.across + 1))
    })
}
