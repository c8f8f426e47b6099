//! Turns runs of plain bytes into the elements of a stream.

use alloc::boxed::Box;
use alloc::vec::Vec;

use byteorder::{ByteOrder, LittleEndian};

use super::check::Check;
use super::element::{
    Block, CHECK_LEN, Element, INDEX, INDEX_ENTRIES, INDEXED_END_LEN, Kind, MAX_BLOCK_HEAD,
};
use super::fields::{Head, varint_len};
use super::header::Header;
#[cfg(feature = "arithmetic")]
use crate::arithmetic;
use crate::buffer::Queue;
use crate::{EncoderOptions, Level, Method, huffman};

pub(crate) struct Composer {
    header: Header,
    coder: Coder,
    chain: Check,
    /// The plain bytes of the stream so far.
    position: u64,
    /// The coded bytes composed so far.
    offset: u64,
    /// The coded offset of each restart point after the start, if an index is wanted.
    index: Option<Vec<u64>>,
}

enum Coder {
    Huffman(Box<huffman::BlockEncoder>),
    #[cfg(feature = "arithmetic")]
    Arithmetic(Box<arithmetic::BlockCoder>),
}

impl Composer {
    pub(crate) fn new(options: &EncoderOptions) -> Self {
        let header = Header::new(options);
        let coder = match options.method {
            Method::Huffman => {
                Coder::Huffman(Box::new(huffman::BlockEncoder::new(options, header.block_size)))
            }
            #[cfg(feature = "arithmetic")]
            Method::Arithmetic(order) => {
                Coder::Arithmetic(Box::new(arithmetic::BlockCoder::new(order, options.backend)))
            }
        };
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

    /// The most plain bytes that [`Self::blocks`] takes next.
    #[inline]
    pub(crate) fn block_limit(&self) -> usize {
        self.header.block_limit(self.position)
    }

    /// Composes one block for `plain`, or several where the coder prefers that.
    pub(crate) fn blocks(&mut self, mut plain: &[u8], ends_message: bool, out: &mut Queue) {
        self.start(out);
        let mut previous = None;
        loop {
            let (len, treatment) = self.coder.next_block(plain, previous);
            previous =
                Some(self.block(&plain[..len], treatment, ends_message && len == plain.len(), out));
            plain = &plain[len..];
            if plain.is_empty() {
                return;
            }
        }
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

    fn block(
        &mut self,
        plain: &[u8],
        treatment: Treatment,
        ends_message: bool,
        out: &mut Queue,
    ) -> Kind {
        // Checking first draws the block into the cache, in the order that prefetchers like.
        if self.header.checksums {
            self.chain = self.chain.over(plain);
        }
        let mut block = Block {
            kind: Kind::STORED,
            plain_len: plain.len(),
            payload_len: plain.len(),
            ends_message,
        };
        let coded = match treatment {
            Treatment::Code => self.put_coded(&mut block, plain, out),
            Treatment::Store(kind) => {
                block.kind = kind;
                None
            }
        };
        let head = coded.unwrap_or_else(|| {
            let head = Element::Block(block).head();
            self.put(head.bytes(), out);
            self.put(plain, out);
            head
        });
        if self.header.checksums {
            self.chain = self.chain.over(head.bytes());
            self.put(&self.chain.0.to_le_bytes(), out);
        }
        self.position += plain.len() as u64;
        if !plain.is_empty() && self.header.past_restart(self.position) == 0 {
            self.index.iter_mut().for_each(|index| index.push(self.offset));
            self.restart();
        }
        block.kind
    }

    /// Puts a coded block's head and payload and updates `block`, unless it is better stored.
    #[inline]
    fn put_coded(&mut self, block: &mut Block, plain: &[u8], out: &mut Queue) -> Option<Head> {
        // glibc returns its heap to the system when twice the largest block that it has freed lies
        // unused. Capacity that is never touched thus spares a fresh encoder most page faults.
        out.reserve(2 * plain.len());
        // The head's length depends on the payload's, and rarely differs from this guess.
        let guess = 1 + varint_len(plain.len()) + varint_len(plain.len() / 2);
        (block.kind, block.payload_len) = self.coder.encode(plain, out, guess)?;
        let head = Element::Block(*block).head();
        let head_len = head.bytes().len();
        // Both coders ask for enough space beyond their payload for the longest head.
        let space = out.spare(head_len.max(guess) + block.payload_len);
        if head_len != guess {
            space.copy_within(guess..guess + block.payload_len, head_len);
        }
        space[..head_len].copy_from_slice(head.bytes());
        out.commit(head_len + block.payload_len);
        self.offset += (head_len + block.payload_len) as u64;
        Some(head)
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
        match &mut self.coder {
            Coder::Huffman(coder) => coder.restart(),
            #[cfg(feature = "arithmetic")]
            Coder::Arithmetic(coder) => coder.reset(),
        }
    }
}

/// What is done with a block's bytes.
enum Treatment {
    Code,
    Store(Kind),
}

impl Coder {
    /// How much of `plain` the next block takes, and how. `previous` is the kind of the block
    /// that took the bytes before it in the same run.
    #[inline]
    fn next_block(&self, plain: &[u8], previous: Option<Kind>) -> (usize, Treatment) {
        match (self, previous) {
            _ if plain.is_empty() => (0, Treatment::Store(Kind::STORED)),
            (Self::Huffman(coder), _) => (coder.next_block_len(plain), Treatment::Code),
            #[cfg(feature = "arithmetic")]
            (Self::Arithmetic(_), None) if arithmetic::looks_like_noise(plain) => {
                (arithmetic::TRIAL_LEN, Treatment::Code)
            }
            #[cfg(feature = "arithmetic")]
            (Self::Arithmetic(_), Some(Kind::STORED)) => {
                (plain.len(), Treatment::Store(Kind::Noise))
            }
            #[cfg(feature = "arithmetic")]
            (Self::Arithmetic(_), _) => (plain.len(), Treatment::Code),
        }
    }

    /// Codes into the spare space of `out` after `skip` bytes. Gives the kind and the payload's
    /// length, or `None` for a stored block.
    fn encode(&mut self, plain: &[u8], out: &mut Queue, skip: usize) -> Option<(Kind, usize)> {
        match self {
            Self::Huffman(coder) => {
                coder.encode(plain, out, skip).map(|(coding, len)| (Kind::Huffman(coding), len))
            }
            #[cfg(feature = "arithmetic")]
            Self::Arithmetic(coder) => {
                let space = out.spare(MAX_BLOCK_HEAD + plain.len());
                coder
                    .encode(plain, &mut space[skip..][..plain.len() - 1])
                    .map(|len| (Kind::Arithmetic, len))
            }
        }
    }
}

/// The longest stream that `len` plain bytes with no flush can give.
pub(crate) fn max_stream_len(options: &EncoderOptions, len: usize) -> usize {
    let header = Header::new(options);
    let shortest_block = header.block_size.min(match (options.method, options.level) {
        (Method::Huffman, Level::Default) => usize::MAX,
        (Method::Huffman, Level::Best) => huffman::MIN_PIECE,
        #[cfg(feature = "arithmetic")]
        (Method::Arithmetic(_), _) => arithmetic::TRIAL_LEN,
    });
    let framing = MAX_BLOCK_HEAD + CHECK_LEN;
    let entries = if options.index { len / header.span } else { 0 };
    let index = 8 * entries + framing * entries.div_ceil(INDEX_ENTRIES);
    let ends = header.head().bytes().len() + INDEXED_END_LEN;
    len.saturating_add(framing * len.div_ceil(shortest_block) + index + ends)
}
