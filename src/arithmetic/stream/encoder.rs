//! Decides whether each block of an arithmetic stream is range-coded or stored.

use super::block::BlockCoder;
use super::noise::{TRIAL_LEN, looks_like_noise};
use crate::block::{BlockEncoder, Draft, Kind};
use crate::{EncoderOptions, Order};

pub(crate) struct Encoder {
    coder: BlockCoder,
    trial: Trial,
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
        Self { coder: BlockCoder::new(order, options.backend), trial: Trial::None }
    }
}

impl BlockEncoder for Encoder {
    fn restart(&mut self) {
        self.coder.reset();
        self.trial = Trial::None;
    }

    fn free_scratch(&mut self) {
        self.coder.free_scratch();
    }

    fn next_len(&mut self, plain: &[u8]) -> usize {
        if self.trial == Trial::None && looks_like_noise(plain) {
            self.trial = Trial::Running;
            return TRIAL_LEN;
        }
        plain.len()
    }

    fn encode(&mut self, plain: &[u8], draft: &mut Draft<'_>) -> Kind {
        if self.trial == Trial::Failed {
            self.trial = Trial::None;
            return Kind::Noise;
        }
        let shrunk = draft.write(plain.len() - 1, |out| self.coder.encode(plain, out));
        self.trial = match (self.trial, shrunk) {
            (Trial::Running, true) => Trial::Passed,
            (Trial::Running, false) => Trial::Failed,
            _ => Trial::None,
        };
        if shrunk { Kind::Arithmetic } else { Kind::Stored }
    }
}
