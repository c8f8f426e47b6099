//! What is subtracted from each number of a column, so that small residuals remain.
//!
//! A *column* is the same field of every record, and is held as one *plane* for each byte of its
//! numbers. In two-dimensional data, such as an image, the records also form *rows*.

use super::grid::Numbers;
use super::grid::Operand::{Constant, Earlier};
use super::grid::Operation::{Add, Subtract};
use super::{ElementType, Geometry, PayloadWriter, take_number};
use crate::block::Damage;
use crate::huffman::format::take;
use crate::huffman::kernels::{CHUNK, Kernels};

/// The most differences that a predictor takes, along and across rows together.
pub(in crate::huffman) const MAX_DIFFERENCES: u8 = 3;

/// Adding the row above runs at full speed if rows have at least this many records. With fewer, a
/// load stalls on the recent stores that it overlaps. With under one vector's worth (`CHUNK`), it
/// would read sums that are not yet computed.
const MIN_SUMMED_ROW: usize = 3 * CHUNK;

// The predictor is coded in one byte: `along` in bits 0 and 1, `across` in 2 and 3, then these.
const PREVIOUS_COLUMN: u8 = 0x10;
const FOLD_SHIFT: u32 = 5;
const HAS_BASE: u8 = 0x80;

/// How a residual's top bit, the sign, is moved before the residual is split into planes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::huffman) enum Fold {
    #[default]
    None = 0,
    /// 0, -1, 1, -2 and so on become 0, 1, 2, 3, which leaves the high planes zero.
    Zigzag = 1,
    /// It moves to the bottom, which puts the exponent of a float into one plane.
    Rotate = 2,
}

impl Fold {
    /// Subtracts `base` from each of `residuals`, and folds it. There is no branch, so that it
    /// vectorises.
    #[inline(always)]
    pub(in crate::huffman) fn numbers(
        self,
        element: ElementType,
        base: u64,
        residuals: &mut [u64],
    ) {
        let (shift, flipped) = match self {
            Self::None => (0, 0),
            Self::Zigzag => (1, u64::MAX),
            Self::Rotate => (1, 1),
        };
        for residual in residuals {
            let number = residual.wrapping_sub(base);
            let sign = (number >> (element.bits() - 1) & 1).wrapping_neg();
            *residual = (number << shift ^ sign & flipped) & element.mask();
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::huffman) struct Predictor {
    /// Whether the number in the previous column is subtracted.
    pub(in crate::huffman) previous_column: bool,
    /// Subtracted from every number.
    pub(in crate::huffman) base: u64,
    /// The order of differencing against the record before: 1 for deltas, 2 for their deltas.
    pub(in crate::huffman) along: u8,
    /// The order of differencing against the record a row above.
    pub(in crate::huffman) across: u8,
    pub(in crate::huffman) fold: Fold,
}

impl Predictor {
    pub(super) fn read(
        coded: &mut &[u8],
        geometry: Geometry,
        column: usize,
    ) -> Result<Self, Damage> {
        let byte = take(coded, 1)?[0];
        let fold =
            [Fold::None, Fold::Zigzag, Fold::Rotate].get(usize::from(byte >> FOLD_SHIFT & 3));
        let predictor = Self {
            previous_column: byte & PREVIOUS_COLUMN != 0,
            base: if byte & HAS_BASE == 0 { 0 } else { take_number(coded, geometry.element)? },
            along: byte & 3,
            across: byte >> 2 & 3,
            fold: *fold.ok_or(Damage::Payload)?,
        };
        let valid = predictor.along + predictor.across <= MAX_DIFFERENCES
            && (predictor.across == 0 || geometry.row > 0)
            && (!predictor.previous_column || column > 0);
        if valid { Ok(predictor) } else { Err(Damage::Payload) }
    }

    pub(super) fn write(self, element: ElementType, out: &mut PayloadWriter<'_>) -> Option<()> {
        let byte = self.along
            | self.across << 2
            | if self.previous_column { PREVIOUS_COLUMN } else { 0 }
            | (self.fold as u8) << FOLD_SHIFT;
        if self.base == 0 {
            return out.put(&[byte]);
        }
        out.put(&[byte | HAS_BASE])?;
        out.put_number(element, self.base)
    }

    /// Replaces numbers by their residuals. Differences run backwards, so that each finds the
    /// earlier number unchanged.
    #[inline(always)]
    pub(super) fn apply<K: Kernels>(self, kernels: K, numbers: &mut Numbers<'_>, row: usize) {
        if self.previous_column {
            numbers.combine(kernels, Subtract, Earlier(numbers.previous_column), numbers.chunks(0));
        }
        if self.along == 0 && self.base != 0 {
            numbers.combine(kernels, Subtract, Constant(self.base), numbers.chunks(0));
        }
        for i in 0..self.along + self.across {
            // The base cancels out of all deltas but the first record's, so it only seeds that one.
            numbers.seed(if i == 0 { self.base } else { 0 });
            let (lag, first) = if i < self.along { (1, 0) } else { (row, row) };
            numbers.combine(kernels, Subtract, Earlier(lag), numbers.chunks(first).rev());
        }
        if self.fold != Fold::None {
            fold(kernels, numbers, self.fold);
        }
    }

    /// The inverse of [`Self::apply`].
    #[inline(always)]
    pub(super) fn undo<K: Kernels>(self, kernels: K, numbers: &mut Numbers<'_>, row: usize) {
        if self.fold != Fold::None {
            unfold(kernels, numbers, self.fold);
        }
        for _ in 0..self.across {
            // With d[i] = x[i] - x[i - lag], d[i] + d[i - lag] is x[i] - x[i - 2 lag], and no such
            // addition depends on another. So a short lag is doubled until it can be summed fast.
            let mut lag = row;
            while lag < MIN_SUMMED_ROW {
                numbers.combine(kernels, Add, Earlier(lag), numbers.chunks(lag).rev());
                lag *= 2;
            }
            numbers.combine(kernels, Add, Earlier(lag), numbers.chunks(lag));
        }
        for i in (0..self.along).rev() {
            numbers.prefix_sum(kernels, if i == 0 { self.base } else { 0 });
        }
        if self.along == 0 && self.base != 0 {
            numbers.combine(kernels, Add, Constant(self.base), numbers.chunks(0));
        }
        if self.previous_column {
            numbers.combine(kernels, Add, Earlier(numbers.previous_column), numbers.chunks(0));
        }
    }
}

/// Both folds rotate each number left by one bit. Zigzag also flips all bits of a negative one but
/// the sign, which is now the lowest.
#[inline(always)]
fn fold<K: Kernels>(kernels: K, numbers: &mut Numbers<'_>, fold: Fold) {
    let zero = kernels.repeat(0);
    for at in numbers.chunks(0) {
        let top = numbers.load(kernels, numbers.size - 1, at);
        let (mut below, flip) =
            if fold == Fold::Zigzag { (zero, kernels.sign(top)) } else { (top, zero) };
        for significance in 0..numbers.size {
            let chunk = numbers.load(kernels, significance, at);
            let folded = kernels.xor(kernels.funnel(chunk, below, 1), flip);
            numbers.store(kernels, significance, at, folded);
            below = chunk;
        }
    }
}

#[inline(always)]
fn unfold<K: Kernels>(kernels: K, numbers: &mut Numbers<'_>, fold: Fold) {
    let zero = kernels.repeat(0);
    for at in numbers.chunks(0) {
        let bottom = numbers.load(kernels, 0, at);
        let (mut above, flip) = match fold {
            Fold::Zigzag => (zero, kernels.sign(kernels.funnel(bottom, zero, 7))),
            _ => (bottom, zero),
        };
        for significance in (0..numbers.size).rev() {
            let chunk = numbers.load(kernels, significance, at);
            let unfolded = kernels.xor(kernels.funnel(above, chunk, 7), flip);
            numbers.store(kernels, significance, at, unfolded);
            above = chunk;
        }
    }
}
