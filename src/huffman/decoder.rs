//! Decodes a block's payload, and remembers the table that later blocks may reuse.

use alloc::boxed::Box;

use super::kernels::with_kernels;
use super::planes::{MAX_PLANES, Shape};
use super::table::Table;
use super::{Coding, Damage, Layout, Source, TrainedTable, packed, sliced};
use crate::buffer::Scratch;
use crate::{Backend, TableFault};

pub(crate) struct BlockDecoder {
    planes_scratch: Scratch,
    reader: PayloadReader,
}

impl BlockDecoder {
    pub(crate) fn new(backend: Backend) -> Self {
        let reader = PayloadReader {
            backend,
            kept: None,
            trained: None,
            packed: None,
            scratch: Scratch::default(),
        };
        Self { planes_scratch: Scratch::default(), reader }
    }

    /// Forgets everything but the stream's trained table.
    pub(crate) fn restart(&mut self, trained: Option<&TrainedTable>) {
        self.reader.kept = None;
        self.reader.trained = trained.map(|trained| trained.table().clone());
    }

    /// Fills `plain`, which is not empty, from the whole of `coded`.
    #[inline]
    pub(crate) fn decode(
        &mut self,
        coding: Coding,
        mut coded: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        match coding {
            Coding::Planes => self.decode_planes(&mut coded, plain),
            _ => self.reader.read(coding, &mut coded, plain),
        }?;
        if coded.is_empty() { Ok(()) } else { Err(Damage::Payload) }
    }

    fn decode_planes(&mut self, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        let shape = Shape::from_byte(take(coded, 1)?[0]).ok_or(Damage::Payload)?;
        let mut planes: [&[u8]; MAX_PLANES] = Default::default();
        let spaces = shape.space(plain.len(), &mut self.planes_scratch);
        for (plane, space) in planes[..shape.width as usize].iter_mut().zip(spaces) {
            *plane = match Coding::from_kind(take(coded, 1)?[0]) {
                Some(Coding::Stored) => take(coded, space.len())?,
                Some(coding @ (Coding::Run | Coding::Huffman(Layout::Sliced, Source::Once))) => {
                    self.reader.read(coding, coded, space)?;
                    space
                }
                _ => return Err(Damage::Payload),
            };
        }
        shape.join(self.reader.backend, &planes, plain);
        Ok(())
    }
}

/// Reads the payload of a block or a plane.
struct PayloadReader {
    backend: Backend,
    kept: Option<Table>,
    trained: Option<Table>,
    /// For the table used last, since short blocks tend to share one.
    packed: Option<Box<packed::Decoder>>,
    scratch: Scratch,
}

impl PayloadReader {
    /// Fills `plain` from the front of `coded`, and moves past what it used.
    #[inline(always)]
    fn read(&mut self, coding: Coding, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        match coding {
            Coding::Stored => plain.copy_from_slice(take(coded, plain.len())?),
            Coding::Run => plain.fill(take(coded, 1)?[0]),
            Coding::Planes => return Err(Damage::Payload),
            Coding::Huffman(layout, source) => {
                return self.read_huffman(layout, source, coded, plain);
            }
        }
        Ok(())
    }

    fn read_huffman(
        &mut self,
        layout: Layout,
        source: Source,
        coded: &mut &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        let read = |coded: &mut &[u8]| with_kernels!(self.backend, |_| Table::read(coded));
        const ABSENT: Damage = Damage::Table(TableFault::Absent);
        let table = match source {
            Source::Once => &read(coded)?,
            Source::New => self.kept.insert(read(coded)?),
            Source::Kept => self.kept.as_ref().ok_or(ABSENT)?,
            Source::Trained => self.trained.as_ref().ok_or(ABSENT)?,
        };
        match layout {
            Layout::Sliced => sliced::decode(self.backend, table, coded, plain, &mut self.scratch),
            Layout::Packed => {
                let backend = self.backend;
                let packed =
                    self.packed.get_or_insert_with(|| packed::Decoder::new(backend, table));
                let coded = core::mem::take(coded);
                with_kernels!(backend, |_| {
                    packed.switch(backend, table);
                    packed.decode(coded, plain)
                })
            }
        }
    }
}

fn take<'a>(coded: &mut &'a [u8], len: usize) -> Result<&'a [u8], Damage> {
    coded.split_off(..len).ok_or(Damage::Payload)
}
