//! How much context the adaptive arithmetic coder uses.

/// How many preceding bytes the adaptive arithmetic coder looks at to predict the next one.
///
/// More context usually gives a smaller stream once there is enough data to learn from, and costs
/// time and memory on both sides. The stream's header records the order, so readers need no setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Order {
    /// No context: only how common each byte has been lately. The model takes under 1 KiB.
    Zero,
    /// The previous byte. The model takes 137 KiB.
    #[default]
    One,
    /// The previous two bytes. The model takes 3.2 MiB.
    Two,
}
