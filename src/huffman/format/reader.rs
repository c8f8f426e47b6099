//! The state that decoding a payload needs, and the reading of the codings that hold no planes.
//!
//! Each function fills `plain` from the front of `coded`, and moves past what it used.

use alloc::boxed::Box;

use super::nesting::Nesting;
use super::table::Table;
use super::{TableSource, packed, sliced, take};
use crate::block::{Damage, Kind};
use crate::buffer::Scratch;
use crate::huffman::kernels::with_kernels;
use crate::{Backend, Revision, TableFault, TrainedTable};

pub(crate) struct Reader {
    pub(super) backend: Backend,
    tables: Tables,
    /// For the table used last, since short blocks tend to share one.
    packed: Option<Box<packed::Decoder>>,
    sliced_scratch: Scratch,
    nesting: Nesting,
}

/// The tables that a block can use without sending them.
#[derive(Default)]
struct Tables {
    kept: Option<Table>,
    trained: Option<Table>,
}

impl Reader {
    pub(crate) fn new(backend: Backend) -> Self {
        Self {
            backend,
            tables: Tables::default(),
            packed: None,
            sliced_scratch: Scratch::default(),
            nesting: Nesting::default(),
        }
    }

    /// Forgets everything but the stream's trained table.
    pub(crate) fn restart(&mut self, trained: Option<&TrainedTable>) {
        self.tables.kept = None;
        self.tables.trained = trained.map(|trained| trained.table().clone());
    }

    /// Keeps the table at the front of `coded`, or none if that is damaged.
    #[cfg(feature = "parallel")]
    pub(crate) fn keep_table(&mut self, mut coded: &[u8]) {
        self.tables.kept = with_kernels!(self.backend, |_| Table::read(&mut coded)).ok();
    }

    pub(crate) fn free_scratch(&mut self) {
        (self.sliced_scratch, self.nesting) = Default::default();
    }

    /// Fills `plain`, which is not empty, from the whole of `payload`.
    #[inline]
    pub(crate) fn block(
        &mut self,
        kind: Kind,
        mut payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        kind.read(self, &mut payload, plain)?;
        if payload.is_empty() { Ok(()) } else { Err(Damage::Payload) }
    }

    /// Fills `plain` from a plane of a sparse or an array block: a kind and its payload.
    pub(super) fn plane(&mut self, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
        plane_kind(coded, Revision::Second)?.read(self, coded, plain)
    }

    /// Reads a plane of a planes block into `space`. A stored one is left where it lies.
    pub(super) fn plane_in_place<'a, 'b: 'a>(
        &mut self,
        coded: &mut &'b [u8],
        space: &'a mut [u8],
    ) -> Result<&'a [u8], Damage> {
        match plane_kind(coded, Revision::First)? {
            Kind::Stored => take(coded, space.len()),
            kind => kind.read(self, coded, space).map(|()| &*space),
        }
    }

    /// Runs `read` for a coding that holds planes, with working space of its own.
    pub(super) fn nested(
        &mut self,
        read: impl FnOnce(&mut Self, &mut Scratch) -> Result<(), Damage>,
    ) -> Result<(), Damage> {
        let mut scratch = self.nesting.enter().ok_or(Damage::Payload)?;
        let result = read(self, &mut scratch);
        self.nesting.leave(scratch);
        result
    }
}

fn plane_kind(coded: &mut &[u8], revision: Revision) -> Result<Kind, Damage> {
    let kind = Kind::from_tag(take(coded, 1)?[0]);
    kind.filter(|kind| kind.codes_planes(revision)).ok_or(Damage::Payload)
}

impl Tables {
    /// Finds a block's table. One that serves only this block is put in `once`.
    #[inline(always)]
    fn find<'a>(
        &'a mut self,
        backend: Backend,
        source: TableSource,
        coded: &mut &[u8],
        once: &'a mut Option<Table>,
    ) -> Result<&'a Table, Damage> {
        const ABSENT: Damage = Damage::Table(TableFault::Absent);
        let mut read = || with_kernels!(backend, |_| Table::read(coded));
        match source {
            TableSource::Once => Ok(once.insert(read()?)),
            TableSource::New => Ok(self.kept.insert(read()?)),
            TableSource::Kept => self.kept.as_ref().ok_or(ABSENT),
            TableSource::Trained => self.trained.as_ref().ok_or(ABSENT),
        }
    }
}

pub(crate) fn stored(_: &mut Reader, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    plain.copy_from_slice(take(coded, plain.len())?);
    Ok(())
}

pub(crate) fn run(_: &mut Reader, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    plain.fill(take(coded, 1)?[0]);
    Ok(())
}

pub(crate) fn refused(_: &mut Reader, _: &mut &[u8], _: &mut [u8]) -> Result<(), Damage> {
    Err(Damage::Payload)
}

/// This layout is read from both ends, so it takes all of `coded`.
pub(crate) fn packed(
    reader: &mut Reader,
    coded: &mut &[u8],
    plain: &mut [u8],
    source: TableSource,
) -> Result<(), Damage> {
    let (backend, mut once) = (reader.backend, None);
    let table = reader.tables.find(backend, source, coded, &mut once)?;
    let decoder = reader.packed.get_or_insert_with(|| packed::Decoder::new(backend, table));
    let coded = core::mem::take(coded);
    with_kernels!(backend, unpacking: |_| {
        decoder.switch(backend, table);
        decoder.decode(coded, plain)
    })
}

pub(crate) fn sliced(
    reader: &mut Reader,
    coded: &mut &[u8],
    plain: &mut [u8],
    source: TableSource,
) -> Result<(), Damage> {
    let mut once = None;
    let table = reader.tables.find(reader.backend, source, coded, &mut once)?;
    sliced::decode(reader.backend, table, coded, plain, &mut reader.sliced_scratch)
}
