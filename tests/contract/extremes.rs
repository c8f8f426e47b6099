//! Long streams, small stacks, and the traits that every adapter has.

use std::fmt::Debug;
use std::io::{self, BufRead, BufReader, Read, Write};

use huffstream::{
    Backend, CompressReader, Decoder, DecompressWriter, Encoder, EncoderOptions, HuffmanDuplex,
    HuffmanReader, HuffmanWriter, bufread,
};

use crate::adapters::{outcome, readers, truncated_at, typed, writers};
use crate::samples::{methods, mixed, noise, text};
use crate::wire::Wire;

const MIB: usize = 1 << 20;
const PAST_U32: u64 = (4 << 30) + MIB as u64;

/// Reads to the end or an error, without a copy.
fn skip_all(reader: &mut impl BufRead) -> io::Result<()> {
    while let len @ 1.. = reader.fill_buf()?.len() {
        reader.consume(len);
    }
    Ok(())
}

#[test]
fn plain_counters_pass_four_gibibytes() {
    let options = EncoderOptions::new().block_size(MIB).index(true);
    let (mut writer, block) = (HuffmanWriter::with_options(Vec::new(), options), vec![7; MIB]);
    (0..PAST_U32 / MIB as u64).for_each(|_| writer.write_all(&block).unwrap());
    assert_eq!(writer.total_in(), PAST_U32);
    let coded = writer.finish().unwrap();
    let mut reader = HuffmanReader::new(&coded[..]);
    skip_all(&mut reader).unwrap();
    assert_eq!(reader.total_out(), PAST_U32);
}

#[test]
#[ignore = "passes 4 GiB of noise"]
fn coded_counters_and_offsets_pass_four_gibibytes() {
    struct Endless(Vec<u8>);
    impl Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            (&self.0[..]).read(buffer)
        }
    }
    let mut reader = HuffmanReader::new(CompressReader::new(Endless(noise(MIB, 1))).take(PAST_U32));
    let error = typed(skip_all(&mut reader).unwrap_err());
    assert_eq!(error, huffstream::Error::Truncated { offset: PAST_U32 });
    assert_eq!(reader.get_ref().get_ref().total_out(), PAST_U32);
    assert!(reader.total_in() > u32::MAX.into());
}

#[test]
fn everything_runs_on_a_small_stack() {
    let work = || {
        let messages = [text(300, 2), text(3000, 3), mixed(64 << 10)];
        for case in writers() {
            let wire = Wire::default();
            let mut writer = case.open(&wire);
            for message in &messages {
                writer.write_all(message).and_then(|()| writer.flush()).unwrap();
            }
            let error = case.setup.decompress(&wire.sent()).unwrap_err();
            assert_eq!(error, truncated_at(wire.sent().len()));
        }
        for case in readers() {
            let wire = Wire::holding(&case.setup.pieces(&messages).concat());
            assert!(outcome(&mut case.open(&wire)) == (messages.concat(), None));
        }
        let plain = mixed(160 << 10);
        for mut setup in methods() {
            for backend in Backend::available() {
                setup.encoder = setup.encoder.backend(backend);
                setup.decoder = setup.decoder.backend(backend);
                assert!(setup.decompress(&setup.compress(&plain)).unwrap() == plain);
            }
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[track_caller]
fn assert_well_behaved(adapter: &(impl Debug + Send + Sync + Unpin)) {
    let shown = format!("{adapter:?}");
    assert!(shown.len() < 600, "{shown}");
}

/// Gives `writer` something to hold.
fn loaded<W: Write>(mut writer: W, bytes: &[u8]) -> W {
    writer.write_all(bytes).unwrap();
    writer
}

fn filled<R: BufRead>(mut reader: R) -> R {
    assert!(reader.fill_buf().unwrap().len() > 1000);
    reader
}

#[test]
fn adapters_cross_threads_and_do_not_print_their_buffers() {
    /// A source that does not print its bytes either.
    struct Quiet(Wire);
    impl Read for Quiet {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer)
        }
    }
    impl Debug for Quiet {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("Quiet")
        }
    }
    let plain = text(5000, 4);
    let coded = huffstream::compress(&plain);
    let source = |bytes| Quiet(Wire::holding(bytes));

    assert_well_behaved(&(Encoder::new(), Decoder::new()));
    assert_well_behaved(&loaded(HuffmanWriter::new(io::sink()), &plain));
    assert_well_behaved(&loaded(HuffmanDuplex::new(io::empty()), &plain));
    assert_well_behaved(&loaded(DecompressWriter::new(io::sink()), &coded[..1000]));
    assert_well_behaved(&filled(HuffmanReader::new(source(&coded))));
    assert_well_behaved(&filled(bufread::HuffmanReader::new(BufReader::new(source(&coded)))));
    assert_well_behaved(&filled(CompressReader::new(source(&plain))));
    #[cfg(feature = "arithmetic")]
    assert_well_behaved(&loaded(huffstream::ArithmeticWriter::new(io::sink()), &plain));
    #[cfg(feature = "parallel")]
    {
        assert_well_behaved(&loaded(huffstream::ParallelWriter::new(io::sink()), &plain));
        assert_well_behaved(&filled(huffstream::ParallelReader::new(source(&coded))));
    }
    #[cfg(feature = "tokio")]
    {
        assert_well_behaved(&huffstream::tokio::HuffmanWriter::new(tokio::io::sink()));
        assert_well_behaved(&huffstream::tokio::HuffmanReader::new(tokio::io::empty()));
        assert_well_behaved(&huffstream::tokio::CompressReader::new(tokio::io::empty()));
        assert_well_behaved(&huffstream::tokio::HuffmanDuplex::new(tokio::io::empty()));
    }
    #[cfg(feature = "codec")]
    {
        use tokio_util::codec::Decoder;

        let mut codec = huffstream::codec::HuffmanCodec::new();
        assert_eq!(codec.decode(&mut coded[..coded.len() - 1].into()).unwrap(), None);
        assert_well_behaved(&codec);
    }
}
