//! The payload of one arithmetic block, as `docs/format-arithmetic.md` specifies it.

use core::{array, cell::Cell, fmt};

use byteorder::{ByteOrder, LittleEndian};

use super::context::ContextModel;
use super::passes::{Decoding, Encoding, LANES, Pass, Updating};
use crate::arithmetic::range::{RangeDecoder, RangeEncoder};
use crate::block::{Damage, Kind};
use crate::buffer::Scratch;
use crate::{Backend, Order, huffman};

/// A shorter block has one lane, because three more cost about 12 bytes in lengths and padding.
const MIN_INTERLEAVED: usize = 4096;
/// The size of the field that gives a lane's coded length.
const LENGTH_BYTES: usize = 3;
/// How much longer than its message a range encoder's buffer has to be.
const SLACK: usize = size_of::<u64>();

/// A lane may grow by its share of the block divided by this, or else the block is not range-coded.
/// One lane can grow while the block as a whole shrinks, and this bounds the scratch memory. Only a
/// model with contexts loses much on noise.
fn growth_divisor(order: Order) -> usize {
    if order == Order::Zero { 10 } else { 4 }
}

/// Codes a series of blocks with one adaptive model, which carries over from block to block.
pub(crate) struct BlockCoder {
    model: ContextModel,
    /// Where the lanes write until their lengths are known.
    scratch: Scratch,
}

impl BlockCoder {
    /// Allocates nothing until the first block.
    pub(crate) fn new(order: Order, backend: Backend) -> Self {
        Self { model: ContextModel::new(order, backend), scratch: Scratch::default() }
    }

    pub(crate) fn free_scratch(&mut self) {
        self.scratch = Scratch::default();
    }

    /// Returns the model to its initial state, in time proportional to the tables that it used.
    pub(crate) fn reset(&mut self) {
        self.model.reset();
    }

    /// Codes `plain` into `out`. `None` if it does not fit, or if one lane outgrows its buffer,
    /// and `out` is then untouched. The model is updated with all of `plain` either way.
    pub(crate) fn encode(&mut self, plain: &[u8], out: &mut [u8]) -> Option<usize> {
        let lanes = lane_count(plain.len());
        let room = (plain.len() + plain.len() / growth_divisor(self.model.order())) / lanes + SLACK;
        let mut buffers = self.scratch.get(lanes * room).chunks_exact_mut(room);
        let coders = array::from_fn(|_| (RangeEncoder::NEW, buffers.next().unwrap_or_default()));
        let Encoding(coders) = run(&mut self.model, plain, Encoding(coders));

        let mut messages: [&[u8]; LANES] = [&[]; LANES];
        for (message, (coder, buffer)) in messages[..lanes].iter_mut().zip(coders) {
            *message = coder.finish(buffer)?;
        }
        let mut end = (lanes - 1) * LENGTH_BYTES;
        let out =
            out.get_mut(..end + messages.iter().map(|message| message.len()).sum::<usize>())?;
        for (lane, message) in messages[..lanes].iter().enumerate() {
            out[end..end + message.len()].copy_from_slice(message);
            end += message.len();
            if lane < lanes - 1 {
                LittleEndian::write_u24(&mut out[lane * LENGTH_BYTES..], message.len() as u32);
            }
        }
        Some(end)
    }

    /// Fills `plain` from the payload of a block of any kind that an arithmetic stream has. Those
    /// that the range coder did not write are left to `others`.
    pub(crate) fn decode_block(
        &mut self,
        kind: Kind,
        payload: &[u8],
        plain: &mut [u8],
        others: &mut huffman::Reader,
    ) -> Result<(), Damage> {
        if kind == Kind::Arithmetic {
            return self.decode(payload, plain).ok_or(Damage::Payload);
        }
        others.block(kind, payload, plain)?;
        if kind != Kind::Noise {
            self.update_model(plain);
        }
        Ok(())
    }

    /// Leaves the model as `encode` would, for a block that was stored instead.
    pub(super) fn update_model(&mut self, plain: &[u8]) {
        run(&mut self.model, plain, Updating);
    }

    /// Fills `plain`. `None` unless `coded` is exactly the coding of what it decodes to.
    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) -> Option<()> {
        let lanes = lane_count(plain.len());
        let (lengths, mut rest) = coded.split_at_checked((lanes - 1) * LENGTH_BYTES)?;
        let mut coders = [RangeDecoder::new(&[])?; LANES];
        for (coder, length) in coders.iter_mut().zip(lengths.chunks_exact(LENGTH_BYTES)) {
            *coder = RangeDecoder::new(rest.split_off(..LittleEndian::read_u24(length) as usize)?)?;
        }
        coders[lanes - 1] = RangeDecoder::new(rest)?;
        let plain = Cell::from_mut(plain).as_slice_of_cells();
        let Decoding(coders) = run(&mut self.model, plain, Decoding(coders));
        coders[..lanes].iter().all(RangeDecoder::is_finished).then_some(())
    }
}

impl fmt::Debug for BlockCoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlockCoder").finish_non_exhaustive()
    }
}

fn lane_count(length: usize) -> usize {
    if length < MIN_INTERLEAVED { 1 } else { LANES }
}

/// Runs `pass` over a block. The bytes that do not divide evenly among the lanes come first, and
/// go to lane 0 alone.
fn run<P: Pass>(model: &mut ContextModel, plain: &[P::Byte], pass: P) -> P {
    let head_len = if lane_count(plain.len()) == 1 { plain.len() } else { plain.len() % LANES };
    let (head, shared) = plain.split_at(head_len);
    let pass = model.run::<1, P>(head, pass);
    model.run::<LANES, P>(shared, pass)
}
