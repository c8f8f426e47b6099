//! What every compressing writer promises.

use std::io::{ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use fastrand::Rng;
use huffstream::{Backend, Error, HuffmanReader};

use crate::adapters::{BLOCK, SPAN, outcome, setups, truncated_at, writers};
use crate::samples::{mixed, noise, text};
use crate::wire::{Wire, retry, write_retrying};

/// Cuts `bytes` into pieces that are empty, tiny, about a block, or longer than a span.
pub fn cut<'a>(mut bytes: &'a [u8], rng: &mut Rng) -> Vec<&'a [u8]> {
    let mut pieces = Vec::new();
    while !bytes.is_empty() {
        let lens = [0, 1, rng.usize(..300), BLOCK, rng.usize(..BLOCK), rng.usize(..2 * SPAN)];
        let len = lens[rng.usize(..lens.len())].min(bytes.len());
        pieces.extend(bytes.split_off(..len));
    }
    pieces
}

#[test]
fn a_new_writer_does_no_io_and_its_flush_adds_nothing() {
    for case in writers() {
        let wire = Wire::default();
        let mut writer = case.open(&wire);
        assert_eq!((wire.state().calls, writer.totals()), (0, (0, 0)));
        assert_eq!(writer.write(&[]).unwrap(), 0);
        writer.flush().unwrap();
        assert_eq!(wire.sent(), []);
    }
}

#[test]
fn after_a_flush_the_peer_can_decode_everything() {
    let plain = mixed(3 * SPAN);
    for case in writers() {
        let (wire, mut written) = (Wire::default(), 0);
        let mut writer = case.open(&wire);
        for message in cut(&plain, &mut Rng::with_seed(1)) {
            writer.write_all(message).unwrap();
            writer.flush().unwrap();
            written += message.len();
            let sent = wire.sent();
            assert_eq!(wire.state().flushed, sent.len());
            assert_eq!(writer.totals(), (written as u64, sent.len() as u64));
            let mut peer = HuffmanReader::with_options(&sent[..], case.setup.decoder.clone());
            let expected = (plain[..written].to_vec(), Some(truncated_at(sent.len())));
            assert_eq!(outcome(&mut peer), expected);
            writer.flush().unwrap();
            assert_eq!(wire.sent(), sent);
        }
    }
}

#[test]
fn the_stream_depends_on_the_flushes_and_not_on_the_writes() {
    let (plain, mut rng) = (mixed(4 * SPAN), Rng::with_seed(2));
    for case in writers() {
        for _ in 0..4 {
            let (wire, messages) = (Wire::default(), cut(&plain, &mut rng));
            let mut writer = case.open(&wire);
            for message in &messages {
                cut(message, &mut rng).iter().for_each(|piece| writer.write_all(piece).unwrap());
                writer.flush().unwrap();
            }
            writer.try_finish().unwrap();
            assert_eq!(wire.sent(), case.setup.pieces(&messages).concat());
            assert_eq!(case.setup.decompress(&wire.sent()).unwrap(), plain);
        }
    }
}

#[test]
fn every_back_end_writes_and_reads_the_same_stream() {
    let plain = mixed(4 * SPAN + 77);
    for mut setup in setups() {
        let expected = setup.compress(&plain);
        for backend in Backend::available() {
            setup.encoder = setup.encoder.backend(backend);
            setup.decoder = setup.decoder.backend(backend);
            assert_eq!(setup.compress(&plain), expected, "{backend:?}");
            assert_eq!(setup.decompress(&expected).unwrap(), plain, "{backend:?}");
        }
    }
}

#[test]
fn transient_errors_at_every_byte_change_nothing() {
    let plain = mixed(SPAN + 900);
    let messages = [&plain[..40], &plain[40..SPAN + 100], &plain[SPAN + 100..]];
    for case in writers() {
        for pace in [1, 1000] {
            let wire = Wire::default().paced(pace).flaky();
            let mut writer = case.open(&wire);
            for (i, message) in messages.iter().enumerate() {
                write_retrying(&mut writer, message);
                retry(|| if i < 2 { writer.flush() } else { writer.try_finish() }).unwrap();
            }
            assert_eq!(wire.sent(), case.setup.pieces(&messages).concat());
            assert_eq!(wire.state().flushed, writer.totals().1 as usize);
        }
    }
}

#[test]
fn a_write_that_fails_has_taken_nothing() {
    let plain = text(2 << 20, 3);
    for case in writers().filter(|case| matches!(case.setup.name, "Huffman" | "order 0")) {
        let (wire, mut taken) = (Wire::default(), 0);
        let mut writer = case.open(&wire);
        wire.fail_with(Some(ErrorKind::BrokenPipe));
        let error = loop {
            assert!(taken < plain.len(), "the writer holds everything back");
            match writer.write(&plain[taken..]) {
                Ok(len) => taken += len,
                Err(error) => break error,
            }
        };
        assert_eq!((error.kind(), writer.totals()), (ErrorKind::BrokenPipe, (taken as u64, 0)));
        wire.fail_with(None);
        writer.write_all(&plain[taken..][..100]).unwrap();
        writer.try_finish().unwrap();
        assert!(wire.sent() == case.setup.compress(&plain[..taken + 100]));
    }
}

#[test]
fn an_inner_writer_that_takes_nothing_gives_write_zero() {
    for case in writers() {
        let mut writer = case.open(&Wire::default().paced(0));
        writer.write_all(b"hello").unwrap();
        assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::WriteZero);
        assert_eq!(writer.write(b"more").unwrap_err().kind(), ErrorKind::WriteZero);
        assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::WriteZero);
    }
}

#[test]
fn a_stream_is_finished_once_and_then_takes_no_writes() {
    for case in writers() {
        for plain in [&b""[..], b"x", &text(SPAN, 4)] {
            let wire = Wire::default();
            let mut writer = case.open(&wire);
            writer.write_all(plain).unwrap();
            writer.try_finish().unwrap();
            assert_eq!(wire.state().flushed, writer.totals().1 as usize);
            assert!(writer.write(b"late").is_err());
            writer.try_finish().unwrap();
            writer.flush().unwrap();
            drop(writer);
            assert_eq!(wire.sent(), case.setup.compress(plain));
            assert_eq!(case.setup.decompress(&wire.sent()).unwrap(), plain);
        }
    }
}

#[test]
fn finish_returns_the_inner_writer_or_its_error() {
    for case in writers() {
        let Some(finished) = case.open(&Wire::default()).finish() else { continue };
        assert_eq!(finished.unwrap().sent(), case.setup.compress(b""));
        let wire = Wire::default();
        wire.fail_with(Some(ErrorKind::StorageFull));
        assert_eq!(case.open(&wire).finish().unwrap().unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(wire.state().calls, 1);
    }
}

#[test]
fn finishing_reports_a_write_that_fails_only_at_the_flush() {
    for case in writers() {
        let wire = Wire::default();
        wire.state().late_fault = Some(ErrorKind::StorageFull);
        let mut writer = case.open(&wire);
        assert_eq!(writer.try_finish().unwrap_err().kind(), ErrorKind::StorageFull);
        assert!(writer.reset(Wire::default()).is_none_or(|reset| reset.is_err()));
        assert!(writer.finish().is_none_or(|finished| finished.is_err()));
    }
}

#[test]
fn reset_finishes_one_stream_and_starts_the_next_afresh() {
    let plain = text(SPAN + 500, 5);
    for case in writers() {
        let (mut writer, second) = (case.open(&Wire::default()), Wire::default());
        writer.write_all(&plain).unwrap();
        let Some(first) = writer.reset(second.clone()) else { continue };
        assert_eq!(first.unwrap().sent(), case.setup.compress(&plain));
        assert_eq!(writer.totals(), (0, 0));
        writer.write_all(&plain[7..]).unwrap();
        writer.try_finish().unwrap();
        assert_eq!(second.sent(), case.setup.compress(&plain[7..]));
    }
}

#[test]
fn a_drop_finishes_a_blocking_stream_and_truncates_an_async_one() {
    for case in writers() {
        let wire = Wire::default();
        case.open(&wire).write_all(b"hello").unwrap();
        let expected = if case.is_async() { Err(truncated_at(0)) } else { Ok(b"hello".to_vec()) };
        assert_eq!(case.setup.decompress(&wire.sent()), expected);
    }
}

#[test]
fn a_stream_that_was_given_up_reads_as_truncated() {
    for case in writers() {
        for ending in ["abort", "option", "panic", "failed write", "failed flush"] {
            let wire = Wire::default();
            let options = case.setup.encoder.clone().finish_on_drop(ending != "option");
            let mut writer = (case.open_with)(wire.clone(), options);
            writer.write_all(b"half a backup").unwrap();
            writer.flush().unwrap();
            match ending {
                "abort" => drop(writer.abort()),
                "option" => drop(writer),
                "panic" => {
                    let unwind = AssertUnwindSafe(move || {
                        let _dropped = writer;
                        resume_unwind(Box::new(()))
                    });
                    assert!(catch_unwind(unwind).is_err());
                }
                _ => {
                    writer.write_all(if ending == "failed write" { b"more" } else { b"" }).unwrap();
                    wire.fail_with(Some(ErrorKind::TimedOut));
                    writer.flush().unwrap_err();
                    wire.fail_with(None);
                    drop(writer);
                }
            }
            let result = case.setup.decompress(&wire.sent());
            assert!(matches!(result, Err(Error::Truncated { .. })), "{ending}: {result:?}");
        }
    }
}

#[test]
fn a_drop_finishes_after_a_recovery_and_ignores_a_new_failure() {
    for case in writers().filter(|case| !case.is_async()) {
        let wire = Wire::default().flaky();
        let mut writer = case.open(&wire);
        writer.write_all(b"hello").unwrap();
        retry(|| writer.flush()).unwrap();
        wire.fail_with(None);
        drop(writer);
        assert_eq!(case.setup.decompress(&wire.sent()).unwrap(), b"hello");

        let wire = Wire::default();
        wire.fail_with(Some(ErrorKind::BrokenPipe));
        drop(case.open(&wire));
        assert_eq!(wire.state().calls, 1);
    }
}

#[test]
fn one_byte_writes_are_gathered_into_whole_blocks() {
    let plain = mixed(8 * BLOCK);
    for case in writers() {
        let wire = Wire::default();
        let mut writer = case.open(&wire);
        plain.chunks(1).for_each(|byte| writer.write_all(byte).unwrap());
        writer.try_finish().unwrap();
        assert_eq!(wire.sent(), case.setup.compress(&plain));
        // The blocks, the end mark and a flush.
        assert!(wire.state().calls <= 8 + 2);
    }
}

#[test]
fn no_stream_is_longer_than_max_compressed_len() {
    for mut setup in setups() {
        for (block_size, index) in [(1 << 10, true), (BLOCK, false)] {
            setup.encoder = setup.encoder.block_size(block_size).index(index);
            for len in [0, 1, 2, 127, 128, 300, 1023, 1025, BLOCK - 1, BLOCK, 3 * SPAN + 1] {
                // Bytes of 7 bits barely repay a table.
                let tempting = noise(len, 7).iter().map(|byte| byte / 2).collect();
                for plain in [noise(len, 6), tempting] {
                    let (coded, bound) = (setup.compress(&plain), &setup.encoder);
                    assert!(coded.len() <= bound.max_compressed_len(len), "{len} bytes");
                }
            }
        }
    }
}

#[test]
fn max_compressed_len_is_the_documented_function() {
    for (len, blocks) in [(0, 0), (1, 1), (128 << 10, 1), ((128 << 10) + 1, 2)] {
        assert_eq!(huffstream::max_compressed_len(len), len + 11 * blocks + 27);
        assert!(huffstream::compress(&noise(len, 8)).len() <= len + 11 * blocks + 27);
    }
    assert_eq!(huffstream::max_compressed_len(usize::MAX), usize::MAX);
}

#[test]
fn short_messages_and_empty_streams_take_little_framing() {
    assert!(huffstream::compress(b"").len() <= 12);
    for setup in setups() {
        let pieces = setup.pieces(&[noise(1, 9), noise(127, 10)]);
        assert!(pieces[1].len() <= 127 + 7);
    }
}
