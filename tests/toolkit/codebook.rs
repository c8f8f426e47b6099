use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::io::{ErrorKind, Read};

use huffstream::bits::{BitOrder, BitReader, Lsb, Msb, SliceReader};
use huffstream::code::{self, Codebook, Error};
use proptest::collection::btree_map;
use proptest::prelude::*;

use crate::support::{Fitful, Silent, cause, fibonacci, persist, seeded, written};

/// Codes every symbol, and compares with writing the listed words one bit at a time.
fn round_trip<S: Ord + Hash + Debug>(book: &Codebook<S>, order: impl BitOrder, step: usize) {
    let coded = written(order, |out| book.symbols().iter().try_for_each(|s| book.encode(s, out)));
    let digits: String = book.words().map(|(_, word)| word.to_string()).collect();
    let spelled = written(order, |out| digits.chars().try_for_each(|c| out.write_bit(c == '1')));
    assert_eq!(coded, spelled);

    let mut reader = BitReader::new(Fitful::new(coded.0.chain(Silent), step), order);
    for symbol in book.symbols() {
        assert_eq!(persist(|| book.decode(&mut reader)), symbol);
    }
    assert_eq!(reader.position(), coded.1);

    let heap = allocation_counter::measure(|| {
        let mut reader = SliceReader::new(&coded.0, order);
        for symbol in book.symbols() {
            assert_eq!(book.decode_slice(&mut reader), Ok(symbol));
        }
        assert_eq!(reader.position(), coded.1);
    });
    assert_eq!(heap.count_total, 0);
}

fn check<S: Ord + Hash + Debug + Clone>(book: &Codebook<S>, step: usize) {
    round_trip(book, Msb, step);
    round_trip(book, Lsb, step);
    let rebuilt = Codebook::from_table(book.length_counts(), book.symbols().to_vec()).unwrap();
    assert!(rebuilt.words().eq(book.words()));
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn codes_from_counts_round_trip(
        counts in btree_map("[a-e]{0,12}", (0..40).prop_map(|n| 1u64 << n), 2..200),
        limit in 8..=32u8,
        step in 1..50usize,
    ) {
        let book = Codebook::from_counts(counts, limit).unwrap();
        prop_assert_eq!(book.is_complete(), book.symbols().len() > 1);
        check(&book, step);
    }

    #[test]
    fn any_lengths_load_unless_over_subscribed(lengths in prop::collection::vec(0..=32u8, 0..60)) {
        let used: u64 = lengths.iter().filter(|&&n| n > 0).map(|n| 1 << (32 - n)).sum();
        // These symbols differ only in their high bits, so they collide in the look-up table.
        match Codebook::from_lengths((0..).map(|i: u32| i << 20).zip(lengths)) {
            Ok(book) => {
                prop_assert!(used <= 1 << 32);
                prop_assert_eq!(book.is_complete(), used == 1 << 32);
                prop_assert_eq!(book.word(&(99 << 20)), None);
                check(&book, 1);
            }
            Err(error) => prop_assert!(used > 1 << 32 && error == Error::OverSubscribed),
        }
    }
}

#[test]
fn lengths_give_the_words_of_rfc_1951() {
    let book = Codebook::from_lengths(('A'..='H').zip([3, 3, 3, 3, 3, 2, 4, 4])).unwrap();
    let words: Vec<_> = ('A'..='H').map(|symbol| book.word(&symbol).unwrap().to_string()).collect();
    assert_eq!(words, ["010", "011", "100", "101", "110", "00", "1110", "1111"]);
}

#[test]
fn counts_and_symbols_alone_rebuild_the_code() {
    let book = Codebook::from_counts(code::count("AABAACDAAEABACD".chars()), 32).unwrap();
    assert_eq!(book.length_counts()[..4], [1, 0, 4, 0]);
    assert_eq!(book.symbols(), ['A', 'B', 'C', 'D', 'E']);
    assert!(Codebook::from_table(&[1, 0, 4], 'A'..='E').unwrap().words().eq(book.words()));
}

#[test]
fn the_longest_words_and_the_fullest_tables_round_trip() {
    let deep = Codebook::from_counts(fibonacci().into_iter().enumerate().collect(), 32).unwrap();
    assert_eq!(deep.words().last().unwrap().1.bits(), u32::MAX.into());
    check(&deep, 1);
    for length in [11, 12, 16] {
        let symbols = (0..=u16::MAX).take(1 << length);
        check(&Codebook::from_lengths(symbols.map(|symbol| (symbol, length))).unwrap(), 5000);
    }
}

#[test]
fn bad_tables_are_refused() {
    let from_lengths = |pairs: &[(char, u8)]| Codebook::from_lengths(pairs.to_vec()).unwrap_err();
    assert_eq!(from_lengths(&[('a', 1), ('b', 1), ('c', 32)]), Error::OverSubscribed);
    assert_eq!(from_lengths(&[('a', 1), ('b', 2), ('a', 2)]), Error::DuplicateSymbol);
    assert_eq!(from_lengths(&[('a', 255)]), Error::TooLong { length: 255 });

    let from_table = |counts: &[usize]| Codebook::from_table(counts, "abc".chars()).unwrap_err();
    assert_eq!(from_table(&[3]), Error::OverSubscribed);
    assert_eq!(from_table(&[1, 1]), Error::TableMismatch { words: 2, symbols: 3 });
    assert_eq!(
        from_table(&[usize::MAX, 4]),
        Error::TableMismatch { words: usize::MAX, symbols: 3 }
    );
    assert_eq!(from_table(&[&[0; 32][..], &[3, 0]].concat()), Error::TooLong { length: 33 });
}

#[test]
fn an_unused_word_is_an_error_that_consumes_nothing() {
    let book = Codebook::from_table(&[1, 1], ['a', 'b']).unwrap();
    let mut reader = BitReader::new([0b1011_0000].chain(Silent), Msb);
    assert_eq!(book.decode(&mut reader).unwrap(), &'b');
    let error = book.decode(&mut reader).unwrap_err();
    assert_eq!(cause(error), (ErrorKind::InvalidData, Error::UnusedWord { position: 2 }));
    assert_eq!(reader.read_bits(2).unwrap(), 0b11);

    let mut reader = SliceReader::new(&[0b1011_0000], Msb);
    assert_eq!(book.decode_slice(&mut reader), Ok(&'b'));
    assert_eq!(book.decode_slice(&mut reader), Err(Error::UnusedWord { position: 2 }));
    assert_eq!(reader.position(), 2);
}

#[test]
fn a_cut_word_is_an_error_that_consumes_nothing() {
    for length in [9, 20] {
        let book = Codebook::from_lengths([('a', length)]).unwrap();
        let mut reader = BitReader::new(&[0][..], Lsb);
        assert_eq!(book.decode(&mut reader).unwrap_err().kind(), ErrorKind::UnexpectedEof);
        assert_eq!(reader.position(), 0);

        let mut reader = SliceReader::new(&[0], Lsb);
        let error = book.decode_slice(&mut reader).unwrap_err();
        assert_eq!((error, reader.position()), (Error::Truncated { position: 0 }, 0));
        assert_eq!(std::io::Error::from(error).kind(), ErrorKind::UnexpectedEof);
    }
}

#[test]
fn a_symbol_that_was_not_counted_has_no_word() {
    for lone_count in [0, 7] {
        let book = Codebook::from_counts(BTreeMap::from([(0u8, 0), (1, lone_count)]), 8).unwrap();
        assert_eq!(
            book.word(&1).map(|word| word.to_string()),
            (lone_count > 0).then(|| "0".into())
        );
        let (_, bits) = written(Lsb, |out| {
            assert_eq!(cause(book.encode(&0, out).unwrap_err()).1, Error::UnknownSymbol);
            Ok(())
        });
        assert_eq!(bits, 0);
        let error = book.decode(&mut BitReader::new(&[1][..], Lsb)).unwrap_err();
        assert_eq!(cause(error).1, Error::UnusedWord { position: 0 });
    }
}
