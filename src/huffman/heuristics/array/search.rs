//! Which shapes are offered to the pricer, and in what order.

use super::lags::ShortLags;
use super::pricer::Pricer;
use super::{PlaneCounts, Rivals, beats, elements, rows, scales};
use crate::huffman::format::array::{Element, Geometry};
use crate::huffman::kernels::with_kernels;
use crate::{Backend, ElementSize, Level};

/// A short lag may be a row, and not a record, if it holds at least this many shorter ones.
const MIN_SHORT_ROW: usize = 6;

/// Records of up to this many bytes are cheap to price, so their reading is checked now and then.
const MAX_NARROW: usize = 8;

/// At the default level, the lags must promise to save one part in this many.
const PROMISED_SHARE: usize = 20;

/// The same for what may be machine code. The padding and tables of an executable promise up to a
/// ninth, and the search would then take ten times as long as coding it.
const PROMISED_SHARE_OF_CODE: usize = 7;

/// Machine code has planes that are alike, and costs more than this many bits a byte.
const CODE_BITS: usize = 4;

/// Either way they must promise this many bits, which is what the time of a search is worth. It keeps short blocks fast.
const SEARCH_PRICE: usize = 8 * 640;

/// [`Level::Best`] searches even if they promise to lose one part in this many.
const BEST_EXCESS_SHARE: usize = 32;

pub(super) struct Search<'a> {
    pub(super) backend: Backend,
    pub(super) level: Level,
    pub(super) sizes: &'a [ElementSize],
    pub(super) block: &'a [u8],
    pub(super) rivals: Rivals,
    pub(super) pricer: &'a mut Pricer,
}

impl Search<'_> {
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

        // The rest builds on likeness between neighbours, which weights, for one, do not have.
        if self.pays() || lags.is_correlated(record) {
            self.vary_record(&lags, record, unit);
            self.offer_rows();
        }
        Some(lags)
    }

    /// The most that differences of bytes may cost for the search to go on, unless nothing would do.
    fn ceiling(&self) -> Option<usize> {
        let Rivals { cheapest, planes, is_text } = self.rivals;
        let may_be_code = planes == PlaneCounts::Alike && cheapest > CODE_BITS * self.block.len();
        let share = if may_be_code { PROMISED_SHARE_OF_CODE } else { PROMISED_SHARE };
        let ceiling = match self.level {
            // Lines of equal length look like records to the lags, and hardly ever pay as such.
            Level::Default if is_text && planes == PlaneCounts::Alike => return None,
            Level::Default => cheapest.checked_sub(SEARCH_PRICE.max(cheapest / share))?,
            Level::Best => cheapest + cheapest / BEST_EXCESS_SHARE,
        };
        // Differences of independent numbers cost up to a bit a byte more than the numbers do.
        Some(ceiling + if planes == PlaneCounts::Lopsided { self.block.len() } else { 0 })
    }

    /// The element and the place of the block's decimal floats, if it has them.
    fn decimals(&self) -> Option<(Element, usize)> {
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
        if let Some(part) = lags.best_divisor(record, MIN_SHORT_ROW) {
            self.offer_record(part, record / part);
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

    fn offer_record(&mut self, record: usize, row: usize) {
        for geometry in elements::likeliest(self.backend, self.block, record, self.sizes) {
            self.offer(Geometry { row, ..geometry });
        }
    }

    /// Offers a geometry whose first column is still open. It takes over a row that is known.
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
