//! The range coder behind both the streams and the public [`Encoder`](super::Encoder).
//!
//! A message is a number in `[0, 1)`, written in base 256 with its trailing zeros left off. Each
//! symbol narrows the interval `[low, low + range)` in which that number must lie. Both sides see
//! it through a window of seven digits, which slides on as the interval shrinks.
//!
//! # Invariants
//!
//! 1. After `normalize`, `MIN_RANGE <= range <= MAX_RANGE`. The totals of the symbols between two
//!    calls multiply to at most 2^32, so a unit is never zero and the window slides by at most
//!    five digits.
//! 2. An interval lies inside the one before it, and the first lies inside `[0, 1)`. So a carry
//!    always stops at a digit that has been written, and never reaches the units digit.
//! 3. In the decoder, `offset < range`: the message lies inside the interval.

const WINDOW_DIGITS: usize = 7;
const MAX_RANGE: u64 = (1 << (8 * WINDOW_DIGITS)) - 1;
const MIN_RANGE: u64 = 1 << (8 * (WINDOW_DIGITS - 1));

const _: () =
    assert!(MIN_RANGE >> u32::BITS >= 1 << 16, "rounding a unit must cost next to nothing");

/// The bits, in whole digits, by which the window must slide to restore invariant 1.
#[inline(always)]
fn slide(range: u64) -> u32 {
    (range.leading_zeros() - MAX_RANGE.leading_zeros()) & !7
}

/// How far above `low` the message lies: the first number in the interval with no digit in the
/// window, or else the first with one.
fn distance_to_end(low: u64, range: u64) -> u64 {
    let to_no_digit = low.wrapping_neg() & MAX_RANGE;
    if to_no_digit < range { to_no_digit } else { to_no_digit % MIN_RANGE }
}

/// The writing side. Every call must be given the same buffer, which may grow in between.
///
/// A buffer that is too short is not an error until [`finish`](Self::finish), so the hot loop has
/// no exit.
#[derive(Clone, Copy, Debug)]
pub(super) struct RangeEncoder {
    /// The window, and above it the last digit to have left it. That digit absorbs all but one
    /// carry in 256, which makes the branch for the others predictable.
    low: u64,
    range: u64,
    /// Where the top digit of `low` belongs. Position 0 holds the units digit, which is not sent.
    position: usize,
}

impl RangeEncoder {
    pub(super) const NEW: Self = Self { low: 0, range: MAX_RANGE, position: 0 };

    /// How much longer than the message a buffer has to be.
    pub(super) const SLACK: usize = size_of::<u64>();

    /// The buffer length that is enough for the next symbol, or for `finish`.
    pub(super) fn room_needed(&self) -> usize {
        self.position + Self::SLACK
    }

    /// Cuts the interval into `total` equal units and keeps `width` of them from `start` on.
    #[inline(always)]
    pub(super) fn narrow(&mut self, start: u32, width: u32, total: u32, buffer: &mut [u8]) {
        let unit = self.range / u64::from(total);
        self.range = unit * u64::from(width);
        self.raise(unit * u64::from(start), buffer);
    }

    #[inline(always)]
    fn raise(&mut self, amount: u64, buffer: &mut [u8]) {
        let carried;
        (self.low, carried) = self.low.overflowing_add(amount);
        if carried {
            carry(buffer, self.position);
        }
    }

    /// Slides the window. All of `low` is stored each time, as that is cheaper than a branch on
    /// how many digits leave.
    #[inline(always)]
    pub(super) fn normalize(&mut self, buffer: &mut [u8]) {
        if let Some(digits) = buffer.get_mut(self.position..self.room_needed()) {
            digits.copy_from_slice(&self.low.to_be_bytes());
        }
        let bits = slide(self.range);
        self.low <<= bits;
        self.range <<= bits;
        self.position += bits as usize / 8;
    }

    /// Ends the message after a `normalize` and returns it, or `None` if the buffer was too short.
    pub(super) fn finish(mut self, buffer: &mut [u8]) -> Option<&[u8]> {
        let buffer = buffer.get_mut(..self.room_needed())?;
        self.raise(distance_to_end(self.low, self.range), buffer);
        self.normalize(buffer);
        let last = buffer.iter().rposition(|&digit| digit != 0).unwrap_or(0);
        Some(&buffer[1..=last])
    }
}

/// Adds one to the digits before `position`. A digit that this turns from 255 to 0 is final, so
/// all the carries of a message take linear time together.
#[cold]
fn carry(buffer: &mut [u8], position: usize) {
    for digit in buffer.get_mut(..position).unwrap_or_default().iter_mut().rev() {
        *digit = digit.wrapping_add(1);
        if *digit != 0 {
            break;
        }
    }
}

/// The reading side.
#[derive(Clone, Copy)]
pub(super) struct RangeDecoder<'a> {
    /// The message minus `low`, within the window.
    offset: u64,
    range: u64,
    message: &'a [u8],
    /// The first digit after the window.
    position: usize,
}

impl<'a> RangeDecoder<'a> {
    /// `None` if the message starts above the first interval.
    pub(super) fn new(message: &'a [u8]) -> Option<Self> {
        let offset = digits_at(message, 0) >> 8;
        let decoder = Self { offset, range: MAX_RANGE, message, position: WINDOW_DIGITS };
        (offset < MAX_RANGE).then_some(decoder)
    }

    /// Which of `total` equal units the message lies in. `None` if it is in the remainder above
    /// them, where no encoder puts it.
    #[inline(always)]
    pub(super) fn point(&self, total: u32) -> Option<u32> {
        let point = self.offset / (self.range / u64::from(total));
        (point < u64::from(total)).then_some(point as u32)
    }

    /// Follows [`RangeEncoder::narrow`]. The units kept must include [`point`](Self::point).
    #[inline(always)]
    pub(super) fn narrow(&mut self, start: u32, width: u32, total: u32) {
        let unit = self.range / u64::from(total);
        self.range = unit * u64::from(width);
        self.offset -= unit * u64::from(start);
    }

    /// Slides the window.
    #[inline(always)]
    pub(super) fn normalize(&mut self) {
        let bits = slide(self.range);
        // Two shifts, because `bits` may be zero.
        let entering = digits_at(self.message, self.position) >> 1 >> (63 - bits);
        self.offset = self.offset << bits | entering;
        self.range <<= bits;
        self.position += bits as usize / 8;
    }

    /// Whether the message is exactly what the encoder writes if it finishes here.
    pub(super) fn is_finished(&self) -> bool {
        let window = digits_at(self.message, self.position - WINDOW_DIGITS) >> 8;
        self.offset == distance_to_end(window.wrapping_sub(self.offset), self.range)
            && self.message.len() <= self.position
            && self.message.last() != Some(&0)
    }
}

/// Eight digits from `position` on, with the zeros that the encoder left off.
#[inline(always)]
fn digits_at(message: &[u8], position: usize) -> u64 {
    #[cold]
    fn near_the_end(rest: &[u8]) -> u64 {
        rest.iter().zip((0..8).rev()).map(|(&digit, place)| u64::from(digit) << (8 * place)).sum()
    }
    match message.get(position..position + 8).and_then(<[u8]>::first_chunk) {
        Some(&digits) => u64::from_be_bytes(digits),
        None => near_the_end(message.get(position..).unwrap_or_default()),
    }
}
