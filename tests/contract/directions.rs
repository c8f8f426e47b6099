//! What only the compressing readers, `DecompressWriter`, the `BufRead` reader and the duplex promise.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};

use huffstream::{DecompressWriter, EncoderOptions, HuffmanDuplex, HuffmanReader, bufread};

use crate::adapters::{BLOCK, SPAN, compressors, outcome, setups, truncated_at, typed};
use crate::samples::{mixed, text};
use crate::wire::{Wire, read_retrying, retry, write_retrying};

#[test]
fn a_compressing_reader_yields_the_writers_stream_however_it_is_read() {
    for case in compressors() {
        let mut reader = case.open(&Wire::default());
        for plain in [vec![], vec![1], mixed(BLOCK), mixed(2 * SPAN + 900)] {
            let coded = case.setup.compress(&plain);
            for (pace, size) in [(1, BLOCK), (700, 1), (usize::MAX, 3 * SPAN)] {
                reader.reset(Wire::holding(&plain).paced(pace).flaky());
                assert_eq!(read_retrying(&mut reader, size), coded);
                assert_eq!(reader.totals(), (plain.len() as u64, coded.len() as u64));
            }
        }
    }
}

#[test]
fn a_compressing_reader_fills_long_blocks_from_short_reads() {
    let plain = mixed(300_000);
    for case in compressors().filter(|case| case.setup.name == "Huffman") {
        let mut reader = (case.open_with)(Wire::holding(&plain).paced(5000), EncoderOptions::new());
        assert!(outcome(&mut reader) == (huffstream::compress(&plain), None));
    }
}

#[test]
fn a_compressing_reader_touches_its_source_only_when_it_must() {
    for case in compressors() {
        let wire = Wire::holding(b"hello");
        let mut reader = case.open(&wire);
        assert_eq!((reader.read(&mut []).unwrap(), wire.state().calls), (0, 0));
        let held = reader.fill_buf().unwrap().to_vec();
        wire.fail_with(Some(ErrorKind::BrokenPipe));
        assert_eq!(outcome(&mut reader), (held, None));
    }
}

#[test]
fn a_source_that_fails_leaves_the_stream_unfinished() {
    for case in compressors() {
        let wire = Wire::holding(&text(SPAN + 900, 1));
        wire.state().open = true;
        let mut coded = Vec::new();
        let error = case.open(&wire).read_to_end(&mut coded).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WouldBlock);
        assert_eq!(case.setup.decompress(&coded), Err(truncated_at(coded.len())));
    }
}

#[test]
fn with_flush_on_pause_each_event_arrives_while_the_source_stays_open() {
    let events = [text(22, 1), text(22, 2), vec![], text(SPAN + 5, 3), vec![1]];
    for case in compressors() {
        let wire = Wire::default();
        wire.state().open = true;
        let body = case.open(&wire).flushing_on_pause();
        let mut peer = HuffmanReader::with_options(body, case.setup.decoder);
        for event in &events {
            wire.state().incoming.extend(event);
            let mut arrived = Vec::new();
            assert_eq!(peer.read_to_end(&mut arrived).unwrap_err().kind(), ErrorKind::WouldBlock);
            assert_eq!(&arrived, event);
        }
        wire.state().open = false;
        assert_eq!(outcome(&mut peer), (vec![], None));
    }
}

#[test]
fn a_buffered_source_is_consumed_exactly_through_each_end_mark() {
    let records = [text(SPAN + 9, 1), vec![], text(40, 2)];
    for setup in setups() {
        let file =
            records.each_ref().map(|record| [setup.compress(record), b"\0\n".to_vec()].concat());
        for capacity in [1, 7, 4 * SPAN] {
            let mut source = BufReader::with_capacity(capacity, Wire::holding(&file.concat()));
            for record in &records {
                let mut reader =
                    bufread::HuffmanReader::with_options(&mut source, setup.decoder.clone());
                assert_eq!(outcome(&mut reader), (record.clone(), None));
                let mut line = String::new();
                source.read_line(&mut line).unwrap();
                assert_eq!(line, "\0\n");
            }
        }
    }
}

#[test]
fn a_decompressing_writer_outlasts_transient_errors_at_every_byte() {
    let plain = mixed(SPAN + 900);
    for setup in setups() {
        let (coded, wire) = (setup.compress(&plain), Wire::default().paced(1).flaky());
        let mut writer = DecompressWriter::with_options(wire.clone(), setup.decoder);
        assert_eq!(wire.state().calls, 0);
        coded.chunks(999).for_each(|packet| write_retrying(&mut writer, packet));
        retry(|| writer.try_finish()).unwrap();
        retry(|| writer.try_finish()).unwrap();
        assert!(writer.write(&coded).is_err());
        assert_eq!((wire.sent(), wire.state().flushed), (plain.clone(), plain.len()));
    }
}

#[test]
fn a_decompressing_writer_reports_a_cut_and_a_full_inner_writer() {
    let block = setups().next().unwrap().pieces(&[b"hello"]).remove(0);
    let wire = Wire::default();
    let mut writer = DecompressWriter::new(wire.clone());
    writer.write_all(&block).unwrap();
    assert_eq!(typed(writer.finish().unwrap_err()), truncated_at(block.len()));
    assert_eq!(wire.sent(), b"hello");

    let mut writer = DecompressWriter::new(Wire::default().paced(0));
    writer.write_all(&block).unwrap();
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::WriteZero);

    wire.state().late_fault = Some(ErrorKind::StorageFull);
    let mut writer = DecompressWriter::new(wire);
    writer.write_all(&huffstream::compress(b"hello")).unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::StorageFull);
}

#[test]
fn a_dropped_decompressing_writer_passes_on_what_it_holds() {
    let block = setups().next().unwrap().pieces(&[b"hello"]).remove(0);
    for (ending, expected) in [("drop", "hello"), ("abort", ""), ("failure", "")] {
        let wire = Wire::default();
        let mut writer = DecompressWriter::new(wire.clone());
        writer.write_all(&block).unwrap();
        if ending == "failure" {
            wire.fail_with(Some(ErrorKind::TimedOut));
            writer.flush().unwrap_err();
            wire.fail_with(None);
        }
        if ending == "abort" {
            drop(writer.abort())
        } else {
            drop(writer)
        }
        assert_eq!(wire.sent(), expected.as_bytes(), "{ending}");
    }
}

#[test]
fn reading_a_duplex_never_flushes_it() {
    let wire = Wire::holding(&huffstream::compress(b"reply"));
    let mut duplex = HuffmanDuplex::new(wire.clone());
    duplex.write_all(b"request").unwrap();
    assert_eq!(outcome(&mut duplex), (b"reply".to_vec(), None));
    assert_eq!(wire.sent(), []);
}

#[cfg(feature = "arithmetic")]
#[test]
fn an_arithmetic_writer_defaults_to_order_one() {
    use huffstream::{ArithmeticWriter, Method, Order};

    let options = EncoderOptions::new().method(Method::Arithmetic(Order::One));
    let coded = ArithmeticWriter::new(Vec::new()).finish().unwrap();
    assert_eq!(coded, huffstream::compress_with_options(b"", options));
}
