//! What a block would cost as byte planes.

use super::survey::Survey;
use crate::huffman::format::planes::{PlaneSplit, Width};
use crate::huffman::format::rotation::Rotation;
use crate::huffman::kernels::with_kernels;
use crate::{Backend, Level, Planes};

/// What a plane costs besides its table and code words, in bits: its kind and its padding.
const PLANE_OVERHEAD: usize = 8 * 12;

/// The time that a split takes, as the bits that are worth as much: for separating the bytes and
/// for a second survey.
const SPLIT_PRICE: usize = 8 * 528;

/// The same for each plane after the first, whose table both sides have to build.
const PLANE_PRICE: usize = 8 * 40;

/// The price of time is at most the block's size divided by this, so that short arrays still split.
const MAX_PRICE_SHARE: usize = 32;

/// A block's counts under each rotation. Most blocks need only one, so each is zeroed on first use.
pub(in crate::huffman) struct Surveys([Option<Survey>; 2]);

impl Surveys {
    #[inline]
    pub(in crate::huffman) fn new() -> Self {
        // A constant would be written out in full, all 17 KiB of it, and `array::from_fn` would take
        // 140 KiB of stack in a debug build.
        let none = || None;
        Self([none(), none()])
    }

    pub(super) fn get(&self, rotation: Rotation) -> &Survey {
        self.0[rotation as usize].as_ref().expect("`PlaneFinder::find` took this survey")
    }
}

/// Finds the best split of each block.
pub(super) struct PlaneFinder {
    backend: Backend,
    level: Level,
    widths: Planes,
    /// The rotation that won when both were last tried. Remembering it saves a second survey.
    rotation: Option<Rotation>,
}

impl PlaneFinder {
    pub(super) fn new(backend: Backend, level: Level, widths: Planes) -> Self {
        Self { backend, level, widths, rotation: None }
    }

    pub(super) fn restart(&mut self) {
        self.rotation = None;
    }

    /// Counts `block` into `surveys`. Gives the best split and its cost, if it saves more than
    /// both `margin` and the price of its time over one table. If there is none, `surveys` has the
    /// counts of the unrotated block.
    pub(super) fn find(
        &mut self,
        block: &[u8],
        margin: usize,
        surveys: &mut Surveys,
    ) -> Option<(PlaneSplit, usize)> {
        let Self { backend, level, widths, .. } = *self;
        let is_priced = level == Level::Default && widths == Planes::Auto;
        let price = |width| if is_priced { time_price(width, block.len()) } else { 0 };
        let mut try_with = |rotation: Rotation| {
            let survey = surveys.0[rotation as usize].insert(Survey::EMPTY);
            with_kernels!(backend, counting: |_| {
                survey.count(block, level, rotation);
                let least_gain = margin.max(price(Width::Two));
                if is_priced && survey.plane_gain_bound().is_some_and(|gain| gain < least_gain) {
                    return None;
                }
                let (width, cost) = cheapest_priced_width(survey, widths, price)?;
                let pays = cost + price(width).max(margin) < survey.whole().estimate_or_stored();
                pays.then_some((PlaneSplit { width, rotation }, cost))
            })
        };
        let known = self.rotation.filter(|_| level == Level::Default);
        if known == Some(Rotation::OneBit)
            && let Some(rotated) = try_with(Rotation::OneBit)
        {
            return Some(rotated);
        }
        let mut best = try_with(Rotation::None)?;
        if known.is_none() {
            best = try_with(Rotation::OneBit).filter(|rotated| rotated.1 < best.1).unwrap_or(best);
            self.rotation = Some(best.0.rotation);
        }
        Some(best)
    }
}

/// What the time to code `len` bytes as planes of `width` is worth, in bits.
fn time_price(width: Width, len: usize) -> usize {
    (SPLIT_PRICE + PLANE_PRICE * (width as usize - 1)).min(8 * len / MAX_PRICE_SHARE)
}

/// The cheapest of the element widths that `planes` allows, and about its cost.
#[inline(always)]
pub(super) fn cheapest_width(survey: &Survey, planes: Planes) -> Option<(Width, usize)> {
    cheapest_priced_width(survey, planes, |_| 0)
}

/// [`cheapest_width`], where each width also has to make up for its `price`.
#[inline(always)]
fn cheapest_priced_width(
    survey: &Survey,
    planes: Planes,
    price: impl Fn(Width) -> usize,
) -> Option<(Width, usize)> {
    let widths: &[Width] = match planes {
        Planes::Auto => &[Width::Two, Width::Four, Width::Eight],
        Planes::Off => &[],
        Planes::Two => &[Width::Two],
        Planes::Four => &[Width::Four],
        Planes::Eight => &[Width::Eight],
    };
    let mut best = None;
    for &width in widths {
        let mut cost = 0;
        for first in 0..width as usize {
            cost += survey.plane(first, width as usize).estimate_or_stored() + PLANE_OVERHEAD;
        }
        if best.is_none_or(|(narrower, least)| cost + price(width) < least + price(narrower)) {
            best = Some((width, cost));
        }
    }
    best
}
