//! Where decoded blocks go, and the limit on how much may come out. Every reader shares it.

use super::parser::Parser;
use super::place::Unit;
use crate::buffer::Queue;
use crate::{DecoderOptions, Error};

/// The most plain bytes that may be let through, over all streams of an input.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub(crate) u64);

impl Limit {
    pub(crate) fn new(options: &DecoderOptions) -> Self {
        Self(options.limit.unwrap_or(u64::MAX))
    }

    /// Refuses the block at `offset` if its `len` bytes, after `position` others, pass the limit.
    #[inline]
    pub(crate) fn admit(self, position: u64, len: usize, offset: u64) -> Result<(), Error> {
        match self.allowed(position, len) == len {
            true => Ok(()),
            false => Err(Error::OutputLimit { offset, limit: self.0 }),
        }
    }

    /// How many of the `len` bytes that follow `position` others lie within the limit.
    #[inline]
    fn allowed(self, position: u64, len: usize) -> usize {
        (len as u64).min(self.0.saturating_sub(position)) as usize
    }
}

/// What a reader has decoded: the bytes not yet handed out, their count, and the error after them.
pub(crate) struct Output {
    /// Plain bytes that have passed their check.
    pub(crate) held: Queue,
    /// The plain bytes let through so far, those in `held` included.
    pub(crate) position: u64,
    /// The error to give once `held` has been handed out.
    pub(crate) failure: Option<Error>,
    pub(crate) limit: Limit,
}

impl Output {
    pub(crate) fn new(options: &DecoderOptions) -> Self {
        Self { held: Queue::default(), position: 0, failure: None, limit: Limit::new(options) }
    }

    /// Forgets its bytes and its error. The next block follows `position` plain bytes.
    pub(crate) fn start_at(&mut self, position: u64) {
        self.held.clear();
        (self.position, self.failure) = (position, None);
    }

    /// The plain bytes that have been handed out.
    pub(crate) fn total_out(&self) -> u64 {
        self.position - self.held.len() as u64
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Has `parser` decode and check `unit`, which lies at the front of `coded`.
    ///
    /// Its plain bytes go to `direct` if they all fit, and their number is returned. Otherwise they
    /// go to the end of [`Self::held`]. A block that passes the limit still has to be decoded whole
    /// for its check: the part within the limit is then held, and [`Self::failure`] is set.
    #[inline]
    pub(crate) fn accept(
        &mut self,
        parser: &mut Parser,
        unit: &Unit,
        coded: &[u8],
        direct: &mut [u8],
    ) -> Result<usize, Error> {
        let (offset, len) = (parser.offset(), unit.plain_len());
        let admitted = self.limit.admit(self.position, len, offset);
        if let (Ok(()), Some(plain)) = (&admitted, direct.get_mut(..len)) {
            // Bytes that failed their check must not stay in the caller's slice.
            parser.accept(unit, coded, plain).inspect_err(|_| plain.fill(0))?;
            self.position += len as u64;
            return Ok(len);
        }
        if !self.held.try_reserve(len, usize::MAX) {
            return Err(Error::OutOfMemory { offset, len: (self.held.len() + len) as u64 });
        }
        parser.accept(unit, coded, self.held.spare(len))?;
        let allowed = self.limit.allowed(self.position, len);
        self.held.commit(allowed);
        self.position += allowed as u64;
        self.failure = admitted.err();
        Ok(0)
    }
}
