//! Finding the array in a block, with no help but the bytes.
//!
//! An array is a series of *records* of equal *elements* (numbers), and a *column* is the same
//! element of every record. Its *shape* is their sizes, byte order and alignment, and the row
//! length of two-dimensional data. A *lag* is a distance back, in bytes. A *price* is a cost that
//! is estimated from a sample, and the *rivals* are the other codings of the block. Costs are in
//! bits.
//!
//! The steps go from cheap to expensive, and each ends the search for most blocks that hold no
//! array:
//!
//! 1. [`lags`] compares bytes with those up to 64 before them, which suggests sizes of record.
//! 2. [`elements`] suggests how such a record divides into elements.
//! 3. [`pricer`] picks each column's scale and predictor on a [`sample`], and so prices a shape.
//! 4. [`rows`] looks for a row length, once a record has shown that neighbours are alike.
//!
//! The shape is then kept from block to block, and only priced again, until the cost per byte jumps
//! or other lags become the best. That starts a new search, after [`boundary`] has split the block
//! where the data changes.

mod boundary;
mod effort;
mod elements;
mod entropy;
mod lags;
mod pricer;
mod rows;
mod sample;
mod scales;
mod search;

use alloc::vec::Vec;

use crate::huffman::format::array::{Column, ElementType, Geometry, MAX_RECORD};
use crate::{Backend, ElementSize, EncoderOptions, Level, Planes, Shape};
use lags::ShortLags;
use pricer::Pricer;
use search::ShapeSearch;

/// A *rate* is a cost per this many plain bytes, so that blocks of any length compare.
const RATE_BYTES: u64 = 256;

/// A block's rate has jumped if it differs from the last block's by over one part in this many.
const JUMP_SHARE: usize = 5;

/// A jump must also exceed this many bits, as the prices of nearly empty arrays are noisy.
const MIN_JUMP: usize = 48;

/// While its row still helps, an array keeps its shape as it turns calmer, or rougher by less than
/// one part in this many.
const ROUGHER_SHARE: usize = 2;

/// A price is seldom off by more than one part in this many.
const DOUBT_SHARE: usize = 8;

/// At the default level, this many blocks in a row may reuse the columns' scales and predictors
/// before those are chosen again.
const MAX_AGE: usize = 6;

/// A search of a short block sees little, so a block this many times as long is searched again.
const LONGER_FACTOR: usize = 3;

/// The finder forgets everything once a block starts at or past a new multiple of this, however far
/// apart the stream's restart points are. So a wrong shape does not last, and an arithmetic stream
/// finds the same arrays as a Huffman stream does.
const FRESH_START: u64 = 1 << 20;

/// An array must be cheaper than its rivals by one part in this many, which is the usual error of
/// its price.
const MARGIN_SHARE: usize = 64;

/// A way to code a block as an array, and about what that costs.
#[derive(Clone)]
pub(in crate::huffman) struct ArrayPlan {
    pub(in crate::huffman) geometry: Geometry,
    pub(in crate::huffman) columns: Vec<Column>,
    pub(in crate::huffman) cost: usize,
}

impl ArrayPlan {
    /// Whether some column is predicted from the row above, or there are no rows.
    fn uses_row(&self) -> bool {
        self.geometry.row == 0 || self.columns.iter().any(|column| column.predictor.across > 0)
    }
}

/// What is known of a block before the search.
#[derive(Clone, Copy)]
pub(super) struct Rivals {
    /// About what it costs if it is not coded as an array.
    pub(super) cheapest: usize,
    pub(super) planes: PlaneCounts,
    /// Whether its bytes are those of text.
    pub(super) is_text: bool,
}

/// How the histograms of a block's byte planes compare. A plane is every 2nd, 4th or 8th byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PlaneCounts {
    /// They are too alike for separate tables to pay. That rules out floats, whose exponent bytes
    /// would stand out.
    Alike,
    Distinct,
    /// One byte fills much of a plane, as the sign of small integers does. An array gains there
    /// even if its numbers have nothing to do with their neighbours.
    Lopsided,
}

/// Whether an array of the given cost is to be chosen over a rival.
fn beats(cost: usize, rival: usize) -> bool {
    cost + cost / MARGIN_SHARE < rival
}

/// The array that paid on the last block.
#[derive(Clone, Copy)]
struct Kept {
    shape: Shape,
    /// The rate of its cheapest rival when that was last estimated.
    rival_rate: usize,
    /// The blocks since then, on which its columns have stayed as they were.
    age: usize,
}

pub(in crate::huffman) struct ArrayFinder {
    backend: Backend,
    level: Level,
    sizes: &'static [ElementSize],
    hint: Option<Shape>,
    kept: Option<Kept>,
    /// The rate of the last block, or `None` to force a search of the next.
    rate: Option<usize>,
    /// The length of the block that was last searched in full, and how well each lag predicted it.
    searched: Option<(usize, ShortLags)>,
    /// The position and the length of the block that was last priced.
    priced: (u64, usize),
    /// What the cheapest rival costs on that block, if the pricer's plan beats it.
    to_beat: Option<usize>,
    /// Where the furthest block that was priced ends.
    priced_to: u64,
    pricer: Pricer,
}

impl ArrayFinder {
    pub(in crate::huffman) fn new(options: &EncoderOptions) -> Self {
        let &EncoderOptions { backend, level, planes, shape: hint, .. } = options;
        let sizes: &[ElementSize] = match planes {
            Planes::Auto => &ElementSize::ALL,
            Planes::Off => &[],
            Planes::Two => &[ElementSize::Two],
            Planes::Four => &[ElementSize::Four],
            Planes::Eight => &[ElementSize::Eight],
        };
        let pricer = Pricer::new(backend, level);
        Self {
            backend,
            level,
            sizes,
            hint,
            kept: None,
            rate: None,
            searched: None,
            priced: (0, 0),
            to_beat: None,
            priced_to: 0,
            pricer,
        }
    }

    /// Forgets everything learned.
    pub(in crate::huffman) fn restart(&mut self) {
        (self.kept, self.rate, self.to_beat) = (None, None, None);
        (self.priced, self.priced_to) = ((0, 0), 0);
    }

    pub(in crate::huffman) fn free_scratch(&mut self) {
        self.pricer.free_scratch();
    }

    /// Drops the last plan, which came out larger than its price. There is no new search until the
    /// bytes change.
    pub(in crate::huffman) fn give_up(&mut self) {
        (self.kept, self.to_beat) = (None, None);
    }

    /// The plan that [`Self::find`] found for this block, and the cost that it has to stay under.
    pub(in crate::huffman) fn found(
        &self,
        block: &[u8],
        position: u64,
    ) -> Option<(&ArrayPlan, usize)> {
        let to_beat = self.to_beat.filter(|_| self.priced == (position, block.len()))?;
        Some((self.pricer.best()?, to_beat))
    }

    /// Goes on to the bytes at `position`, and tells whether an array came just before them.
    pub(super) fn follows_array(&mut self, position: u64) -> bool {
        if position / FRESH_START != self.priced.0 / FRESH_START {
            self.restart();
        }
        self.kept.is_some()
    }

    /// Whether [`Self::find`] has anything to do: it has a shape to try, and has not priced this block.
    pub(super) fn may_find(&self, block: &[u8], position: u64) -> bool {
        (self.hint.is_some() || !self.sizes.is_empty()) && self.priced != (position, block.len())
    }

    /// Whether no block that reaches `position` has been priced.
    pub(super) fn is_unseen(&self, position: u64) -> bool {
        position >= self.priced_to
    }

    /// The part of `plain` up to the next boundary.
    pub(super) fn first_piece<'a>(&self, plain: &'a [u8]) -> &'a [u8] {
        &plain[..boundary::find(self.backend, self.level, plain).unwrap_or(plain.len())]
    }

    /// Tells whether the last block's plan clearly pays on this one too, and takes it if so. That
    /// spares both the choice of predictors and the estimates of the rivals.
    pub(super) fn carry_over(&mut self, block: &[u8], position: u64) -> bool {
        let Some(kept) = self.kept.filter(|kept| kept.age < MAX_AGE) else { return false };
        let Some(cost) = self.pricer.price_again(block, geometry_of(kept.shape, position)) else {
            return false;
        };
        let (now, rival) = (rate(cost, block), kept.rival_rate as u64 * block.len() as u64);
        let holds = self.rate.is_some_and(|last| is_near(now, last))
            && self.is_like_searched(block)
            && beats(now + now / DOUBT_SHARE, kept.rival_rate);
        if holds {
            (self.kept, self.rate) = (Some(Kept { age: kept.age + 1, ..kept }), Some(now));
            self.priced = (position, block.len());
            self.to_beat = Some((rival / RATE_BYTES) as usize);
        }
        holds
    }

    /// Looks for a plan that beats `rivals` on the `block` at `position` in its stream.
    pub(super) fn find(&mut self, block: &[u8], position: u64, rivals: Rivals) {
        if self.priced == (position, block.len()) {
            return;
        }
        self.priced = (position, block.len());
        self.priced_to = self.priced_to.max(position + block.len() as u64);
        self.pricer.forget();
        if let Some(shape) = self.hint.or(self.kept.map(|kept| kept.shape)) {
            self.pricer.offer(block, geometry_of(shape, position));
        }
        let best_rate = |pricer: &Pricer| {
            let cost = pricer.best().map_or(usize::MAX, |plan| plan.cost);
            rate(cost.min(rivals.cheapest), block)
        };
        let now = best_rate(&self.pricer);
        let may_search = self.hint.is_none() && !self.sizes.is_empty();
        let uses_shape = self.kept.is_some() && self.pricer.best().is_some_and(ArrayPlan::uses_row);
        let may_drift = |last: usize| uses_shape && ROUGHER_SHARE * now.saturating_sub(last) < last;
        let is_steady = self.rate.is_some_and(|last| may_drift(last) || is_near(now, last));
        let is_new = may_search && !(is_steady && self.is_like_searched(block));
        let Self { backend, level, sizes, .. } = *self;
        let search = ShapeSearch { backend, level, sizes, block, rivals, pricer: &mut self.pricer };
        if is_new {
            // If the search gives up early, the rate stays `None`, so the next block is searched
            // too. Giving up is cheap enough for that.
            self.searched = search.run().map(|lags| (block.len(), lags));
            self.rate = self.searched.as_ref().map(|_| best_rate(&self.pricer));
        } else if self.kept.is_some() || self.hint.is_some() {
            if may_search {
                search.check_elements();
            }
            self.rate = Some(best_rate(&self.pricer));
        }
        // An array that has paid so far gets the benefit of the doubt. Writing it will tell.
        let doubt = if self.kept.is_some() { rivals.cheapest / DOUBT_SHARE } else { 0 };
        let plan = self.pricer.best().filter(|plan| beats(plan.cost, rivals.cheapest + doubt));
        self.kept = plan.map(|plan| Kept {
            shape: shape_of(plan.geometry, position),
            rival_rate: rate(rivals.cheapest, block),
            // A stream's first block is often unlike the rest, so the next must not reuse its
            // columns.
            age: if position == 0 { MAX_AGE } else { 0 },
        });
        self.to_beat = plan.map(|_| rivals.cheapest);
    }

    /// Whether the lags of the last search still describe `block`.
    fn is_like_searched(&self, block: &[u8]) -> bool {
        self.searched.as_ref().is_none_or(|(len, lags)| {
            block.len() < LONGER_FACTOR * len
                && lags.is_like(&ShortLags::glance(self.backend, block))
        })
    }
}

/// Whether the rate has gone from `last` to `now` without a jump.
fn is_near(now: usize, last: usize) -> bool {
    now.abs_diff(last) <= MIN_JUMP.max(last / JUMP_SHARE)
}

fn rate(cost: usize, block: &[u8]) -> usize {
    (RATE_BYTES * cost as u64 / block.len() as u64) as usize
}

/// Where an array of `shape` lies in the block at `position`.
fn geometry_of(shape: Shape, position: u64) -> Geometry {
    let element = ElementType { size: shape.element.bytes(), endianness: shape.endianness };
    let (columns, row) = match shape.columns <= MAX_RECORD / element.size {
        true => (shape.columns, shape.row),
        false => (1, shape.columns),
    };
    let record = (columns * element.size) as u64;
    let lead = (shape.header % record + record - position % record) % record;
    Geometry { element, columns, lead: lead as usize, row }
}

/// The inverse of [`geometry_of`].
fn shape_of(geometry: Geometry, position: u64) -> Shape {
    let size = ElementSize::from_bytes(geometry.element.size).expect("no element has another");
    Shape::new(size)
        .endianness(geometry.element.endianness)
        .columns(geometry.columns)
        .row(geometry.row)
        .header(position + geometry.lead as u64)
}

/// The `i`-th sample position below `len`, from a jittered golden-ratio sequence. However many are
/// taken, they are spread evenly, and do not alias with a period in the data.
#[inline(always)]
fn scatter(i: usize, len: usize) -> usize {
    /// 2^32 over the golden ratio, whose multiples leave the most even gaps.
    const GOLDEN: u32 = 0x9E37_79B9;
    let even = (i as u32 + 1).wrapping_mul(GOLDEN);
    let jittered = even ^ even.wrapping_mul(even) >> 8;
    ((u64::from(jittered) * len as u64) >> 32) as usize
}
