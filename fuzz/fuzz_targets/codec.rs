//! The codec yields the same messages for every split of any input, and those that were sent.

#![no_main]

use std::io::ErrorKind;

use arbitrary::Arbitrary;
use bytes::{Bytes, BytesMut};
use huffstream::codec::HuffmanCodec;
use huffstream::{DecoderOptions, EncoderOptions, Error};
use huffstream_fuzz::flaky::Schedule;
use huffstream_fuzz::input::Input;
use huffstream_fuzz::outcome::{Outcome, encode_messages, typed};
use huffstream_fuzz::recipe::{Len, Recipe};
use huffstream_fuzz::settings::Receiving;
use tokio_util::codec::{Decoder, Encoder};

const HEADER_START: u8 = 0xF5;

#[derive(Arbitrary, Debug)]
struct Case<'a> {
    cuts: Schedule,
    max_len: Option<Len>,
    traffic: Traffic<'a>,
}

#[derive(Arbitrary, Debug)]
enum Traffic<'a> {
    Any(Receiving, Input<'a>),
    /// The connection closes `lost` bytes early.
    Sent {
        lost: u8,
        recipe: Recipe,
    },
}

libfuzzer_sys::fuzz_target!(|case: Case<'_>| match &case.traffic {
    Traffic::Any(receiving, input) => case.any(&receiving.options(), input),
    Traffic::Sent { lost, recipe } => case.sent(usize::from(*lost), recipe),
});

impl Case<'_> {
    fn codec(&self, sending: EncoderOptions, receiving: DecoderOptions) -> HuffmanCodec {
        let mut codec = HuffmanCodec::with_options(sending, receiving);
        if let Some(max_len) = self.max_len {
            codec.set_max_frame_length(max_len.get());
        }
        codec
    }

    fn any(&self, options: &DecoderOptions, input: &Input<'_>) {
        let coded = input.build(options).coded;
        let received =
            |cuts| receive(&mut self.codec(EncoderOptions::new(), options.clone()), &coded, cuts);
        let (whole, split) = (received(Schedule::default()), received(self.cuts));
        assert_eq!(split.1, whole.1);
        assert!(split.0 == whole.0, "the messages depend on the split");

        // The codec has no single-stream mode.
        let bytes = Outcome::of(&coded, options.clone().single_stream(false), 4096);
        let joined = whole.0.concat();
        // Only the codec goes on where a header follows a stream that has no end mark.
        if let Some(Error::UnknownBlockKind { offset, .. }) = bytes.error
            && coded[offset as usize] == HEADER_START
        {
            return assert!(joined.iter().zip(&bytes.plain).all(|(a, b)| a == b));
        }
        assert!(bytes.plain.starts_with(&joined), "a reader gives {bytes:?}");
        if whole.1.is_none() {
            assert_eq!(joined.len(), bytes.plain.len());
            assert!(matches!(bytes.error, None | Some(Error::Truncated { .. })), "{bytes:?}");
        }
    }

    fn sent(&self, lost: usize, recipe: &Recipe) {
        let (plain, options) = (recipe.plain(), recipe.sending.options());
        let mut codec = self.codec(options.clone(), recipe.sending.counterpart());
        let (mut coded, mut sent) = (BytesMut::new(), Vec::new());
        for message in recipe.parts(&plain) {
            let result = codec.encode(Bytes::copy_from_slice(message), &mut coded);
            if message.len() <= codec.max_frame_length() {
                result.unwrap();
                sent.push(message);
            } else {
                assert_eq!(result.unwrap_err().kind(), ErrorKind::InvalidInput);
            }
        }
        let (expected, ends) = encode_messages(&sent, options);
        assert!(coded == expected, "a refused message left a trace");

        let close = coded.len().saturating_sub(lost);
        let (messages, error) = receive(&mut codec, &coded[..close], self.cuts);
        assert!(messages == sent[..ends.partition_point(|&end| end <= close)]);
        let clean = close == 0 || ends.contains(&close);
        assert_eq!(error, (!clean).then_some(Error::Truncated { offset: close as u64 }));
        if clean {
            let (appended, error) = receive(&mut codec, &coded, self.cuts);
            assert!(appended == sent && error.is_none(), "appending gives {error:?}");
        }
    }
}

/// Feeds the codec as `Framed` does, up to a close.
fn receive(
    codec: &mut HuffmanCodec,
    mut coded: &[u8],
    mut cuts: Schedule,
) -> (Vec<BytesMut>, Option<Error>) {
    let (mut buffer, mut messages, mut closed) = (BytesMut::new(), Vec::new(), false);
    loop {
        match if closed { codec.decode_eof(&mut buffer) } else { codec.decode(&mut buffer) } {
            Ok(Some(message)) => {
                assert!(message.len() <= codec.max_frame_length());
                messages.push(message);
            }
            Ok(None) if closed => return (messages, None),
            Ok(None) => match cuts.next_of(&mut coded) {
                Some(packet) => buffer.extend_from_slice(packet),
                None => closed = true,
            },
            Err(failure) => {
                let error = typed(failure);
                assert_eq!(codec.decode(&mut buffer).map_err(typed), Err(error.clone()));
                return (messages, Some(error));
            }
        }
    }
}
