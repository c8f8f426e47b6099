//! Every writer gives the same stream, however its I/O is cut or fails, and it decodes to the data.

#![no_main]

use std::io::{self, Write};
use std::num::NonZeroUsize;

use arbitrary::Arbitrary;
use huffstream::{
    ArithmeticWriter, CompressReader, Encoder, EncoderOptions, Flush, HuffmanReader, HuffmanWriter,
    Method, ParallelWriter, Status, compress_into_with_options,
};
use huffstream_fuzz::flaky::{Flaky, Polled, Schedule, retry};
use huffstream_fuzz::outcome::{Outcome, encode};
use huffstream_fuzz::recipe::Recipe;
use tokio::io::AsyncWrite;

/// The most that `max_compressed_len` allows for a flush: framing and a table.
const FLUSH_COST: usize = 11 + 256;

#[derive(Arbitrary, Debug)]
enum Adapter {
    Blocking,
    Tokio,
    Parallel { threads: u8 },
    Slices,
    CompressReader,
}

#[derive(Arbitrary, Debug)]
struct Case {
    adapter: Adapter,
    cuts: Schedule,
    io: [Schedule; 2],
    recipe: Recipe,
}

/// A stream, and its length after each flush.
type Written = (Vec<u8>, Vec<usize>);

libfuzzer_sys::fuzz_target!(|case: Case| {
    let Case { recipe, cuts, io, .. } = &case;
    let (plain, options) = (recipe.plain(), recipe.sending.options());
    let parts = match case.adapter {
        Adapter::CompressReader => vec![&plain[..]],
        _ => recipe.parts(&plain),
    };
    let (coded, ends) = encode(&parts, options.clone());
    assert!(coded.len() <= options.max_compressed_len(plain.len()) + FLUSH_COST * ends.len());

    let written = case.write(&parts, options);
    assert_eq!(written.1, ends);
    assert!(written.0 == coded, "the bytes depend on the adapter or the cuts");

    let source = Flaky::new(&coded, *io);
    let mut reader = HuffmanReader::with_options(source, recipe.sending.counterpart());
    Outcome::read(&mut reader, plain.len(), *cuts).assert_is(&plain);

    if let Some(&end) = ends.last() {
        let flushed = &plain[..plain.len() - parts[ends.len()].len()];
        let outcome = Outcome::of(&coded[..end], recipe.sending.counterpart(), plain.len());
        assert!(outcome.plain == flushed, "a flush held bytes back: {outcome:?}");
        assert_eq!(outcome.error, Some(huffstream::Error::Truncated { offset: end as u64 }));
    }
});

impl Case {
    fn write(&self, parts: &[&[u8]], options: EncoderOptions) -> Written {
        let sink = Flaky::new(&[], self.io);
        match self.adapter {
            Adapter::Blocking if self.recipe.sending.method() == Method::Huffman => {
                let writer = HuffmanWriter::with_options(sink, options);
                self.drive(parts, writer, HuffmanWriter::get_ref, HuffmanWriter::try_finish)
            }
            Adapter::Blocking => {
                let writer = ArithmeticWriter::with_options(sink, options);
                self.drive(parts, writer, ArithmeticWriter::get_ref, ArithmeticWriter::try_finish)
            }
            Adapter::Tokio => self.drive(
                parts,
                Polled::new(huffstream::tokio::HuffmanWriter::with_options(sink, options)),
                |writer| writer.adapter.get_ref(),
                |writer| writer.poll(AsyncWrite::poll_shutdown),
            ),
            Adapter::Parallel { threads } => {
                let threads = NonZeroUsize::MIN.saturating_add(usize::from(threads % 3));
                let writer = ParallelWriter::with_options(sink, options, threads);
                self.drive(parts, writer, ParallelWriter::get_ref, ParallelWriter::try_finish)
            }
            Adapter::Slices => self.encode_slices(parts, Encoder::with_options(options)),
            Adapter::CompressReader => (self.pull(parts[0], options), Vec::new()),
        }
    }

    /// The stream from the ways to compress that take no flushes.
    fn pull(&self, plain: &[u8], options: EncoderOptions) -> Vec<u8> {
        let source = || Flaky::new(plain, self.io);
        let read = |reader: &mut dyn io::Read| Outcome::read(reader, 4096, self.cuts).plain;
        let polled = |flush_on_pause| {
            let reader = huffstream::tokio::CompressReader::with_options(source(), options.clone());
            read(&mut Polled::new(reader.flush_on_pause(flush_on_pause)))
        };
        let coded = read(&mut CompressReader::with_options(source(), options.clone()));
        assert!(polled(false) == coded);
        Outcome::of(&polled(true), self.recipe.sending.counterpart(), plain.len()).assert_is(plain);

        let mut slice = vec![0; coded.len()];
        assert_eq!(compress_into_with_options(plain, &mut slice, options), Ok(coded.len()));
        assert!(slice == coded);
        coded
    }

    fn drive<W: Write>(
        &self,
        parts: &[&[u8]],
        mut writer: W,
        sink: fn(&W) -> &Flaky<'static>,
        finish: fn(&mut W) -> io::Result<()>,
    ) -> Written {
        let (mut cuts, mut ends) = (self.cuts, Vec::new());
        for (i, mut part) in parts.iter().copied().enumerate() {
            if i > 0 {
                retry(|| writer.flush()).unwrap();
                ends.push(sink(&writer).flushed);
            }
            while !part.is_empty() {
                // A repeated write need not bring the same bytes.
                let taken = retry(|| writer.write(&part[..cuts.cut(part.len())])).unwrap();
                assert_ne!(taken, 0);
                part = &part[taken..];
            }
        }
        retry(|| finish(&mut writer)).unwrap();
        let finished = sink(&writer).flushed;
        assert!(retry(|| writer.write(b"late")).is_err());
        retry(|| finish(&mut writer)).unwrap();
        assert_eq!(sink(&writer).written.len(), finished);
        (sink(&writer).written.clone(), ends)
    }

    fn encode_slices(&self, parts: &[&[u8]], mut encoder: Encoder) -> Written {
        let (mut cuts, [mut rooms, _]) = (self.cuts, self.io);
        let (mut coded, mut ends, mut buffer) = (Vec::new(), Vec::new(), vec![0; 4096]);
        let mut encode = |mut input: &[u8], flush| loop {
            let progress = encoder.encode(input, &mut buffer[..rooms.cut(4096)], flush);
            input = &input[progress.consumed..];
            coded.extend_from_slice(&buffer[..progress.produced]);
            if progress.status != Status::NeedsOutput {
                break coded.len();
            }
        };
        for (i, mut part) in parts.iter().copied().enumerate() {
            if i > 0 {
                ends.push(encode(&[], Flush::Sync));
            }
            while let Some(input) = cuts.next_of(&mut part) {
                encode(input, Flush::None);
            }
        }
        encode(&[], Flush::Finish);
        (coded, ends)
    }
}
