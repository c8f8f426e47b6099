//! What coding comes to when nothing gets in the way: the yardstick for every adapter.

use std::fmt;
use std::io::{self, ErrorKind, Read, Write};

use bytes::{Bytes, BytesMut};
use huffstream::codec::HuffmanCodec;
use huffstream::{Decoder, DecoderOptions, EncoderOptions, Error, HuffmanWriter, Status};
use tokio_util::codec::Encoder;

use crate::flaky::{Schedule, retry};

/// One stream of `parts` with a flush between them, and its length after each flush.
pub fn encode(parts: &[&[u8]], options: EncoderOptions) -> (Vec<u8>, Vec<usize>) {
    let (mut writer, mut ends) = (HuffmanWriter::with_options(Vec::new(), options), Vec::new());
    for (i, part) in parts.iter().enumerate() {
        if i > 0 {
            writer.flush().unwrap();
            ends.push(writer.get_ref().len());
        }
        writer.write_all(part).unwrap();
    }
    (writer.finish().unwrap(), ends)
}

/// What the codec sends for `messages`, and its length after each.
pub fn encode_messages(messages: &[&[u8]], options: EncoderOptions) -> (Vec<u8>, Vec<usize>) {
    let mut codec = HuffmanCodec::with_options(options, DecoderOptions::new());
    let (mut coded, mut ends) = (BytesMut::new(), Vec::new());
    for message in messages {
        codec.encode(Bytes::copy_from_slice(message), &mut coded).unwrap();
        ends.push(coded.len());
    }
    (coded.into(), ends)
}

/// The typed error inside an adapter's, whose kind must fit it.
pub fn typed(failure: io::Error) -> Error {
    let kind = failure.kind();
    let error = failure.downcast().expect("a format error");
    match error {
        Error::Truncated { .. } => assert_eq!(kind, ErrorKind::UnexpectedEof),
        _ => assert_eq!(kind, ErrorKind::InvalidData),
    }
    error
}

/// The bytes that a reader hands out, and the error that follows them.
#[derive(PartialEq)]
pub struct Outcome {
    pub plain: Vec<u8>,
    pub error: Option<Error>,
}

impl Outcome {
    /// Gives a [`Decoder`] all of `coded` at once, and `room` bytes of output at a time.
    ///
    /// Both lie in allocations of just their size, where the sanitizer sees one byte too many.
    pub fn of(coded: &[u8], options: DecoderOptions, room: usize) -> Self {
        Self::in_steps(&Box::from(coded), options, room, Schedule::default())
    }

    /// Like [`Self::of`], with the input cut up.
    pub fn in_steps(
        mut coded: &[u8],
        options: DecoderOptions,
        room: usize,
        mut cuts: Schedule,
    ) -> Self {
        let mut decoder = Decoder::with_options(options);
        let (mut plain, mut buffer) = (Vec::new(), vec![0; room.max(1)]);
        let error = loop {
            let progress = match decoder.decode(&coded[..cuts.cut(coded.len())], &mut buffer) {
                Ok(progress) => progress,
                Err(error) => break Some(error),
            };
            coded = &coded[progress.consumed..];
            plain.extend_from_slice(&buffer[..progress.produced]);
            if progress.status != Status::NeedsOutput && progress.consumed == 0 {
                break decoder.finish().err();
            }
        };
        assert_eq!(decoder.total_out(), plain.len() as u64);
        Self { plain, error }
    }

    /// Reads to the end in steps of up to `room` bytes, and once more to see that the end stays.
    pub fn read(reader: &mut dyn Read, room: usize, mut cuts: Schedule) -> Self {
        let (mut plain, mut buffer) = (Vec::new(), vec![0; room.max(1)]);
        let error = loop {
            let room = cuts.cut(buffer.len());
            match retry(|| reader.read(&mut buffer[..room])) {
                Ok(len @ 1..) => plain.extend_from_slice(&buffer[..len]),
                end => break end.err().map(typed),
            }
        };
        let again = retry(|| reader.read(&mut buffer)).map_err(typed);
        assert_eq!(again, error.clone().map_or(Ok(0), Err));
        Self { plain, error }
    }

    #[track_caller]
    pub fn assert_is(&self, plain: &[u8]) {
        assert!(self.error.is_none() && self.plain == plain, "{self:?}, of {}", plain.len());
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let crc = crc32fast::hash(&self.plain);
        write!(f, "{} bytes with CRC {crc:08x}, then {:?}", self.plain.len(), self.error)
    }
}
