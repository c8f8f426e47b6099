//! The one place that decides how a block, or a plane of one, is coded.

use super::kernels::with_kernels;
use super::learner::Learner;
use super::planes::Shape;
use super::sliced::flat_lengths;
use super::table::Table;
use super::tally::Tally;
use super::{Layout, Source};
use crate::{Backend, Level};

/// From this many bytes on, the sliced layout's speed outweighs its set-up and padding.
const MIN_SLICED: usize = 2 << 10;

/// What a Huffman payload takes beyond its code words, in bits: its length and some padding.
const HUFFMAN_OVERHEAD: usize = 16;

#[allow(clippy::large_enum_variant, reason = "a box would allocate for every block")]
pub(super) enum Plan {
    Stored,
    Run,
    Planes(Shape),
    Huffman(Layout, Source, Table),
}

/// What a whole block can use, and a plane cannot.
#[derive(Default)]
pub(super) struct Offers<'a> {
    /// The packed layout, and having its table kept.
    pub(super) whole_block: bool,
    /// A split into planes that has passed [`weigh_planes`].
    pub(super) planes: Option<Shape>,
    pub(super) kept: Option<&'a Table>,
    pub(super) trained: Option<&'a Table>,
    /// Present for a short block. It then has the say over the kept table.
    pub(super) learner: Option<&'a mut Learner>,
}

/// Picks the cheapest coding of `bytes`, building a table only where an estimate says it may win.
pub(super) fn choose(
    backend: Backend,
    level: Level,
    bytes: &[u8],
    tally: &mut Tally,
    offers: Offers<'_>,
) -> Plan {
    with_kernels!(backend, |_| cheapest(backend, level, bytes, tally, offers))
}

#[inline(always)]
fn cheapest(
    backend: Backend,
    level: Level,
    bytes: &[u8],
    tally: &mut Tally,
    offers: Offers<'_>,
) -> Plan {
    let Offers { whole_block, planes, kept, trained, learner } = offers;
    let layout =
        if whole_block && bytes.len() < MIN_SLICED { Layout::Packed } else { Layout::Sliced };
    let (stored, estimate) = (8 * bytes.len(), tally.estimate());
    let margin = margin(level, bytes.len());

    if let Some(shape) = planes {
        return Plan::Planes(shape);
    }
    if tally.is_sample() && estimate + margin >= stored {
        return Plan::Stored;
    }

    tally.add_missed(backend, bytes);
    if tally.distinct() == 1 {
        return Plan::Run;
    }

    let (mut plan, mut best) = (Plan::Stored, stored - margin);
    for (source, table) in [(Source::Kept, kept), (Source::Trained, trained)] {
        if let Some(table) = table
            && let Some(cost) = tally.cost(table)
            && cost + HUFFMAN_OVERHEAD < best
        {
            (plan, best) = (Plan::Huffman(layout, source, table.clone()), cost + HUFFMAN_OVERHEAD);
        }
    }
    if estimate + table_margin(level) < best {
        let table = match (level, layout) {
            (Level::Default, Layout::Sliced) => Table::from_lengths(flat_lengths(&tally.counts)),
            _ => Table::from_counts(&tally.counts),
        };
        let cost = tally
            .cost(&table)
            .map_or(stored, |cost| cost + tally.table_estimate() + HUFFMAN_OVERHEAD);
        if cost < best {
            let source = if whole_block && learner.is_none() { Source::New } else { Source::Once };
            (plan, best) = (Plan::Huffman(layout, source, table), cost);
        }
    }
    if let Some(learner) = learner
        && let Some(table) = learner.observe(tally, best.saturating_sub(HUFFMAN_OVERHEAD))
    {
        return Plan::Huffman(layout, Source::New, table);
    }
    plan
}

/// The shape of `split` if it is worth offering, and about what the block will cost either way.
#[inline(always)]
pub(super) fn weigh_planes(
    level: Level,
    block: &Tally,
    split: Option<(Shape, usize)>,
) -> (Option<Shape>, usize) {
    let whole = block.estimate().min(8 * block.len);
    match split {
        Some((shape, cost)) if cost + margin(level, block.len) < whole => (Some(shape), cost),
        _ => (None, whole),
    }
}

/// The bits that a coding must save on `len` bytes to be chosen over a faster one.
fn margin(level: Level, len: usize) -> usize {
    match level {
        Level::Default => 8 * len / 160,
        Level::Best => 8 * len / 2048,
    }
}

/// The bits that a new table must promise, since building one takes both sides longer than coding
/// several short messages.
fn table_margin(level: Level) -> usize {
    match level {
        Level::Default => 8 * 16,
        Level::Best => 0,
    }
}
