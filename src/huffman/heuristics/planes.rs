//! What a block would cost as byte planes.

use super::survey::Survey;
use crate::huffman::format::planes::{PlaneSplit, Width};
use crate::huffman::format::rotation::Rotation;
use crate::huffman::kernels::with_kernels;
use crate::{Backend, Level, Planes};

/// What a plane costs besides its table and code words, in bits: its kind and its padding.
const PLANE_OVERHEAD: usize = 8 * 12;

/// A block's counts under each rotation, of which often only one is taken.
pub(in crate::huffman) struct Surveys([Survey; 2]);

impl Surveys {
    pub(in crate::huffman) const EMPTY: Self = Self([Survey::EMPTY, Survey::EMPTY]);

    pub(super) fn get(&self, rotation: Rotation) -> &Survey {
        &self.0[rotation as usize]
    }
}

/// Finds the best split of each block.
pub(super) struct PlaneFinder {
    backend: Backend,
    level: Level,
    widths: Planes,
    /// The better rotation when both were last tried, which takes a second survey.
    rotation: Option<Rotation>,
}

impl PlaneFinder {
    pub(super) fn new(backend: Backend, level: Level, widths: Planes) -> Self {
        Self { backend, level, widths, rotation: None }
    }

    pub(super) fn restart(&mut self) {
        self.rotation = None;
    }

    /// Counts `block` into `surveys`. Gives the best split and its cost, if that is `margin` below
    /// the cost with one table. Without a split, the unrotated survey has been taken.
    pub(super) fn find(
        &mut self,
        block: &[u8],
        margin: usize,
        surveys: &mut Surveys,
    ) -> Option<(PlaneSplit, usize)> {
        let Self { backend, level, widths, .. } = *self;
        let mut try_with = |rotation: Rotation| {
            let survey = &mut surveys.0[rotation as usize];
            with_kernels!(backend, counting: |_| {
                survey.count(block, level, rotation);
                cheapest_width(survey, widths)
                    .filter(|(_, cost)| cost + margin < survey.whole().estimate_or_stored())
                    .map(|(width, cost)| (PlaneSplit { width, rotation }, cost))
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

/// The cheapest of the element widths that `planes` allows, and about its cost.
#[inline(always)]
pub(super) fn cheapest_width(survey: &Survey, planes: Planes) -> Option<(Width, usize)> {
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
        if best.is_none_or(|(_, narrower)| cost < narrower) {
            best = Some((width, cost));
        }
    }
    best
}
