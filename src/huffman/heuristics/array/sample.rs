//! A sample of one column of an array, on which predictors are tried. It consists of short *runs*,
//! the numbers of consecutive records, from all over the block.

use alloc::vec::Vec;

use super::effort::Effort;
use super::entropy::{self, Counts};
use super::scatter;
use crate::huffman::format::array::{
    CommonStep, Decimal, Divisor, ElementType, Geometry, MAX_DIFFERENCES, Predictor,
};
use crate::huffman::kernels::window;

/// How many numbers of a run are *priced*: their residuals count in the cost estimate. Neighbours
/// are alike, so many short runs say more than a few long ones.
pub(super) const PRICED: usize = 4;

/// The length of a run: the priced numbers, and the earlier ones that their differences need.
pub(super) const RUN: usize = PRICED + MAX_DIFFERENCES as usize;

/// The sampling frame: which records a sample takes. It is unrelated to the stream's framing.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    pub(super) geometry: Geometry,
    /// The records in the block.
    pub(super) records: usize,
    pub(super) runs: usize,
    /// The index of the first run's position in the sequence of [`scatter`].
    pub(super) first_place: usize,
    /// Each run is also sampled at the same place in this many rows above it.
    pub(super) rows_above: usize,
    pub(super) effort: &'static Effort,
}

/// The newest number of every run comes first, then the one before it of every run, and so on. Then
/// all that follows again for each row above. So each difference is one subtraction of two slices.
#[derive(Default)]
pub(super) struct Sample {
    numbers: Vec<u64>,
    /// The number in the block's first record.
    pub(super) first: u64,
}

impl Sample {
    #[inline(always)]
    pub(super) fn take(&mut self, block: &[u8], sampling: Sampling, column: usize) {
        let Sampling { geometry, records, runs, first_place, rows_above, .. } = sampling;
        let (element, record) = (geometry.element, geometry.record());
        let start = geometry.lead + column * element.size;
        let earliest = rows_above * geometry.row + RUN - 1;
        self.first = element.load(block, start);
        self.numbers.resize((1 + rows_above) * RUN * runs, 0);
        let span = (RUN - 1) * record;
        for run in 0..runs {
            // Competing shapes are sampled at the same places where possible, or noise would
            // decide.
            let place = match scatter(first_place + run, records) {
                early if early < earliest => earliest + early % (records - earliest),
                place => place,
            };
            for (above, numbers) in self.numbers.chunks_exact_mut(RUN * runs).enumerate() {
                let oldest = start + (place - above * geometry.row) * record - span;
                let numbers = numbers[run..].iter_mut().step_by(runs).zip((0..RUN).rev());
                // The same loop twice, so that the usual one needs no test for the block's end.
                match block.get(oldest..oldest + span + size_of::<u64>()) {
                    Some(bytes) => {
                        numbers.for_each(|(to, i)| *to = element.of(window(bytes, i * record)))
                    }
                    None => {
                        numbers.for_each(|(to, i)| *to = element.load(block, oldest + i * record))
                    }
                }
            }
        }
    }

    /// The numbers of the given age in each run, where 0 is the newest.
    #[inline(always)]
    pub(super) fn of_age(&self, sampling: Sampling, age: usize) -> &[u64] {
        &self.numbers[age * sampling.runs..][..sampling.runs]
    }

    /// Fills `self` with the floats of `plain` times `divisor`, as integers. Gives the bits that
    /// the side data would take: a status byte for each float, which corrects its rounding, and the
    /// exceptions, floats that are listed verbatim.
    #[inline(always)]
    pub(super) fn convert(
        &mut self,
        plain: &Self,
        sampling: Sampling,
        divisor: Divisor,
        statuses: &mut Vec<u64>,
        counts: &mut Counts,
    ) -> usize {
        let element = sampling.geometry.element;
        let decimal = Decimal::new(element, divisor);
        self.first = decimal.split(plain.first).0;
        self.numbers.resize(plain.numbers.len(), 0);
        let statuses = front(statuses, plain.numbers.len());
        for ((number, status), &float) in
            self.numbers.iter_mut().zip(&mut *statuses).zip(&plain.numbers)
        {
            let split = decimal.split(float);
            (*number, *status) = (split.0, split.1.into());
        }
        let exceptions = self.patch_exceptions(plain, sampling, statuses);
        entropy::of_planes(&statuses[..PRICED * sampling.runs], 1, sampling, counts)
            + exceptions * sampling.records / (PRICED * sampling.runs) * element.bits() as usize
    }

    /// Fills `self` with the numbers of `whole` in units of `step`.
    #[inline(always)]
    pub(super) fn divide(&mut self, whole: &Self, element: ElementType, step: CommonStep) {
        self.first = step.divide(element, whole.first);
        self.numbers.resize(whole.numbers.len(), 0);
        for (number, &whole) in self.numbers.iter_mut().zip(&whole.numbers) {
            *number = step.divide(element, whole);
        }
    }

    /// Gives each exception the integer before it, as the writer will. Counts those among the
    /// priced numbers that do not repeat the last.
    #[inline(always)]
    fn patch_exceptions(&mut self, plain: &Self, sampling: Sampling, statuses: &[u64]) -> usize {
        let is_exception = |i: usize| Decimal::is_exception(statuses[i] as u8);
        let stand_in =
            (0..statuses.len()).find(|&i| !is_exception(i)).map_or(0, |i| self.numbers[i]);
        let (mut last, mut listed) = (0, 0);
        for i in (0..statuses.len()).rev().filter(|&i| is_exception(i)) {
            let is_oldest = i / sampling.runs % RUN == RUN - 1;
            self.numbers[i] = if is_oldest { stand_in } else { self.numbers[i + sampling.runs] };
            listed += usize::from(i < PRICED * sampling.runs && plain.numbers[i] != last);
            last = plain.numbers[i];
        }
        listed
    }

    /// The residuals of the priced numbers under `predictor`, before its base is subtracted and its
    /// sign bit moved. `previous` is the sample of the column before.
    #[inline(always)]
    pub(super) fn residuals<'a>(
        &self,
        previous: &Self,
        sampling: Sampling,
        predictor: Predictor,
        work: &'a mut Vec<u64>,
    ) -> &'a mut [u64] {
        let (along, across) = (usize::from(predictor.along), usize::from(predictor.across));
        let mut len = (across * RUN + PRICED + along) * sampling.runs;
        let work = front(work, len);
        // Masking the previous column out takes no longer than a copy would.
        let (others, mask) = if predictor.previous_column { (previous, !0) } else { (self, 0) };
        for ((to, number), other) in work.iter_mut().zip(&self.numbers).zip(&others.numbers) {
            *to = number.wrapping_sub(other & mask);
        }
        for i in 0..across + along {
            let lag = if i < across { RUN * sampling.runs } else { sampling.runs };
            let mut parts = work[..len].chunks_mut(lag);
            let mut newer = parts.next().unwrap_or_default();
            for older in parts {
                subtract(newer, older);
                newer = older;
            }
            len -= lag;
        }
        &mut work[..len]
    }
}

/// The first `len` numbers of some working space, holding anything.
#[inline(always)]
fn front(space: &mut Vec<u64>, len: usize) -> &mut [u64] {
    space.resize(space.len().max(len), 0);
    &mut space[..len]
}

#[inline(always)]
fn subtract(numbers: &mut [u64], others: &[u64]) {
    for (number, other) in numbers.iter_mut().zip(others) {
        *number = number.wrapping_sub(*other);
    }
}

/// A typical one of `numbers`: the median of a few.
#[inline(always)]
pub(super) fn middle(element: ElementType, numbers: &[u64]) -> u64 {
    const FEW: usize = 31;
    let mut few: [i64; FEW] = core::array::from_fn(|i| element.signed(numbers[i % numbers.len()]));
    *few.select_nth_unstable(FEW / 2).1 as u64 & element.mask()
}
