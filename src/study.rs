//! Reports the numeric arrays that the encoder finds in a stream, for `huff --explain`.

use alloc::vec::Vec;
use core::fmt;

use crate::frame::Header;
use crate::huffman::{BlockStudy, Finding};
use crate::{EncoderOptions, Method};

/// Cuts a stream into the blocks that the Huffman encoder would, and studies each.
pub struct ArrayStudy {
    header: Header,
    position: u64,
    pending: Vec<u8>,
    blocks: BlockStudy,
}

impl ArrayStudy {
    /// Starts on a stream.
    pub fn new(options: &EncoderOptions) -> Self {
        let options = options.clone().method(Method::Huffman);
        let header = Header::new(&options);
        let blocks = BlockStudy::new(&options, header.block_size);
        Self { header, position: 0, pending: Vec::new(), blocks }
    }

    /// Takes the next bytes of the stream.
    pub fn add(&mut self, mut plain: &[u8]) {
        while let Some(bytes) = plain.split_off(..self.header.block_size - self.pending.len()) {
            self.pending.extend_from_slice(bytes);
            self.blocks.add(&self.pending, self.position);
            self.position += self.pending.len() as u64;
            self.pending.clear();
            if self.header.past_restart(self.position) == 0 {
                self.blocks.restart();
            }
        }
        self.pending.extend_from_slice(plain);
    }

    /// One finding for each array layout (element type, columns and row length), in order of first
    /// appearance.
    pub fn finish(mut self) -> Vec<Finding> {
        self.blocks.add(&self.pending, self.position);
        self.blocks.finish()
    }
}

impl fmt::Debug for ArrayStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrayStudy").field("position", &self.position).finish_non_exhaustive()
    }
}
