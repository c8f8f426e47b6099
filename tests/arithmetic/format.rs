//! `docs/format-arithmetic.md`, followed to the letter and compared with the streams.

use std::collections::HashMap;

use huffstream::{Order, Revision, decompress};

use crate::common::{noise, text};
use crate::support::{ORDERS, flushed, options};

type Table = [i32; 16];

fn approach(from: i32, to: i32, share: i32) -> i32 {
    from - (((from - to) * share) >> 16)
}

/// One lane's range coder. With a message it decodes; either way it tracks the interval's start.
struct Coder {
    range: i32,
    start_bits: Vec<i32>,
    message: Option<Vec<u8>>,
    value: i32,
}

impl Coder {
    fn new(message: Option<Vec<u8>>) -> Self {
        let mut coder = Self { range: 32767, start_bits: Vec::new(), message, value: 0 };
        (0..15).for_each(|_| coder.shift());
        coder
    }

    fn shift(&mut self) {
        let at = self.start_bits.len();
        self.start_bits.push(0);
        if let Some(message) = &self.message {
            let bit = message.get(at / 8).map_or(0, |byte| byte >> (7 - at % 8) & 1);
            self.value = 2 * self.value + i32::from(bit);
        }
    }

    fn code(&mut self, prediction: Table, mut nibble: usize) -> usize {
        let mut bounds = [self.range; 17];
        (0..16)
            .for_each(|n| bounds[n] = if n == 0 { 0 } else { prediction[n] * self.range / 32768 });
        if self.message.is_some() {
            nibble = bounds.iter().rposition(|&bound| bound <= self.value).unwrap();
            self.value -= bounds[nibble];
        }
        add(&mut self.start_bits, bounds[nibble]);
        self.range = bounds[nibble + 1] - bounds[nibble];
        while self.range < 16384 {
            self.range *= 2;
            self.shift();
        }
        nibble
    }

    fn finish(&self) -> Vec<u8> {
        let whole_bytes = (self.start_bits.len() - 15) / 8;
        let round_up = |bytes: usize| {
            let rest = &self.start_bits[8 * bytes..];
            let distance = -rest.iter().fold(0, |sum, bit| 2 * sum + bit) & ((1 << rest.len()) - 1);
            (distance < self.range).then_some(distance)
        };
        let mut bits = self.start_bits.clone();
        add(&mut bits, round_up(whole_bytes).or(round_up(whole_bytes + 1)).unwrap());
        let byte = |bits: &[i32]| bits.iter().fold(0, |sum, &bit| 2 * sum + bit as u8);
        let mut message: Vec<u8> = bits.chunks_exact(8).map(byte).collect();
        while message.pop_if(|last| *last == 0).is_some() {}
        message
    }
}

fn add(bits: &mut [i32], mut amount: i32) {
    for bit in bits.iter_mut().rev() {
        (*bit, amount) = ((*bit + amount) % 2, (*bit + amount) / 2);
        if amount == 0 {
            break;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Direct { context: u32, node: u32 },
    High(u32),
    Low(u32),
}

struct Model {
    order: Order,
    tables: HashMap<Key, Table>,
    history: u32,
}

impl Model {
    fn new(order: Order) -> Self {
        Self { order, tables: HashMap::new(), history: 0 }
    }

    fn keys(&self, history: u32, node: u32) -> Vec<Key> {
        let context = if self.order == Order::Zero { 0 } else { history % 256 };
        let hashed = match node {
            0 => Key::High(history.wrapping_mul(0x9E37_79B1) >> 17),
            _ => Key::Low((16 * history + node).wrapping_mul(0x9E37_79B1) >> 16),
        };
        let hashed = (self.order == Order::Two).then_some(hashed);
        [Key::Direct { context, node }].into_iter().chain(hashed).collect()
    }

    fn predict(&mut self, keys: &[Key]) -> Table {
        let with_first_rate = |mut table: Table| {
            table[0] = 16384;
            table
        };
        let uniform = std::array::from_fn(|n| 2048 * n as i32);
        let direct = *self.tables.entry(keys[0]).or_insert(with_first_rate(uniform));
        let Some(&key) = keys.get(1) else { return direct };
        let hashed = self.tables.entry(key).or_insert(with_first_rate(direct));
        std::array::from_fn(|n| approach(hashed[n], direct[n], 6144 + hashed[0]))
    }

    fn learn(&mut self, key: &Key, nibble: usize) {
        let table = self.tables.get_mut(key).unwrap();
        let goal = |n| if n == 0 { 448 } else { 2 * n as i32 + if n > nibble { 32736 } else { 0 } };
        *table = std::array::from_fn(|n| approach(table[n], goal(n), table[0]));
    }

    /// One byte for each of the first `indices.len()` lanes.
    fn round(
        &mut self,
        coders: &mut [Coder],
        histories: &mut [u32],
        plain: &mut [u8],
        indices: &[usize],
    ) {
        let mut bytes = vec![0; indices.len()];
        for shift in [4, 0] {
            let mut lessons = Vec::new();
            for (lane, byte) in bytes.iter_mut().enumerate() {
                let keys = self.keys(histories[lane], if shift == 4 { 0 } else { 1 + *byte });
                let known = usize::from(plain[indices[lane]] >> shift & 15);
                let nibble = coders[lane].code(self.predict(&keys), known);
                *byte = 16 * *byte + nibble as u32;
                lessons.extend(keys.into_iter().map(|key| (key, nibble)));
            }
            lessons.iter().for_each(|(key, nibble)| self.learn(key, *nibble));
        }
        for (lane, byte) in bytes.into_iter().enumerate() {
            plain[indices[lane]] = byte as u8;
            histories[lane] = (256 * histories[lane] + byte) % 65536;
        }
    }

    /// The payload of a block. With a `message`, the first lane's bytes are decoded from it.
    fn block(&mut self, plain: &mut [u8], mut message: Option<Vec<u8>>) -> Vec<u8> {
        let (lanes, rounds) = if plain.len() < 4096 { (1, 0) } else { (4, plain.len() / 4) };
        let head = plain.len() - 4 * rounds;
        let mut coders: Vec<_> = (0..lanes).map(|_| Coder::new(message.take())).collect();
        let mut histories = [self.history, 0, 0, 0];
        (0..head).for_each(|index| self.round(&mut coders, &mut histories, plain, &[index]));
        for round in 0..rounds {
            let index = |lane| match self.order {
                Order::Zero => head + 4 * round + lane,
                _ => head + lane * rounds + round,
            };
            self.round(&mut coders, &mut histories, plain, &[0, 1, 2, 3].map(index));
        }
        self.history = histories[lanes - 1];
        let messages: Vec<_> = coders.iter().map(Coder::finish).collect();
        let lengths = messages[..lanes - 1]
            .iter()
            .flat_map(|lane| lane.len().to_le_bytes().into_iter().take(3));
        lengths.chain(messages.concat()).collect()
    }
}

/// Checks that a stream of these blocks holds each one's specified payload right after its length,
/// or the block itself where that is no longer. The first revision has no other kind to choose.
fn assert_as_specified(order: Order, blocks: &[Vec<u8>]) {
    let stream = flushed(blocks, options(order).revision(Revision::First));
    assert!(decompress(&stream).unwrap() == blocks.concat());
    let (mut model, mut rest) = (Model::new(order), &stream[..]);
    for (number, block) in blocks.iter().enumerate() {
        let payload = model.block(&mut block.clone(), None);
        let payload = if payload.len() < block.len() { &payload } else { block };
        let last_length_byte = payload.len() >> (payload.len().max(1).ilog2() / 7 * 7);
        let wanted = [&[last_length_byte as u8], &payload[..]].concat();
        let found = rest.windows(wanted.len()).position(|window| window == wanted);
        rest = &rest[found.unwrap_or_else(|| panic!("{order:?}, block {number}")) + wanted.len()..];
    }
}

#[test]
fn blocks_of_every_shape_are_coded_as_specified() {
    let lengths = [1, 2, 30, 4_095, 4_096, 4_097, 70, 4_098, 9_003, 5];
    let mut blocks: Vec<_> = lengths.into_iter().map(|len| text(len, len as u64)).collect();
    blocks.extend([noise(5_001, 1), text(99, 1), noise(40, 2), vec![0; 5_000], vec![0xFF; 5_000]]);
    for order in ORDERS {
        assert_as_specified(order, &blocks);
    }
}

#[test]
fn the_worked_example_is_right() {
    let example = b"abracadabra abracadabra abracadabra";
    let payloads = ORDERS.map(|order| Model::new(order).block(&mut example.clone(), None));
    let specification = include_str!("../../docs/format-arithmetic.md");
    for (order, payload) in ORDERS.into_iter().zip(payloads) {
        assert_as_specified(order, &[example.to_vec()]);
        let hex: Vec<_> = payload.iter().map(|byte| format!("{byte:02X}")).collect();
        assert!(
            specification.contains(&format!("`{}`", hex.join(" "))),
            "{order:?}: {}",
            hex.join(" ")
        );
    }
}

/// The bytes that a number just above 1/2 decodes to keep the interval's start at 0x7F, 0xFF, 0xFF
/// and so on, until one carry turns all of that into 0x80, 0, 0. At higher orders every context
/// would be new, and the start would land on 1/2 at once.
#[test]
fn a_carry_runs_through_a_hundred_bytes_with_one_lane_and_with_four() {
    let message = [&[0x80][..], &[0; 100], &[1]].concat();
    for len in [1_000, 8_000] {
        let mut block = text(len, 1);
        let payload = Model::new(Order::Zero).block(&mut block, Some(message.clone()));
        assert!(payload.len() < len && payload.windows(message.len()).any(|lane| lane == message));
        assert_as_specified(Order::Zero, &[block]);
    }
}
