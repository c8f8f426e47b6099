//! Whole messages over `tokio_util::codec::Framed`.

use std::io::{self, ErrorKind};
use std::mem;

use bytes::{Buf, Bytes, BytesMut};
use tokio_util::codec;

use crate::buffer::{BurstWatch, Queue};
use crate::frame::{Content, Element, Step};
use crate::{Decoder, DecoderOptions, Encoder, EncoderOptions, Error};

/// The same as `LengthDelimitedCodec`'s.
const DEFAULT_MAX_LEN: usize = 8 << 20;

/// Messages of up to this length are cut from one reused buffer. A longer one gets memory of its
/// own, which is freed with it, and whose allocation is little beside its decoding.
const MAX_SHARED_LEN: usize = 128 << 10;

/// Compresses messages and keeps their boundaries. It takes the place of `LengthDelimitedCodec`.
///
/// One message in gives the same message out, an empty one too. Tables and adaptive models carry
/// over from message to message, which is what makes short ones shrink. So a codec serves one
/// connection, and every message that it encodes must reach the peer, in order.
///
/// A close inside a message gives `UnexpectedEof`, and a close between messages is a clean end.
/// An encoder is never told of a close, so it writes no end mark: **whole messages lost at the end
/// go unnoticed**. A [`HuffmanReader`](crate::HuffmanReader) given its output yields the messages
/// joined, then `UnexpectedEof`.
///
/// Between messages, the output of another codec may follow, so a file of messages can be appended
/// to. Only a codec reads such a file past the first writer's part.
///
/// ```
/// use bytes::Bytes;
/// use futures_util::{SinkExt, StreamExt};
/// use huffstream::codec::HuffmanCodec;
/// use tokio_util::codec::Framed;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> std::io::Result<()> {
/// let (near, far) = tokio::io::duplex(1024);
/// let mut client = Framed::new(near, HuffmanCodec::new());
/// let mut server = Framed::new(far, HuffmanCodec::new());
/// client.send(Bytes::from("abracadabra")).await?;
/// assert_eq!(server.next().await.unwrap()?, "abracadabra");
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct HuffmanCodec {
    encoder: Encoder,
    decoder: Decoder,
    message: Message,
    /// Watches the lengths of the messages that are sent.
    sent: BurstWatch,
}

impl HuffmanCodec {
    /// A codec with the default options, for messages of up to 8 MiB.
    pub fn new() -> Self {
        Self::with_options(EncoderOptions::new(), DecoderOptions::new())
    }

    /// A codec with the given options. It sends with either method, and receives both.
    ///
    /// [`DecoderOptions::limit`] counts all messages together. For a limit on each, see
    /// [`set_max_frame_length`](Self::set_max_frame_length). [`EncoderOptions::index`] and
    /// [`DecoderOptions::single_stream`] have no effect.
    pub fn with_options(sending: EncoderOptions, receiving: DecoderOptions) -> Self {
        Self {
            // With no end mark to follow, an index would only grow.
            encoder: Encoder::with_options(sending.index(false)),
            // A codec cannot end its `Framed`, which would go on to buffer all that the peer sends.
            decoder: Decoder::with_options(receiving.single_stream(false)),
            message: Message { max_len: DEFAULT_MAX_LEN, ..Message::default() },
            sent: BurstWatch::default(),
        }
    }

    /// The most plain bytes in a message, sent or received.
    pub fn max_frame_length(&self) -> usize {
        self.message.max_len
    }

    /// Sets the most plain bytes in a message. A longer one gives [`Error::MessageTooLong`].
    ///
    /// Sending one fails with `InvalidInput` and changes nothing. Receiving one fails with
    /// `InvalidData`, for good, before the block that passes the limit is decoded.
    pub fn set_max_frame_length(&mut self, bytes: usize) {
        self.message.max_len = bytes;
    }
}

impl Default for HuffmanCodec {
    fn default() -> Self {
        Self::new()
    }
}

impl codec::Encoder<Bytes> for HuffmanCodec {
    type Error = io::Error;

    fn encode(&mut self, message: Bytes, coded: &mut BytesMut) -> io::Result<()> {
        self.message
            .admit(message.len(), self.encoder.total_out())
            .map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))?;
        // `Framed` never shrinks its write buffer, which had to hold the longest message whole. While
        // output is waiting, that counts towards the buffer's use.
        if self.sent.is_over(coded.len() + message.len()) {
            *coded = BytesMut::from(&coded[..]);
        }
        let mut rest = &message[..];
        loop {
            rest = &rest[self.encoder.push_message(rest)..];
            coded.extend_from_slice(self.encoder.pending());
            self.encoder.advance(self.encoder.pending().len());
            if rest.is_empty() {
                return Ok(());
            }
        }
    }
}

impl codec::Decoder for HuffmanCodec {
    type Item = BytesMut;
    type Error = io::Error;

    fn decode(&mut self, coded: &mut BytesMut) -> io::Result<Option<BytesMut>> {
        loop {
            if !self.message.begun && self.decoder.read_ahead().is_empty() {
                self.decoder.allow_new_stream(coded)?;
            }
            // The plain length of the block being decoded, if it is the last of its message.
            let (mut rest, mut last_len) = (&coded[..], None);
            let step = self.decoder.step_into(&mut rest, |unit, offset| {
                if let Content::Element(Element::Block(block)) = unit.content {
                    last_len = block.ends_message.then_some(block.plain_len);
                }
                self.message.space_for(unit.content, offset)
            });
            coded.advance(coded.len() - rest.len());
            match step.inspect_err(|_| self.message.discard())? {
                // A block that the output limit cut short produces nothing; the next step fails.
                Step::Unit { produced } if last_len == Some(produced) => {
                    return Ok(Some(self.message.take()));
                }
                Step::Unit { .. } => {}
                Step::NeedsInput | Step::End => return Ok(None),
            }
        }
    }

    fn decode_eof(&mut self, coded: &mut BytesMut) -> io::Result<Option<BytesMut>> {
        let message = self.decode(coded)?;
        if message.is_none() && (self.message.begun || !self.decoder.read_ahead().is_empty()) {
            self.decoder.finish()?;
        }
        Ok(message)
    }
}

/// The message being received.
#[derive(Default)]
struct Message {
    /// Holds a message that is one block of at most [`MAX_SHARED_LEN`] bytes.
    shared: BytesMut,
    /// Holds any other. Unlike a `BytesMut`, it can fail to grow without aborting.
    own: Queue,
    burst: BurstWatch,
    max_len: usize,
    /// Whether any of it has arrived. A stream's header is part of its first message.
    begun: bool,
}

impl Message {
    fn admit(&self, len: usize, offset: u64) -> Result<(), Error> {
        if len > self.max_len {
            let (len, limit) = (len as u64, self.max_len as u64);
            return Err(Error::MessageTooLong { offset, len, limit });
        }
        Ok(())
    }

    /// Where the plain bytes of the unit at `offset` go.
    fn space_for(&mut self, content: Content, offset: u64) -> Result<&mut [u8], Error> {
        match content {
            Content::Header(_) => self.begun = true,
            Content::Element(Element::Block(block)) => {
                self.begun = true;
                return self.space_for_block(block.plain_len, block.ends_message, offset);
            }
            Content::Element(Element::Skippable { .. }) => {}
            // A byte writer's stream, which marks no messages.
            Content::Element(Element::End { .. }) if !self.own.is_empty() => {
                return Err(Error::Truncated { offset });
            }
            Content::Element(Element::End { .. }) => self.begun = false,
        }
        Ok(&mut [])
    }

    fn space_for_block(&mut self, len: usize, last: bool, offset: u64) -> Result<&mut [u8], Error> {
        let total = self.own.len() + len;
        self.admit(total, offset)?;
        if last && self.own.is_empty() && len <= MAX_SHARED_LEN {
            self.shared.resize(len, 0);
            return Ok(&mut self.shared);
        }
        if !self.own.try_reserve(len, if last { total } else { self.max_len }) {
            return Err(Error::OutOfMemory { offset, len: total as u64 });
        }
        Ok(self.own.grow(len))
    }

    /// Hands over the complete message.
    fn take(&mut self) -> BytesMut {
        self.begun = false;
        if !self.own.is_empty() {
            // Neither conversion copies.
            return Bytes::from(mem::take(&mut self.own).into_vec()).into();
        }
        match self.burst.is_over(self.shared.len()) {
            true => mem::take(&mut self.shared),
            false => self.shared.split(),
        }
    }

    /// Frees a message that can never be completed.
    fn discard(&mut self) {
        (self.shared, self.own) = Default::default();
    }
}

impl core::fmt::Debug for Message {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{} of at most {} bytes", self.own.len(), self.max_len)
    }
}
