//! What every decompressing reader promises.

use std::io::{BufRead, ErrorKind, Read, Write};

use huffstream::{Error, HuffmanReader};

use crate::adapters::{BLOCK, SPAN, outcome, readers, setups, truncated_at, typed, writers};
use crate::samples::{mixed, noise, text};
use crate::wire::{Wire, read_retrying, retry};

/// Four short blocks that Huffman codes in different ways.
fn messages() -> [Vec<u8>; 4] {
    [b"abracadabra ".repeat(7), vec![b'='; 40], noise(6, 1), b"a bad cab, a drab car".to_vec()]
}

/// How many plain bytes the pieces that end by `offset` hold.
fn plain_before(offset: usize, pieces: &[Vec<u8>], messages: &[Vec<u8>]) -> usize {
    let whole = (1..=messages.len()).filter(|&n| pieces[..n].concat().len() <= offset).count();
    messages[..whole].concat().len()
}

#[test]
fn a_new_reader_does_no_io_and_an_empty_read_changes_nothing() {
    for case in readers() {
        let wire = Wire::holding(&case.setup.compress(b"hello"));
        let mut reader = case.open(&wire);
        assert_eq!(reader.read(&mut []).unwrap(), 0);
        assert_eq!((wire.state().calls, reader.totals()), (0, (0, 0)));
        reader.read_exact(&mut [0; 2]).unwrap();
        assert_eq!(reader.read(&mut []).unwrap(), 0);
        assert_eq!(outcome(&mut reader), (b"llo".to_vec(), None));
    }
}

#[test]
fn any_reader_reads_any_writer() {
    // Enough for several threads to have work.
    let plain = mixed(600 << 10);
    let chosen = |name| matches!(name, "Huffman" | "order 0");
    for writing in writers().filter(|case| chosen(case.setup.name)) {
        let wire = Wire::default();
        let mut writer = (writing.open_with)(wire.clone(), writing.setup.encoder.index(true));
        writer.write_all(&plain).unwrap();
        writer.try_finish().unwrap();
        for reading in readers().filter(|case| case.setup.name == "Huffman") {
            let mut reader = reading.open(&Wire::holding(&wire.sent()));
            assert!(outcome(&mut reader) == (plain.clone(), None));
            assert_eq!(reader.totals(), (writer.totals().1, writer.totals().0));
        }
    }
}

#[test]
fn reading_resumes_after_transient_errors_at_every_byte() {
    let plain = mixed(SPAN + 900);
    for case in readers() {
        let coded = case.setup.compress(&plain);
        for (pace, size) in [(1, BLOCK), (700, 1), (usize::MAX, BLOCK - 1), (333, 2 * SPAN)] {
            let mut reader = case.open(&Wire::holding(&coded).paced(pace).flaky());
            assert_eq!(read_retrying(&mut reader, size), plain);
            assert_eq!(retry(|| reader.read(&mut [0])).unwrap(), 0);
        }
    }
}

#[test]
fn errors_of_the_source_keep_their_kind() {
    for case in readers() {
        let wire = Wire::holding(&case.setup.compress(b"hello"));
        let mut reader = case.open(&wire);
        for kind in [ErrorKind::ConnectionReset, ErrorKind::UnexpectedEof, ErrorKind::InvalidData] {
            wire.fail_with(Some(kind));
            assert_eq!(reader.read(&mut [0]).unwrap_err().kind(), kind);
            assert_eq!(reader.fill_buf().unwrap_err().kind(), kind);
        }
        wire.fail_with(None);
        assert_eq!(outcome(&mut reader), (b"hello".to_vec(), None));
    }
}

#[test]
fn a_flushed_message_is_read_without_waiting_for_more() {
    let messages = [text(50, 2), text(SPAN + 5, 3), vec![1], noise(BLOCK, 4)];
    for case in readers() {
        let wire = Wire::default();
        wire.state().open = true;
        let mut reader = case.open(&wire);
        for (message, piece) in messages.iter().zip(case.setup.pieces(&messages)) {
            wire.state().incoming.extend(piece);
            let mut buffer = vec![0; 2 * SPAN];
            let mut len = 0;
            while len < message.len() {
                len += reader.read(&mut buffer[len..]).unwrap();
            }
            assert_eq!(buffer[..len], message[..]);
            assert_eq!(reader.read(&mut buffer).unwrap_err().kind(), ErrorKind::WouldBlock);
        }
    }
}

#[test]
fn bytes_that_are_held_are_returned_without_touching_the_source() {
    for case in readers() {
        let wire = Wire::holding(&case.setup.pieces(&[b"one\ntwo\nthree"])[0]);
        let mut reader = case.open(&wire);
        assert_eq!(reader.skip_until(b'\n').unwrap(), 4);
        let (calls, mut buffer) = (wire.state().calls, [0; 100]);
        assert_eq!(reader.fill_buf().unwrap(), b"two\nthree");
        reader.consume(4);
        assert_eq!(reader.read(&mut buffer).unwrap(), 5);
        assert_eq!((&buffer[..5], wire.state().calls), (&b"three"[..], calls));
        assert_eq!(reader.totals().1, 13);
    }
}

#[test]
fn every_truncation_gives_the_whole_blocks_and_then_an_error() {
    let (messages, plain) = (messages(), messages().concat());
    for case in readers() {
        let pieces = case.setup.pieces(&messages);
        let coded = pieces.concat();
        for len in 0..coded.len() {
            let mut reader = case.open(&Wire::holding(&coded[..len]));
            let good = plain[..plain_before(len, &pieces, &messages)].to_vec();
            assert_eq!(outcome(&mut reader), (good, Some(truncated_at(len))));
            assert_eq!(outcome(&mut reader), (vec![], Some(truncated_at(len))));
        }
    }
}

#[test]
fn every_bit_flip_gives_the_blocks_before_it_and_then_a_lasting_error() {
    let (messages, plain) = (messages(), messages().concat());
    for case in readers() {
        let pieces = case.setup.pieces(&messages);
        let coded = pieces.concat();
        let mut reader = case.open(&Wire::default());
        for bit in 0..8 * coded.len() {
            let wire = Wire::holding(&coded);
            wire.state().incoming[bit / 8] ^= 1 << (bit % 8);
            if reader.reset(wire.clone()).is_none() {
                reader = case.open(&wire);
            }
            let (read, error) = outcome(&mut reader);
            let good = if error.is_some() {
                plain_before(bit / 8, &pieces, &messages)
            } else {
                // The bit carried no information.
                plain.len()
            };
            assert_eq!(read, plain[..good], "bit {bit}: {error:?}");
            assert_eq!(outcome(&mut reader), (vec![], error), "bit {bit}");
        }
    }
}

#[test]
fn damage_in_long_blocks_never_gives_wrong_bytes() {
    let plain = mixed(4 * BLOCK);
    for setup in setups() {
        let coded = setup.compress(&plain);
        let mut reader = HuffmanReader::with_options(Wire::default(), setup.decoder);
        for bit in (0..8 * coded.len()).step_by(211) {
            reader.reset(Wire::holding(&coded));
            reader.get_ref().state().incoming[bit / 8] ^= 1 << (bit % 8);
            let (read, error) = outcome(&mut reader);
            assert!(plain.starts_with(&read) && (error.is_some() || read == plain), "bit {bit}");
        }
    }
}

#[test]
fn a_failed_read_leaves_no_unchecked_bytes_in_the_buffer() {
    for case in readers() {
        let mut block = case.setup.pieces(&[[b'x'; 64]]).remove(0);
        *block.last_mut().unwrap() ^= 1;
        let mut buffer = [0; 100];
        let error = typed(case.open(&Wire::holding(&block)).read(&mut buffer).unwrap_err());
        assert!(matches!(error, Error::ChecksumMismatch { .. }));
        assert_eq!(buffer, [0; 100]);
    }
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_noticed() {
    // Two blocks make a span, so whole spans move too. Piece 6 is the end mark.
    let messages = [0, 1, 2, 3, 4, 5].map(|seed| text(BLOCK, seed));
    let orders: [&[usize]; 8] = [
        &[0, 2, 3, 4, 5, 6],
        &[0, 1, 4, 5, 6],
        &[0, 1, 2, 3, 4, 6],
        &[0, 1, 2, 3, 6],
        &[0, 1, 1, 2, 3, 4, 5, 6],
        &[0, 1, 2, 3, 2, 3, 4, 5, 6],
        &[0, 1, 3, 2, 4, 5, 6],
        &[0, 1, 4, 5, 2, 3, 6],
    ];
    for case in readers() {
        let pieces = case.setup.pieces(&messages);
        for order in orders {
            let coded: Vec<_> = order.iter().flat_map(|&i| pieces[i].clone()).collect();
            let good = order.iter().enumerate().take_while(|&(place, &i)| place == i).count();
            let (read, error) = outcome(&mut case.open(&Wire::holding(&coded)));
            assert_eq!(read, messages[..good].concat(), "{order:?}");
            assert_eq!(error.unwrap().offset(), pieces[..good].concat().len() as u64, "{order:?}");
        }
    }
}

#[test]
fn concatenated_streams_of_any_methods_decode_as_one() {
    let (mut plain, mut coded) = (Vec::new(), Vec::new());
    for (seed, setup) in (0..).zip(setups().chain(setups())) {
        let part = text(BLOCK + 9, seed);
        coded.extend([setup.compress(&part), setup.compress(b"")].concat());
        plain.extend(part);
    }
    let has_table = |name| name == "Huffman, trained";
    for case in readers().filter(|case| has_table(case.setup.name) && !case.is_single_stream()) {
        for pace in [1, usize::MAX] {
            let mut reader = case.open(&Wire::holding(&coded).paced(pace));
            assert_eq!(outcome(&mut reader), (plain.clone(), None));
        }
    }
}

#[test]
fn other_bytes_after_an_end_mark_are_refused_after_the_data() {
    for case in readers().filter(|case| !case.is_single_stream()) {
        let coded = case.setup.compress(b"hello");
        let trailing = Error::TrailingData { offset: coded.len() as u64 };
        let tails: [(&[u8], _); 3] = [
            (b"\0", trailing.clone()),
            (b"\x1F\x8B\x08", trailing),
            (&coded[..2], truncated_at(coded.len() + 2)),
        ];
        for (tail, error) in tails {
            let mut reader = case.open(&Wire::holding(&[&coded, tail].concat()));
            assert_eq!(outcome(&mut reader), (b"hello".to_vec(), Some(error)));
        }
    }
}

#[test]
fn single_stream_mode_gives_back_every_byte_after_the_end_mark() {
    let plain = text(BLOCK + 9, 5);
    for case in readers() {
        let coded = case.setup.compress(&plain);
        for (tail, pace) in [(noise(20_000, 6), usize::MAX), (coded.clone(), 7), (vec![1], 1)] {
            let wire = Wire::holding(&[&coded[..], &tail].concat()).paced(pace);
            let options = case.setup.decoder.clone().single_stream(true);
            let mut reader = (case.open_with)(wire.clone(), options);
            assert_eq!(outcome(&mut reader), (plain.clone(), None));
            assert_eq!(outcome(&mut reader), (vec![], None));
            let read_ahead = reader.read_ahead();
            assert_eq!(outcome(&mut read_ahead.chain(wire)).0, tail);
        }
    }
}

#[test]
fn single_stream_mode_ends_while_the_source_stays_open() {
    for case in readers().filter(|case| case.adapter != "DecompressWriter") {
        let wire = Wire::holding(&case.setup.compress(b"hello"));
        wire.state().open = true;
        let mut reader = (case.open_with)(wire, case.setup.decoder.single_stream(true));
        assert_eq!(outcome(&mut reader), (b"hello".to_vec(), None));
    }
}

#[test]
fn an_output_limit_lets_exactly_that_many_bytes_through() {
    let plain = text(2 * BLOCK + 10, 7);
    for case in readers() {
        let coded = match case.is_single_stream() {
            true => case.setup.compress(&plain),
            false => plain.chunks(BLOCK + 5).flat_map(|half| case.setup.compress(half)).collect(),
        };
        for len in [0, 1, BLOCK, BLOCK + 5, BLOCK + 6, plain.len() - 1, plain.len()] {
            let options = case.setup.decoder.clone().limit(len as u64);
            let one_shot = huffstream::decompress_with_options(&coded, options.clone());
            let mut reader = (case.open_with)(Wire::holding(&coded), options);
            let (read, error) = outcome(&mut reader);
            assert_eq!((read, &error), (plain[..len].to_vec(), &one_shot.err()));
            match error {
                Some(Error::OutputLimit { limit, .. }) => {
                    assert!(limit == len as u64 && len < plain.len());
                }
                _ => assert_eq!((error.clone(), len), (None, plain.len())),
            }
            assert_eq!(outcome(&mut reader), (vec![], error));
        }
    }
}
