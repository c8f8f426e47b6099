//! The byte model of the streams, and the loop that runs the lanes of a block through it.

use core::{array, hint::black_box};

use super::kernels::{Simd, SimdProvider};
use super::nibble::{BoundsScratch, Nibble};
use super::passes::Pass;
use super::tables::{Half, TableStorage};
use crate::backend::dispatch;
use crate::{Backend, Order};

pub(super) struct ContextModel {
    order: Order,
    backend: Backend,
    storage: TableStorage,
    /// As many of the latest bytes as the order needs, the last one lowest.
    history: u32,
}

impl ContextModel {
    pub(super) fn new(order: Order, backend: Backend) -> Self {
        Self { order, backend, storage: TableStorage::default(), history: 0 }
    }

    pub(super) fn order(&self) -> Order {
        self.order
    }

    pub(super) fn reset(&mut self) {
        self.storage.reset();
        self.history = 0;
    }

    /// Runs `pass` over `bytes`, which are shared evenly among its first `N` lanes.
    pub(super) fn run<const N: usize, P: Pass>(&mut self, bytes: &[P::Byte], pass: P) -> P {
        if bytes.is_empty() {
            return pass;
        }
        dispatch!(self.backend, |cpu| self.run_on::<N, P>(cpu.simd(), bytes, pass))
    }

    fn run_on<const N: usize, P: Pass>(
        &mut self,
        simd: impl Simd,
        bytes: &[P::Byte],
        pass: P,
    ) -> P {
        match self.order {
            Order::Zero => self.run_order::<0, N, P>(simd, bytes, pass),
            Order::One => self.run_order::<1, N, P>(simd, bytes, pass),
            Order::Two => self.run_order::<2, N, P>(simd, bytes, pass),
        }
    }

    fn run_order<const ORDER: usize, const N: usize, P: Pass>(
        &mut self,
        simd: impl Simd,
        bytes: &[P::Byte],
        pass: P,
    ) -> P {
        simd.range_coding(
            #[inline(always)]
            move || self.walk::<ORDER, N, P>(simd, bytes, pass),
        )
    }

    #[inline(always)]
    fn walk<const ORDER: usize, const N: usize, P: Pass>(
        &mut self,
        simd: impl Simd,
        bytes: &[P::Byte],
        mut pass: P,
    ) -> P {
        if N > 1 {
            // Four coders do not fit in registers. This makes the compiler leave them in memory,
            // which is faster than moving them in and out.
            black_box(&mut pass);
        }
        let mut tables = self.storage.tables::<ORDER>();
        if N > 1 {
            tables.init_all_rows();
        }
        let mut bounds = BoundsScratch::default();
        let mut histories = [0; N];
        histories[0] = self.history;

        // At orders 1 and 2 a lane must have decoded the bytes before its next one, so each takes
        // a contiguous stretch. At order 0 they take turns, and so meet the same local statistics.
        let rounds = bytes.len() / N;
        let stretches: [_; N] = array::from_fn(|lane| &bytes[lane * rounds..][..rounds]);
        let interleaved = &bytes.as_chunks::<N>().0[..rounds];

        for round in 0..rounds {
            let byte = |lane: usize| {
                if ORDER == 0 { &interleaved[round][lane] } else { &stretches[lane][round] }
            };
            // Every lane predicts before any updates, so lanes that share a table need not wait for
            // each other. High and low nibbles have separate tables, so their steps can overlap.
            let mut highs = [Nibble::new(simd, 0); N];
            let mut lows = highs;
            each_lane!(lane < N, {
                let prediction = tables.predict(simd, histories[lane], Half::High);
                highs[lane] =
                    pass.nibble(simd, lane, byte(lane), Half::High, prediction, &mut bounds);
            });
            each_lane!(lane < N, {
                tables.update(simd, histories[lane], Half::High, highs[lane]);
                let half = Half::Low(highs[lane].plus_one);
                let prediction = tables.predict(simd, histories[lane], half);
                lows[lane] = pass.nibble(simd, lane, byte(lane), half, prediction, &mut bounds);
            });
            each_lane!(lane < N, {
                let (high, low) = (highs[lane].plus_one, lows[lane].plus_one);
                tables.update(simd, histories[lane], Half::Low(high), lows[lane]);
                // Both nibbles are one too high, which adds 0x11 to the byte.
                let value =
                    pass.end_byte(lane, byte(lane), (16 * high + low).wrapping_sub(0x11) as u8);
                let earlier = if ORDER == 2 { histories[lane] << 8 } else { 0 };
                histories[lane] = earlier | u32::from(value);
            });
        }
        self.history = histories[N - 1];
        pass
    }
}

/// `for lane in 0..lanes`, unrolled. The compiler finds the body too long to do that itself.
macro_rules! each_lane {
    ($lane:ident < $lanes:ident, $body:expr) => {
        each_lane!($lane < $lanes, $body, [0 1 2 3])
    };
    ($lane:ident < $lanes:ident, $body:expr, [$($number:literal)+]) => {
        const { assert!($lanes <= [$($number),+].len()) };
        $(if let $lane = $number && $lane < $lanes {
            $body;
        })+
    };
}
use each_lane;
