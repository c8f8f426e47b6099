//! Code lengths against textbook algorithms, and codebooks and trees against their own words.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::io;

use arbitrary::Arbitrary;
use huffstream::bits::{BitOrder, BitReader, BitWriter, Lsb, Msb, SliceReader};
use huffstream::code::{self, Codebook, Error, MAX_LENGTH, Tree, Word};

use crate::Count;

/// The Kraft sum of a complete code, in the units of [`kraft`].
const COMPLETE: u128 = 1 << 100;

#[derive(Arbitrary, Debug)]
pub struct Case {
    msb: bool,
    source: Source,
    /// Any bits, to be decoded.
    coded: Vec<u8>,
}

#[derive(Arbitrary, Debug)]
enum Source {
    Counts { limit: u8, counts: Vec<Count> },
    Lengths(Vec<u8>),
}

impl Case {
    pub fn check(&self) {
        let (book, tree) = match &self.source {
            Source::Counts { limit, counts } => {
                let counts: Vec<_> = counts.iter().map(|count| count.get()).collect();
                from_counts(&counts, limit % (MAX_LENGTH + 2))
            }
            Source::Lengths(lengths) => (from_lengths(lengths), Tree::new(BTreeMap::new())),
        };
        if let Some(book) = &book {
            let copy = Codebook::from_table(book.length_counts(), book.symbols().iter().copied());
            assert_eq!(copy.as_ref(), Ok(book));
        }
        if self.msb { self.code(book, tree, Msb) } else { self.code(book, tree, Lsb) }
    }

    fn code(&self, book: Option<Codebook<usize>>, tree: Tree<usize>, order: impl BitOrder) {
        if let Some(book) = book {
            self.with_duplicates(&book, order);
            self.compare(order, |reader| book.decode(reader), |slice| book.decode_slice(slice));
            self.recode(order, book.words().collect(), |reader, writer| {
                book.decode(reader).and_then(|symbol| book.encode(symbol, writer).map(|()| *symbol))
            });
        }
        self.compare(order, |reader| tree.decode(reader), |slice| tree.decode_slice(slice));
        self.recode(order, tree.words().collect(), |reader, writer| {
            tree.decode(reader).and_then(|symbol| tree.encode(symbol, writer).map(|()| *symbol))
        });
    }

    /// Decoding from a slice gives the symbols and the error that decoding from a reader does.
    fn compare<'a, O: BitOrder>(
        &self,
        order: O,
        from_reader: impl Fn(&mut BitReader<&[u8], O>) -> io::Result<&'a usize>,
        from_slice: impl Fn(&mut SliceReader<O>) -> Result<&'a usize, Error>,
    ) {
        let mut reader = BitReader::new(&self.coded[..], order);
        let mut slice = SliceReader::new(&self.coded, order);
        loop {
            let symbol = from_slice(&mut slice).map_err(|error| io::Error::from(error).kind());
            assert_eq!(symbol, from_reader(&mut reader).map_err(|error| error.kind()));
            assert_eq!(slice.position(), reader.position());
            if symbol.is_err() {
                break;
            }
        }
    }

    /// Giving several symbols one name changes no word, and the name encodes as the first of them.
    fn with_duplicates(&self, book: &Codebook<usize>, order: impl BitOrder) {
        let name = |symbol: &usize| (symbol % 5) << 7;
        let names = book.symbols().iter().map(name);
        let merged = Codebook::from_table_with_duplicates(book.length_counts(), names).unwrap();
        let mut original = SliceReader::new(&self.coded, order);
        let mut renamed = original.clone();
        while let Ok(symbol) = book.decode_slice(&mut original) {
            assert_eq!(merged.decode_slice(&mut renamed), Ok(&name(symbol)));
            let first = book.words().find(|(other, _)| name(other) == name(symbol));
            assert_eq!(merged.word(&name(symbol)), first.map(|(_, word)| word));
        }
        assert!(merged.decode_slice(&mut renamed).is_err());
    }

    /// Each symbol decoded is the one whose word comes next, and encodes to the same bits.
    fn recode<O: BitOrder>(
        &self,
        order: O,
        words: Vec<(&usize, Word)>,
        step: impl Fn(&mut BitReader<&[u8], O>, &mut BitWriter<Vec<u8>, O>) -> io::Result<usize>,
    ) {
        let mut reader = BitReader::new(&self.coded[..], order);
        let mut writer = BitWriter::new(Vec::new(), order);
        let bits = self.bits(&self.coded);
        let words: Vec<_> =
            words.iter().map(|(symbol, word)| (**symbol, word.to_string())).collect();
        let mut position = 0;
        loop {
            let next = words.iter().find(|(_, word)| bits[position..].starts_with(word));
            assert_eq!(step(&mut reader, &mut writer).ok(), next.map(|&(symbol, _)| symbol));
            position += next.map_or(0, |(_, word)| word.len());
            assert_eq!(reader.position(), position as u64);
            if next.is_none() {
                break;
            }
        }
        assert_eq!(self.bits(&writer.finish().unwrap())[..position], bits[..position]);
    }

    fn bits(&self, bytes: &[u8]) -> String {
        let first_highest = |byte: &u8| if self.msb { *byte } else { byte.reverse_bits() };
        bytes.iter().map(|byte| format!("{:08b}", first_highest(byte))).collect()
    }
}

fn kraft(lengths: &[u8]) -> u128 {
    lengths.iter().filter(|&&length| length > 0).map(|&length| COMPLETE >> length).sum()
}

fn from_lengths(lengths: &[u8]) -> Option<Codebook<usize>> {
    let lengths: Vec<_> = lengths.iter().map(|length| length % (MAX_LENGTH + 2)).collect();
    let book = Codebook::from_lengths(lengths.iter().copied().enumerate());
    let valid = lengths.iter().all(|&length| length <= MAX_LENGTH) && kraft(&lengths) <= COMPLETE;
    assert_eq!(book.is_ok(), valid);
    let book = book.ok()?;
    assert_eq!(book.is_complete(), kraft(&lengths) == COMPLETE);
    for (symbol, &length) in lengths.iter().enumerate() {
        assert_eq!(book.word(&symbol).map_or(0, Word::length), length);
    }
    Some(book)
}

fn from_counts(counts: &[u64], limit: u8) -> (Option<Codebook<usize>>, Tree<usize>) {
    let mut weights: Vec<_> = counts.iter().filter(|&&n| n > 0).map(|&n| u128::from(n)).collect();
    weights.sort_unstable();
    let cost = |lengths: &[u8]| {
        assert!(kraft(lengths) <= COMPLETE);
        assert!(counts.iter().zip(lengths).all(|(&count, &length)| (count == 0) == (length == 0)));
        counts.iter().zip(lengths).map(|(&n, &length)| u128::from(n) * u128::from(length)).sum()
    };
    let map: BTreeMap<_, _> = counts.iter().copied().enumerate().collect();
    let (tree, best) = (Tree::new(map.clone()), huffman_cost(&weights));
    assert_eq!((cost(&code::lengths(counts)), tree.cost()), (best, best));

    let fits = weights.is_empty() || limit > 0 && weights.len() as u64 <= 1 << limit;
    match code::limited_lengths(counts, limit) {
        Ok(lengths) => {
            assert!(limit <= MAX_LENGTH && lengths.iter().all(|&length| length <= limit));
            assert_eq!(cost(&lengths), package_merge_cost(&weights, limit));
        }
        Err(Error::TooLong { .. }) => assert!(limit > MAX_LENGTH),
        Err(error) => assert!(!fits, "{error}"),
    }
    check_reserving(&map, &weights, limit);
    let book = Codebook::from_counts(map, limit).ok();
    assert_eq!(book.is_some(), fits && limit <= MAX_LENGTH);
    (book, tree)
}

/// A code without the all-ones word costs what a code with one more, weightless symbol does.
fn check_reserving(counts: &BTreeMap<usize, u64>, weights: &[u128], limit: u8) {
    let book = Codebook::from_counts_reserving_all_ones(counts.clone(), limit);
    assert_eq!(book.is_ok(), limit <= MAX_LENGTH && (weights.len() as u64) < 1 << limit);
    let Ok(book) = book else { return };
    assert!(book.words().all(|(_, word)| word.length() <= limit && word.to_string().contains('0')));
    let costs = book.words().map(|(s, word)| u128::from(counts[s]) * u128::from(word.length()));
    assert_eq!(costs.sum::<u128>(), package_merge_cost(&[&[0], weights].concat(), limit));
}

fn huffman_cost(weights: &[u128]) -> u128 {
    if let [lone] = weights {
        return *lone;
    }
    let mut heap: BinaryHeap<_> = weights.iter().copied().map(Reverse).collect();
    let mut cost = 0;
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        cost += a + b;
        heap.push(Reverse(a + b));
    }
    cost
}

fn package_merge_cost(weights: &[u128], limit: u8) -> u128 {
    if weights.len() < 2 {
        return weights.iter().sum();
    }
    let mut row = weights.to_vec();
    for _ in 1..limit {
        row = row.chunks_exact(2).map(|pair| pair[0] + pair[1]).collect();
        row.extend_from_slice(weights);
        row.sort();
    }
    row[..2 * weights.len() - 2].iter().sum()
}
