//! The nibble tables of every context: where they are kept, and which ones predict a nibble.

use alloc::{vec, vec::Vec};

use super::kernels::Simd;
use super::nibble::{self, Cdf, FIRST_RATE, Nibble, RATE, UNIFORM, UNUSED};
use crate::arithmetic::hint::unlikely;

/// A context has a row of tables: one for the high nibble, and one for the low nibble after each.
const ROW: usize = 17;

/// Order 2 has too many contexts to give each a row, so they share 2^15 tables for high nibbles
/// and 2^16 for low ones.
const HASH_BITS: u32 = 15;
/// About 2^32 over the golden ratio, which spreads neighbouring contexts evenly.
const HASH_FACTOR: u32 = 0x9E37_79B1;
/// An order-2 prediction is a weighted mean of an order-1 table and an order-2 one. The first has
/// this weight, in 65,536ths, plus the second's rate. That rate falls with use, so the order-2
/// table counts for more once it has seen more.
const ORDER_1_SHARE: i16 = 6144;

const fn row_count(order: usize) -> usize {
    if order == 0 { 1 } else { 256 }
}

const fn table_count(order: usize) -> usize {
    let hashed = (1 << HASH_BITS) + (1 << (HASH_BITS + 1));
    ROW * row_count(order) + if order == 2 { hashed } else { 0 }
}

/// The memory of a model, allocated on first use.
#[derive(Default)]
pub(super) struct TableStorage {
    /// The tables, from the first aligned element on. Plain zeroed integers come from the
    /// allocator without being touched, so a short stream pays only for the pages that it uses.
    elements: Vec<i16>,
    /// A bit for each table in use, so that a reset has to clear only those.
    used: Vec<u64>,
}

impl TableStorage {
    pub(super) fn reset(&mut self) {
        let groups = aligned(&mut self.elements).chunks_mut(64);
        for (group, used) in groups.zip(&mut self.used) {
            while *used != 0 {
                group[used.trailing_zeros() as usize] = UNUSED;
                *used &= *used - 1;
            }
        }
    }

    /// `ORDER` must be the same on every call.
    #[inline(always)]
    pub(super) fn tables<const ORDER: usize>(&mut self) -> ContextTables<'_, ORDER> {
        let (count, words) = (table_count(ORDER), table_count(ORDER).div_ceil(64));
        if self.elements.is_empty() {
            *self = Self { elements: vec![0; (count + 1) * UNUSED.len()], used: vec![0; words] };
        }
        // Constant lengths let the compiler drop the bounds checks.
        let tables = &mut aligned(&mut self.elements)[..count];
        let used = UsedTables { bits: &mut self.used[..words], first: tables.as_ptr().addr() };
        let (rows, hashed) = tables.split_at_mut(ROW * row_count(ORDER));
        ContextTables { rows: rows.as_chunks_mut().0, hashed, used, rows_ready: false }
    }
}

/// The tables in `elements`, placed so that none straddles two cache lines.
#[inline(always)]
fn aligned(elements: &mut [i16]) -> &mut [Cdf] {
    let skip = elements.as_ptr().addr().wrapping_neg() % size_of::<Cdf>() / size_of::<i16>();
    elements.get_mut(skip..).unwrap_or_default().as_chunks_mut().0
}

/// Which nibble of a byte is next.
#[derive(Clone, Copy)]
pub(super) enum Half {
    High,
    /// Holds the high nibble's [`plus_one`](Nibble::plus_one).
    Low(usize),
}

/// A model's tables, borrowed for one pass. A table is initialised when it is first used.
pub(super) struct ContextTables<'a, const ORDER: usize> {
    /// The *direct* tables: a row for each value of the previous byte, or one row at order 0.
    rows: &'a mut [[Cdf; ROW]],
    /// The order-2 tables, found by a hash of the previous two bytes.
    hashed: &'a mut [Cdf],
    used: UsedTables<'a>,
    /// Whether all direct tables are known to be initialised.
    rows_ready: bool,
}

impl<const ORDER: usize> ContextTables<'_, ORDER> {
    /// Initialises all direct tables, so that a long block need not check one for each nibble.
    #[inline(always)]
    pub(super) fn init_all_rows(&mut self) {
        for table in self.rows.as_flattened_mut() {
            init_if_unused(table, &UNIFORM, &mut self.used);
        }
        self.rows_ready = true;
    }

    /// The distribution of a nibble after the bytes in `history`.
    #[inline(always)]
    pub(super) fn predict<S: Simd>(&mut self, simd: S, history: u32, half: Half) -> S::Vector {
        let (row, column, slot) = Self::locate(history, half);
        let direct = &mut self.rows[row][column];
        if !self.rows_ready {
            init_if_unused(direct, &UNIFORM, &mut self.used);
        }
        if ORDER < 2 {
            return simd.load(direct);
        }
        let hashed = &mut self.hashed[slot];
        init_if_unused(hashed, direct, &mut self.used);
        nibble::approach(simd, simd.load(hashed), simd.load(direct), ORDER_1_SHARE + hashed[RATE])
    }

    /// Updates the tables that `predict` used.
    #[inline(always)]
    pub(super) fn update<S: Simd>(&mut self, simd: S, history: u32, half: Half, nibble: Nibble<S>) {
        let (row, column, slot) = Self::locate(history, half);
        nibble.update(simd, &mut self.rows[row][column]);
        if ORDER == 2 {
            nibble.update(simd, &mut self.hashed[slot]);
        }
    }

    /// The row and column of the direct table, and the slot of the hashed one.
    #[inline(always)]
    fn locate(history: u32, half: Half) -> (usize, usize, usize) {
        let hash = |key: u32, bits| (key.wrapping_mul(HASH_FACTOR) >> (32 - bits)) as usize;
        let (row, pair) = (history as usize % row_count(ORDER), history & 0xFFFF);
        match half {
            Half::High => (row, 0, hash(pair, HASH_BITS)),
            Half::Low(n) => (row, n, (1 << HASH_BITS) + hash(16 * pair + n as u32, HASH_BITS + 1)),
        }
    }
}

/// The record of which tables a reset has to clear.
struct UsedTables<'a> {
    bits: &'a mut [u64],
    /// The address of the first table. A table's number is worked out from its address when it is
    /// initialised, which is rare, so that the coding loop does not have to carry it.
    first: usize,
}

/// Makes an unused `table` a copy of `like`, with the rate of a new one.
#[inline(always)]
fn init_if_unused(table: &mut Cdf, like: &Cdf, used: &mut UsedTables) {
    if table[RATE] == 0 {
        unlikely();
        *table = *like;
        table[RATE] = FIRST_RATE;
        let number = (table.as_ptr().addr() - used.first) / size_of::<Cdf>();
        used.bits[number / 64] |= 1 << (number % 64);
    }
}
