use huffstream::code::{self, Error, Tree};
use proptest::prelude::*;

use crate::support::{fibonacci, seeded};

fn cost(counts: &[u64], lengths: &[u8]) -> u128 {
    counts.iter().zip(lengths).map(|(&count, &bits)| u128::from(count) * u128::from(bits)).sum()
}

/// The least cost of any lengths up to `limit` that fit in `room` words of `limit` bits.
fn brute_force(counts: &[u64], limit: u8, room: u64) -> Option<u128> {
    match counts {
        [] => Some(0),
        [0, rest @ ..] => brute_force(rest, limit, room),
        [count, rest @ ..] => (1..=limit)
            .filter_map(|length| {
                let rest = brute_force(rest, limit, room.checked_sub(1 << (limit - length))?)?;
                Some(rest + cost(&[*count], &[length]))
            })
            .min(),
    }
}

/// Checks all but the cost: a complete code, for just the symbols that occur, with ties in order.
fn check_shape(counts: &[u64], lengths: &[u8], limit: u8) {
    assert_eq!(counts.len(), lengths.len());
    let mut ranked: Vec<_> = counts.iter().zip(lengths).collect();
    assert!(ranked.iter().all(|&(&count, &length)| length <= limit && (count > 0) == (length > 0)));
    ranked.retain(|&(&count, _)| count > 0);
    ranked.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    assert!(ranked.is_sorted_by_key(|&(_, length)| length));
    if ranked.len() > 1 {
        let used: u128 = ranked.iter().map(|&(_, length)| 1 << (limit - length)).sum();
        assert_eq!(used, 1 << limit);
    }
}

fn count() -> impl Strategy<Value = u64> {
    prop_oneof![0..4u64, (0..10).prop_map(|power| 1u64 << power), 0..200u64, any::<u64>()]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_tree_and_its_lengths_cost_the_least(counts in prop::collection::vec(count(), 0..=7)) {
        let least = brute_force(&counts, 6, 1 << 6).unwrap();
        let lengths = code::lengths(&counts);
        check_shape(&counts, &lengths, 6);
        prop_assert_eq!(cost(&counts, &lengths), least);
        prop_assert_eq!(Tree::new(counts.into_iter().enumerate().collect()).cost(), least);
    }

    #[test]
    fn limited_lengths_cost_the_least(
        counts in prop::collection::vec(count(), 0..=9),
        limit in 0..=5u8,
    ) {
        let result = code::limited_lengths(&counts, limit);
        if let Some(least) = brute_force(&counts, limit, 1 << limit) {
            let lengths = result.unwrap();
            check_shape(&counts, &lengths, limit);
            prop_assert_eq!(cost(&counts, &lengths), least);
        } else {
            let symbols = counts.iter().filter(|&&count| count > 0).count();
            prop_assert_eq!(result, Err(Error::LimitTooSmall { limit, symbols }));
        }
    }

    #[test]
    fn lengths_are_the_depths_in_the_tree(counts in prop::collection::vec(count(), 0..200)) {
        let tree = Tree::new(counts.iter().copied().enumerate().collect());
        let depths = (0..counts.len()).map(|i| tree.word(&i).map_or(0, |word| word.length()));
        prop_assert_eq!(code::lengths(&counts), depths.collect::<Vec<_>>());
    }
}

#[test]
fn no_symbol_and_one_symbol_have_plain_answers() {
    assert_eq!(code::lengths(&[]), [0u8; 0]);
    assert_eq!(code::limited_lengths(&[0, 0], 0), Ok(vec![0, 0]));
    assert_eq!(code::lengths(&[0, 9, 0]), [0, 1, 0]);
}

#[test]
fn a_limit_out_of_range_is_refused() {
    let too_small = |limit, symbols| Err(Error::LimitTooSmall { limit, symbols });
    assert_eq!(code::limited_lengths(&[9], 0), too_small(0, 1));
    assert_eq!(code::limited_lengths(&[1, 1, 0, 1, 1, 1], 2), too_small(2, 5));
    assert_eq!(code::limited_lengths(&[1, 1], 33), Err(Error::TooLong { length: 33 }));
}

#[test]
fn fibonacci_counts_fit_every_limit_at_a_rising_cost() {
    let counts = fibonacci();
    let free = code::lengths(&counts);
    assert_eq!(usize::from(free[1]), counts.len() - 1);
    let mut previous = cost(&counts, &free);
    for limit in (7..=32).rev() {
        let lengths = code::limited_lengths(&counts, limit).unwrap();
        check_shape(&counts, &lengths, limit);
        assert!(cost(&counts, &lengths) > previous);
        previous = cost(&counts, &lengths);
    }
}

#[test]
fn a_large_alphabet_can_fill_its_limit_exactly() {
    let counts: Vec<u64> = (1..=1 << 16).map(|rank| (1 << 30) / rank).collect();
    assert_eq!(code::limited_lengths(&counts, 16), Ok(vec![16; 1 << 16]));
    check_shape(&counts, &code::limited_lengths(&counts, 17).unwrap(), 17);
}
