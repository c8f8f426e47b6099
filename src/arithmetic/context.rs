//! The byte model of the streams: which tables predict a nibble, and the order of the nibbles.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::kernels::Simd;
use super::nibble::{self, Nibble, Prediction, RATE, Table, UNUSED};
use crate::backend::Isa;
use crate::{Backend, Order};

/// A context has one table for the high nibble, and one for the low nibble after each high one.
const NODES: usize = 17;
const ORDER_1_TABLES: usize = 256 * NODES;
const HASH_BITS: u32 = 16;

const FIRST_RATE: i16 = 12288;
const INHERITED_RATE: i16 = 16384;
const FINAL_RATE: i16 = 400;

const fn table_count(order: usize) -> usize {
    [NODES, ORDER_1_TABLES, ORDER_1_TABLES + (1 << HASH_BITS)][order]
}

/// What is done with each nibble while the model learns it: encoding, decoding or nothing.
pub(super) trait Pass: Sized {
    /// The nibble at bit `shift` of the byte at `index`. `None` ends the pass.
    fn nibble<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        index: usize,
        shift: u32,
        prediction: Prediction<S>,
    ) -> Option<Nibble<S>>;

    /// Follows the two nibbles of each byte.
    fn end_byte(&mut self, lane: usize, index: usize, byte: u8);
}

pub(super) struct ContextModel {
    order: Order,
    backend: Backend,
    /// The tables, from the first aligned element on. Plain zeroed integers come from the
    /// allocator without being touched, so a short stream pays only for the pages that it uses.
    storage: Vec<i16>,
    /// The tables in use, so that a reset takes time in proportion to what was learned.
    used: Vec<u32>,
    /// The last two bytes, the latest in the low half.
    history: u16,
}

impl ContextModel {
    pub(super) fn new(order: Order, backend: Backend) -> Self {
        Self { order, backend, storage: Vec::new(), used: Vec::new(), history: 0 }
    }

    pub(super) fn reset(&mut self) {
        let tables = aligned(&mut self.storage);
        for index in self.used.drain(..) {
            tables[index as usize] = UNUSED;
        }
        self.history = 0;
    }

    /// Takes `pass` through the bytes at `indices`, dealt evenly to `LANES` lanes.
    pub(super) fn run<const LANES: usize, P: Pass>(
        &mut self,
        indices: Range<usize>,
        pass: P,
    ) -> Option<P> {
        if indices.is_empty() {
            return Some(pass);
        }
        match self.backend.0 {
            Isa::Portable(cpu) => self.run_on::<LANES, P>(cpu, indices, pass),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(cpu) => self.run_on::<LANES, P>(cpu, indices, pass),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(cpu) => self.run_on::<LANES, P>(cpu.avx2(), indices, pass),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Isa::Neon(cpu) => self.run_on::<LANES, P>(cpu, indices, pass),
        }
    }

    fn run_on<const LANES: usize, P: Pass>(
        &mut self,
        simd: impl Simd,
        indices: Range<usize>,
        pass: P,
    ) -> Option<P> {
        match self.order {
            Order::Zero => self.run_order::<0, LANES, P>(simd, indices, pass),
            Order::One => self.run_order::<1, LANES, P>(simd, indices, pass),
            Order::Two => self.run_order::<2, LANES, P>(simd, indices, pass),
        }
    }

    fn run_order<const ORDER: usize, const LANES: usize, P: Pass>(
        &mut self,
        simd: impl Simd,
        indices: Range<usize>,
        pass: P,
    ) -> Option<P> {
        if self.storage.is_empty() {
            self.storage = vec![0; (table_count(ORDER) + 1) * UNUSED.len()];
            self.used = Vec::with_capacity(table_count(ORDER));
        }
        simd.vectorize(
            #[inline(always)]
            move || {
                // A local can live in registers, where a captured variable cannot.
                let mut pass = pass;
                let tables = &mut aligned(&mut self.storage)[..table_count(ORDER)];
                let mut tables = Tables::<ORDER> { tables, used: &mut self.used };
                let rounds = indices.len() / LANES;
                // A context needs the bytes before it, so a lane takes one stretch. Without
                // contexts the lanes stay side by side, where the statistics are most alike.
                let (lane_step, round_step) = if ORDER == 0 { (1, LANES) } else { (rounds, 1) };
                let mut histories = [0; LANES];
                histories[0] = self.history;
                for round in 0..rounds {
                    let index = |lane| indices.start + lane * lane_step + round * round_step;
                    let mut highs = [0; LANES];
                    each_lane!(lane < LANES, {
                        highs[lane] = tables.code(
                            simd,
                            histories[lane],
                            0,
                            #[inline(always)]
                            |prediction| pass.nibble(simd, lane, index(lane), 4, prediction),
                        )?;
                    });
                    each_lane!(lane < LANES, {
                        let node = 1 + usize::from(highs[lane]);
                        let low = tables.code(
                            simd,
                            histories[lane],
                            node,
                            #[inline(always)]
                            |prediction| pass.nibble(simd, lane, index(lane), 0, prediction),
                        )?;
                        let byte = highs[lane] << 4 | low;
                        pass.end_byte(lane, index(lane), byte);
                        histories[lane] = histories[lane] << 8 | u16::from(byte);
                    });
                }
                self.history = histories[LANES - 1];
                Some(pass)
            },
        )
    }
}

macro_rules! each_lane {
    ($lane:ident < $lanes:ident, $body:block) => {
        each_lane!($lane, $lanes, $body, 0 1 2 3 4 5 6 7)
    };
    ($lane:ident, $lanes:ident, $body:block, $($number:literal)+) => {
        $(let $lane = $number % $lanes; if $number < $lanes $body)+
    };
}
use each_lane;

/// The tables in `storage`, placed so that none straddles two cache lines.
#[inline(always)]
fn aligned(storage: &mut [i16]) -> &mut [Table] {
    let skip = storage.as_ptr().addr().wrapping_neg() % size_of::<Table>() / size_of::<i16>();
    storage.get_mut(skip..).unwrap_or_default().as_chunks_mut().0
}

struct Tables<'a, const ORDER: usize> {
    tables: &'a mut [Table],
    used: &'a mut Vec<u32>,
}

impl<const ORDER: usize> Tables<'_, ORDER> {
    /// Predicts a nibble, lets `choose` say which it is, and learns it.
    #[inline(always)]
    fn code<S: Simd>(
        &mut self,
        simd: S,
        history: u16,
        node: usize,
        choose: impl FnOnce(Prediction<S>) -> Option<Nibble<S>>,
    ) -> Option<u8> {
        let direct = if ORDER == 0 { node } else { usize::from(history as u8) * NODES + node };
        if self.tables[direct][RATE] == 0 {
            start(self.tables, self.used, direct, None);
        }
        let mut table = simd.load(&self.tables[direct]);
        let key = u32::from(history) * NODES as u32 + node as u32;
        let hashed = ORDER_1_TABLES + (key.wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS)) as usize;
        if ORDER == 2 {
            if self.tables[hashed][RATE] == 0 {
                start(self.tables, self.used, hashed, Some(direct));
            }
            table = nibble::approach(simd, simd.load(&self.tables[hashed]), table, 16384);
        }
        let nibble = choose(Prediction::new(simd, table))?;
        nibble.teach(simd, &mut self.tables[direct], FINAL_RATE);
        if ORDER == 2 {
            nibble.teach(simd, &mut self.tables[hashed], FINAL_RATE);
        }
        Some(nibble.value)
    }
}

#[cold]
fn start(tables: &mut [Table], used: &mut Vec<u32>, index: usize, parent: Option<usize>) {
    tables[index] = nibble::uniform(FIRST_RATE);
    if let Some(parent) = parent {
        tables[index] = tables[parent];
        tables[index][RATE] = INHERITED_RATE;
    }
    used.push(index as u32);
}
