//! Zeros between the last end mark and the end of the input, as tar and tape drives add them.

use crate::{DecoderOptions, Error};

/// Counts the zeros that a reader has passed. Once one has come, nothing else may.
#[derive(Clone, Copy)]
pub(crate) struct ZeroPadding {
    allowed: bool,
    len: u64,
}

impl ZeroPadding {
    pub(crate) fn new(options: &DecoderOptions) -> Self {
        Self { allowed: options.zero_padding, len: 0 }
    }

    pub(crate) fn reset(&mut self) {
        self.len = 0;
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Whether `input`, which follows an end mark and the zeros so far, must be padding.
    #[inline]
    pub(crate) fn covers(&self, input: &[u8]) -> bool {
        self.allowed && (self.len > 0 || input.first() == Some(&0))
    }

    /// Passes all of `input`. The padding starts at `offset`, which is where any other byte is
    /// reported, just as when no padding is allowed.
    pub(crate) fn skip(&mut self, input: &[u8], offset: u64) -> Result<(), Error> {
        // Without an early exit, the loop is vectorized.
        if input.iter().fold(0, |bits, byte| bits | byte) != 0 {
            return Err(Error::TrailingData { offset });
        }
        self.len += input.len() as u64;
        Ok(())
    }
}
