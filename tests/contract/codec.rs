//! What the message codec promises.

use std::io::{self, ErrorKind};

use bytes::{Bytes, BytesMut};
use fastrand::Rng;
use huffstream::Error;
use huffstream::codec::HuffmanCodec;
use tokio_util::codec::{Decoder, Encoder};

use crate::adapters::{BLOCK, SPAN, outcome, readers, setups, truncated_at, typed};
use crate::samples::{Setup, methods, mixed, noise, text};
use crate::wire::Wire;
use crate::writing::cut;

fn codec(setup: &Setup) -> HuffmanCodec {
    HuffmanCodec::with_options(setup.encoder.clone(), setup.decoder.clone())
}

fn encode(codec: &mut HuffmanCodec, message: &[u8]) -> io::Result<Vec<u8>> {
    let mut coded = BytesMut::new();
    let result = codec.encode(Bytes::copy_from_slice(message), &mut coded);
    assert_eq!(result.is_err(), coded.is_empty());
    result.map(|()| coded.to_vec())
}

/// The coded bytes of each message.
fn pieces(setup: &Setup, messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut codec = codec(setup);
    messages.iter().map(|message| encode(&mut codec, message).unwrap()).collect()
}

/// The messages in `packets` and a close, as `Framed` would get them, and any error.
fn decode<'a>(
    codec: &mut HuffmanCodec,
    packets: impl IntoIterator<Item = &'a [u8]>,
) -> (Vec<Vec<u8>>, Option<Error>) {
    let (mut messages, mut buffer) = (Vec::new(), BytesMut::new());
    let result = packets.into_iter().try_for_each(|packet| {
        buffer.extend_from_slice(packet);
        while let Some(message) = codec.decode(&mut buffer)? {
            messages.push(message.to_vec());
        }
        Ok(())
    });
    let closed = result.and_then(|()| codec.decode_eof(&mut buffer));
    (messages, closed.map(|last| assert_eq!(last, None)).err().map(typed))
}

fn short_messages() -> Vec<Vec<u8>> {
    vec![vec![], b"abracadabra ".repeat(7), vec![], vec![], vec![b'='; 40], noise(6, 1)]
}

#[test]
fn every_split_of_the_input_gives_the_same_messages() {
    // Messages that end at, and that cross, the ends of blocks and of spans.
    let lens = [0, BLOCK, BLOCK, 0, 1, SPAN - 1, 0, 2 * SPAN + 3, 90, 0];
    let (messages, mut rng) = (lens.map(mixed).to_vec(), Rng::with_seed(1));
    for setup in setups() {
        let coded = pieces(&setup, &messages).concat();
        let random = std::iter::repeat_with(|| cut(&coded, &mut rng)).take(10);
        for packets in random.chain([vec![&coded[..]], coded.chunks(1).collect()]) {
            assert_eq!(decode(&mut codec(&setup), packets), (messages.clone(), None));
        }
    }
}

#[test]
fn a_close_is_clean_between_messages_and_an_error_inside_one() {
    let messages = [short_messages(), vec![vec![0; BLOCK + 1]]].concat();
    for setup in setups() {
        let pieces = pieces(&setup, &messages);
        for (whole, piece) in pieces.iter().enumerate() {
            let before = pieces[..whole].concat();
            for len in 0..piece.len() {
                let error = (len > 0).then(|| truncated_at(before.len() + len));
                let outcome = decode(&mut codec(&setup), [&before, &piece[..len]]);
                assert_eq!(outcome, (messages[..whole].to_vec(), error));
            }
        }
    }
}

#[test]
fn every_bit_flip_gives_the_messages_before_it_and_then_a_lasting_error() {
    let messages = short_messages();
    for setup in setups() {
        let pieces = pieces(&setup, &messages);
        for (whole, piece) in pieces.iter().enumerate() {
            for bit in 0..8 * piece.len() {
                let (mut damaged, mut codec) = (pieces.clone(), codec(&setup));
                damaged[whole][bit / 8] ^= 1 << (bit % 8);
                let (read, error) = decode(&mut codec, [&damaged.concat()[..]]);
                assert_eq!(read, messages[..if error.is_some() { whole } else { messages.len() }]);
                assert_eq!(decode(&mut codec, []), (vec![], error));
            }
        }
    }
}

#[test]
fn a_byte_reader_yields_the_messages_joined_and_then_no_end() {
    let messages = [short_messages(), vec![mixed(2 * SPAN), vec![]]].concat();
    for case in readers() {
        let coded = pieces(&case.setup, &messages).concat();
        let expected = (messages.concat(), Some(truncated_at(coded.len())));
        assert_eq!(outcome(&mut case.open(&Wire::holding(&coded))), expected);
    }
}

#[test]
fn a_byte_writers_stream_is_no_message() {
    for setup in setups() {
        let [block, end] = &setup.pieces(&[b"hello"])[..] else { unreachable!() };
        let outcome = decode(&mut codec(&setup), [&block[..], end]);
        assert_eq!(outcome, (vec![], Some(truncated_at(block.len()))));
        assert_eq!(decode(&mut codec(&setup), [&setup.compress(b"")[..]]), (vec![], None));
    }
}

#[test]
fn an_end_mark_does_not_stop_it_even_in_single_stream_mode() {
    for mut setup in setups() {
        setup.decoder = setup.decoder.single_stream(true);
        let coded = [setup.compress(b""), pieces(&setup, &short_messages()).concat()];
        assert_eq!(decode(&mut codec(&setup), [&coded.concat()[..]]), (short_messages(), None));
    }
}

#[test]
fn a_file_of_messages_can_be_appended_to_with_any_method() {
    let setups: Vec<_> = setups().collect();
    let file: Vec<_> =
        setups.iter().flat_map(|setup| pieces(setup, &short_messages())).flatten().collect();
    let expected: Vec<_> = setups.iter().flat_map(|_| short_messages()).collect();
    let with_table = setups.iter().find(|setup| setup.name == "Huffman, trained").unwrap();
    for size in [1, 5, file.len()] {
        assert_eq!(decode(&mut codec(with_table), file.chunks(size)), (expected.clone(), None));
    }
}

#[test]
fn a_new_header_inside_a_message_is_an_error() {
    for setup in setups() {
        // The first block of a longer message.
        let torn = setup.pieces(&[text(BLOCK, 1)]).remove(0);
        let appended = pieces(&setup, &short_messages()).concat();
        let (messages, error) = decode(&mut codec(&setup), [&torn[..], &appended]);
        assert_eq!((messages.len(), error.unwrap().offset()), (0, torn.len() as u64));
    }
}

#[cfg(feature = "arithmetic")]
#[test]
fn a_peer_cannot_switch_to_a_method_that_is_refused() {
    let (huffman, order_two) = (setups().next().unwrap(), setups().last().unwrap());
    let [first, second] =
        [&huffman, &order_two].map(|setup| pieces(setup, &short_messages()).concat());
    let mut codec = codec(&Setup { decoder: huffman.decoder.arithmetic(false), ..huffman });
    let refusal = Error::ArithmeticRefused { offset: first.len() as u64 };
    assert_eq!(decode(&mut codec, [&first[..], &second]), (short_messages(), Some(refusal)));
}

#[test]
fn refusing_to_send_a_message_changes_nothing() {
    let messages = [text(100, 2), text(100, 3)];
    for setup in setups() {
        let (expected, mut codec) = (pieces(&setup, &messages), codec(&setup));
        codec.set_max_frame_length(100);
        assert_eq!(encode(&mut codec, &messages[0]).unwrap(), expected[0]);
        let refusal = encode(&mut codec, &text(101, 4)).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::InvalidInput);
        let offset = expected[0].len() as u64;
        assert_eq!(
            refusal.downcast().ok(),
            Some(Error::MessageTooLong { offset, len: 101, limit: 100 })
        );
        assert_eq!(encode(&mut codec, &messages[1]).unwrap(), expected[1]);
    }
}

#[test]
fn a_received_message_may_reach_the_limit_but_not_pass_it() {
    for setup in setups() {
        for max in [0, 100, BLOCK, SPAN + 1] {
            let messages = [text(max, 5), text(max, 6), text(max + 1, 7), vec![]];
            let mut codec = codec(&setup);
            codec.set_max_frame_length(max);
            let (read, error) = decode(&mut codec, [&pieces(&setup, &messages).concat()[..]]);
            assert_eq!(read, messages[..2]);
            let Some(Error::MessageTooLong { len, limit, .. }) = error else { panic!("{error:?}") };
            assert_eq!((len, limit), (max as u64 + 1, max as u64));
            assert_eq!(decode(&mut codec, []), (vec![], error));
        }
    }
}

#[test]
fn the_default_limit_is_eight_mebibytes() {
    let (mut codec, message) = (HuffmanCodec::new(), vec![7; (8 << 20) + 1]);
    assert_eq!(codec.max_frame_length(), 8 << 20);
    encode(&mut codec, &message).unwrap_err();
    let coded = encode(&mut codec, &message[1..]).unwrap();
    assert!(decode(&mut codec, [&coded[..]]) == (vec![message[1..].to_vec()], None));
}

#[test]
fn an_output_limit_never_yields_part_of_a_message() {
    let messages = [text(10, 8), text(10, 9)];
    for mut setup in setups() {
        for (limit, whole) in [(10, 1), (19, 1), (20, 2)] {
            setup.decoder = setup.decoder.limit(limit);
            let pieces = pieces(&setup, &messages);
            let error = Error::OutputLimit { offset: pieces[0].len() as u64, limit };
            let expected = (messages[..whole].to_vec(), (whole < 2).then_some(error));
            assert_eq!(decode(&mut codec(&setup), [&pieces.concat()[..]]), expected);
        }
    }
}

#[test]
fn short_messages_shrink_through_what_carries_over() {
    let messages: Vec<_> = (0..300).map(|seed| text(60, seed)).collect();
    for setup in methods() {
        let coded = pieces(&setup, &messages)[200..].concat();
        assert!(coded.len() < 100 * 60 * 3 / 4, "{}: {}", setup.name, coded.len());
    }
}

#[test]
#[ignore = "needs urls.10K, from Snappy's test data, in the folder HUFFSTREAM_CORPUS"]
fn lines_of_urls_take_at_most_79_percent() {
    let folder = std::env::var_os("HUFFSTREAM_CORPUS").expect("HUFFSTREAM_CORPUS is not set");
    let urls = std::fs::read(std::path::Path::new(&folder).join("urls.10K")).unwrap();
    for (ending, kept) in [("with", 0), ("without", 1)] {
        let lines = urls.split_inclusive(|&byte| byte == b'\n');
        let lines: Vec<_> = lines.map(|line| line[..line.len() - kept].to_vec()).collect();
        for setup in methods() {
            let coded = pieces(&setup, &lines).concat();
            let percent = 100.0 * coded.len() as f64 / lines.concat().len() as f64;
            println!("{}, {ending} line ends: {percent:.2}%", setup.name);
            assert!(percent <= 79.0);
            assert!(decode(&mut codec(&setup), [&coded[..]]) == (lines.clone(), None));
        }
    }
}
