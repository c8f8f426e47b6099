//! The code lengths of a block, and their compact form on the wire.
//!
//! The wire form alternates runs of absent and present bytes, gives each present byte's length as
//! a Rice-coded step from the one before, and ends when the code is complete.

use core::cmp::Ordering;

use super::Damage;
use crate::TableFault;
use crate::bits::{Msb, Packer, Unpacker};

/// The longest code word, in bits.
pub(super) const MAX_LENGTH: usize = 15;

/// What the first length is a step from.
const FIRST_LENGTH: u8 = 8;

const RICE_BITS: u32 = 2;

/// A complete prefix code over two or more byte values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Table {
    lengths: [u8; 256],
}

impl Table {
    /// The optimal code for `counts`, of which two or more are not zero.
    pub(super) fn from_counts(counts: &[u32; 256]) -> Self {
        Self::from_lengths(crate::code::byte_lengths(counts, MAX_LENGTH as u8))
    }

    pub(super) fn from_lengths(lengths: [u8; 256]) -> Self {
        debug_assert!(crate::code::kraft(&lengths).is_eq());
        Self { lengths }
    }

    /// Each byte's length, or 0 if it has no code word.
    #[inline]
    pub(super) fn lengths(&self) -> &[u8; 256] {
        &self.lengths
    }

    /// The bytes in canonical order, and where each length starts among them.
    pub(super) fn sorted(&self) -> Sorted {
        let mut symbols = [[0; 256]; 16];
        let mut counts = [0_u16; 16];
        for (symbol, length) in self.present() {
            let length = usize::from(length % 16);
            symbols[length][usize::from(counts[length] % 256)] = symbol;
            counts[length] += 1;
        }
        let mut sorted = Sorted { symbols: [0; 256], starts: [0; MAX_LENGTH + 2] };
        for length in 1..=MAX_LENGTH {
            let (start, count) = (sorted.starts[length], usize::from(counts[length]));
            sorted.symbols[start..][..count].copy_from_slice(&symbols[length][..count]);
            sorted.starts[length + 1] = start + count;
        }
        sorted
    }

    fn present(&self) -> impl Iterator<Item = (u8, u8)> {
        (0..=u8::MAX).zip(self.lengths).filter(|&(_, length)| length != 0)
    }

    /// The size of the wire form.
    pub(super) fn wire_len(&self) -> usize {
        self.write(&mut [0; 512]).expect("a table takes under two bytes a symbol")
    }

    /// Writes the wire form and returns its size, or `None` if it does not fit.
    pub(super) fn write(&self, out: &mut [u8]) -> Option<usize> {
        let mut steps = [0; 256];
        let (mut count, mut previous) = (0, FIRST_LENGTH);
        for (_, length) in self.present() {
            steps[count] = zigzag(length as i8 - previous as i8);
            (count, previous) = (count + 1, length);
        }
        let mut steps = &steps[..count];
        let size = |rice| steps.iter().map(|&step| u32::from(step >> rice) + rice).sum::<u32>();
        let rice = (0..1 << RICE_BITS).min_by_key(|&rice| size(rice))?;

        let mut packer = Packer::<Msb>::new(out);
        packer.put(rice.into(), RICE_BITS);
        let mut rest = &self.lengths[..];
        while !steps.is_empty() {
            let absent = rest.iter().take_while(|&&length| length == 0).count();
            let present = rest[absent..].iter().take_while(|&&length| length != 0).count();
            put_gamma(&mut packer, absent + usize::from(rest.len() == 256));
            put_gamma(&mut packer, present);
            for &step in steps.split_off(..present)? {
                let (high, low) = (step >> rice, step % (1 << rice));
                packer.put(u64::from(1 << rice | low), u32::from(high) + 1 + rice);
            }
            rest = &rest[absent + present..];
        }
        packer.finish()
    }

    /// Reads the wire form from the front of `coded`, and moves past it.
    pub(super) fn read(coded: &mut &[u8]) -> Result<Self, Damage> {
        let mut unpacker = Unpacker::<Msb>::new(coded);
        let lengths = read_lengths(&mut unpacker).map_err(Damage::Table)?;
        *coded = &coded[unpacker.finish().ok_or(Damage::Payload)?..];
        Ok(Self { lengths })
    }
}

/// A table's bytes by length, and within a length by value.
pub(super) struct Sorted {
    pub(super) symbols: [u8; 256],
    /// Length `n` has `symbols[starts[n]..starts[n + 1]]`.
    pub(super) starts: [usize; MAX_LENGTH + 2],
}

impl Sorted {
    pub(super) fn of_length(&self, length: usize) -> &[u8] {
        &self.symbols[self.starts[length]..self.starts[length + 1]]
    }
}

fn read_lengths(unpacker: &mut Unpacker<'_, Msb>) -> Result<[u8; 256], TableFault> {
    let rice = unpacker.take(RICE_BITS) as u32;
    let mut lengths = [0; 256];
    let (mut next, mut previous, mut used) = (0, i32::from(FIRST_LENGTH), 0_u32);
    loop {
        let start = next + take_gamma(unpacker) - usize::from(next == 0);
        next = start + take_gamma(unpacker);
        for length in lengths.get_mut(start..next).ok_or(TableFault::Incomplete)? {
            unpacker.refill();
            let high = (unpacker.peek(32) as u32).leading_zeros();
            let code = unpacker.peek(high + 1 + rice) as u32;
            unpacker.consume(high + 1 + rice);
            previous += unzigzag((high << rice) + code % (1 << rice));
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
fn put_gamma(packer: &mut Packer<'_, Msb>, value: usize) {
    packer.put(value as u64, 2 * value.ilog2() + 1);
}

/// Gives a number past any run's length for more than eight zeros.
fn take_gamma(unpacker: &mut Unpacker<'_, Msb>) -> usize {
    unpacker.refill();
    match (unpacker.peek(16) as u16).leading_zeros() {
        zeros @ 0..=8 => unpacker.take(2 * zeros + 1) as usize,
        _ => 512,
    }
}

fn zigzag(step: i8) -> u8 {
    (step << 1 ^ step >> 7) as u8
}

fn unzigzag(code: u32) -> i32 {
    (code >> 1) as i32 ^ -((code & 1) as i32)
}
