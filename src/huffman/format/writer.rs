//! The state that writing a payload needs, and the writing of Huffman code words.

use super::nesting::Nesting;
use super::table::Table;
use super::{Layout, TableSource, packed, sliced};
use crate::Backend;
use crate::block::Kind;
use crate::buffer::Scratch;
use crate::huffman::kernels::with_kernels;

pub(in crate::huffman) struct Writer {
    pub(super) backend: Backend,
    /// For the table used last, since short blocks tend to share one.
    packed: Option<packed::Encoder>,
    sliced_scratch: Scratch,
    nesting: Nesting,
}

impl Writer {
    pub(in crate::huffman) fn new(backend: Backend) -> Self {
        Self {
            backend,
            packed: None,
            sliced_scratch: Scratch::default(),
            nesting: Nesting::default(),
        }
    }

    pub(in crate::huffman) fn free_scratch(&mut self) {
        (self.sliced_scratch, self.nesting) = Default::default();
    }

    /// Writes `plain` in the code of `table`, which has all its bytes. Gives the kind and the
    /// payload's length, or `None` if it does not fit.
    pub(in crate::huffman) fn code_words(
        &mut self,
        layout: Layout,
        source: TableSource,
        table: &Table,
        plain: &[u8],
        out: &mut [u8],
    ) -> Option<(Kind, usize)> {
        let mut send = || with_kernels!(self.backend, |_| table.write(out));
        let (table_len, packed_kind, sliced_kind) = match source {
            TableSource::Once => (send()?, Kind::PackedOnce, Kind::SlicedOnce),
            TableSource::New => (send()?, Kind::PackedNew, Kind::SlicedNew),
            TableSource::Kept => (0, Kind::PackedKept, Kind::SlicedKept),
            TableSource::Trained => (0, Kind::PackedTrained, Kind::SlicedTrained),
        };
        let out = &mut out[table_len..];
        match layout {
            Layout::Sliced => {
                let len =
                    sliced::encode(self.backend, table, plain, out, &mut self.sliced_scratch)?;
                Some((sliced_kind, table_len + len))
            }
            Layout::Packed => {
                let packed = match &mut self.packed {
                    Some(packed) if packed.table() == table => packed,
                    stale => stale.insert(packed::Encoder::new(table)),
                };
                let len = with_kernels!(self.backend, packing: |_| packed.encode(plain, out))?;
                Some((packed_kind, table_len + len))
            }
        }
    }

    /// Whether what is written next may be a coding that holds planes.
    pub(in crate::huffman) fn can_nest(&self) -> bool {
        !self.nesting.is_full()
    }

    /// Runs `write` for a coding that holds planes, with working space of its own.
    pub(super) fn nested<T>(
        &mut self,
        write: impl FnOnce(&mut Self, &mut Scratch) -> Option<T>,
    ) -> Option<T> {
        let mut scratch = self.nesting.enter()?;
        let result = write(self, &mut scratch);
        self.nesting.leave(scratch);
        result
    }
}
