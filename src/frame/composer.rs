//! Turns runs of plain bytes into the elements of a stream.

use alloc::boxed::Box;
use alloc::vec::Vec;

use byteorder::{ByteOrder, LittleEndian};

use super::check::Check;
use super::element::{
    Block, CHECK_LEN, Element, INDEX, INDEX_ENTRIES, INDEXED_END_LEN, MAX_BLOCK_HEAD,
};
use super::fields::varint_len;
use super::header::Header;
use crate::EncoderOptions;
use crate::block::{self, BlockEncoder, Draft, Kind};
use crate::buffer::Queue;

pub(crate) struct Composer {
    header: Header,
    coder: Box<dyn BlockEncoder>,
    chain: Check,
    /// The plain bytes of the stream so far.
    position: u64,
    /// The coded bytes composed so far.
    offset: u64,
    /// The coded offset of each restart point after the start, if an index is wanted.
    index: Option<Vec<u64>>,
}

impl Composer {
    pub(crate) fn new(options: &EncoderOptions) -> Self {
        let header = Header::new(options);
        let coder = block::encoder(options, header.block_size);
        let (chain, index) = (Check::seed(&header, 0), options.index.then(Vec::new));
        Self { header, coder, chain, position: 0, offset: 0, index }
    }

    pub(crate) fn reset(&mut self) {
        self.start_at(0);
    }

    /// Starts on the part of a stream that follows the restart point at `position`.
    pub(crate) fn start_at(&mut self, position: u64) {
        (self.position, self.offset) = (position, 0);
        self.index.iter_mut().for_each(Vec::clear);
        self.restart();
    }

    /// Takes over the count of what `part` has composed, which follows all that is counted here.
    /// `part` can go on composing blocks, and `self` can end the stream.
    #[cfg(feature = "parallel")]
    pub(crate) fn absorb(&mut self, part: &mut Self) {
        if let (Some(index), Some(entries)) = (&mut self.index, &mut part.index) {
            index.extend(entries.drain(..).map(|entry| self.offset + entry));
        }
        self.offset += core::mem::take(&mut part.offset);
        self.position = part.position;
    }

    /// The plain bytes of the stream so far.
    #[cfg(feature = "parallel")]
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// The most plain bytes that [`Self::blocks`] takes next.
    #[inline]
    pub(crate) fn block_limit(&self) -> usize {
        self.header.block_limit(self.position)
    }

    /// Composes one block for `plain`, or several where the coder prefers that.
    pub(crate) fn blocks(&mut self, mut plain: &[u8], ends_message: bool, out: &mut Queue) {
        self.start(out);
        loop {
            let len = if plain.is_empty() { 0 } else { self.coder.next_len(plain, self.position) };
            self.block(&plain[..len], ends_message && len == plain.len(), out);
            plain = &plain[len..];
            if plain.is_empty() {
                return;
            }
        }
    }

    pub(crate) fn free_scratch(&mut self) {
        self.coder.free_scratch();
    }

    /// Composes the index, if there is one, and the end mark.
    pub(crate) fn end(&mut self, out: &mut Queue) {
        self.start(out);
        let mut coded_len = None;
        if let Some(index) = self.index.take() {
            // A restart point at the very end starts nothing.
            let restarts = self.position.saturating_sub(1) / self.header.span as u64;
            for entries in index[..restarts as usize].chunks(INDEX_ENTRIES) {
                let mut payload = [0; 8 * INDEX_ENTRIES];
                let payload = &mut payload[..8 * entries.len()];
                LittleEndian::write_u64_into(entries, payload);
                self.unchained(
                    Element::Skippable { kind: INDEX, payload_len: payload.len() },
                    payload,
                    out,
                );
                coded_len = Some(self.offset + INDEXED_END_LEN as u64);
            }
            self.index = Some(index);
        }
        self.unchained(Element::End { plain_len: self.position, coded_len }, &[], out);
    }

    #[inline]
    fn start(&mut self, out: &mut Queue) {
        if self.offset == 0 && self.position == 0 {
            self.put(self.header.head().bytes(), out);
        }
    }

    fn block(&mut self, plain: &[u8], ends_message: bool, out: &mut Queue) {
        // Checking first draws the block into the cache, in the order that prefetchers like.
        if self.header.checksums {
            self.chain = self.chain.over(plain);
        }
        self.reserve(plain.len(), out);
        // The head's length depends on the payload's, and rarely differs from this guess.
        let likely_head = 1 + varint_len(plain.len()) + varint_len(plain.len() / 2);
        let mut draft = Draft::new(out, plain, likely_head);
        let kind = if plain.is_empty() {
            Kind::Stored
        } else {
            self.coder.encode(plain, self.position, &mut draft)
        };
        let payload_len = draft.payload_len();
        let block = Block { kind, plain_len: plain.len(), payload_len, ends_message };
        let head = Element::Block(block).head();
        draft.commit(head.bytes());
        self.offset += (head.bytes().len() + payload_len) as u64;
        if self.header.checksums {
            self.chain = self.chain.over(head.bytes());
            self.put(&self.chain.0.to_le_bytes(), out);
        }
        self.position += plain.len() as u64;
        if !plain.is_empty() && self.header.past_restart(self.position) == 0 {
            self.index.iter_mut().for_each(|index| index.push(self.offset));
            self.restart();
        }
    }

    /// Gives `out` more capacity than a block of `len` bytes will touch.
    ///
    /// glibc returns its heap to the system when twice the largest allocation that it has freed lies
    /// unused. One that outweighs all the others thus spares the next fresh encoder its page faults.
    #[inline]
    fn reserve(&self, len: usize, out: &mut Queue) {
        /// From one part in this many of a full block on, an encoder outgrows what glibc keeps anyway.
        const LONG_SHARE: usize = 4;
        let full = self.header.block_size;
        out.reserve(2 * if len > full / LONG_SHARE { full } else { len });
    }

    fn unchained(&mut self, element: Element, payload: &[u8], out: &mut Queue) {
        let head = element.head();
        let check = Check::seed(&self.header, self.position).over(payload).over(head.bytes());
        for part in [head.bytes(), payload, &check.0.to_le_bytes()] {
            self.put(part, out);
        }
    }

    #[inline]
    fn put(&mut self, bytes: &[u8], out: &mut Queue) {
        out.extend(bytes);
        self.offset += bytes.len() as u64;
    }

    fn restart(&mut self) {
        self.chain = Check::seed(&self.header, self.position);
        self.coder.restart();
    }
}

/// The longest stream that `len` plain bytes with no flush can give.
pub(crate) fn max_stream_len(options: &EncoderOptions, len: usize) -> usize {
    let header = Header::new(options);
    let shortest_block = header.block_size.min(block::shortest_len(options));
    const { assert!(MAX_BLOCK_HEAD + CHECK_LEN == block::MAX_FRAMING) };
    let framing = block::MAX_FRAMING;
    let entries = if options.index { len / header.span } else { 0 };
    let index = 8 * entries + framing * entries.div_ceil(INDEX_ENTRIES);
    let ends = header.head().bytes().len() + INDEXED_END_LEN;
    len.saturating_add(framing * len.div_ceil(shortest_block) + index + ends)
}
