//! The fractional knapsack, in exact arithmetic.

use alloc::vec::Vec;
use core::cmp::{Ordering, Reverse};
use core::fmt;

use super::select;

/// Something that can be put in a knapsack, whole or in part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    /// How much of the capacity all of it takes.
    pub weight: u64,
    /// What all of it is worth.
    pub value: u64,
}

/// The result of [`fractional_knapsack`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Load {
    /// The index of each item taken and its share, best first. Only the last share can be below 1.
    pub taken: Vec<(usize, Fraction)>,
    /// What the load is worth.
    pub value: Fraction,
}

/// The most valuable load within `capacity`, when any part of an item may be taken.
///
/// Taking k of n items costs O(n + k log n). An item with no value is never taken, and any other
/// with no weight always is.
///
/// The rule is to take the most value per weight first. If a load holds some of one item while some
/// of a better one is left out, exchanging equal weights of the two improves it. So the best load
/// allows no such exchange, and that is the load that the rule builds.
///
/// ```
/// use huffstream::greedy::{Item, fractional_knapsack};
///
/// let items = [(10, 60), (20, 100), (30, 120)].map(|(weight, value)| Item { weight, value });
/// let load = fractional_knapsack(&items, 50);
/// let shares: Vec<_> = load.taken.iter().map(|(_, share)| share.to_string()).collect();
/// assert_eq!(shares, ["1", "1", "2/3"]);
/// assert_eq!(load.value.to_string(), "240");
/// ```
///
/// # Whole items
///
/// If items can't be split (the 0-1 knapsack), there is no such exchange, and greedy is wrong.
/// Above, it would take the first two items, worth 160, and have no room for the third, while the
/// last two fit and are worth 220.
pub fn fractional_knapsack(items: &[Item], capacity: u64) -> Load {
    let worthwhile = items.iter().enumerate().filter(|(_, item)| item.value > 0);
    let (mut room, mut whole_value) = (capacity, 0);
    let mut taken = Vec::new();
    let mut part_value = Fraction::new(0, 1);
    for (index, item) in select(worthwhile, |&(_, &item)| Reverse(Density(item)), |_| true) {
        if item.weight > room {
            if room > 0 {
                taken.push((index, Fraction::new(room.into(), item.weight)));
                part_value = Fraction::new(product(room, item.value), item.weight);
            }
            break;
        }
        taken.push((index, Fraction::new(1, 1)));
        room -= item.weight;
        whole_value += u128::from(item.value);
    }
    Load { taken, value: Fraction { whole: whole_value + part_value.whole, ..part_value } }
}

fn product(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// Orders items by value per weight. It cross-multiplies, which is exact and allows a weight of 0.
/// The value must not be 0, or 0/0 would compare equal to everything.
struct Density(Item);

impl Ord for Density {
    fn cmp(&self, other: &Self) -> Ordering {
        product(self.0.value, other.0.weight).cmp(&product(other.0.value, self.0.weight))
    }
}

impl PartialOrd for Density {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Density {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Density {}

/// An exact number: a whole part plus a proper fraction in lowest terms.
///
/// It displays as `240`, `2/3` or `1 2/3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    whole: u128,
    numerator: u64,
    denominator: u64,
}

impl Fraction {
    fn new(dividend: u128, divisor: u64) -> Self {
        let rest = (dividend % u128::from(divisor)) as u64;
        // Euclid's algorithm leaves the greatest common divisor in `common`.
        let (mut common, mut next) = (divisor, rest);
        while next > 0 {
            (common, next) = (next, common % next);
        }
        let whole = dividend / u128::from(divisor);
        Self { whole, numerator: rest / common, denominator: divisor / common }
    }

    /// The number, rounded down.
    pub fn whole(self) -> u128 {
        self.whole
    }

    /// The numerator and denominator of the rest, which is below 1. For no rest they are 0 and 1.
    pub fn rest(self) -> (u64, u64) {
        (self.numerator, self.denominator)
    }

    /// The number, approximately.
    pub fn to_f64(self) -> f64 {
        self.whole as f64 + self.numerator as f64 / self.denominator as f64
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self { whole, numerator: 0, .. } => write!(f, "{whole}"),
            Self { whole: 0, numerator, denominator } => write!(f, "{numerator}/{denominator}"),
            Self { whole, numerator, denominator } => {
                write!(f, "{whole} {numerator}/{denominator}")
            }
        }
    }
}
