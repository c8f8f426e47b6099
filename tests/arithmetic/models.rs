//! The static and the adaptive model.

use std::collections::BTreeMap;

use huffstream::arithmetic::{AdaptiveModel, Error, MAX_SYMBOLS, MAX_TOTAL, Model, StaticModel};
use huffstream::code::{self, Codebook};
use proptest::{collection::btree_map, collection::vec, prelude::*};

use crate::support::{round_trip, seeded};

/// Checks that the intervals of `symbols`, in this order, fill the total and are found again.
fn assert_tiles<M: Model<Symbol: PartialEq>>(model: &M, symbols: &[M::Symbol]) {
    let mut end = 0;
    for symbol in symbols {
        let interval = model.interval(symbol).unwrap();
        assert!(interval.start == end && !interval.is_empty());
        end = interval.end;
        for point in [interval.start, end - 1] {
            assert!(
                model.find(point).is_some_and(|found| found.0 == *symbol && found.1 == interval)
            );
        }
    }
    assert!(end == model.total() && end <= MAX_TOTAL);
    assert!(model.find(end).is_none());
}

#[test]
fn an_empty_alphabet_is_refused() {
    assert_eq!(StaticModel::<u8>::new([].into()), Err(Error::NoSymbols));
    assert_eq!(StaticModel::new([('a', 0)].into()), Err(Error::NoSymbols));
    assert_eq!(AdaptiveModel::<u8>::new([]), Err(Error::NoSymbols));
}

#[test]
fn the_largest_alphabet_works_and_one_more_is_refused() {
    let size = MAX_SYMBOLS as u32;
    round_trip(&AdaptiveModel::new(0..size).unwrap(), &[0, size - 1, 77, size - 1]);
    let error = Error::TooManySymbols { symbols: MAX_SYMBOLS + 1 };
    assert_eq!(AdaptiveModel::new(0..=size).err(), Some(error));
}

#[test]
fn a_lone_symbol_costs_nothing() {
    assert_eq!(
        round_trip(&StaticModel::new([('a', 7), ('b', 0)].into()).unwrap(), &['a'; 999]),
        []
    );
    assert_eq!(round_trip(&AdaptiveModel::new(['a', 'a']).unwrap(), &['a'; 9_999]), []);
}

#[test]
fn a_symbol_with_no_count_or_outside_the_alphabet_has_no_interval() {
    let model = StaticModel::new([('a', 7), ('b', 0)].into()).unwrap();
    assert_eq!([model.interval(&'b'), model.interval(&'c')], [None, None]);
    let mut model = AdaptiveModel::new(['a']).unwrap();
    model.update(&'c');
    assert_eq!((model.interval(&'c'), model.total()), (None, 1));
}

#[test]
fn counts_past_u64_keep_their_proportions_and_every_symbol() {
    let model = StaticModel::new([('a', 1), ('b', u64::MAX), ('c', u64::MAX / 2)].into()).unwrap();
    assert_tiles(&model, &['b', 'a', 'c']);
    let [a, b, c] = ['a', 'b', 'c'].map(|symbol| model.interval(&symbol).unwrap().len());
    assert!(a == 1 && b.abs_diff(2 * c) <= 2, "{a}, {b}, {c}");
}

#[test]
fn fibonacci_counts_make_a_deep_tree_that_still_works() {
    let pairs = std::iter::successors(Some((1u64, 1u64)), |&(a, b)| Some((b, a.checked_add(b)?)));
    let counts: BTreeMap<usize, u64> = pairs.map(|(a, _)| a).enumerate().collect();
    let symbols: Vec<_> = (2..counts.len()).rev().chain([0, 1]).collect();
    let model = StaticModel::new(counts).unwrap();
    assert_tiles(&model, &symbols);
    round_trip(&model, &symbols);
}

#[test]
fn whole_words_are_symbols_too() {
    let words: Vec<_> = "to be or not to be".split(' ').map(String::from).collect();
    round_trip(&StaticModel::new(code::count(words.clone())).unwrap(), &words);
    round_trip(&AdaptiveModel::new(words.clone()).unwrap(), &words);
}

#[test]
fn the_adaptive_model_follows_a_change_that_costs_a_static_one_a_bit_a_symbol() {
    let symbols = [[b'a'; 100_000], [b'b'; 100_000]].concat();
    let size = round_trip(&AdaptiveModel::new(0..=u8::MAX).unwrap(), &symbols).len();
    assert!(size < symbols.len() / 8 / 20, "{size} bytes");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn static_intervals_are_the_counts_in_canonical_order(counts in btree_map(any::<u16>(), 1..1_000u64, 1..200)) {
        let model = StaticModel::new(counts.clone())?;
        assert_tiles(&model, Codebook::from_counts(counts.clone(), code::MAX_LENGTH)?.symbols());
        for (symbol, count) in counts {
            prop_assert_eq!(model.interval(&symbol).unwrap().len() as u64, count);
        }
    }

    #[test]
    fn adaptive_intervals_fill_the_total_through_halvings(size in 1..300u16, draws in vec(any::<u16>(), 0..5_000)) {
        let alphabet: Vec<_> = (0..size).collect();
        let symbols: Vec<_> = draws.iter().map(|draw| draw % size).collect();
        let mut model = AdaptiveModel::new(alphabet.iter().rev().copied())?;
        round_trip(&model, &symbols);
        symbols.iter().for_each(|symbol| model.update(symbol));
        assert_tiles(&model, &alphabet);
    }
}
