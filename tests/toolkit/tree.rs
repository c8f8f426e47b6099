use std::collections::BTreeMap;
use std::io::{ErrorKind, Read};

use huffstream::bits::{BitOrder, BitReader, Lsb, Msb, SliceReader};
use huffstream::code::{self, Error, Tree};

use crate::support::{Fitful, Silent, cause, fibonacci, persist, written};

fn six_letters() -> Tree<char> {
    Tree::new(('a'..).zip([45_000, 13_000, 12_000, 16_000, 9_000, 5_000]).collect())
}

fn lengths<S>(tree: &Tree<S>) -> Vec<u8> {
    tree.words().map(|(_, word)| word.length()).collect()
}

#[test]
fn six_letters_cost_a_quarter_less_than_a_fixed_code() {
    let tree = six_letters();
    assert_eq!(lengths(&tree), [1, 3, 3, 3, 4, 4]);
    assert_eq!((tree.cost(), tree.fixed_cost(), tree.mean_length()), (224_000, 300_000, 2.24));
}

#[test]
fn the_lighter_node_takes_the_0_branch() {
    let words: Vec<_> = six_letters().words().map(|(s, word)| format!("{s} {word}")).collect();
    assert_eq!(words, ["a 0", "b 101", "c 100", "d 111", "e 1101", "f 1100"]);
}

#[test]
fn encoding_joins_the_words() {
    let tree = six_letters();
    for (text, expected) in [("affe", "0110011001101"), ("abc", "0101100")] {
        let (bytes, len) = written(Msb, |out| text.chars().try_for_each(|c| tree.encode(&c, out)));
        let bits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
        assert_eq!(&bits[..len as usize], expected);
    }
}

#[test]
fn decoding_follows_the_branches_and_waits_for_no_more() {
    let tree = six_letters();
    let mut reader = BitReader::new([0b0010_1110, 0b1000_0000].chain(Silent), Msb);
    let text: String = (0..4).map(|_| tree.decode(&mut reader).unwrap()).collect();
    assert_eq!((&text[..], reader.position()), ("aabe", 9));
}

#[test]
fn the_walk_meets_parents_before_children_and_0_before_1() {
    let tree = six_letters();
    let weights: Vec<_> = tree.nodes().map(|node| node.weight() / 1000).collect();
    assert_eq!(weights, [100, 45, 55, 25, 12, 13, 30, 14, 5, 9, 16]);
    assert_eq!(tree.nodes().filter_map(|node| node.symbol()).collect::<String>(), "acbfed");
    for node in tree.nodes().filter(|node| node.symbol().is_none()) {
        let paths: Vec<_> = node.children().map(|child| child.word().to_string()).collect();
        assert_eq!(paths, [format!("{}0", node.word()), format!("{}1", node.word())]);
    }
}

#[test]
fn counted_text_gets_its_known_lengths() {
    let tree = Tree::new(code::count("AABAACDAAEABACD".bytes()));
    assert_eq!((lengths(&tree), tree.cost()), (vec![1, 3, 3, 3, 3], 29));
}

#[test]
fn whole_words_can_be_symbols() {
    let words = "the of and to a in that is it on".split(' ');
    let counts = [270, 170, 137, 99, 88, 74, 52, 43, 40, 33];
    let tree = Tree::new(words.clone().map(String::from).zip(counts).collect());
    let lengths: Vec<_> = words.map(|word| tree.word(word).unwrap().length()).collect();
    assert_eq!((lengths, tree.cost()), (vec![2, 3, 3, 3, 3, 4, 4, 4, 5, 5], 3063));
}

#[test]
fn german_letters_come_close_to_their_entropy() {
    let counts = [
        651, 189, 306, 508, 1740, 166, 301, 476, 755, 27, 121, 344, 253, 978, 251, 79, 2, 700, 727,
        615, 435, 67, 189, 3, 4, 113,
    ];
    let tree = Tree::new(('a'..='z').zip(counts).collect());
    assert_eq!(tree.cost(), 40_992);
    assert_eq!(format!("{:.4}", tree.entropy()), "4.0629");
}

#[test]
fn a_tree_of_no_symbols_costs_nothing_and_codes_nothing() {
    let tree = Tree::new(BTreeMap::from([('a', 0)]));
    assert!(tree.root().is_none() && tree.nodes().next().is_none() && tree.word(&'a').is_none());
    assert_eq!((tree.cost(), tree.fixed_cost()), (0, 0));
    assert_eq!(format!("{} {}", tree.mean_length(), tree.entropy()), "0 0");
    let error = tree.decode(&mut BitReader::new(&[0][..], Msb)).unwrap_err();
    assert_eq!(cause(error).1, Error::UnusedWord { position: 0 });
}

#[test]
fn a_lone_symbol_is_coded_as_0() {
    let tree = Tree::new(BTreeMap::from([('a', 0), ('b', 5)]));
    assert_eq!((tree.cost(), tree.fixed_cost(), tree.entropy()), (5, 5, 0.0));
    let mut reader = BitReader::new(&[0b0100_0000][..], Msb);
    assert_eq!(tree.decode(&mut reader).unwrap(), &'b');
    assert_eq!(cause(tree.decode(&mut reader).unwrap_err()).1, Error::UnusedWord { position: 1 });
}

#[test]
fn an_unknown_symbol_and_a_cut_word_are_errors() {
    let tree = six_letters();
    let (bytes, _) = written(Msb, |out| {
        let error = tree.encode(&'z', out).unwrap_err();
        assert_eq!(cause(error), (ErrorKind::InvalidInput, Error::UnknownSymbol));
        "aaaaae".chars().try_for_each(|c| tree.encode(&c, out))
    });
    let mut reader = BitReader::new(&bytes[..1], Msb);
    let error = (0..6).find_map(|_| tree.decode(&mut reader).err()).unwrap();
    assert_eq!((error.kind(), reader.position()), (ErrorKind::UnexpectedEof, 5));
    let mut reader = SliceReader::new(&bytes[..1], Msb);
    let error = (0..6).find_map(|_| tree.decode_slice(&mut reader).err());
    assert_eq!((error, reader.position()), (Some(Error::Truncated { position: 5 }), 5));
}

#[test]
fn counts_may_add_up_past_64_bits() {
    let tree = Tree::new((0..4u16).zip([u64::MAX; 4]).collect());
    assert_eq!((tree.cost(), tree.entropy()), (8 * u128::from(u64::MAX), 2.0));
    assert_eq!(code::lengths(&[u64::MAX; 4]), [2; 4]);
}

#[test]
fn the_deepest_tree_round_trips_through_stalls() {
    fn round_trip(order: impl BitOrder) {
        let tree = Tree::new(fibonacci().into_iter().enumerate().collect());
        assert_eq!(lengths(&tree).into_iter().max(), Some(92));
        let symbols = || (0..93).cycle().take(2000);
        let (bytes, _) = written(order, |out| symbols().try_for_each(|s| tree.encode(&s, out)));
        let mut reader = BitReader::new(Fitful::new(&bytes[..], 3), order);
        assert!(symbols().all(|symbol| *persist(|| tree.decode(&mut reader)) == symbol));
        let mut reader = SliceReader::new(&bytes, order);
        assert!(symbols().all(|symbol| tree.decode_slice(&mut reader) == Ok(&symbol)));
    }
    round_trip(Msb);
    round_trip(Lsb);
}
