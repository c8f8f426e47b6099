//! The byte model of the streams, and the loop that takes several range coders through it.

use core::{array, hint::black_box};

use super::kernels::{Simd, SimdProvider};
use super::nibble::{Bounds, Nibble};
use super::passes::Pass;
use super::tables::{Half, Storage};
use crate::backend::dispatch;
use crate::{Backend, Order};

pub(super) struct ContextModel {
    order: Order,
    backend: Backend,
    storage: Storage,
    /// As many of the latest bytes as the order needs, the last one lowest.
    history: u32,
}

impl ContextModel {
    pub(super) fn new(order: Order, backend: Backend) -> Self {
        Self { order, backend, storage: Storage::default(), history: 0 }
    }

    pub(super) fn reset(&mut self) {
        self.storage.reset();
        self.history = 0;
    }

    /// Takes `pass` through `bytes`, dealt evenly to its first `N` lanes.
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
            // So many coders do not fit in registers, and spills cost more than staying in memory.
            black_box(&mut pass);
        }
        let mut tables = self.storage.tables::<ORDER>();
        if N > 1 {
            tables.start_all_rows();
        }
        let mut bounds = Bounds::default();
        let mut histories = [0; N];
        histories[0] = self.history;

        // A context needs the bytes before it, so a lane takes one stretch. Without contexts the
        // lanes stay side by side, where the statistics are most alike.
        let rounds = bytes.len() / N;
        let stretches: [_; N] = array::from_fn(|lane| &bytes[lane * rounds..][..rounds]);
        let side_by_side = &bytes.as_chunks::<N>().0[..rounds];

        for round in 0..rounds {
            let byte = |lane: usize| {
                if ORDER == 0 { &side_by_side[round][lane] } else { &stretches[lane][round] }
            };
            // Every lane predicts before any learns, so lanes that share a table need not wait for
            // each other. High and low nibbles share none, which lets their steps overlap.
            let mut highs = [Nibble::new(simd, 0); N];
            let mut lows = highs;
            each_lane!(lane < N, {
                let prediction = tables.predict(simd, histories[lane], Half::High);
                highs[lane] =
                    pass.nibble(simd, lane, byte(lane), Half::High, prediction, &mut bounds);
            });
            each_lane!(lane < N, {
                tables.learn(simd, histories[lane], Half::High, highs[lane]);
                let half = Half::Low(highs[lane].successor);
                let prediction = tables.predict(simd, histories[lane], half);
                lows[lane] = pass.nibble(simd, lane, byte(lane), half, prediction, &mut bounds);
            });
            each_lane!(lane < N, {
                let (high, low) = (highs[lane].successor, lows[lane].successor);
                tables.learn(simd, histories[lane], Half::Low(high), lows[lane]);
                let value =
                    pass.end_byte(lane, byte(lane), (16 * high + low).wrapping_sub(17) as u8);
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
