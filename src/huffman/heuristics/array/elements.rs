//! How a record divides into elements, and where it starts.
//!
//! Read in the right size, byte order and alignment, an element (a number) differs little from the
//! one in the record before. Read in any other way, its noisy low bytes are taken for high ones.
//! The bit length of the difference shows that well enough, and is far cheaper than a *price*, the
//! full estimate of the coded size. The alignment is the *lead*: the bytes before the first record.

use core::array::from_fn;

use super::scatter;
use crate::huffman::format::array::{ElementType, Geometry, MAX_DIFFERENCES};
use crate::huffman::kernels::with_kernels;
use crate::{Backend, ElementSize, Endianness};

/// The bytes of records that [`likeliest`] looks at for each way of reading them.
const LOOKED_AT: usize = 384;

/// The records are sampled in stretches of this many. Readings with different leads then cover
/// nearly the same bytes, so that sampling noise hardly affects their comparison.
const STRETCH: usize = 4;

/// The fewest and the most stretches that are sampled.
const STRETCHES: (usize, usize) = (4, 32);

/// A big-endian reading must be better by one part in this many. For two-byte elements, it differs
/// from the far commoner little-endian reading one byte along only where a carry occurs.
const BIG_ENDIAN_SHARE: u32 = 32;

/// Wider elements are tried if they take at most one part in this many more bits. Where the low
/// bytes are noise, narrow ones seem as good, but only the true width gains from second and third
/// differences.
const WIDER_SHARE: u32 = 8;

/// The same for an element that is the whole record.
const WHOLE_SHARE: u32 = 3;

/// Narrower elements are tried too if they take one part in this many fewer bits.
const NARROWER_SHARE: u32 = 24;

/// How many elements [`first_column`] samples in all, and the fewest for one column.
const COMPARED: (usize, usize) = (384, 48);

/// It looks at no more than one record in this many, which keeps a short block fast.
const RECORDS_PER_COMPARED: usize = 8;

/// About the entropy of a sign that flips now and then, for each flip.
const SIGN_FLIP_BITS: u32 = 2;

/// Of the low bits that never change, one in this many counts. That only breaks ties.
const FIXED_BITS_SHARE: u32 = 16;

const ORDERS: usize = MAX_DIFFERENCES as usize;

/// The element of the given size in each byte order. A single byte has only one.
pub(super) fn of_size(size: ElementSize) -> impl Iterator<Item = ElementType> {
    let orders = [Endianness::Little, Endianness::Big].into_iter().take(size.bytes());
    orders.map(move |endianness| ElementType { size: size.bytes(), endianness })
}

/// About the bits that the difference of two numbers takes. It leaves out the top one, which is a
/// float's sign, and counts two more for a difference that is not zero, so that noise takes 8 a
/// byte.
#[inline(always)]
pub(super) fn residual_bits(element: ElementType, number: u64, prediction: u64) -> u32 {
    let doubled = element.signed(number.wrapping_sub(prediction) << 1);
    let magnitude = (doubled ^ doubled >> 63) as u64;
    u64::BITS - magnitude.leading_zeros() + 2 * u32::from(doubled != 0)
}

/// The widest good way to read records of `record` bytes, and up to two others that are worth a
/// price. Which column starts the record is left to [`first_column`].
pub(super) fn likeliest(
    backend: Backend,
    block: &[u8],
    record: usize,
    sizes: &[ElementSize],
) -> impl Iterator<Item = Geometry> + use<> {
    let mut best_of_size = [None::<(u32, Geometry)>; ElementSize::ALL.len()];
    with_kernels!(backend, searching: |_| {
        let mut starts = [0; STRETCHES.1];
        let starts = &mut starts[..(LOOKED_AT / STRETCH / record).clamp(STRETCHES.0, STRETCHES.1)];
        changing_records(block, record, starts);
        for (best, &size) in best_of_size.iter_mut().zip(sizes) {
            for element in of_size(size).filter(|element| record.is_multiple_of(element.size)) {
                for lead in 0..element.size {
                    let geometry = Geometry { element, columns: record / element.size, lead, row: 0 };
                    let mut bits = difference_bits(block, geometry, starts);
                    if element.endianness == Endianness::Big {
                        bits += bits / BIG_ENDIAN_SHARE;
                    }
                    if best.is_none_or(|(least, _)| bits < least) {
                        *best = Some((bits, geometry));
                    }
                }
            }
        }
    });
    let ways = best_of_size.into_iter().rev().flatten();
    let best = ways.clone().min_by_key(|&(bits, _)| bits);
    let widest = best
        .and_then(|(least, _)| ways.clone().find(|&(bits, _)| bits <= least + least / WIDER_SHARE));
    let is_rival = |&(least, _): &(u32, _)| {
        widest.is_some_and(|(bits, _)| least + least / NARROWER_SHARE < bits)
    };
    // One column is cheap to price, and the bits of its differences can mislead.
    let whole = ways.clone().find(|&way| way.1.columns == 1 && Some(way) != widest);
    let whole =
        whole.filter(|&(bits, _)| best.is_some_and(|best| bits <= best.0 + best.0 / WHOLE_SHARE));
    [widest, whole, best.filter(is_rival)].into_iter().flatten().map(|(_, geometry)| geometry)
}

/// Fills `starts` with offsets of stretches that have a record on either side. It prefers those
/// whose two middle records differ: a constant stretch says nothing, and a change in the middle is
/// seen with every lead.
#[inline(always)]
fn changing_records(block: &[u8], record: usize, starts: &mut [usize]) {
    /// The records that are tried for each place.
    const TRIES: usize = 4;
    let mut i = 0;
    for start in starts {
        for _ in 0..TRIES {
            *start = (1 + scatter(i, block.len() / record - 1 - STRETCH)) * record;
            i += 1;
            let middle = *start + STRETCH / 2 * record;
            if block[middle..][..record] != block[middle - record..][..record] {
                break;
            }
        }
    }
}

/// About the bits of the differences in the stretches at `starts`.
#[inline(always)]
fn difference_bits(block: &[u8], geometry: Geometry, starts: &[usize]) -> u32 {
    let (element, record) = (geometry.element, geometry.record());
    let mut bits = 0;
    for column in 0..geometry.columns {
        let mut changed = 0;
        let mut changes = 0;
        for start in starts {
            let at = start + geometry.lead + column * element.size;
            let mut before = element.load(block, at - record);
            for i in 0..STRETCH {
                let number = element.load(block, at + i * record);
                bits += residual_bits(element, number, before);
                // `residual_bits` ignores the top bit, but a sign that flips is not free.
                bits += SIGN_FLIP_BITS * ((number ^ before) >> (element.bits() - 1)) as u32;
                changed |= number ^ before;
                changes += u32::from(number != before);
                before = number;
            }
        }
        // Low bits that never change will be divided out as a common step. They still count a
        // little, or a reading that took constant high bytes for low ones would seem as good as
        // the right one.
        let fixed = changes * changed.trailing_zeros();
        bits = bits.saturating_sub(fixed - fixed.div_ceil(FIXED_BITS_SHARE));
    }
    bits
}

/// Moves the start of the record to the column that gains least from subtracting the one before it.
/// The first column cannot do that, so this loses least, and is likely where the record truly
/// starts.
pub(super) fn first_column(backend: Backend, block: &[u8], geometry: Geometry) -> Geometry {
    let (element, record) = (geometry.element, geometry.record());
    if geometry.columns == 1 {
        return geometry;
    }
    let records = geometry.records(block.len());
    let mut worst = (i32::MAX, 0);
    with_kernels!(backend, searching: |_| {
        for column in 0..geometry.columns {
            // The bits under each number of differences, alone and with the previous column.
            let (mut alone, mut with) = ([0; ORDERS], [0; ORDERS]);
            for i in 0..COMPARED.1.max(COMPARED.0 / geometry.columns).min(records / RECORDS_PER_COMPARED) {
                let newest = ORDERS + 1 + scatter(i, records - ORDERS - 1);
                let at = geometry.lead + newest * record + column * element.size;
                let own = differences(block, geometry, at);
                let previous = differences(block, geometry, at - element.size);
                for order in 0..ORDERS {
                    alone[order] += residual_bits(element, own[order], 0) as i32;
                    with[order] += residual_bits(element, own[order], previous[order]) as i32;
                }
            }
            let [alone, with] = [alone, with].map(|bits| bits.into_iter().fold(i32::MAX, i32::min));
            let gain = alone - with;
            worst = worst.min((gain, column));
        }
    });
    Geometry { lead: (geometry.lead + worst.1 * element.size) % record, ..geometry }
}

/// The first difference of the element at `at`, the second, and so on.
#[inline(always)]
fn differences(block: &[u8], geometry: Geometry, at: usize) -> [u64; ORDERS] {
    let mut numbers: [u64; ORDERS + 1] =
        from_fn(|age| geometry.element.load(block, at - age * geometry.record()));
    from_fn(|order| {
        for age in 0..ORDERS - order {
            numbers[age] = numbers[age].wrapping_sub(numbers[age + 1]);
        }
        numbers[0]
    })
}

/// How many interleaved channels, such as stereo's two, a single column seems to hold. Channels
/// that are nearly the same look like one, except that the differences within a record are smaller
/// than those from one record to the next.
pub(super) fn channels(backend: Backend, block: &[u8], one: Geometry) -> Option<usize> {
    /// The least common multiple of the numbers of channels that are tried.
    const CYCLE: usize = 12;
    const CYCLES: usize = 48;
    /// The channels must differ by this many standard deviations.
    const SIGMAS: usize = 4;
    let (element, cycles) = (one.element, one.records(block.len()) / CYCLE);
    let (mut bits, mut changes) = ([0; CYCLE], 0);
    with_kernels!(backend, searching: |_| {
        for i in 0..CYCLES {
            let start = one.lead + (1 + scatter(i, cycles - 1)) * CYCLE * element.size;
            let mut last = None;
            for (phase, bits) in bits.iter_mut().enumerate() {
                let at = start + phase * element.size;
                let before = element.load(block, at - element.size);
                let now = residual_bits(element, element.load(block, at), before) as usize;
                *bits += now;
                changes += last.replace(now).map_or(0, |last| now.abs_diff(last).pow(2));
            }
        }
    });
    let spread = |channels: usize| {
        let sums = (0..channels).map(|first| bits[first..].iter().step_by(channels).sum::<usize>());
        let (least, most) =
            sums.fold((usize::MAX, 0), |(low, high), sum| (low.min(sum), high.max(sum)));
        (most - least) * channels
    };
    // The squared changes are about twice the variance of the sum of all bits, and that of a spread
    // is `channels` times as much.
    let chance = |channels: usize| (changes * channels).isqrt();
    // A multiple of the true count shows at least the same spread, so a larger count must win
    // clearly.
    let mut best = (None, 0);
    for channels in (2..CYCLE).filter(|&channels| CYCLE.is_multiple_of(channels)) {
        if spread(channels) > best.1 + SIGMAS * chance(channels) {
            best = (Some(channels), spread(channels));
        }
    }
    best.0
}
