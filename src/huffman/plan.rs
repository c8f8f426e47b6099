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

#[allow(clippy::large_enum_variant, reason = "a box would allocate for every block")]
pub(super) enum Plan {
    Stored,
    Run,
    Planes(Shape),
    Huffman(Source, Table),
}

/// What a block can use besides a table of its own. A plane has none of it.
#[derive(Default)]
pub(super) struct Offers<'a> {
    /// The best split into planes, and about its cost.
    pub(super) planes: Option<(Shape, usize)>,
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
    let stored = 8 * bytes.len();
    let estimate = tally.estimate();
    let margin = margin(level, bytes.len());

    if let Some((shape, cost)) = offers.planes
        && cost + margin < estimate.min(stored)
    {
        return Plan::Planes(shape);
    }
    if tally.counted < tally.len && estimate + margin >= stored {
        return Plan::Stored;
    }

    tally.add_missed(backend, bytes);
    if tally.counts[usize::from(bytes[0])] as usize == tally.counted && tally.distinct() == 1 {
        return Plan::Run;
    }

    let (mut plan, mut best) = (Plan::Stored, stored - margin);
    for (source, table) in [(Source::Kept, offers.kept), (Source::Trained, offers.trained)] {
        if let Some(table) = table
            && let Some(cost) = tally.cost(table)
            && cost + 8 < best
        {
            (plan, best) = (Plan::Huffman(source, table.clone()), cost);
        }
    }
    if estimate < best {
        let table = match (level, layout(bytes.len())) {
            (Level::Default, Layout::Sliced) => Table::from_lengths(flat_lengths(&tally.counts)),
            _ => Table::from_counts(&tally.counts),
        };
        let cost = tally.cost(&table).map_or(stored, |cost| cost + tally.table_estimate());
        if cost + 8 < best {
            let source = if offers.learner.is_some() { Source::Once } else { Source::New };
            (plan, best) = (Plan::Huffman(source, table), cost);
        }
    }
    if let Some(learner) = offers.learner
        && let Some(table) = learner.observe(tally, best)
    {
        return Plan::Huffman(Source::New, table);
    }
    plan
}

pub(super) fn layout(len: usize) -> Layout {
    if len < MIN_SLICED { Layout::Packed } else { Layout::Sliced }
}

/// The bits that a coding must save on `len` bytes to be chosen over a faster one.
pub(super) fn margin(level: Level, len: usize) -> usize {
    match level {
        Level::Default => 8 * len / 160,
        Level::Best => 8 * len / 2048,
    }
}
