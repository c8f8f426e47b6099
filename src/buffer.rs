//! Byte storage that grows on demand, is initialised once, and is then reused.

use alloc::vec::Vec;

/// A first-in, first-out queue of bytes that lends out its free space.
#[derive(Default)]
pub(crate) struct Queue {
    storage: Vec<u8>,
    start: usize,
    end: usize,
}

impl Queue {
    /// Enough for a block's framing. A power of two would put neighbouring queues a few bytes off a
    /// whole number of pages apart, where `memcpy` between them is many times slower on Zen 4.
    const MARGIN: usize = 30;

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage[self.start..self.end]
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.storage.capacity()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Drops up to `len` bytes from the front.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        if len < self.len() { self.start += len } else { self.clear() }
    }

    /// Moves as many bytes as fit into `output`, and returns their number.
    #[inline]
    pub(crate) fn drain_into(&mut self, output: &mut [u8]) -> usize {
        let len = self.len().min(output.len());
        output[..len].copy_from_slice(&self.bytes()[..len]);
        self.consume(len);
        len
    }

    /// `len` bytes of space behind the queue. [`Self::commit`] keeps them. Only a call that asks for
    /// no more than the last is sure to find what was written there.
    #[inline]
    pub(crate) fn spare(&mut self, len: usize) -> &mut [u8] {
        if self.storage.len() - self.end < len {
            self.make_room(len);
        }
        &mut self.storage[self.end..][..len]
    }

    #[inline]
    pub(crate) fn commit(&mut self, len: usize) {
        self.end += len;
    }

    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        if self.storage.len() - self.end < bytes.len() {
            // Appending saves zeroing what is about to be overwritten.
            self.compact_and_reserve(bytes.len());
            self.storage.truncate(self.end);
            self.storage.extend_from_slice(bytes);
        } else {
            self.storage[self.end..][..bytes.len()].copy_from_slice(bytes);
        }
        self.commit(bytes.len());
    }

    /// Makes the capacity at least `len` in all, without touching the memory.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.storage.capacity() < len {
            self.compact_and_reserve(len - self.len());
        }
    }

    fn make_room(&mut self, len: usize) {
        self.compact_and_reserve(len);
        self.storage.resize(self.storage.len().max(self.end + len), 0);
    }

    fn compact_and_reserve(&mut self, len: usize) {
        if self.start > 0 {
            self.storage.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.len());
        }
        if self.storage.capacity() < self.end + len {
            self.storage.truncate(self.end);
            self.storage.reserve_exact(capacity_for(self.end + len, Self::MARGIN) - self.end);
        }
    }
}

/// Working space that starts on a cache line.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    const LINE: usize = 64;

    /// Enough for the kernels' overruns.
    const MARGIN: usize = 8;

    /// `len` bytes, holding anything.
    pub(crate) fn get(&mut self, len: usize) -> &mut [u8] {
        let needed = len + Self::LINE;
        if self.0.capacity() < needed {
            self.0 = Vec::with_capacity(capacity_for(needed, Self::MARGIN));
        }
        self.0.resize(self.0.len().max(needed), 0);
        let skip = self.0.as_ptr().addr().wrapping_neg() % Self::LINE;
        &mut self.0[skip..][..len]
    }
}

/// A power of two, which keeps growth amortised and ends it early, and one part in `margin` more, so
/// that a block and a few bytes do not take the next power.
fn capacity_for(needed: usize, margin: usize) -> usize {
    let power = (needed - needed / (margin + 1)).next_power_of_two();
    power + power / margin
}
