//! What the frame, the stream's container format, sees of the Huffman and the arithmetic coder: the
//! kinds of block, and one way to write and to read them.

mod draft;
mod kind;

use alloc::boxed::Box;
use core::panic::{RefUnwindSafe, UnwindSafe};

pub(crate) use draft::Draft;
pub(crate) use kind::Kind;

use crate::{Backend, EncoderOptions, Level, Method, TableFault, TrainedTable, huffman};
#[cfg(feature = "arithmetic")]
use crate::{Order, arithmetic};

/// How many bytes a payload may exceed its plain bytes by: a table sent now can pay in later
/// blocks.
pub(crate) const MAX_EXCESS: usize = 256;

/// The most bytes that a block's header and checksum take.
pub(crate) const MAX_FRAMING: usize = 11;

/// A shorter block never takes the sparse and array kinds of the format's second revision. It would
/// gain little, and so flushed messages stay readable by every release.
pub(crate) const MIN_REVISED: usize = 4 << 10;

/// What is wrong with a payload. The frame adds the offset in the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Damage {
    Table(TableFault),
    Payload,
}

/// The encoding side of a method. It has these bounds so that the public encoders, which box one,
/// have them too.
pub(crate) trait BlockEncoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Forgets everything learned.
    fn restart(&mut self);

    /// Frees the working space that long blocks needed. What was learned stays.
    fn free_scratch(&mut self);

    /// How much of `plain`, which is not empty, the next block should hold. The caller passes those
    /// bytes to [`Self::encode`], and then asks again about the rest. `position` is where in the
    /// plain stream the bytes start.
    fn next_len(&mut self, plain: &[u8], position: u64) -> usize;

    /// Codes a block into `draft`, or leaves that as it is for a kind that stores the plain bytes.
    fn encode(&mut self, plain: &[u8], position: u64, draft: &mut Draft<'_>) -> Kind;
}

/// The encoder for the method that `options` name.
pub(crate) fn encoder(options: &EncoderOptions, block_size: usize) -> Box<dyn BlockEncoder> {
    match options.method {
        Method::Huffman => Box::new(huffman::Encoder::new(options, block_size)),
        #[cfg(feature = "arithmetic")]
        Method::Arithmetic(order) => Box::new(arithmetic::BlockEncoder::new(order, options)),
    }
}

/// The shortest block that [`BlockEncoder::next_len`] splits off, which bounds a stream's header
/// overhead. Splits whose overhead is covered by bytes already saved do not count.
pub(crate) fn shortest_len(options: &EncoderOptions) -> usize {
    match (options.method, options.level) {
        (Method::Huffman, Level::Default) => usize::MAX,
        (Method::Huffman, Level::Best) => huffman::MIN_PIECE,
        #[cfg(feature = "arithmetic")]
        (Method::Arithmetic(_), _) => arithmetic::TRIAL_LEN,
    }
}

/// If a block leaves a table to be kept, the front of its payload, which holds that table.
#[cfg(feature = "parallel")]
pub(crate) fn kept_table(kind: Kind, payload: &[u8]) -> Option<&[u8]> {
    let front = &payload[..payload.len().min(huffman::MAX_TABLE_LEN)];
    matches!(kind, Kind::PackedNew | Kind::SlicedNew).then_some(front)
}

/// The decoding side of every method. It outlives a stream, so that a run of tiny streams allocates
/// nothing.
pub(crate) struct Decoder {
    table: Option<TrainedTable>,
    huffman: huffman::Reader,
    #[cfg(feature = "arithmetic")]
    arithmetic: [arithmetic::BlockCoder; 3],
}

impl Decoder {
    pub(crate) fn new(backend: Backend, table: Option<TrainedTable>) -> Self {
        Self {
            table,
            huffman: huffman::Reader::new(backend),
            #[cfg(feature = "arithmetic")]
            arithmetic: [Order::Zero, Order::One, Order::Two]
                .map(|order| arithmetic::BlockCoder::new(order, backend)),
        }
    }

    /// The id of the trained table that it was given.
    pub(crate) fn table_id(&self) -> Option<u32> {
        self.table.as_ref().map(TrainedTable::id)
    }

    /// Forgets earlier blocks, at a restart point. `names_table` tells whether the stream's header
    /// asks for the trained table.
    pub(crate) fn restart(&mut self, method: Method, names_table: bool) {
        match method {
            Method::Huffman => self.huffman.restart(self.table.as_ref().filter(|_| names_table)),
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(order) => self.arithmetic[order as usize].reset(),
        }
    }

    /// Takes over what [`kept_table`] found in a block that another decoder reads.
    #[cfg(feature = "parallel")]
    pub(crate) fn keep_table(&mut self, coded: &[u8]) {
        self.huffman.keep_table(coded);
    }

    /// See [`BlockEncoder::free_scratch`].
    pub(crate) fn free_scratch(&mut self) {
        self.huffman.free_scratch();
        #[cfg(feature = "arithmetic")]
        self.arithmetic.iter_mut().for_each(arithmetic::BlockCoder::free_scratch);
    }

    /// Fills `plain` from the whole of `payload`.
    #[inline]
    pub(crate) fn decode(
        &mut self,
        method: Method,
        kind: Kind,
        payload: &[u8],
        plain: &mut [u8],
    ) -> Result<(), Damage> {
        match method {
            _ if plain.is_empty() => Ok(()),
            Method::Huffman => self.huffman.block(kind, payload, plain),
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(order) => self.arithmetic[order as usize].decode_block(
                kind,
                payload,
                plain,
                &mut self.huffman,
            ),
        }
    }
}
