//! Packing bits into a slice and unpacking them, eight bytes at a time and with no I/O.

use core::marker::PhantomData;

use super::{BitOrder, Msb};

/// The most bits that one call can move: a `u64`, less one byte that may be partly used.
const MAX_BITS: u32 = 56;

/// How far a packer or unpacker has come. It borrows nothing, so the owner of a buffer can keep it
/// between calls.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    /// The next byte to store or load. It keeps counting past the end of the slice.
    pub position: usize,
    /// In a packer, the bits of the unfinished byte at `position`. In an unpacker, the bits that
    /// have been loaded and not yet consumed.
    pub queue: u64,
    /// How many bits at the front of `queue` are valid.
    pub queued: u32,
}

/// Packs bits into a slice. It may write zeros up to eight bytes past the last bit.
#[derive(Debug)]
pub(crate) struct Packer<'a, O> {
    bytes: &'a mut [u8],
    pub(super) cursor: Cursor,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> Packer<'a, O> {
    #[inline]
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self::resume(bytes, Cursor::default())
    }

    #[inline]
    pub(super) fn resume(bytes: &'a mut [u8], cursor: Cursor) -> Self {
        Self { bytes, cursor, order: PhantomData }
    }

    /// Appends `value`, which fits in `count` bits, at most [`MAX_BITS`].
    /// Running out of room is reported by `finish`.
    #[inline]
    pub(crate) fn put(&mut self, value: u64, count: u32) {
        debug_assert!(count <= MAX_BITS && value >> count == 0);
        let Cursor { position, queue, queued } = self.cursor;
        let queue = queue | O::delay(O::enqueue(value, count), queued);
        let queued = queued + count;
        // Storing all eight bytes is cheaper than a branch on how many of them are finished.
        match self.bytes.get_mut(position..position.wrapping_add(8)) {
            Some(word) => word.copy_from_slice(&O::store(queue)),
            None => store_tail(self.bytes, position, O::store(queue)),
        }
        self.cursor = Cursor {
            position: position + (queued / 8) as usize,
            queue: O::advance(queue, queued & !7),
            queued: queued % 8,
        };
    }

    /// The number of bytes written, the last one padded with zeros, or `None` if they did not fit.
    #[inline]
    pub(crate) fn finish(self) -> Option<usize> {
        let len = self.cursor.position + usize::from(self.cursor.queued > 0);
        (len <= self.bytes.len()).then_some(len)
    }
}

/// Stores as much of `word` as fits, where fewer than eight bytes are left.
#[cold]
fn store_tail(bytes: &mut [u8], position: usize, word: [u8; 8]) {
    if let Some(tail) = bytes.get_mut(position..) {
        tail.copy_from_slice(&word[..tail.len()]);
    }
}

/// Unpacks bits from a slice, which it treats as followed by endless zeros. With `BACKWARDS` it
/// takes the bytes from last to first.
#[derive(Clone, Debug)]
pub(crate) struct Unpacker<'a, O, const BACKWARDS: bool = false> {
    bytes: &'a [u8],
    cursor: Cursor,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder, const BACKWARDS: bool> Unpacker<'a, O, BACKWARDS> {
    #[inline]
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, cursor: Cursor::default(), order: PhantomData }
    }

    /// The whole slice, however much of it has been read.
    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Buffers at least [`MAX_BITS`] bits.
    #[inline]
    pub(crate) fn refill(&mut self) {
        let Cursor { position, queue, queued } = self.cursor;
        let start = if BACKWARDS { self.bytes.len().wrapping_sub(position + 8) } else { position };
        let word = match self.bytes.get(start..).and_then(<[u8]>::first_chunk) {
            Some(&word) if BACKWARDS => u64::from_le_bytes(word).to_be_bytes(),
            Some(&word) => word,
            None => load_tail::<BACKWARDS>(self.bytes, position),
        };
        // Only the bytes that fit whole are counted, which brings `queued` to between 56 and 63.
        // The next refill loads the partial byte again, and ORs the same bits into the same places.
        self.cursor = Cursor {
            position: position + ((63 - queued) / 8) as usize,
            queue: queue | O::delay(O::load(word), queued),
            queued: queued | MAX_BITS,
        };
    }

    /// How many bits can be read without a refill.
    #[inline]
    pub(crate) fn buffered(&self) -> u32 {
        self.cursor.queued
    }

    /// How many bits have been consumed, including any zeros past the end of the slice.
    #[inline]
    pub(crate) fn consumed(&self) -> u64 {
        8 * self.cursor.position as u64 - u64::from(self.cursor.queued)
    }

    /// The next `count` bits, which must be buffered.
    #[inline]
    pub(crate) fn peek(&self, count: u32) -> u64 {
        O::front(self.cursor.queue, count)
    }

    /// Drops `count` bits, which must be buffered.
    #[inline]
    pub(crate) fn consume(&mut self, count: u32) {
        self.cursor.queue = O::advance(self.cursor.queue, count);
        self.cursor.queued -= count;
    }

    /// Reads `count` bits, at most [`MAX_BITS`], refilling if need be.
    #[inline]
    pub(crate) fn take(&mut self, count: u32) -> u64 {
        if self.cursor.queued < count {
            self.refill();
        }
        let value = self.peek(count);
        self.consume(count);
        value
    }

    /// The number of bytes used, rounded up, or `None` if the slice has fewer.
    #[inline]
    pub(crate) fn finish(self) -> Option<usize> {
        let len = self.cursor.position - (self.cursor.queued / 8) as usize;
        (len <= self.bytes.len()).then_some(len)
    }
}

impl Unpacker<'_, Msb> {
    /// The number of zeros before the next one bit. It is exact only if it is less than
    /// [`Self::buffered`]. Otherwise all the buffered bits are zero.
    #[inline]
    pub(crate) fn leading_zeros(&self) -> u32 {
        self.cursor.queue.leading_zeros()
    }
}

/// Loads the bytes from `position` on, which are fewer than eight, and zeros after them.
#[cold]
fn load_tail<const BACKWARDS: bool>(bytes: &[u8], position: usize) -> [u8; 8] {
    let byte = |i| bytes[if BACKWARDS { bytes.len() - 1 - i } else { i }];
    (position..bytes.len()).rfold(0, |word, i| word << 8 | u64::from(byte(i))).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finish_tells_whether_the_slice_was_long_enough() {
        for bits in 0..200usize {
            let fitting = (bits <= 96).then_some(bits.div_ceil(8));
            let widths = || (0..bits).step_by(13).map(|done| (bits - done).min(13) as u32);
            let mut bytes = [0xAA; 12];
            let mut packer = Packer::<Msb>::new(&mut bytes);
            widths().for_each(|width| packer.put((1 << width) - 1, width));
            assert_eq!(packer.finish(), fitting);

            let mut unpacker = Unpacker::<Msb>::new(&bytes);
            let ones: u32 = widths().map(|width| unpacker.take(width).count_ones()).sum();
            assert_eq!((ones as usize, unpacker.finish()), (bits.min(96), fitting));
        }
    }
}
