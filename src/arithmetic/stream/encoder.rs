//! Decides whether each block of an arithmetic stream is range-coded, stored, or coded as it would be
//! in a Huffman stream. The last wins on arrays, whose residuals the model never sees.

use super::block::BlockCoder;
use super::noise::{TRIAL_LEN, looks_like_noise};
use crate::block::{BlockEncoder, Draft, Kind, MIN_REVISED};
use crate::{EncoderOptions, Order, Revision, huffman};

pub(crate) struct Encoder {
    coder: BlockCoder,
    trial: Trial,
    /// Absent in the first revision.
    huffman: Option<huffman::Encoder>,
}

/// Input that looks like noise is cut into two blocks. The first, a short one, is a trial: if the
/// model cannot shrink it, the second is stored without running the model, which is far faster.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trial {
    /// The next block is an ordinary one.
    None,
    /// The next block is the trial.
    Running,
    /// The trial shrank, so the rest is coded without another.
    Passed,
    /// The trial did not shrink, so the rest is stored as noise.
    Failed,
}

impl Encoder {
    pub(crate) fn new(order: Order, options: &EncoderOptions) -> Self {
        let huffman = (options.revision >= Revision::Second)
            .then(|| huffman::Encoder::new(options, options.block_size));
        Self { coder: BlockCoder::new(order, options.backend), trial: Trial::None, huffman }
    }
}

impl BlockEncoder for Encoder {
    fn restart(&mut self) {
        self.coder.reset();
        self.huffman.iter_mut().for_each(huffman::Encoder::restart);
        self.trial = Trial::None;
    }

    fn free_scratch(&mut self) {
        self.coder.free_scratch();
        self.huffman.iter_mut().for_each(huffman::Encoder::free_scratch);
    }

    fn next_len(&mut self, plain: &[u8], position: u64) -> usize {
        if self.trial != Trial::None {
            return plain.len();
        }
        let len = self.huffman.as_mut().map_or(plain.len(), |it| it.next_len(plain, position));
        let block = &plain[..len];
        // Loud sound looks like noise too.
        let is_array = |huffman: &mut huffman::Encoder| huffman.is_array(block, position);
        if looks_like_noise(block) && !self.huffman.as_mut().is_some_and(is_array) {
            self.trial = Trial::Running;
            return TRIAL_LEN;
        }
        len
    }

    fn encode(&mut self, plain: &[u8], position: u64, draft: &mut Draft<'_>) -> Kind {
        let other = match &mut self.huffman {
            Some(huffman) if plain.len() >= MIN_REVISED => huffman.encode(plain, position, draft),
            _ => Kind::Stored,
        };
        if self.trial == Trial::Failed {
            self.trial = Trial::None;
            if other == Kind::Stored {
                return Kind::Noise;
            }
            self.coder.update_model(plain);
            return other;
        }
        let shrunk = draft.shorten(|out| self.coder.encode(plain, out));
        self.trial = match (self.trial, shrunk) {
            (Trial::Running, true) => Trial::Passed,
            (Trial::Running, false) => Trial::Failed,
            _ => Trial::None,
        };
        if shrunk { Kind::Arithmetic } else { other }
    }
}
