//! The code lengths of a block, and their compact form on the wire.
//!
//! The wire form alternates runs of absent and present bytes, gives each present byte's length as
//! a Rice-coded step from the one before, and ends when the code is complete.

use core::array::from_fn;
use core::cmp::Ordering;

use crate::backend::Portable;
use crate::bits::{Msb, Packer, Unpacker};
use crate::block::Damage;
use crate::huffman::kernels::{CHUNK, Kernels, Window, window, window_mut, with_kernels};
use crate::{Backend, TableFault};

/// The longest code word, in bits.
pub(in crate::huffman) const MAX_LENGTH: usize = 15;

/// No valid wire form is longer. A byte value takes at most a step of 32 bits and the length of one
/// run, of 17.
#[cfg(feature = "parallel")]
pub(crate) const MAX_TABLE_LEN: usize = 256 * (32 + 17) / 8 + 4;

/// What the first length is a step from.
const FIRST_LENGTH: u8 = 8;

/// The size of the field that holds the Rice parameter: how many low bits of a step are sent plainly.
const RICE_BITS: u32 = 2;

/// A complete prefix code over two or more byte values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::huffman) struct Table {
    lengths: [u8; 256],
}

impl Table {
    /// The optimal code for `counts`, of which two or more are not zero.
    pub(in crate::huffman) fn from_counts(counts: &[u32; 256]) -> Self {
        Self::from_lengths(crate::code::byte_lengths(counts, MAX_LENGTH as u8))
    }

    pub(in crate::huffman) fn from_lengths(lengths: [u8; 256]) -> Self {
        debug_assert!(crate::code::kraft(&lengths).is_eq());
        Self { lengths }
    }

    /// Each byte's length, or 0 if it has no code word.
    #[inline]
    pub(in crate::huffman) fn lengths(&self) -> &[u8; 256] {
        &self.lengths
    }

    /// The bytes in canonical order, and where each length starts among them.
    pub(in crate::huffman) fn sorted(&self, backend: Backend) -> Sorted {
        let mut sorted = Sorted { symbols: [0; 256 + CHUNK], starts: [0; MAX_LENGTH + 2] };
        with_kernels!(backend, |kernels| sorted.fill(kernels, &self.lengths));
        sorted
    }

    /// Where the runs of present bytes start and end, in turn, and how many such edges there are.
    ///
    /// The plain way compares each byte's presence with that of the one before. This does so on
    /// masks of 64 bytes, and visits only the bits that differ.
    #[inline(always)]
    fn run_edges(&self) -> ([u16; 257], usize) {
        let (mut edges, mut count, mut previous) = ([0; 257], 0, 0);
        for (lengths, first) in self.lengths.as_chunks().0.iter().zip((0..).step_by(CHUNK)) {
            let present = Portable.at_least(*lengths, 1);
            let mut changes = present ^ (present << 1 | previous);
            while changes != 0 {
                edges[count] = first + changes.trailing_zeros() as u16;
                (count, changes) = (count + 1, changes & (changes - 1));
            }
            previous = present >> (CHUNK - 1);
        }
        edges[count] = 256;
        (edges, count + previous as usize)
    }

    /// The size of the wire form.
    pub(in crate::huffman) fn wire_len(&self) -> usize {
        self.write(&mut [0; 512]).expect("a table takes under two bytes a symbol")
    }

    /// Writes the wire form and returns its size, or `None` if it does not fit.
    #[inline(always)]
    pub(in crate::huffman) fn write(&self, out: &mut [u8]) -> Option<usize> {
        let (edges, count) = self.run_edges();
        let runs = edges[..count].as_chunks().0.iter().map(|run| run.map(usize::from));

        // The lengths of the present bytes, after the one that the first step starts from.
        let (mut lengths, mut present) = ([FIRST_LENGTH; 257], 0);
        for [start, end] in runs.clone() {
            lengths[1 + present..][..end - start].copy_from_slice(&self.lengths[start..end]);
            present += end - start;
        }
        let last = lengths[present];
        lengths[present..].fill(last);
        let steps: [u8; 256] = from_fn(|i| zigzag(lengths[i + 1] as i8 - lengths[i] as i8));
        let size = |rice| {
            steps.iter().map(|&step| u16::from(step >> rice)).sum::<u16>() + rice * present as u16
        };
        let sizes: [u16; 1 << RICE_BITS] = [size(0), size(1), size(2), size(3)];
        let rice: u32 = (0..1 << RICE_BITS).min_by_key(|&rice| sizes[rice as usize])?;

        let mut packer = Packer::<Msb>::new(out);
        packer.put(u64::from(rice), RICE_BITS);
        let (mut next, mut steps) = (0, &steps[..]);
        for [start, end] in runs {
            put_gamma(&mut packer, start - next + usize::from(next == 0));
            put_gamma(&mut packer, end - start);
            for &step in steps.split_off(..end - start)? {
                let (high, low) = (step >> rice, step & ((1 << rice) - 1));
                packer.put(u64::from(1 << rice | low), u32::from(high) + 1 + rice);
            }
            next = end;
        }
        packer.finish()
    }

    /// Reads the wire form from the front of `coded`, and moves past it.
    #[inline(always)]
    pub(in crate::huffman) fn read(coded: &mut &[u8]) -> Result<Self, Damage> {
        let mut unpacker = Unpacker::<Msb>::new(coded);
        let lengths = read_lengths(&mut unpacker).map_err(Damage::Table)?;
        *coded = &coded[unpacker.finish().ok_or(Damage::Payload)?..];
        Ok(Self { lengths })
    }
}

/// A table's bytes by length, and within a length by value.
pub(in crate::huffman) struct Sorted {
    /// The padding lets a window start at any of them.
    symbols: [u8; 256 + CHUNK],
    /// Length `n` has `symbols[starts[n]..starts[n + 1]]`.
    starts: [usize; MAX_LENGTH + 2],
}

impl Sorted {
    /// The plain way is a counting sort. This marks the bytes of each length in turn, a chunk at a
    /// time, and appends them with a partition.
    #[inline(always)]
    fn fill<K: Kernels>(&mut self, kernels: K, lengths: &[u8; 256]) {
        static BYTES: [u8; 256] = {
            let (mut bytes, mut i) = ([0; 256], 0);
            while i < 256 {
                bytes[i] = i as u8;
                i += 1;
            }
            bytes
        };
        // For each chunk of byte values, those that have a length and are not yet placed.
        let mut waiting = [0; 256 / CHUNK];
        for (waiting, lengths) in waiting.iter_mut().zip(lengths.as_chunks().0) {
            *waiting = kernels.at_least(kernels.load(lengths), 1);
        }
        let mut len = 0;
        for length in 1..=MAX_LENGTH as u8 {
            for (i, waiting) in waiting.iter_mut().enumerate() {
                if *waiting == 0 {
                    continue;
                }
                let longer = kernels.at_least(kernels.load(window(lengths, CHUNK * i)), length + 1);
                let matching = core::mem::replace(waiting, longer) ^ longer;
                if matching != 0 {
                    let bytes = kernels.load(window(&BYTES, CHUNK * i));
                    let placed = window_mut(&mut self.symbols, len);
                    kernels.partition(bytes, matching, &mut [0; CHUNK], placed);
                    len += matching.count_ones() as usize;
                }
            }
            self.starts[usize::from(length) + 1] = len;
        }
    }

    /// The bytes of this length after the first `skip`, and whatever follows them.
    pub(in crate::huffman) fn window(&self, length: usize, skip: usize) -> &Window {
        window(&self.symbols, self.starts[length] + skip)
    }

    pub(in crate::huffman) fn of_length(&self, length: usize) -> &[u8] {
        &self.symbols[self.starts[length]..self.starts[length + 1]]
    }
}

#[inline(always)]
fn read_lengths(unpacker: &mut Unpacker<'_, Msb>) -> Result<[u8; 256], TableFault> {
    let rice = unpacker.take(RICE_BITS) as u32;
    let mut lengths = [0; 256];
    let (mut next, mut previous, mut used) = (0, i32::from(FIRST_LENGTH), 0_u32);
    loop {
        let start = next + take_gamma(unpacker) - usize::from(next == 0);
        next = start + take_gamma(unpacker);
        for length in lengths.get_mut(start..next).ok_or(TableFault::Incomplete)? {
            previous += unzigzag(take_rice(unpacker, rice));
            if !(1..=MAX_LENGTH as i32).contains(&previous) {
                return Err(TableFault::LengthOutOfRange);
            }
            *length = previous as u8;
            used += 1 << MAX_LENGTH >> previous;
        }
        match used.cmp(&(1 << MAX_LENGTH)) {
            Ordering::Less => {}
            Ordering::Equal => return Ok(lengths),
            Ordering::Greater => return Err(TableFault::OverSubscribed),
        }
    }
}

/// Elias gamma: a number of `n` bits follows `n - 1` zeros.
#[inline(always)]
fn put_gamma(packer: &mut Packer<'_, Msb>, value: usize) {
    packer.put(value as u64, 2 * value.ilog2() + 1);
}

/// Reads an Elias gamma. Gives a number past any run's length for more than eight zeros.
#[inline(always)]
fn take_gamma(unpacker: &mut Unpacker<'_, Msb>) -> usize {
    unpacker.refill();
    match unpacker.leading_zeros() {
        zeros @ 0..=8 => unpacker.take(2 * zeros + 1) as usize,
        _ => 512,
    }
}

/// Reads a Rice code. Gives a number past any step for 32 zeros or more.
#[inline(always)]
fn take_rice(unpacker: &mut Unpacker<'_, Msb>, rice: u32) -> u32 {
    // Most steps are short, and a refill for each would lengthen the wait from one to the next.
    let mut high = unpacker.leading_zeros();
    if high + 1 + rice > unpacker.buffered() {
        unpacker.refill();
        high = unpacker.leading_zeros().min(32);
    }
    let low = unpacker.peek(high + 1 + rice) as u32 % (1 << rice);
    unpacker.consume(high + 1 + rice);
    (high << rice) + low
}

/// Numbers the steps 0, -1, 1, -2 and so on as 0, 1, 2, 3.
fn zigzag(step: i8) -> u8 {
    (step << 1 ^ step >> 7) as u8
}

fn unzigzag(code: u32) -> i32 {
    (code >> 1) as i32 ^ -((code & 1) as i32)
}
