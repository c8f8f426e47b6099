//! Byte storage that grows on demand, is initialised once, and is then reused.

use alloc::vec::Vec;

/// A first-in, first-out queue of bytes that lends out its free space.
#[derive(Default)]
pub(crate) struct Queue {
    storage: Vec<u8>,
    /// Where the bytes of an emptied or compacted queue start: at most [`Self::SKEW`].
    home: usize,
    start: usize,
    end: usize,
}

impl Queue {
    /// Capacity is a power of two and one part in this many more, which leaves room for a block's
    /// framing. It is no power of two itself: that would put neighbouring queues a few bytes off a
    /// whole number of pages apart, where `memcpy` between them is many times slower on Zen 4.
    const MARGIN_DIVISOR: usize = 30;

    /// How far into its allocation a queue starts that is filled from the caller's memory.
    ///
    /// A caller's buffers are often whole pages long, which puts the next allocation 16 bytes further
    /// into its page than they are. A `memcpy` between two such places is 14 times slower on Zen 3.
    const SKEW: usize = 128;

    /// A short append initialises this much space beyond itself, so that the next ones only copy.
    const INITIALISE_AHEAD: usize = 512;

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage[self.start..self.end]
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.end - self.start
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.start, self.end) = (self.home, self.home);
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

    /// Fills `output` from the front and says so, if that leaves some bytes over. This is all that
    /// most short reads do.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn try_drain_into(&mut self, output: &mut [u8]) -> bool {
        let end = self.start + output.len();
        if end >= self.end {
            return false;
        }
        output.copy_from_slice(&self.storage[self.start..end]);
        self.start = end;
        true
    }

    /// Appends `bytes` and says so, if the space for them is ready. This is all that most short
    /// writes do.
    #[inline]
    pub(crate) fn try_extend(&mut self, bytes: &[u8]) -> bool {
        let end = self.end + bytes.len();
        let Some(space) = self.storage.get_mut(self.end..end) else { return false };
        space.copy_from_slice(bytes);
        self.end = end;
        true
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

    /// Adds `len` bytes that hold anything, and lends them out to be filled.
    #[cfg(feature = "codec")]
    pub(crate) fn grow(&mut self, len: usize) -> &mut [u8] {
        self.spare(len);
        self.commit(len);
        &mut self.storage[self.end - len..self.end]
    }

    #[inline]
    pub(crate) fn commit(&mut self, len: usize) {
        self.end += len;
    }

    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        if !self.try_extend(bytes) {
            self.append(bytes);
        }
    }

    /// Appending to the vector saves zeroing what is about to be overwritten.
    fn append(&mut self, bytes: &[u8]) {
        if bytes.len() >= Self::INITIALISE_AHEAD {
            self.allocate_skewed(bytes.len(), Some(bytes));
        }
        self.compact_and_reserve(bytes.len());
        self.storage.truncate(self.end);
        self.storage.extend_from_slice(bytes);
        self.commit(bytes.len());
        if bytes.len() < Self::INITIALISE_AHEAD {
            self.storage.resize(self.storage.capacity().min(self.end + Self::INITIALISE_AHEAD), 0);
        }
    }

    /// Makes the first allocation, if there is none yet, with room for `len` bytes after the skew.
    /// If their `source` is known, they start at the same place in a cache line as it does, which
    /// rules the slow copy out.
    #[inline]
    fn allocate_skewed(&mut self, len: usize, source: Option<&[u8]>) {
        if self.storage.capacity() == 0 {
            self.storage.reserve_exact(capacity_for(Self::SKEW + len, Self::MARGIN_DIVISOR));
            let distance =
                |source: &[u8]| self.storage.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
            self.home = Self::SKEW - source.map_or(0, distance) % Scratch::LINE;
            self.storage.resize(self.home, 0);
            self.clear();
        }
    }

    /// Makes room for `len` more bytes, or says that the memory cannot be had. Unless they need it,
    /// the capacity does not grow past `most`, which is what the queue is expected to reach.
    #[inline]
    #[must_use]
    pub(crate) fn try_reserve(&mut self, len: usize, most: usize) -> bool {
        self.storage.capacity() - self.end >= len || self.try_grow(len, most)
    }

    fn try_grow(&mut self, len: usize, most: usize) -> bool {
        self.compact();
        let needed = self.end + len;
        if self.storage.capacity() >= needed {
            return true;
        }
        self.storage.truncate(self.end);
        let ample = capacity_for(needed, Self::MARGIN_DIVISOR).min(most).max(needed);
        [ample, needed].iter().any(|total| self.storage.try_reserve_exact(total - self.end).is_ok())
    }

    /// Frees all memory but that of the bytes it holds.
    #[cold]
    pub(crate) fn shrink(&mut self) {
        *self = Self { storage: self.bytes().to_vec(), home: 0, start: 0, end: self.len() };
    }

    /// Its bytes, without a copy.
    pub(crate) fn into_vec(mut self) -> Vec<u8> {
        self.home = 0;
        self.compact();
        self.storage.truncate(self.end);
        self.storage
    }

    /// Makes the capacity at least `len` in all, without touching the memory.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) {
        if self.storage.capacity() - self.home < len {
            self.compact_and_reserve(len - self.len());
        }
    }

    fn make_room(&mut self, len: usize) {
        self.compact_and_reserve(len);
        self.storage.resize(self.storage.len().max(self.end + len), 0);
    }

    fn compact(&mut self) {
        if self.start > self.home {
            self.storage.copy_within(self.start..self.end, self.home);
            (self.start, self.end) = (self.home, self.home + self.len());
        }
    }

    fn compact_and_reserve(&mut self, len: usize) {
        self.compact();
        if self.storage.capacity() < self.end + len {
            self.storage.truncate(self.end);
            let capacity = capacity_for(self.end + len, Self::MARGIN_DIVISOR);
            self.storage.reserve_exact(capacity - self.end);
        }
    }
}

/// How a queue grows while a source is read into it: with the bytes that really arrive, whatever
/// length they claim.
#[cfg(feature = "std")]
impl Queue {
    /// The space for the first read: a page, which holds most messages.
    const FIRST_READ: usize = 4 << 10;

    /// The factor by which a full queue grows. Two steps lead from the first read to the longest
    /// block.
    pub(crate) const READ_GROWTH: usize = 16;

    /// The bytes read beyond a long block. They hold the next block's head, which saves a read, and
    /// are few enough to move to the front of the queue at no cost.
    const READ_AHEAD: usize = 64;

    /// The most bytes that the queue may hold after the next read.
    #[inline]
    pub(crate) fn read_limit(&self) -> usize {
        let (held, capacity) = (self.len(), self.storage.capacity() - self.home);
        let only_margin_left = held + held / Self::MARGIN_DIVISOR >= capacity;
        let limit =
            if only_margin_left { held.saturating_mul(Self::READ_GROWTH) } else { capacity };
        limit.max(Self::FIRST_READ)
    }

    /// Space for a read that brings the queue closer to holding `wanted` bytes, which are more than
    /// it has. [`Self::commit`] keeps what was read.
    #[inline]
    pub(crate) fn read_space(&mut self, wanted: usize) -> &mut [u8] {
        self.allocate_skewed(Self::FIRST_READ, None);
        self.spare(wanted.min(self.read_limit()) - self.len())
    }

    /// [`Self::read_space`] for the rest of a unit of `len` bytes, whose start the queue holds.
    #[inline]
    pub(crate) fn unit_space(&mut self, len: usize) -> &mut [u8] {
        self.read_space((len + Self::READ_AHEAD).max(Self::FIRST_READ))
    }
}

/// Tells when buffers that grew for long blocks have seen only short ones for a while, and so
/// should be freed.
#[derive(Debug, Default)]
pub(crate) struct BurstWatch {
    /// The longest block since the buffers were last freed.
    longest: usize,
    /// The short blocks since the last long one.
    short_run: u32,
}

impl BurstWatch {
    /// Blocks of up to this length leave too little behind to be worth freeing.
    const MIN_BURST: usize = 1 << 10;

    /// A block is short if the longest is at least this many times its length.
    const SHORT_DIVISOR: usize = 8;

    /// So many short blocks take longer to code than the buffers would take to allocate again.
    const SHORT_RUN: u32 = 256;

    /// Notes a block of `len` bytes, and tells whether to free the buffers now.
    #[inline]
    pub(crate) fn is_over(&mut self, len: usize) -> bool {
        if self.longest <= Self::MIN_BURST || len > self.longest / Self::SHORT_DIVISOR {
            *self = Self { longest: self.longest.max(len), short_run: 0 };
            return false;
        }
        self.short_run += 1;
        let over = self.short_run == Self::SHORT_RUN;
        if over {
            *self = Self::default();
        }
        over
    }
}

/// Working space that starts on a cache line.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    const LINE: usize = 64;

    /// Capacity is a power of two and one part in this many more, for the kernels' overruns.
    const MARGIN_DIVISOR: usize = 8;

    /// `len` bytes, holding anything.
    pub(crate) fn get(&mut self, len: usize) -> &mut [u8] {
        let needed = len + Self::LINE;
        if self.0.capacity() < needed {
            self.0 = Vec::with_capacity(capacity_for(needed, Self::MARGIN_DIVISOR));
        }
        self.0.resize(self.0.len().max(needed), 0);
        let skip = self.0.as_ptr().addr().wrapping_neg() % Self::LINE;
        &mut self.0[skip..][..len]
    }
}

/// A power of two, which keeps growth amortised and ends it early, and one part in `divisor` more,
/// so that a block and a few bytes do not take the next power.
fn capacity_for(needed: usize, divisor: usize) -> usize {
    let power = (needed - needed / (divisor + 1)).checked_next_power_of_two();
    power.map_or(needed, |power| (power + power / divisor).max(needed))
}
