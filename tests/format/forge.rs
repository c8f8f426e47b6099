//! Builds streams field by field, to reach what the format allows but the encoder never chooses.

use crate::common::Random;
use crate::reference::{Lengths, Node, SLICE_LEN, canonical_words, crc, tree};

/// A stream under construction. It gets the checks right, and nothing else by itself.
pub struct Forge {
    pub coded: Vec<u8>,
    header: Vec<u8>,
    position: u64,
    chain: u32,
}

impl Forge {
    /// `fields` is what follows the magic and the version.
    pub fn new(fields: &[u8]) -> Self {
        let header = [&[0xF5, 0x48, 0x53, 1], fields].concat();
        let mut forge = Self { coded: header.clone(), header, position: 0, chain: 0 };
        forge.chain = forge.seed();
        forge
    }

    pub fn block(mut self, tag: u8, plain: &[u8], payload: &[u8]) -> Self {
        let mut head = [vec![tag], varint(plain.len() as u64)].concat();
        if tag & 0x7F > 1 {
            head.extend(varint(payload.len() as u64));
        }
        self.coded.extend([&head, payload].concat());
        self.chain = crc(self.chain, &[plain, &head]);
        if self.header[4] & 0x10 != 0 {
            self.coded.extend(self.chain.to_le_bytes());
        }
        self.position += plain.len() as u64;
        if !plain.is_empty() && self.position.is_multiple_of(1024 << (self.header[5] >> 4)) {
            self.chain = self.seed();
        }
        self
    }

    pub fn stored(self, plain: &[u8]) -> Self {
        self.block(0x00, plain, plain)
    }

    pub fn skippable(self, tag: u8, payload: &[u8]) -> Self {
        self.sealed(&[vec![tag], varint(payload.len() as u64)].concat(), payload)
    }

    /// Adds a head, a payload and a check that stands outside the chain.
    pub fn sealed(mut self, head: &[u8], payload: &[u8]) -> Self {
        let check = crc(self.seed(), &[payload, head]);
        self.coded.extend([head, payload, &check.to_le_bytes()].concat());
        self
    }

    pub fn end(self) -> Vec<u8> {
        let head = [vec![0x7F], varint(self.position)].concat();
        self.sealed(&head, &[]).coded
    }

    fn seed(&self) -> u32 {
        crc(0, &[&self.header, &self.position.to_le_bytes()])
    }
}

pub fn varint(number: u64) -> Vec<u8> {
    match number {
        0..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}

/// Lengths for the byte values from `first` on.
pub fn lengths_from(first: u8, lengths: &[u8]) -> Lengths {
    let mut all = [0; 256];
    all[usize::from(first)..][..lengths.len()].copy_from_slice(lengths);
    all
}

/// A complete table for `count` random byte values, of any shape from flat to 15 bits deep.
pub fn random_lengths(random: &mut Random, count: usize) -> Lengths {
    let (mut leaves, deepening) = (vec![1, 1], random.below(4));
    while leaves.len() < count {
        leaves.sort_unstable();
        let open = leaves.partition_point(|&length| length < 15);
        let leaf = match deepening {
            0 => 0,
            _ => (0..deepening).map(|_| random.below(open)).max().unwrap(),
        };
        leaves[leaf] += 1;
        leaves.push(leaves[leaf]);
    }
    let mut values: Vec<usize> = (0..256).collect();
    let mut lengths = [0; 256];
    for length in leaves {
        lengths[values.swap_remove(random.below(values.len()))] = length;
    }
    lengths
}

/// A length table, whether or not `lengths` are valid.
pub fn table(lengths: &Lengths, r: usize) -> Vec<u8> {
    let gamma = |number: usize| downwards(number, 2 * number.ilog2() as usize + 1);
    let mut bits = downwards(r, 2);
    let (mut gap, mut previous) = (1, 8);
    for run in lengths.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        if run[0] == 0 {
            gap += run.len();
            continue;
        }
        bits.extend([gamma(gap), gamma(run.len())].concat());
        for &length in run {
            let distance = 2 * usize::from(length.abs_diff(previous));
            let u = distance - usize::from(length < previous);
            bits.extend([downwards(1, (u >> r) + 1), downwards(u, r)].concat());
            previous = length;
        }
        gap = 0;
    }
    bytes_downwards(&bits)
}

pub fn packed(lengths: &Lengths, plain: &[u8]) -> Vec<u8> {
    let mut words = vec![Vec::new(); 256];
    for ((length, number), value) in canonical_words(lengths) {
        words[usize::from(value)] = downwards(number, length);
    }
    let half = |plain: &[u8]| {
        let bits = plain.iter().flat_map(|&value| &words[usize::from(value)]);
        bytes_downwards(&bits.copied().collect::<Vec<_>>())
    };
    let (front, back) = plain.split_at(plain.len().div_ceil(2));
    half(front).into_iter().chain(half(back).into_iter().rev()).collect()
}

pub fn sliced(lengths: &Lengths, plain: &[u8]) -> Vec<u8> {
    let root = tree(lengths);
    plain.chunks(SLICE_LEN).flat_map(|slice| encoding(&root, slice)).collect()
}

/// A planes payload in which each plane is a run or sliced if its bytes allow it, or else stored.
pub fn planes(shape: u8, plain: &[u8]) -> Vec<u8> {
    let (width, n) = (usize::from(shape & !1), plain.len());
    let rotated = |i: usize| (plain[i] << 1) | (plain[(i + n - 1) % n] >> 7);
    let byte = |i| if shape & 1 == 1 { rotated(i) } else { plain[i] };
    let lengths = lengths_from(0, &[5; 32]);
    let mut payload = vec![shape];
    for j in 0..width {
        let plane: Vec<u8> = (j..n).step_by(width).map(byte).collect();
        let is_run = plane.iter().all(|value| *value == plane[0]);
        let has_words = plane.iter().all(|value| *value < 32);
        // An empty plane can be of any kind, so the kinds take turns.
        payload.extend(match j % 3 {
            1 if has_words => [vec![0x08], table(&lengths, 0), sliced(&lengths, &plane)].concat(),
            2 if is_run => vec![0x01, plane.first().copied().unwrap_or(0)],
            _ => [vec![0x00], plane].concat(),
        });
    }
    payload
}

fn encoding(node: &Node, plain: &[u8]) -> Vec<u8> {
    match node {
        Node::Group { width, values } => {
            let indices = plain.iter().map(|value| values.binary_search(value).unwrap());
            bytes_upwards(indices.flat_map(|index| (0..*width).map(move |i| (index >> i) & 1 == 1)))
        }
        Node::Fork(sides) => {
            let mut is_one = [false; 256];
            mark(&sides[1], &mut is_one);
            let side = |value: &u8| is_one[usize::from(*value)];
            let (ones, zeros): (Vec<u8>, Vec<u8>) = plain.iter().partition(|value| side(value));
            let bits = bytes_upwards(plain.iter().map(side));
            [bits, encoding(&sides[0], &zeros), encoding(&sides[1], &ones)].concat()
        }
    }
}

fn mark(node: &Node, marks: &mut [bool; 256]) {
    match node {
        Node::Group { values, .. } => values.iter().for_each(|&v| marks[usize::from(v)] = true),
        Node::Fork(sides) => sides.iter().for_each(|side| mark(side, marks)),
    }
}

fn downwards(number: usize, width: usize) -> Vec<bool> {
    (0..width as u32).rev().map(|i| number.unbounded_shr(i) & 1 == 1).collect()
}

fn bytes_downwards(bits: &[bool]) -> Vec<u8> {
    bytes_upwards(bits.iter().copied()).into_iter().map(u8::reverse_bits).collect()
}

fn bytes_upwards(bits: impl Iterator<Item = bool>) -> Vec<u8> {
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| 2 * byte + u8::from(bit));
    bits.collect::<Vec<_>>().chunks(8).map(byte).collect()
}

/// `len` bytes that all have code words, and that take at most a byte each on average.
fn random_plain(random: &mut Random, lengths: &Lengths, len: usize) -> Vec<u8> {
    let length = |value: u8| i32::from(lengths[usize::from(value)]);
    let mut values: Vec<u8> = (0..=255).filter(|&value| length(value) > 0).collect();
    values.sort_by_key(|&value| length(value));
    let mut spare_bits = 0;
    let mut next = || {
        let any = random.pick(&values);
        let value = if length(any) <= spare_bits + 8 { any } else { values[0] };
        spare_bits += 8 - length(value);
        value
    };
    (0..len).map(|_| next()).collect()
}

/// A valid Huffman stream of random blocks with random tables, as `(plain, coded)`.
pub fn random_stream(random: &mut Random, trained: &Lengths, longest: usize) -> (Vec<u8>, Vec<u8>) {
    let id = crate::reference::trained_id(trained).to_le_bytes();
    let mut forge = Forge::new(&[&[0x60, 0xA7], &id[..]].concat());
    let (mut whole, mut kept) = (Vec::new(), None);
    for _ in 0..6 {
        let (kind, len) = (4 + random.below(8) as u8, 1 + random.below(longest));
        let count = 2 + random.below(255) / random.pick(&[1, 4, 32]);
        let fresh = random_lengths(random, count);
        let (lengths, head) = match (kind & 3, kept) {
            (0, _) => (fresh, table(&fresh, random.below(4))),
            (1, _) => (*kept.insert(fresh), table(&fresh, random.below(4))),
            (2, Some(kept)) => (kept, Vec::new()),
            (2, None) => continue,
            _ => (*trained, Vec::new()),
        };
        let plain = random_plain(random, &lengths, len);
        let layout = if kind < 8 { packed } else { sliced };
        let payload = [head, layout(&lengths, &plain)].concat();
        forge = match payload.len() <= len + 256 {
            true => forge.block(kind, &plain, &payload),
            false if kind & 3 == 1 => break,
            false => forge.stored(&plain),
        };
        whole.extend(plain);
    }
    (whole, forge.end())
}
