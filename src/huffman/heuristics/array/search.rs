//! Which shapes are offered to the pricer, and in what order.
//!
//! A *shape* is a way to read a block as records of numbers, and the pricer estimates its cost in
//! bits. It must beat the *rivals*, the block's other codings. A *lag* is a distance back, in
//! bytes. The lags *promise* a saving if the bytes' differences at the best lag cost less than the
//! rivals.

use super::lags::ShortLags;
use super::pricer::Pricer;
use super::{PlaneCounts, Rivals, beats, elements, rows, scales};
use crate::huffman::format::array::{ElementType, Geometry};
use crate::huffman::kernels::with_kernels;
use crate::{Backend, ElementSize, Level};

/// A short lag may be a row of narrow records, and not one wide record, if it holds at least this
/// many of them.
const MIN_SHORT_ROW: usize = 6;

/// Records of up to this many bytes are cheap to price, so their division into numbers is checked
/// again on later blocks.
const MAX_NARROW: usize = 8;

/// At the default level, the lags must promise to save one part in this many.
const PROMISED_SHARE: usize = 20;

/// They must also promise this many bits, which is what the time of a search is worth. It keeps
/// short blocks fast.
const SEARCH_PRICE: usize = 8 * 640;

/// Where all byte planes have similar histograms, the bytes may be machine code. The padding and
/// tables of a short executable falsely promise up to a ninth, so there the lags must promise one
/// part in this many, though never more than [`MAX_CODE_PRICE`] bits.
const CODE_SHARE: usize = 7;
const MAX_CODE_PRICE: usize = 8 * SEARCH_PRICE;

/// Lines of equal length look like records to the lags, and hardly ever pay as such. But a bright
/// image can pass for text, so text is still searched if the lags promise one part in this many
/// plus [`TEXT_PRICE`] bits.
const TEXT_SHARE: usize = 4;
const TEXT_PRICE: usize = 4 * SEARCH_PRICE;

/// [`Level::Best`] searches even if the lags predict a loss of up to one part in this many.
const BEST_EXCESS_SHARE: usize = 32;

pub(super) struct ShapeSearch<'a> {
    pub(super) backend: Backend,
    pub(super) level: Level,
    pub(super) sizes: &'a [ElementSize],
    pub(super) block: &'a [u8],
    pub(super) rivals: Rivals,
    pub(super) pricer: &'a mut Pricer,
}

impl ShapeSearch<'_> {
    /// Leaves the best shape that it finds with the pricer. Gives the block's lags, or `None` if it
    /// gave up at once.
    pub(super) fn run(mut self) -> Option<ShortLags> {
        let Self { backend, block, .. } = self;
        let ceiling = self.ceiling()?;
        let decimals =
            (self.rivals.planes != PlaneCounts::Alike).then(|| self.decimals()).flatten();
        let lags = match decimals {
            Some(_) => ShortLags::of(backend, block),
            None => ShortLags::promising(backend, block, ceiling)?,
        };
        if let Some((element, lead)) = decimals {
            let columns = lags.shortest_good(element.size) / element.size;
            self.offer(Geometry { element, columns, lead, row: 0 });
        }
        let unit = self.sizes[0].bytes();
        let record = lags.shortest_good(unit);
        self.offer_record(record, 0);
        self.vary_record(&lags, record, unit);
        self.offer_rows();
        self.offer_record_as_row(&lags);
        Some(lags)
    }

    /// The most bits that the differences at the best lag may cost for the search to go on, or
    /// `None` if the block is already too cheap to repay a search.
    fn ceiling(&self) -> Option<usize> {
        let Rivals { cheapest, planes, is_text } = self.rivals;
        let price = match planes {
            PlaneCounts::Alike if is_text => cheapest / TEXT_SHARE + TEXT_PRICE,
            PlaneCounts::Alike => (cheapest / CODE_SHARE).clamp(SEARCH_PRICE, MAX_CODE_PRICE),
            _ => SEARCH_PRICE,
        };
        let ceiling = match self.level {
            Level::Default => cheapest.checked_sub(price.max(cheapest / PROMISED_SHARE))?,
            Level::Best => cheapest + cheapest / BEST_EXCESS_SHARE,
        };
        // Differences of independent numbers cost up to a bit a byte more than the numbers do.
        Some(ceiling + if planes == PlaneCounts::Lopsided { self.block.len() } else { 0 })
    }

    /// The element type and the byte offset of the block's decimal floats, if it has them.
    fn decimals(&self) -> Option<(ElementType, usize)> {
        with_kernels!(self.backend, searching: |_| {
            for &size in self.sizes.iter().rev() {
                for element in elements::of_size(size).filter(|element| element.may_be_float()) {
                    for lead in 0..element.size {
                        if scales::holds_decimals(self.block, element, lead) {
                            return Some((element, lead));
                        }
                    }
                }
            }
            None
        })
    }

    /// Tries the records that the lags could have mistaken for one of `record` bytes.
    fn vary_record(&mut self, lags: &ShortLags, record: usize, unit: usize) {
        if lags.best(unit) != record && self.pays() {
            self.offer_record(lags.best(unit), 0);
        }
        if let Some(one) = self.best().filter(|best| best.columns == 1 && self.pays())
            && let Some(columns) = elements::channels(self.backend, self.block, one)
        {
            self.offer(Geometry { columns, row: 0, ..one });
        }
    }

    /// Looks again at how the best shape's record divides into elements, which one block of
    /// silence or of background does not show.
    pub(super) fn check_elements(mut self) {
        if let Some(best) = self.best().filter(|best| best.record() <= MAX_NARROW) {
            self.offer_record(best.record(), 0);
        }
    }

    fn offer_rows(&mut self) {
        let Some(geometry) = self.best() else { return };
        for row in rows::find(self.backend, self.level, self.block, geometry) {
            self.pricer.offer(self.block, Geometry { row, ..geometry });
        }
    }

    /// A long record without rows may itself be a row: of shorter records, if some lag within it
    /// stands out, or else of its own elements.
    fn offer_record_as_row(&mut self, lags: &ShortLags) {
        let Some(wide) = self.best().filter(|best| best.row == 0) else { return };
        if let Some(part) = lags.cheap_divisor(wide.record(), MIN_SHORT_ROW) {
            self.offer_record(part, wide.record() / part);
        } else if wide.columns >= MIN_SHORT_ROW {
            let lead = wide.lead % wide.element.size;
            self.offer(Geometry { columns: 1, lead, row: wide.columns, ..wide });
        }
    }

    fn offer_record(&mut self, record: usize, row: usize) {
        for geometry in elements::likeliest(self.backend, self.block, record, self.sizes) {
            self.offer(Geometry { row, ..geometry });
        }
    }

    /// Offers a geometry, after choosing which column starts its record. It inherits the best
    /// shape's row length if their records have the same size.
    fn offer(&mut self, mut geometry: Geometry) {
        if let Some(best) = self.best().filter(|best| best.record() == geometry.record()) {
            geometry.row = geometry.row.max(best.row);
        }
        self.pricer.offer(self.block, elements::first_column(self.backend, self.block, geometry));
    }

    fn best(&self) -> Option<Geometry> {
        self.pricer.best().map(|plan| plan.geometry)
    }

    fn pays(&self) -> bool {
        self.pricer.best().is_some_and(|plan| beats(plan.cost, self.rivals.cheapest))
    }
}
