//! The greedy algorithms against exhaustive search, or the condition for being optimal.

use std::ops::Range;

use arbitrary::Arbitrary;
use huffstream::greedy::{
    Item, ReversedActivity, fractional_knapsack, select_activities, shortest_job_first,
};

use crate::Count;

/// Few enough to try every subset.
const MAX_ACTIVITIES: usize = 7;

#[derive(Arbitrary, Debug)]
pub enum Case {
    Activities(Vec<(u8, u8)>),
    Jobs(Vec<Count>),
    Knapsack { capacity: Count, items: Vec<(Count, Count)> },
}

impl Case {
    pub fn check(&self) {
        match self {
            Self::Activities(times) => {
                let ranges = times.iter().map(|&(start, end)| start % 16..end % 16);
                activities(&ranges.take(MAX_ACTIVITIES).collect::<Vec<_>>());
            }
            Self::Jobs(times) => jobs(&times.iter().map(|time| time.get()).collect::<Vec<_>>()),
            Self::Knapsack { capacity, items } => {
                let items = items
                    .iter()
                    .map(|(weight, value)| Item { weight: weight.get(), value: value.get() });
                knapsack(&items.collect::<Vec<_>>(), capacity.get());
            }
        }
    }
}

fn activities(all: &[Range<u8>]) {
    let chosen = select_activities(all);
    if let Some(reversed) = all.iter().position(|activity| activity.end < activity.start) {
        return assert!(matches!(chosen, Err(ReversedActivity { index, .. }) if index == reversed));
    }
    let chosen = chosen.unwrap();
    let in_turn = |&a: &usize, &b: &usize| a != b && all[a].end <= all[b].start;
    assert!(chosen.is_sorted_by(in_turn));
    let mut by_time: Vec<_> = (0..all.len()).collect();
    by_time.sort_by_key(|&i| (all[i].start, all[i].end));
    let possible = (0_u32..1 << all.len())
        .filter(|set| by_time.iter().copied().filter(|i| set >> i & 1 == 1).is_sorted_by(in_turn));
    assert_eq!(possible.map(u32::count_ones).max(), Some(chosen.len() as u32));
}

fn jobs(times: &[u64]) {
    let mut schedule = shortest_job_first(times);
    assert!(schedule.order.is_sorted_by_key(|&job| times[job]));
    let waiting = schedule.order.iter().rev().zip(1_u128..);
    assert_eq!(schedule.total_time, waiting.map(|(&job, n)| u128::from(times[job]) * n).sum());
    schedule.order.sort_unstable();
    assert!(schedule.order.into_iter().eq(0..times.len()));
}

fn knapsack(items: &[Item], capacity: u64) {
    let load = fractional_knapsack(items, capacity);
    let (mut left, mut room, mut value) = (vec![true; items.len()], u128::from(capacity), 0);
    for &(i, share) in &load.taken {
        let (weight, worth) = (u128::from(items[i].weight), u128::from(items[i].value));
        let (numerator, denominator) = if share.whole() == 1 { (1, 1) } else { share.rest() };
        let part = |all: u128| all * u128::from(numerator) / u128::from(denominator);
        assert!(left[i] && worth > 0 && (share.whole() == 1 || part(weight) == room));
        (left[i], room, value) = (share.whole() == 0, room - part(weight), value + part(worth));
    }
    assert_eq!(load.value.whole(), value);
    // Nothing of value is left while there is room, or while something poorer is taken.
    for (rest, _) in items.iter().zip(left).filter(|&(item, left)| left && item.value > 0) {
        assert!(room == 0 && rest.weight > 0);
        for taken in load.taken.iter().map(|&(i, _)| &items[i]) {
            let cross = |a: &Item, b: &Item| u128::from(a.value) * u128::from(b.weight);
            assert!(cross(taken, rest) >= cross(rest, taken));
        }
    }
}
