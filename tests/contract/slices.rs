//! The `Encoder` and `Decoder` state machines, driven by hand.

use huffstream::{Decoder, Encoder, Error, Flush, Status};

use crate::adapters::{BLOCK, SPAN, setups, truncated_at};
use crate::samples::{mixed, text};

/// Slices that hold whole blocks take the direct path, and the others the buffered one.
const SIZES: [usize; 5] = [1, 777, BLOCK, BLOCK + 1, 8 * SPAN];

fn encode(encoder: &mut Encoder, mut plain: &[u8], feed: usize, room: usize) -> Vec<u8> {
    let (mut coded, mut buffer) = (Vec::new(), vec![0; room]);
    loop {
        let input = &plain[..feed.min(plain.len())];
        let flush = if input.len() == plain.len() { Flush::Finish } else { Flush::None };
        let progress = encoder.encode(input, &mut buffer, flush);
        plain = &plain[progress.consumed..];
        coded.extend_from_slice(&buffer[..progress.produced]);
        match progress.status {
            Status::NeedsInput => assert_eq!(progress.consumed, input.len()),
            Status::NeedsOutput => assert_eq!(progress.produced, room),
            Status::StreamEnd => return coded,
        }
    }
}

/// The bytes up to the end or the first error.
fn decode(
    decoder: &mut Decoder,
    coded: &[u8],
    feed: usize,
    room: usize,
) -> (Vec<u8>, Result<(), Error>) {
    let (mut plain, mut buffer) = (Vec::new(), vec![0; room]);
    let fed = coded.chunks(feed).try_for_each(|mut input| {
        loop {
            let progress = decoder.decode(input, &mut buffer)?;
            input = &input[progress.consumed..];
            plain.extend_from_slice(&buffer[..progress.produced]);
            if progress.status != Status::NeedsOutput {
                assert_eq!(input, []);
                return Ok(());
            }
            assert_ne!(progress.produced, 0);
        }
    });
    (plain, fed.and_then(|()| decoder.finish()))
}

#[test]
fn slices_of_any_size_give_the_same_bytes() {
    let plain = mixed(2 * SPAN + 900);
    for setup in setups() {
        let coded = setup.compress(&plain);
        let totals = (plain.len() as u64, coded.len() as u64);
        let mut encoder = Encoder::with_options(setup.encoder);
        let mut decoder = Decoder::with_options(setup.decoder);
        for (feed, room) in SIZES.into_iter().flat_map(|feed| SIZES.map(|room| (feed, room))) {
            assert_eq!(encode(&mut encoder, &plain, feed, room), coded, "{feed} {room}");
            assert_eq!((encoder.total_in(), encoder.total_out()), totals);
            assert_eq!(decode(&mut decoder, &coded, feed, room), (plain.clone(), Ok(())));
            assert_eq!((decoder.total_out(), decoder.total_in()), totals);
            encoder.reset();
            decoder.reset();
        }
    }
}

#[test]
fn reset_forgets_a_stream_that_was_half_done_or_damaged() {
    let plain = text(SPAN + BLOCK + 900, 1);
    for setup in setups() {
        let coded = setup.compress(&plain);
        let mut encoder = Encoder::with_options(setup.encoder);
        let mut decoder = Decoder::with_options(setup.decoder);
        for room in [3, 8 * SPAN] {
            let _ = encoder.encode(&mixed(plain.len()), &mut vec![0; room], Flush::None);
            encoder.reset();
            assert_eq!(encode(&mut encoder, &plain, BLOCK, BLOCK), coded);
            encoder.reset();

            let _ = decoder.decode(&coded[..coded.len() - 20], &mut vec![0; room]).unwrap();
            decoder.finish().unwrap_err();
            decoder.reset();
            assert_eq!(decode(&mut decoder, &coded, BLOCK, BLOCK), (plain.clone(), Ok(())));
            decoder.reset();
        }
    }
}

#[test]
fn an_output_of_exactly_the_right_size_is_enough() {
    let plain = mixed(SPAN);
    for setup in setups() {
        let mut coded = vec![0; setup.compress(&plain).len()];
        let mut encoder = Encoder::with_options(setup.encoder);
        assert_eq!(encoder.encode(&plain, &mut coded, Flush::Finish).status, Status::StreamEnd);
        let late = encoder.encode(b"late", &mut [0; 100], Flush::Finish);
        assert_eq!((late.consumed, late.produced, late.status), (0, 0, Status::StreamEnd));

        let mut output = vec![0; plain.len()];
        let progress = Decoder::with_options(setup.decoder).decode(&coded, &mut output).unwrap();
        assert_eq!((progress.consumed, progress.status), (coded.len(), Status::StreamEnd));
        assert_eq!(output, plain);
    }
}

#[test]
fn good_bytes_come_before_an_error_that_then_lasts() {
    let messages = [text(BLOCK, 2), text(100, 3)];
    for setup in setups() {
        let pieces = setup.pieces(&messages);
        let mut coded = pieces[..2].concat();
        for size in SIZES {
            let mut decoder = Decoder::with_options(setup.decoder.clone());
            let cut = (messages.concat(), Err(truncated_at(coded.len())));
            assert_eq!(decode(&mut decoder, &coded, size, size), cut);
        }
        *coded.last_mut().unwrap() ^= 1;
        for size in SIZES {
            let mut decoder = Decoder::with_options(setup.decoder.clone());
            let (plain, result) = decode(&mut decoder, &coded, size, size);
            let error = result.unwrap_err();
            assert_eq!((&plain, error.offset()), (&messages[0], pieces[0].len() as u64));
            assert_eq!(decoder.decode(&pieces[1], &mut [0; 200]), Err(error.clone()));
            assert_eq!(decoder.finish(), Err(error));
        }
    }
}

#[test]
fn a_single_stream_decoder_leaves_what_follows_unconsumed() {
    for setup in setups() {
        let coded = setup.compress(b"hello");
        let twice = coded.repeat(2);
        for split in 0..coded.len() {
            let mut decoder = Decoder::with_options(setup.decoder.clone().single_stream(true));
            let first = decoder.decode(&twice[..split], &mut [0; 20]).unwrap();
            let second = decoder.decode(&twice[split..], &mut [0; 20]).unwrap();
            assert_eq!((first.status, second.status), (Status::NeedsInput, Status::StreamEnd));
            assert_eq!(first.consumed + second.consumed, coded.len());
            assert_eq!((first.produced + second.produced, decoder.finish()), (5, Ok(())));
        }
    }
}
