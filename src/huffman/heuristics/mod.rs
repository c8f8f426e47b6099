//! The encoder's guesses. [`plan`] makes every choice of coding, from the estimates of the others.
//!
//! Costs are in bits and in integers, so that every machine makes the same choices.

mod array;
mod flatten;
mod histogram;
mod learner;
mod plan;
mod planes;
mod sparse;
mod split;
mod survey;

pub(super) use array::ArrayFinder;
#[cfg(feature = "__study")]
pub(super) use array::ArrayPlan;
pub(super) use plan::{Candidate, Planner};
pub(super) use planes::Surveys;
pub(crate) use split::MIN_PIECE;
#[cfg(feature = "__stages")]
pub(super) use {flatten::flat_lengths, histogram::Histogram, survey::Survey};
