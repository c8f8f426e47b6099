//! The planes of an array in working space, and arithmetic on the numbers that they hold.
//!
//! A *plane* holds the same byte of every record, a *column* is the planes of one number in the
//! record, and a *chunk* is 64 bytes of a plane.
//!
//! Each operation goes through the planes of a column from the least significant up, as in long
//! addition. A carry is a byte of all ones, which is -1, so it is subtracted where one would add
//! it.

use super::Geometry;
use super::transpose::TILE;
use crate::buffer::Scratch;
use crate::huffman::kernels::{CHUNK, Kernels, window, window_mut};

/// The chunks of a plane whose carries are held at once.
const STRIP: usize = 16;

/// From this plane up, sums seldom change within a chunk, so testing for that saves time.
const FIRST_QUIET_PLANE: usize = 3;

/// One plane for each byte of a record, in the record's order. Each is padded, so that vector loads
/// and stores may pass its end.
pub(super) struct Grid<'a> {
    pub(super) geometry: Geometry,
    pub(super) bytes: &'a mut [u8],
    /// The number of records, and so of bytes in each plane.
    pub(super) len: usize,
    stride: usize,
}

impl<'a> Grid<'a> {
    /// Space for `body_len` bytes of whole records.
    pub(super) fn new(geometry: Geometry, body_len: usize, scratch: &'a mut Scratch) -> Self {
        let len = body_len / geometry.record();
        // The extra chunk takes overruns, and keeps the planes out of each other's cache sets. Its
        // last byte is index -1 of the next plane, which `Numbers::seed` sets.
        let stride = len.next_multiple_of(TILE) + CHUNK;
        Self { geometry, bytes: scratch.get(CHUNK + stride * geometry.record()), len, stride }
    }

    /// Where the plane of the given byte of a record starts.
    #[inline(always)]
    pub(super) fn start(&self, byte: usize) -> usize {
        CHUNK + byte * self.stride
    }

    #[inline(always)]
    fn start_of(&self, column: usize, significance: usize) -> usize {
        let element = self.geometry.element;
        self.start(column * element.size + element.byte_of(significance))
    }

    pub(super) fn plane(&mut self, column: usize, significance: usize) -> &mut [u8] {
        let start = self.start_of(column, significance);
        &mut self.bytes[start..][..self.len]
    }

    #[inline(always)]
    pub(super) fn column(&mut self, column: usize) -> Numbers<'_> {
        let size = self.geometry.element.size;
        Numbers {
            starts: core::array::from_fn(|i| self.start_of(column, i.min(size - 1))),
            size,
            len: self.len,
            previous_column: size * self.stride,
            bytes: self.bytes,
        }
    }
}

/// The numbers of one column.
pub(super) struct Numbers<'a> {
    bytes: &'a mut [u8],
    /// Where each plane starts, least significant first.
    starts: [usize; 8],
    pub(super) size: usize,
    pub(super) len: usize,
    /// The distance back from a plane to that of the same significance in the previous column.
    pub(super) previous_column: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Add,
    Subtract,
}

/// What is added to each number, or subtracted from it.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Constant(u64),
    /// The number that lies this many bytes earlier in the grid.
    Earlier(usize),
}

impl Numbers<'_> {
    /// A chunk of the plane of the given significance, from record `at` on.
    #[inline(always)]
    pub(super) fn load<K: Kernels>(&self, kernels: K, significance: usize, at: usize) -> K::Chunk {
        kernels.load(window(self.bytes, self.starts[significance] + at))
    }

    #[inline(always)]
    pub(super) fn store<K: Kernels>(
        &mut self,
        kernels: K,
        significance: usize,
        at: usize,
        chunk: K::Chunk,
    ) {
        kernels.store(chunk, window_mut(self.bytes, self.starts[significance] + at));
    }

    /// Where the chunks that cover the records from `first` on start.
    #[inline(always)]
    pub(super) fn chunks(&self, first: usize) -> impl DoubleEndedIterator<Item = usize> + use<> {
        (0..self.len.saturating_sub(first).div_ceil(CHUNK)).map(move |i| first + i * CHUNK)
    }

    /// Sets the number at index -1, from which the first number's difference is taken.
    #[inline(always)]
    pub(super) fn seed(&mut self, number: u64) {
        for (&start, byte) in self.starts[..self.size].iter().zip(number.to_le_bytes()) {
            self.bytes[start - 1] = byte;
        }
    }

    /// Applies `operation` to the chunks of numbers at each of `places`, in that order.
    #[inline(always)]
    pub(super) fn combine<K: Kernels>(
        &mut self,
        kernels: K,
        operation: Operation,
        operand: Operand,
        places: impl Iterator<Item = usize>,
    ) {
        let (bytes, starts) = (&mut *self.bytes, &self.starts[..self.size]);
        for at in places {
            let mut carry = kernels.repeat(0);
            for (i, &start) in starts.iter().enumerate() {
                let a = kernels.load(window(bytes, start + at));
                let b = match operand {
                    Operand::Constant(number) => kernels.repeat((number >> (8 * i)) as u8),
                    Operand::Earlier(by) => kernels.load(window(bytes, start + at - by)),
                };
                let result = match operation {
                    Operation::Add => kernels.subtract(kernels.add(a, b), carry),
                    Operation::Subtract => kernels.add(kernels.subtract(a, b), carry),
                };
                kernels.store(result, window_mut(bytes, start + at));
                if i + 1 == starts.len() {
                    break;
                }
                carry = match operation {
                    Operation::Add => carry_of(kernels, a, b, result),
                    // The subtraction borrowed if undoing it carries.
                    Operation::Subtract => {
                        kernels.sign(kernels.select(kernels.xor(a, b), b, result))
                    }
                };
            }
        }
    }

    /// Adds to each number `start` and all those before it.
    ///
    /// A plane's prefix sums need only its own bytes and the carries into it. Subtracting each term
    /// from its sum recovers the previous sum, and those three give the carry into the next plane.
    /// Each plane does [`STRIP`] chunks before the next plane starts, so no chunk waits for a
    /// carry.
    #[inline(always)]
    pub(super) fn prefix_sum<K: Kernels>(&mut self, kernels: K, start: u64) {
        let (mut totals, chunks) = (start.to_le_bytes(), self.len.div_ceil(CHUNK));
        for first in (0..chunks).step_by(STRIP) {
            let mut carries = [kernels.repeat(0); STRIP];
            for (significance, total) in totals[..self.size].iter_mut().enumerate() {
                let plane = self.bytes[self.starts[significance]..].as_chunks_mut().0;
                let strip = &mut plane[first..chunks.min(first + STRIP)];
                let is_top = significance + 1 == self.size;
                let mut running = kernels.repeat(*total);
                for (chunk, carry) in strip.iter_mut().zip(&mut carries) {
                    let terms = kernels.load(chunk);
                    let added = kernels.subtract(terms, *carry);
                    // Adding nothing passes each carry on as it is.
                    if significance >= FIRST_QUIET_PLANE && kernels.at_least(added, 1) == 0 {
                        kernels.store(running, chunk);
                        continue;
                    }
                    let sums = kernels.prefix_sum(added, &mut running);
                    kernels.store(sums, chunk);
                    if !is_top {
                        *carry = carry_of(kernels, kernels.subtract(sums, added), terms, sums);
                    }
                }
                *total = strip[strip.len() - 1][CHUNK - 1];
            }
        }
    }
}

/// The carry out of adding `a`, `b` and a carry, which gave `sum`. Where the top bits of the two
/// agree, they are the carry. Elsewhere it is the opposite of the sum's top bit.
#[inline(always)]
fn carry_of<K: Kernels>(kernels: K, a: K::Chunk, b: K::Chunk, sum: K::Chunk) -> K::Chunk {
    let opposite = kernels.xor(sum, kernels.repeat(0xFF));
    kernels.sign(kernels.select(kernels.xor(a, b), opposite, a))
}
