//! What only the async adapters promise.

use std::io::ErrorKind;
use std::pin::pin;

use huffstream::EncoderOptions;
use huffstream::tokio::{CompressReader, HuffmanDuplex, HuffmanReader, HuffmanWriter};
use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt, BufWriter};

use crate::adapters::{SPAN, setups};
use crate::polled::{attempt, run};
use crate::samples::{mixed, text};
use crate::wire::{Wire, retry};

const MIB: usize = 1 << 20;

#[test]
fn shutdown_finishes_once_in_any_mix_with_flush() {
    let mut rng = fastrand::Rng::with_seed(1);
    let plain = text(200, 1);
    for setup in setups() {
        for round in 0..40 {
            let (wire, options) = (Wire::default().paced(40).flaky(), setup.encoder.clone());
            let mut writer: Box<dyn AsyncWrite + Unpin> = match round % 2 {
                0 => Box::new(HuffmanWriter::with_options(wire.clone(), options)),
                _ => Box::new(HuffmanDuplex::with_options(wire.clone(), options, <_>::default())),
            };
            attempt(writer.write_all(&plain)).unwrap();
            // Most of these fail or are cancelled half-way.
            for _ in 0..round {
                let _ =
                    if rng.bool() { attempt(writer.flush()) } else { attempt(writer.shutdown()) };
            }
            retry(|| attempt(writer.shutdown())).unwrap();
            attempt(writer.flush()).unwrap();
            attempt(writer.shutdown()).unwrap();
            assert!(attempt(writer.write(b"late")).is_err());
            assert_eq!((wire.sent(), wire.state().shutdowns), (setup.compress(&plain), 1));
        }
    }
}

#[test]
fn shutdown_reports_a_write_that_fails_only_at_the_flush() {
    let wire = Wire::default();
    wire.state().late_fault = Some(ErrorKind::StorageFull);
    let writers: [Box<dyn AsyncWrite + Unpin>; 2] =
        [Box::new(HuffmanWriter::new(wire.clone())), Box::new(HuffmanDuplex::new(wire))];
    for mut writer in writers {
        attempt(writer.write_all(b"hello")).unwrap();
        assert_eq!(attempt(writer.shutdown()).unwrap_err().kind(), ErrorKind::StorageFull);
    }
}

#[test]
fn finish_flushes_the_inner_writer_and_leaves_it_open() {
    let wire = Wire::default();
    let mut writer = HuffmanWriter::new(BufWriter::new(wire.clone()));
    attempt(writer.finish()).unwrap();
    assert_eq!((wire.sent(), wire.state().shutdowns), (huffstream::compress(b""), 0));
    attempt(writer.shutdown()).unwrap();
    assert_eq!((wire.sent(), wire.state().shutdowns), (huffstream::compress(b""), 1));
}

#[test]
fn a_reset_after_a_shutdown_starts_a_working_stream() {
    let (mut writer, wire) = (HuffmanWriter::new(Wire::default()), Wire::default());
    attempt(writer.shutdown()).unwrap();
    attempt(writer.reset(wire.clone())).unwrap();
    attempt(writer.write_all(b"hello")).unwrap();
    attempt(writer.shutdown()).unwrap();
    assert_eq!((wire.sent(), wire.state().shutdowns), (huffstream::compress(b"hello"), 1));
}

#[test]
fn bulk_work_on_streams_that_are_always_ready_gives_way_to_other_tasks() {
    let plain = vec![0; 16 * MIB];
    let mut writer = HuffmanWriter::with_options(Vec::new(), EncoderOptions::new().block_size(MIB));
    let (result, yields) = run(writer.write_all(&plain));
    assert!(result.is_ok() && yields >= 15, "{yields}");
    attempt(writer.shutdown()).unwrap();

    // All of the stream arrives with the first read of the source.
    let mut reader = HuffmanReader::new(&writer.get_ref()[..]);
    let (result, yields) = run(reader.read_to_end(&mut Vec::new()));
    assert!(result.unwrap() == plain.len() && yields >= 15, "{yields}");

    // Giving way is no pause of the source, so it must not end a block.
    let (mut reader, mut coded) =
        (CompressReader::new(&plain[..]).flush_on_pause(true), Vec::new());
    let (result, yields) = run(reader.read_to_end(&mut coded));
    assert!(result.is_ok() && yields >= 15, "{yields}");
    assert_eq!(coded, huffstream::compress(&plain));
}

#[test]
fn input_without_any_output_gives_way_to_other_tasks() {
    let empty = huffstream::compress(b"");
    let coded = empty.repeat(4 * MIB / empty.len());
    let (result, yields) = run(HuffmanReader::new(&coded[..]).read(&mut [0]));
    assert!(result.unwrap() == 0 && yields >= 4, "{yields}");
}

#[test]
fn uninitialised_buffers_are_filled() {
    let plain = mixed(2 * SPAN);
    for setup in setups() {
        let wire = Wire::holding(&setup.compress(&plain)).paced(1000).flaky();
        let mut reader = HuffmanReader::with_options(wire, setup.decoder);
        let mut read = Vec::with_capacity(5000);
        while retry(|| attempt(reader.read_buf(&mut read))).unwrap() > 0 {}
        assert_eq!(read, plain);
    }
}

#[test]
fn reading_a_duplex_never_flushes_it() {
    let wire = Wire::holding(&huffstream::compress(b"reply"));
    let mut duplex = pin!(HuffmanDuplex::new(wire.clone()));
    attempt(duplex.write_all(b"request")).unwrap();
    assert_eq!(attempt(duplex.read_to_end(&mut Vec::new())).unwrap(), 5);
    assert_eq!(wire.sent(), []);
}
