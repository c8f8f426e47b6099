//! Builds the payloads of sparse and array blocks, field by field or at random.

use crate::common::Random;
use crate::forge::{self, Forge};
use crate::reference;

pub const SPARSE: u8 = 0x0D;
pub const ARRAY: u8 = 0x0E;
pub const SIZES: [usize; 5] = [1, 2, 3, 4, 8];

pub fn stored(bytes: &[u8]) -> Vec<u8> {
    [&[0x00], bytes].concat()
}

pub fn run(byte: u8) -> Vec<u8> {
    vec![0x01, byte]
}

/// A sparse plane, from its two coded planes. Without its first byte it is a block's payload.
pub fn sparse(common: u8, bitmap: &[u8], rest: &[u8]) -> Vec<u8> {
    [&[SPARSE, common], bitmap, rest].concat()
}

/// The low `size` bytes of each number, little-endian.
pub fn numbers(size: usize, numbers: &[i64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(size)).collect()
}

/// The stored planes of a column.
pub fn planes(size: usize, v: &[i64]) -> Vec<u8> {
    let plane = |j| v.iter().map(|number| number.to_le_bytes()[j]).collect::<Vec<_>>();
    (0..size).flat_map(|j| stored(&plane(j))).collect()
}

/// The divisor of a scale.
pub fn divisor(size: usize, power: u8, exceptions: &[i64], statuses: &[u8]) -> Vec<u8> {
    [&[power][..], &numbers(3, &[exceptions.len() as i64]), &numbers(size, exceptions), statuses]
        .concat()
}

/// The fields of an array block, whether or not they are valid.
#[derive(Clone, Default)]
pub struct Array {
    pub element: u8,
    pub columns: u8,
    pub row: u32,
    pub lead: Vec<u8>,
    pub tail: Vec<u8>,
    pub scales: Vec<u8>,
    /// Each column's predictor and planes.
    pub body: Vec<u8>,
}

impl Array {
    pub fn payload(&self) -> Vec<u8> {
        let geometry = [self.element, self.columns, self.lead.len() as u8];
        let [row, scales_len] =
            [self.row.into(), self.scales.len() as i64].map(|n| numbers(3, &[n]));
        [&geometry[..], &row, &self.lead, &self.tail, &scales_len, &self.scales, &self.body]
            .concat()
    }
}

/// A valid block.
pub struct Block {
    pub kind: u8,
    pub plain: Vec<u8>,
    pub payload: Vec<u8>,
}

/// A sparse or an array block of at most `longest` bytes. The reference decoder says what an array
/// holds.
pub fn random_block(random: &mut Random, longest: usize) -> Block {
    loop {
        let n = 1 + random.below(longest);
        if random.below(5) == 0 {
            let plain = random_bytes(random, n);
            let payload = any_sparse(random, &plain, 1).split_off(1);
            if payload.len() <= n + 256 {
                return Block { kind: SPARSE, plain, payload };
            }
        } else if let Some(array) = random_array(random, n)
            && let payload = array.payload()
            && payload.len() <= n + 256
        {
            let unchecked = Forge::new(&[0x20, 0xAA]).block(ARRAY, &vec![0; n], &payload).end();
            let plain = reference::decode(&unchecked, None).unwrap().plain;
            return Block { kind: ARRAY, plain, payload };
        }
    }
}

fn random_array(random: &mut Random, n: usize) -> Option<Array> {
    let size = random.pick(&SIZES);
    let (few, any) = (1 + random.below(4), 1 + random.below(128 / size));
    let columns = random.pick(&[1, few, few, any]);
    let record = size * columns;
    let lead = random.below(record) * random.below(2);
    let m = n.checked_sub(lead + record)? / record + 1;
    // Rows shorter than a vector, within the block, around its length and beyond it.
    let rows = [0, 1 + random.below(40), 1 + random.below(m), m - 1 + random.below(3), 0xFF_FFFF];
    let row = rows[random.pick(&[0, 1, 1, 2, 2, 3, 4])];
    let mut array = Array {
        element: size as u8 | random.pick(&[0, 0x80]),
        columns: columns as u8,
        row: row as u32,
        lead: random.noise(lead),
        tail: random.noise((n - lead) % record),
        ..Array::default()
    };
    for column in 0..columns {
        array.scales.extend(random_scale(random, size, m));
        let across = if row == 0 { 0 } else { random.below(4) };
        let (along, fold) = (random.below(4 - across), random.below(3));
        let (previous, has_base) = (random.below(2).min(column), random.below(2));
        array.body.push((along | across << 2 | previous << 4 | fold << 5 | has_base << 7) as u8);
        array.body.extend(numbers(size * has_base, &[random_number(random, size)]));
        // Half of the columns hold small numbers.
        let live_planes = 1 + random.below(size).max(random.pick(&[0, size - 1]));
        for j in 0..size {
            let bytes = if j < live_planes { random_bytes(random, m) } else { vec![0; m] };
            array.body.extend(any_plane(random, &bytes, 1));
        }
    }
    Some(array)
}

fn random_scale(random: &mut Random, size: usize, m: usize) -> Vec<u8> {
    let (has_step, has_divisor) = (random.below(3) == 0, size >= 4 && random.below(2) == 0);
    let mut scale = vec![2 * u8::from(has_step) + u8::from(has_divisor)];
    if has_step {
        let stride =
            (random_number(random, size) | 1) << (random.below(8 * size) * random.below(2));
        scale.extend(numbers(size, &[random_number(random, size), stride]));
    }
    if has_divisor {
        let powers = [random.below(23) as u8, 128 + random.below(64) as u8];
        let (mut statuses, rarity) = (random_bytes(random, m), random.pick(&[3, 30, usize::MAX]));
        statuses.iter_mut().for_each(|status| match random.below(rarity) {
            0 => *status = 254,
            1 => *status = 255,
            _ => {}
        });
        let taking = statuses.iter().filter(|&&status| status == 255);
        let exceptions: Vec<i64> = taking.map(|_| random_number(random, size)).collect();
        let statuses = any_plane(random, &statuses, 1);
        scale.extend(divisor(size, random.pick(&powers), &exceptions, &statuses));
    }
    scale
}

/// A number of either sign and any magnitude, or one at an end of the range.
pub fn random_number(random: &mut Random, size: usize) -> i64 {
    let any = i64::from_le_bytes(random.noise(8).try_into().unwrap()) >> (64 - 8 * size);
    let (smaller, least) = (any >> random.below(8 * size), -1 << (8 * size - 1));
    random.pick(&[any, smaller, smaller, smaller, least, !least])
}

/// From a run, over runs with rare or common interruptions, to noise.
fn random_bytes(random: &mut Random, n: usize) -> Vec<u8> {
    let any = random.noise(1)[0];
    let common = random.pick(&[0, 0, 0xFF, any]);
    let (rarity, mask) = (random.pick(&[1, 2, 10, 200, usize::MAX]), random.pick(&[1, 7, 0xFF]));
    let mut bytes = random.noise(n);
    for byte in &mut bytes {
        *byte = if random.below(rarity) == 0 { common ^ (*byte & mask) } else { common };
    }
    bytes
}

/// `bytes` as a plane of any kind that can hold them, within something of the given depth.
fn any_plane(random: &mut Random, bytes: &[u8], depth: u8) -> Vec<u8> {
    let is_run = bytes.iter().all(|byte| *byte == bytes[0]);
    match random.below(if is_run { 12 } else { 4 }) {
        0 => any_sliced(random, bytes),
        1 | 2 if depth < 4 => any_sparse(random, bytes, depth + 1),
        1..=3 => stored(bytes),
        _ => run(bytes.first().copied().unwrap_or(0x55)),
    }
}

fn any_sliced(random: &mut Random, bytes: &[u8]) -> Vec<u8> {
    let mut counts = [0; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let mut values: Vec<usize> = (0..256).collect();
    values.sort_by_key(|&value| -counts[value]);
    let count = counts.iter().filter(|&&count| count > 0).count().max(2);
    let mut sorted = forge::random_lengths(random, count);
    sorted.sort_by_key(|&length| (length == 0, length));
    let mut lengths = [0; 256];
    values.into_iter().zip(sorted).for_each(|(value, length)| lengths[value] = length);
    [vec![0x08], forge::table(&lengths, random.below(4)), forge::sliced(&lengths, bytes)].concat()
}

/// Unlike the encoder, this may leave the common byte in the rest and ones in the padding.
fn any_sparse(random: &mut Random, bytes: &[u8], depth: u8) -> Vec<u8> {
    let common = if bytes.is_empty() { 0x55 } else { random.pick(bytes) };
    let is_careless = random.below(4) == 0;
    let (mut bitmap, mut rest) = (vec![0; bytes.len().div_ceil(8)], Vec::new());
    for i in 0..8 * bitmap.len() {
        let byte = bytes.get(i);
        if byte.is_some_and(|&byte| byte != common) || (is_careless && random.below(4) == 0) {
            bitmap[i / 8] |= 1 << (i % 8);
            rest.extend(byte);
        }
    }
    sparse(common, &any_plane(random, &bitmap, depth), &any_plane(random, &rest, depth))
}
