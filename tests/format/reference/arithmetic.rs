//! All of `docs/format-arithmetic.md`.

use std::collections::BTreeMap;

use super::{Input, Refusal, require};

/// The learning rate, and then the probability of a nibble below 1, below 2 and so on.
type Table = [i32; 16];

pub fn lane_count(length: usize) -> usize {
    if length < 4096 { 1 } else { 4 }
}

pub struct Model {
    order: u8,
    history: u32,
    direct: BTreeMap<(u32, u32), Table>,
    /// By whether the nibble is a high one, and by slot.
    hashed: BTreeMap<(bool, u32), Table>,
}

impl Model {
    pub fn new(order: u8) -> Self {
        Self { order, history: 0, direct: BTreeMap::new(), hashed: BTreeMap::new() }
    }

    pub fn decode(&mut self, payload: &mut Input, length: usize) -> Result<Vec<u8>, Refusal> {
        let mut message_lens = Vec::new();
        for _ in 1..lane_count(length) {
            message_lens.push(payload.little_endian(3)? as usize);
        }
        let mut coders = Vec::new();
        for len in message_lens {
            coders.push(RangeCoder::new(payload.take(len)?)?);
        }
        coders.push(RangeCoder::new(payload.take(payload.rest().len())?)?);

        let plain = self.rounds(length, |lane, _, _, prediction| coders[lane].nibble(prediction));
        require(coders.iter().all(RangeCoder::has_the_valid_message), "a message ends wrongly")?;
        Ok(plain)
    }

    /// The payload for a block that is short enough to have one lane.
    pub fn encode(&mut self, plain: &[u8]) -> Vec<u8> {
        assert_eq!(lane_count(plain.len()), 1);
        let mut coder = RangeCoder::new(&[]).unwrap();
        self.rounds(plain.len(), |_, index, shift, prediction| {
            // A decoder whose value is the lower bound of the nibble keeps the encoder's `start`.
            let x = usize::from((plain[index] >> shift) & 15);
            coder.value = if x == 0 { 0 } else { prediction[x] * coder.range / 32768 };
            coder.nibble(prediction)
        });
        coder.valid_message()
    }

    pub fn update_with(&mut self, plain: &[u8]) {
        self.rounds(plain.len(), |_, index, shift, _| (plain[index] >> shift) & 15);
    }

    /// Yields `length` bytes. `nibble` is given the lane, the byte's index, the nibble's shift
    /// within that byte and the prediction.
    fn rounds(
        &mut self,
        length: usize,
        mut nibble: impl FnMut(usize, usize, u32, &Table) -> u8,
    ) -> Vec<u8> {
        let count = if lane_count(length) == 4 { length / 4 } else { 0 };
        let head = length - 4 * count;
        let order = self.order;
        let index = |r, k| if order == 0 { head + 4 * r + k } else { head + count * k + r };
        let head_rounds = (0..head).map(|i| vec![i]);
        let full_rounds = (0..count).map(|r| (0..4).map(|k| index(r, k)).collect());

        let mut plain = vec![0; length];
        let mut histories = [self.history, 0, 0, 0];
        for indices in head_rounds.chain(full_rounds) {
            let mut nodes = [0; 4];
            for shift in [4, 0] {
                let mut nibbles = [0; 4];
                for (k, &index) in indices.iter().enumerate() {
                    nibbles[k] = nibble(k, index, shift, &self.predict(histories[k], nodes[k]));
                }
                for (k, &index) in indices.iter().enumerate() {
                    self.learn(histories[k], nodes[k], nibbles[k]);
                    plain[index] += nibbles[k] << shift;
                    nodes[k] = 1 + u32::from(nibbles[k]);
                }
            }
            for (k, &index) in indices.iter().enumerate() {
                histories[k] = (256 * histories[k] + u32::from(plain[index])) % 65536;
            }
        }
        self.history = histories[lane_count(length) - 1];
        plain
    }

    fn predict(&mut self, history: u32, node: u32) -> Table {
        match self.tables(history, node) {
            (d, None) => *d,
            (d, Some(h)) => std::array::from_fn(|n| approach(h[n], d[n], 6144 + h[0])),
        }
    }

    fn learn(&mut self, history: u32, node: u32, x: u8) {
        let (d, h) = self.tables(history, node);
        for t in [Some(d), h].into_iter().flatten() {
            let rate = t[0];
            t[0] = approach(t[0], 448, rate);
            for n in 1..=15 {
                let target = if n <= x { 2 * i32::from(n) } else { 2 * i32::from(n) + 32736 };
                t[usize::from(n)] = approach(t[usize::from(n)], target, rate);
            }
        }
    }

    /// The direct table and, at order 2, the hashed one. Those that do not exist are created.
    fn tables(&mut self, history: u32, node: u32) -> (&mut Table, Option<&mut Table>) {
        let with_first_rate = |mut table: Table| {
            table[0] = 16384;
            table
        };
        let context = if self.order == 0 { 0 } else { history % 256 };
        let even = || with_first_rate(std::array::from_fn(|n| 2048 * n as i32));
        let d = self.direct.entry((context, node)).or_insert_with(even);
        let slot = match node {
            0 => history.wrapping_mul(0x9E37_79B1) >> 17,
            _ => (16 * history + node).wrapping_mul(0x9E37_79B1) >> 16,
        };
        let h = (self.order == 2)
            .then(|| self.hashed.entry((node == 0, slot)).or_insert(with_first_rate(*d)));
        (d, h)
    }
}

fn approach(from: i32, to: i32, share: i32) -> i32 {
    from - (((from - to) * share) >> 16)
}

struct RangeCoder<'a> {
    message: &'a [u8],
    range: i32,
    value: i32,
    /// The encoder's `start`, as binary digits. The first is worth 1 and the rest are the fraction.
    start: Vec<u8>,
}

impl<'a> RangeCoder<'a> {
    fn new(message: &'a [u8]) -> Result<Self, Refusal> {
        let value = (0..15).fold(0, |value, i| 2 * value + bit(message, i));
        require(value != 32767, "a message starts outside the range")?;
        Ok(Self { message, range: 32767, value, start: vec![0; 1 + 15] })
    }

    fn nibble(&mut self, prediction: &Table) -> u8 {
        let mut bounds = [0; 17];
        for n in 1..=15 {
            bounds[n] = prediction[n] * self.range / 32768;
        }
        bounds[16] = self.range;
        let x = (0..16).find(|&n| bounds[n] <= self.value && self.value < bounds[n + 1]).unwrap();
        self.value -= bounds[x];
        self.range = bounds[x + 1] - bounds[x];
        add(&mut self.start, bounds[x]);
        while self.range < 16384 {
            self.range *= 2;
            self.value = 2 * self.value + bit(self.message, self.start.len() - 1);
            self.start.push(0);
        }
        x as u8
    }

    fn has_the_valid_message(&self) -> bool {
        self.message == self.valid_message()
    }

    fn valid_message(&self) -> Vec<u8> {
        let d = self.start.len() - 1 - 15;
        let mut valid =
            self.smallest_fraction(d / 8).or(self.smallest_fraction(d / 8 + 1)).unwrap();
        while valid.last() == Some(&0) {
            valid.pop();
        }
        valid
    }

    /// The smallest fraction of `len` bytes in the final interval, if there is one.
    fn smallest_fraction(&self, len: usize) -> Option<Vec<u8>> {
        let (kept, dropped) = self.start.split_at(1 + 8 * len);
        let mut digits = kept.to_vec();
        add(&mut digits, i32::from(dropped.contains(&1)));
        digits.resize(self.start.len(), 0);
        let mut end = self.start.clone();
        add(&mut end, self.range);
        let byte = |digits: &[u8]| digits.iter().fold(0, |byte, digit| 2 * byte + digit);
        (digits < end).then(|| digits[1..=8 * len].chunks(8).map(byte).collect())
    }
}

fn bit(message: &[u8], i: usize) -> i32 {
    message.get(i / 8).map_or(0, |byte| i32::from((byte >> (7 - i % 8)) & 1))
}

/// Adds `carry` to a number that is held as binary digits.
fn add(digits: &mut [u8], mut carry: i32) {
    for digit in digits.iter_mut().rev() {
        if carry == 0 {
            break;
        }
        carry += i32::from(*digit);
        (*digit, carry) = ((carry % 2) as u8, carry / 2);
    }
}
