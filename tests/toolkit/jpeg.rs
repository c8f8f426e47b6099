//! The two things that JPEG asks of a code: no all-ones word, and values that are listed twice.

use std::collections::BTreeMap;

use huffstream::bits::{BitOrder, BitReader, Lsb, Msb, SliceReader};
use huffstream::code::{Codebook, Error};
use proptest::prelude::*;

use crate::support::{fibonacci, seeded, written};

/// The least cost of a code that leaves a word unused: textbook package-merge, with one more
/// symbol that weighs nothing.
fn least_cost(counts: &[u64], limit: u8) -> u128 {
    let used = counts.iter().filter(|&&count| count > 0);
    let leaves: Vec<u128> = used.map(|&count| count.into()).chain([0]).collect();
    let mut row = Vec::new();
    for _ in 0..limit {
        row = row.chunks_exact(2).map(|pair| pair[0] + pair[1]).chain(leaves.clone()).collect();
        row.sort_unstable();
    }
    row[..2 * leaves.len() - 2].iter().sum()
}

fn check_reserving(counts: &[u64], limit: u8) {
    let symbols = counts.iter().filter(|&&count| count > 0).count();
    let map = counts.iter().copied().enumerate().collect();
    let book = Codebook::from_counts_reserving_all_ones(map, limit);
    if symbols >= 1 << limit {
        return assert_eq!(book, Err(Error::LimitTooSmall { limit, symbols }));
    }
    let (book, mut cost) = (book.unwrap(), 0);
    assert!(book.symbols().len() == symbols && !book.is_complete());
    for (&symbol, word) in book.words() {
        assert!(word.length() <= limit && word.to_string().contains('0'), "{book:?}");
        cost += u128::from(counts[symbol]) * u128::from(word.length());
    }
    assert_eq!(cost, least_cost(counts, limit));
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn reserving_the_all_ones_word_costs_no_more_than_it_must(
        counts in prop_oneof![
            prop::collection::vec(0..4u64, 0..40),
            prop::collection::vec((any::<u64>(), 0..64).prop_map(|(n, shift)| n >> shift), 0..80),
        ],
        limit in 1..=16u8,
    ) {
        check_reserving(&counts, limit);
    }
}

#[test]
fn the_all_ones_word_is_reserved_in_the_fullest_and_deepest_codes() {
    for counts in [vec![], vec![9], vec![1; 255], vec![1; 256], vec![u64::MAX; 7], fibonacci()] {
        [1, 3, 8, 16].into_iter().for_each(|limit| check_reserving(&counts, limit));
    }
    let too_long = Codebook::from_counts_reserving_all_ones(BTreeMap::from([(0, 1)]), 33);
    assert_eq!(too_long, Err(Error::TooLong { length: 33 }));
}

#[test]
fn every_word_of_a_repeated_value_decodes_and_the_first_encodes() {
    fn check(order: impl BitOrder) {
        // One word of each length. 0 and 1024 share a slot of the hash table for encoding.
        let values = [0, 1024, 1024, 0, 5, 5, 1024, 6, 7, 8, 9, 0, 5, 1024, 9, 9];
        assert_eq!(Codebook::from_table(&[1; 16], values), Err(Error::DuplicateSymbol));
        let book = Codebook::from_table_with_duplicates(&[1; 16], values).unwrap();
        assert_eq!(book.symbols(), values);

        let digits: String = book.words().map(|(_, word)| word.to_string()).collect();
        let (coded, _) =
            written(order, |out| digits.chars().try_for_each(|c| out.write_bit(c == '1')));
        let (mut reader, mut slice) =
            (BitReader::new(&coded[..], order), SliceReader::new(&coded, order));
        for value in &values {
            assert_eq!(book.decode(&mut reader).unwrap(), value);
            assert_eq!(book.decode_slice(&mut slice), Ok(value));
            let first = values.iter().position(|other| other == value).unwrap() as u64;
            assert_eq!(written(order, |out| book.encode(value, out)).1, first + 1);
        }
    }
    check(Msb);
    check(Lsb);
}

#[test]
fn allowing_duplicates_excuses_no_other_fault() {
    let load = |counts: &[usize]| Codebook::from_table_with_duplicates(counts, [1; 3]).unwrap_err();
    assert_eq!(load(&[3]), Error::OverSubscribed);
    assert_eq!(load(&[1, 1]), Error::TableMismatch { words: 2, symbols: 3 });
}
