//! What the fuzz targets share. `docs/fuzzing.md` says what each one checks.
//!
//! The fuzzer's bytes are read as short recipes, which expand to long data and whole streams.

pub mod flaky;
pub mod input;
pub mod outcome;
pub mod recipe;
mod records;
pub mod settings;
mod wire;

/// The item that `index` lands on when it wraps around.
pub fn pick<T>(items: &mut [T], index: impl Into<usize>) -> Option<&mut T> {
    let index = index.into().checked_rem(items.len())?;
    items.get_mut(index)
}
