//! The range coder behind both the streams and the public [`Encoder`](super::Encoder).
//!
//! A message is a number in `[0, 1)`, written in base 256 with its trailing zeros left off. Each
//! symbol narrows the interval in which that number must lie. The interval is `range` units long,
//! and the unit is halved whenever needed to keep `range` at exactly `BITS` bits, which is known as
//! renormalisation. How the symbols share the units is up to the caller. The public coder has a
//! large `BITS`, and divides the range by its model's total. The streams have a small one, so that
//! one 16-bit vector multiplication scales a whole table to the range.
//!
//! # Invariants
//!
//! 1. `2^(BITS - 1) <= range < 2^BITS`.
//! 2. An interval lies inside the one before it, and the first lies inside `[0, 1)`. So a carry
//!    always stops at a digit that has been written, and never reaches the integer part.
//! 3. Between two calls of `write` or `read`, the unit is halved at most [`MAX_HALVINGS`] times,
//!    and at most `49 - BITS` times before the last symbol. So every unit is a whole number in the
//!    encoder's window, and the decoder never runs out of bits.
//! 4. In the decoder, `point < range`: the message lies inside the interval.

use byteorder::{BigEndian, ByteOrder};

use super::hint::unlikely;

/// The interval's start is a number as long as the message. The encoder keeps only its last bits,
/// the *window*, in a register: the digits above them have been written, and only a carry can
/// change them.
const WINDOW_BITS: u32 = 56;

/// See invariant 3.
pub(super) const MAX_HALVINGS: u32 = 28;

const fn first_range(bits: u32) -> u64 {
    assert!(bits + MAX_HALVINGS <= u64::BITS, "the decoder must have room for its bits");
    (1 << bits) - 1
}

/// The halvings that restore invariant 1 for an interval of `width` units.
#[inline(always)]
fn halvings<const BITS: u32>(width: u64) -> u32 {
    width.leading_zeros() - (u64::BITS - BITS)
}

/// How far above `low` a finished message lies, in an interval of `length`. To be short, it is the
/// first number in the interval whose digits in the window are all zero, or if there is none, the
/// first in which only the top one is not.
fn distance_to_end(low: u64, length: u64) -> u64 {
    let to_no_digit = low.wrapping_neg() % (1 << WINDOW_BITS);
    if to_no_digit < length { to_no_digit } else { to_no_digit % (1 << (WINDOW_BITS - 8)) }
}

/// The writing side. Every call must be given the same buffer, which may grow in between.
///
/// A buffer that is too short is not an error until [`finish`](Self::finish), so the hot loop has
/// no exit.
#[derive(Clone, Copy)]
pub(super) struct RangeEncoder<const BITS: u32> {
    /// The window of the interval's start, and in the top byte the last digit to have left it. A
    /// carry passes that digit only if it is 255, so the branch for that case is well predicted.
    low: u64,
    /// What the symbols since the last `write` have yet to add to `low`.
    pending: u64,
    range: u64,
    /// The halvings for which `low` has not been shifted yet. `write` shifts it by whole bytes, and
    /// so leaves fewer than 8.
    unshifted: u32,
    /// Where the top digit of `low` belongs. Position 0 holds the integer part: zero, and not sent.
    position: usize,
}

impl<const BITS: u32> RangeEncoder<BITS> {
    pub(super) const NEW: Self =
        Self { low: 0, pending: 0, range: first_range(BITS), unshifted: 0, position: 0 };

    /// The buffer length that is enough for the next `write` or `finish`.
    #[inline(always)]
    pub(super) fn room_needed(&self) -> usize {
        self.position + size_of::<u64>()
    }

    #[inline(always)]
    pub(super) fn range(&self) -> u64 {
        self.range
    }

    /// Keeps `width` units from `start` on.
    #[inline(always)]
    pub(super) fn narrow(&mut self, start: u64, width: u64) {
        self.pending += self.in_window(start);
        let halvings = halvings::<BITS>(width);
        self.range = width << halvings;
        self.unshifted += halvings;
    }

    /// Writes digits and moves the window on.
    #[inline(always)]
    pub(super) fn write(&mut self, buffer: &mut [u8]) {
        let (low, carried) = self.low.overflowing_add(self.pending);
        // Storing all of `low` is cheaper than a branch on how many digits leave.
        if let Some(digits) = buffer.get_mut(self.position..).and_then(<[u8]>::first_chunk_mut) {
            *digits = low.to_be_bytes();
            if carried {
                unlikely();
                carry(&mut buffer[..self.position]);
            }
        }
        self.low = low << (self.unshifted & !7);
        self.pending = 0;
        self.position += self.unshifted as usize / 8;
        self.unshifted %= 8;
    }

    /// Ends the message after a `write` and returns it, or `None` if the buffer was too short.
    pub(super) fn finish(mut self, buffer: &mut [u8]) -> Option<&[u8]> {
        let buffer = buffer.get_mut(..self.room_needed())?;
        self.pending = distance_to_end(self.low, self.in_window(self.range));
        self.write(buffer);
        let last = buffer.iter().rposition(|&digit| digit != 0).unwrap_or(0);
        Some(&buffer[1..=last])
    }

    /// Converts a number of units to the scale of `low`.
    #[inline(always)]
    fn in_window(&self, units: u64) -> u64 {
        units << (WINDOW_BITS - BITS - self.unshifted)
    }
}

/// Adds one. A digit that this turns from 255 to 0 is final, so all the carries of a message take
/// linear time together.
#[inline(always)]
fn carry(digits: &mut [u8]) {
    for digit in digits.iter_mut().rev() {
        *digit = digit.wrapping_add(1);
        if *digit != 0 {
            break;
        }
    }
}

/// The reading side.
#[derive(Clone, Copy)]
pub(super) struct RangeDecoder<'a, const BITS: u32> {
    /// How far the message lies above the interval's start: `BITS` bits of whole units, then a
    /// fraction. Only whole units are ever subtracted, so the fraction is the message's own bits.
    offset: u64,
    range: u64,
    /// Which bit of the message the fraction starts with.
    next_bit: u64,
    message: &'a [u8],
}

impl<'a, const BITS: u32> RangeDecoder<'a, BITS> {
    /// `None` if the message lies above the first interval.
    pub(super) fn new(message: &'a [u8]) -> Option<Self> {
        let offset = digits_at(message, 0);
        let decoder = Self { offset, range: first_range(BITS), next_bit: BITS.into(), message };
        (decoder.point() < decoder.range).then_some(decoder)
    }

    #[inline(always)]
    pub(super) fn range(&self) -> u64 {
        self.range
    }

    /// The unit in which the message lies.
    #[inline(always)]
    pub(super) fn point(&self) -> u64 {
        self.offset >> (u64::BITS - BITS)
    }

    /// Follows [`RangeEncoder::narrow`]. The units kept must include [`point`](Self::point).
    #[inline(always)]
    pub(super) fn narrow(&mut self, start: u64, width: u64) {
        let halvings = halvings::<BITS>(width);
        self.offset = (self.offset - (start << (u64::BITS - BITS))) << halvings;
        self.range = width << halvings;
        self.next_bit += u64::from(halvings);
    }

    /// Refills the fraction from the message. Its leading bits are still there, and ORing the same
    /// bits over them changes nothing, so no mask is needed.
    #[inline(always)]
    pub(super) fn read(&mut self) {
        self.offset |= digits_at(self.message, self.next_bit / 8) << (self.next_bit % 8) >> BITS;
    }

    /// After a `read`: whether the message is exactly what the encoder writes if it finishes here.
    pub(super) fn is_finished(&self) -> bool {
        let halvings = self.next_bit - u64::from(BITS);
        let (position, unshifted) = (halvings / 8, (halvings % 8) as u32);
        let window = digits_at(self.message, position) >> (u64::BITS - WINDOW_BITS);
        let offset = self.offset >> (u64::BITS - WINDOW_BITS + unshifted);
        let length = self.range << (WINDOW_BITS - BITS - unshifted);
        offset == distance_to_end(window.wrapping_sub(offset), length)
            && self.message.len() as u64 <= position + 1
            && self.message.last() != Some(&0)
    }
}

/// Eight digits from `position` on, with the zeros that the encoder left off.
#[inline(always)]
fn digits_at(message: &[u8], position: u64) -> u64 {
    let first = position as usize;
    if position + 8 <= message.len() as u64 {
        BigEndian::read_u64(&message[first..first + 8])
    } else {
        unlikely();
        let rest = &message[position.min(message.len() as u64) as usize..];
        let places = rest.iter().zip((0..8).rev());
        places.fold(0, |digits, (&digit, place)| digits | u64::from(digit) << (8 * place))
    }
}
