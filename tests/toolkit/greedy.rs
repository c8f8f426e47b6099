use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::Range;

use huffstream::greedy::{self, Item, Load};
use proptest::prelude::*;

use crate::support::seeded;

fn subsets<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..1 << items.len()).map(|mask: u32| {
        (0..items.len()).filter(|i| mask >> i & 1 == 1).map(|i| items[i].clone()).collect()
    })
}

fn orders<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let Some((first, rest)) = items.split_first() else { return vec![Vec::new()] };
    let insert =
        |order: &[T], at| [&order[..at], std::slice::from_ref(first), &order[at..]].concat();
    orders(rest).iter().flat_map(|order| (0..items.len()).map(|at| insert(order, at))).collect()
}

fn disjoint(activities: &[Range<u8>]) -> bool {
    let apart = |a: &Range<u8>, b: &Range<u8>| a.end <= b.start || b.end <= a.start;
    (0..activities.len()).all(|i| activities[..i].iter().all(|other| apart(other, &activities[i])))
}

fn total_time(jobs: &[u64]) -> u128 {
    (1..=jobs.len()).map(|done| u128::from(jobs[..done].iter().sum::<u64>())).sum()
}

fn items(pairs: &[(u64, u64)]) -> Vec<Item> {
    pairs.iter().map(|&(weight, value)| Item { weight, value }).collect()
}

fn shares(load: &Load) -> Vec<String> {
    load.taken.iter().map(|(index, share)| format!("{share} of {index}")).collect()
}

/// A multiple of every weight up to 6.
const SCALE: u64 = 60;

/// The best value of whole items.
fn best_whole(items: &[Item], capacity: u64) -> u64 {
    let fitting =
        subsets(items).filter(|set| set.iter().map(|i| i.weight).sum::<u64>() <= capacity);
    fitting.map(|set| set.iter().map(|item| item.value).sum()).max().unwrap()
}

/// `SCALE` times the best value, over every whole number of units of weight of each item.
fn best_split(items: &[Item], room: u64) -> u64 {
    match items {
        [] => 0,
        [Item { weight: 0, value }, rest @ ..] => SCALE * value + best_split(rest, room),
        [Item { weight, value }, rest @ ..] => (0..=room.min(*weight))
            .map(|units| SCALE * value * units / weight + best_split(rest, room - units))
            .max()
            .unwrap(),
    }
}

fn scaled(fraction: greedy::Fraction) -> u64 {
    let (numerator, denominator) = fraction.rest();
    assert!(numerator < denominator && SCALE.is_multiple_of(denominator));
    SCALE * fraction.whole() as u64 + SCALE / denominator * numerator
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_set_has_more_activities(spans in prop::collection::vec((0..10u8, 0..5u8), 0..9)) {
        let all: Vec<_> = spans.into_iter().map(|(start, len)| start..start + len).collect();
        let indices = greedy::select_activities(&all).unwrap();
        let chosen: Vec<_> = indices.iter().map(|&index| all[index].clone()).collect();
        prop_assert!(chosen.is_sorted_by(|a, b| a.end <= b.start));
        let most = subsets(&all).filter(|set| disjoint(set)).map(|set| set.len()).max();
        prop_assert_eq!(Some(chosen.len()), most);
    }

    #[test]
    fn no_order_of_jobs_takes_less_time(jobs in prop::collection::vec(0..9u64, 0..7)) {
        let mut schedule = greedy::shortest_job_first(&jobs);
        let served: Vec<_> = schedule.order.iter().map(|&job| jobs[job]).collect();
        let least = orders(&jobs).iter().map(|order| total_time(order)).min().unwrap();
        prop_assert_eq!((schedule.total_time, total_time(&served)), (least, least));
        schedule.order.sort_unstable();
        prop_assert!(schedule.order.into_iter().eq(0..jobs.len()));
    }

    #[test]
    fn no_load_is_worth_more(
        pairs in prop::collection::vec((0..=6u64, 0..12u64), 0..6),
        capacity in 0..20u64,
    ) {
        let items = items(&pairs);
        let load = greedy::fractional_knapsack(&items, capacity);
        let total = |part: fn(Item) -> u64| -> u64 {
            load.taken.iter().map(|&(index, share)| scaled(share) * part(items[index])).sum()
        };
        prop_assert!(total(|item| item.weight) <= SCALE * capacity);
        prop_assert_eq!(total(|item| item.value), scaled(load.value));
        prop_assert_eq!(scaled(load.value), best_split(&items, capacity));
    }
}

#[test]
fn the_knapsack_splits_its_last_item_and_whole_items_defeat_greedy() {
    let items = items(&[(10, 60), (20, 100), (30, 120)]);
    let load = greedy::fractional_knapsack(&items, 50);
    assert_eq!(shares(&load), ["1 of 0", "1 of 1", "2/3 of 2"]);
    assert_eq!((load.value.whole(), load.value.rest()), (240, (0, 1)));

    let whole = load.taken.iter().filter(|(_, share)| share.whole() == 1);
    assert_eq!(whole.map(|&(index, _)| items[index].value).sum::<u64>(), 160);
    assert_eq!(best_whole(&items, 50), 220);
}

#[test]
fn weightless_items_are_always_taken_and_worthless_ones_never() {
    let items = items(&[(2, 3), (0, 0), (0, 1), (1, 0)]);
    assert_eq!(shares(&greedy::fractional_knapsack(&items, 0)), ["1 of 2"]);
    assert_eq!(shares(&greedy::fractional_knapsack(&items, 9)), ["1 of 2", "1 of 0"]);
    let value = greedy::fractional_knapsack(&items, 1).value;
    assert_eq!((value.to_string(), value.to_f64()), ("2 1/2".into(), 2.5));
}

#[test]
fn the_largest_numbers_stay_exact() {
    const MAX: u64 = u64::MAX;
    // As floats the first two ratios are equal.
    let items = items(&[(MAX - 1, MAX), (MAX - 2, MAX - 1), (0, MAX)]);
    let load = greedy::fractional_knapsack(&items, MAX - 1);
    assert_eq!(shares(&load), ["1 of 2", "1 of 1", &format!("1/{} of 0", MAX - 1)]);
    assert_eq!((load.value.whole(), load.value.rest()), (2 * u128::from(MAX), (1, MAX - 1)));
    assert_eq!(greedy::shortest_job_first(&[MAX; 3]).total_time, 6 * u128::from(MAX));
}

#[test]
fn the_shortest_job_goes_first() {
    let schedule = greedy::shortest_job_first(&[5, 10, 3]);
    assert_eq!((schedule.order, schedule.total_time), (vec![2, 0, 1], 29));
    assert_eq!(orders(&[5, 10, 3]).iter().map(|order| total_time(order)).max(), Some(43));
}

#[test]
fn the_earliest_end_beats_the_shortest_activity() {
    let activities = [0..5, 4..6, 5..10];
    assert_eq!(greedy::select_activities(&activities).unwrap(), [0, 2]);

    let mut kept = Vec::new();
    let shortest_first = greedy::select(activities, Range::len, |activity| {
        let free = disjoint(&[&kept[..], std::slice::from_ref(activity)].concat());
        kept.extend(free.then(|| activity.clone()));
        free
    });
    assert!(shortest_first.eq(std::iter::once(4..6)));
}

#[test]
fn an_activity_that_ends_before_it_starts_is_refused() {
    let error = greedy::select_activities(&[0..1, Range { start: 5, end: 4 }]).unwrap_err();
    assert_eq!((error.index, error.to_string()), (1, "activity 1 ends before it starts".into()));
}

#[test]
fn taking_a_few_candidates_does_not_sort_them_all() {
    #[derive(PartialEq, Eq)]
    struct Counted<'a>(u32, &'a Cell<u32>);

    impl Ord for Counted<'_> {
        fn cmp(&self, other: &Self) -> Ordering {
            self.1.set(self.1.get() + 1);
            self.0.cmp(&other.0)
        }
    }

    impl PartialOrd for Counted<'_> {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            Some(self.cmp(other))
        }
    }

    let comparisons = Cell::new(0);
    let shuffled = (0..10_000).map(|i| i * 7919 % 10_000);
    let best = greedy::select(shuffled, |&rank| Counted(rank, &comparisons), |_| true);
    assert!(best.take(10).eq(0..10));
    assert!(comparisons.get() < 25_000, "{} comparisons", comparisons.get());
}
