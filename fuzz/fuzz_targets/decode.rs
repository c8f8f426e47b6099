//! On any input, every reader gives the same bytes and the same error, and never wrong data.

#![no_main]

use std::io::{BufReader, Write};
use std::num::NonZeroUsize;

use arbitrary::Arbitrary;
use huffstream::{
    DecoderOptions, DecompressWriter, EncoderOptions, Error, HuffmanDuplex, HuffmanReader,
    ParallelReader, SeekableReader, bufread, decompress_into_with_options, decompress_with_options,
    decompressed_len_with_options, tokio,
};
use huffstream_fuzz::flaky::{Flaky, Polled, Schedule, retry};
use huffstream_fuzz::input::{Input, Promise};
use huffstream_fuzz::outcome::{Outcome, typed};
use huffstream_fuzz::recipe::Len;
use huffstream_fuzz::settings::{AMPLE, Receiving};

#[derive(Arbitrary, Debug)]
enum Reader {
    /// A duplex reads a single stream, so it takes the plain reader's place only in that mode.
    Blocking {
        duplex: bool,
    },
    Tokio {
        duplex: bool,
    },
    Parallel {
        threads: u8,
    },
    Seekable,
    DecompressWriter,
    Slices,
    OneShot,
}

#[derive(Arbitrary, Debug)]
struct Case<'a> {
    reader: Reader,
    room: Len,
    cuts: Schedule,
    io: [Schedule; 2],
    receiving: Receiving,
    input: Input<'a>,
}

libfuzzer_sys::fuzz_target!(|case: Case<'_>| {
    let (receiving, options) = (&case.receiving, case.receiving.options());
    let built = case.input.build(&options);
    let expected = Outcome::of(&built.coded, options.clone(), built.original.len().max(1024));
    case.compare(&built.coded, options.clone(), &expected);

    // Refusing the arithmetic method changes nothing up to the first such stream.
    let refusing = Outcome::of(&built.coded, options.arithmetic(false), 1 << 16);
    assert!(expected.plain.starts_with(&refusing.plain));
    if !matches!(refusing.error, Some(Error::ArithmeticRefused { .. })) {
        assert_eq!(
            (refusing.plain.len(), &refusing.error),
            (expected.plain.len(), &expected.error)
        );
    }

    built.assert_right(0, &expected.plain);
    let (len, limit) = (expected.plain.len() as u64, receiving.limit().unwrap_or(AMPLE));
    match &expected.error {
        Some(Error::OutputLimit { .. }) => assert_eq!(len, limit),
        _ => assert!(len <= limit),
    }
    if let Some(error) = &expected.error {
        assert!(error.offset() <= built.coded.len() as u64, "{error}");
    }
    if built.promise == Promise::Everything && receiving.restriction.is_none()
        || built.promise >= Promise::NoSilentLoss
            && expected.error.is_none()
            && !receiving.single_stream()
    {
        expected.assert_is(&built.original);
    }
});

impl Case<'_> {
    fn compare(&self, coded: &[u8], options: DecoderOptions, expected: &Outcome) {
        // Small steps through a long output would take all the time.
        let room = self.room.get().max(expected.plain.len() / 64);
        let read = |reader: &mut dyn std::io::Read| Outcome::read(reader, room, self.cuts);
        let (source, sending) = (Flaky::new(coded, self.io), EncoderOptions::new());
        let single_stream = self.receiving.single_stream();
        let outcome = match self.reader {
            Reader::Blocking { duplex: true } if single_stream => {
                read(&mut HuffmanDuplex::with_options(source, sending, options))
            }
            Reader::Tokio { duplex: true } if single_stream => {
                read(&mut Polled::new(tokio::HuffmanDuplex::with_options(source, sending, options)))
            }
            Reader::Blocking { .. } => {
                if single_stream {
                    self.compare_buffered(coded, options.clone(), expected, room);
                }
                let mut reader = HuffmanReader::with_options(source, options);
                let outcome = read(&mut reader);
                assert_rest(&outcome, coded, reader.total_in(), reader.into_parts());
                outcome
            }
            Reader::Tokio { .. } => {
                let mut reader = Polled::new(tokio::HuffmanReader::with_options(source, options));
                let outcome = read(&mut reader);
                assert_rest(
                    &outcome,
                    coded,
                    reader.adapter.total_in(),
                    reader.adapter.into_parts(),
                );
                outcome
            }
            Reader::Parallel { threads } => {
                let threads = NonZeroUsize::MIN.saturating_add(usize::from(threads % 3));
                let mut reader = ParallelReader::with_options(source, options, threads);
                let outcome = read(&mut reader);
                assert_rest(&outcome, coded, reader.total_in(), reader.into_parts());
                outcome
            }
            Reader::Seekable => read(&mut SeekableReader::with_options(source, options)),
            Reader::DecompressWriter => self.push(coded, options),
            Reader::Slices => Outcome::in_steps(coded, options, room, self.cuts),
            Reader::OneShot => return self.compare_one_shot(coded, options, expected),
        };
        assert_eq!(&outcome, expected);
    }

    fn compare_buffered(
        &self,
        coded: &[u8],
        options: DecoderOptions,
        expected: &Outcome,
        room: usize,
    ) {
        let mut source = BufReader::new(Flaky::new(coded, self.io));
        let mut reader = bufread::HuffmanReader::with_options(&mut source, options);
        assert_eq!(&Outcome::read(&mut reader, room, self.cuts), expected);
        let (used, buffered) = (reader.total_in(), source.buffer().to_vec());
        assert_rest(expected, coded, used, (source.into_inner(), buffered));
    }

    fn compare_one_shot(&self, coded: &[u8], options: DecoderOptions, expected: &Outcome) {
        let len = decompressed_len_with_options(coded, options.clone());
        let into = |plain: &mut [u8]| decompress_into_with_options(coded, plain, options.clone());
        let vector = decompress_with_options(coded, options.clone());
        let Some(error) = &expected.error else {
            let needed = expected.plain.len();
            let mut plain = vec![0; needed];
            assert_eq!((len, into(&mut plain)), (Ok(needed as u64), Ok(needed)));
            assert!(plain == expected.plain && vector == Ok(plain.clone()));
            if let Some(short) = plain.get_mut(1..) {
                assert!(
                    matches!(into(short), Err(Error::BufferTooShort { needed: n, .. }) if n == needed as u64)
                );
            }
            return;
        };
        // A block that passes the limit is refused without being decoded, so before any damage in it.
        let found = vector.expect_err("a reader fails");
        let at_limit =
            matches!(found, Error::OutputLimit { offset, .. } if offset == error.offset());
        assert!(found == *error || at_limit, "{found:?} where a reader gives {error:?}");
        let limit = self.receiving.limit().unwrap_or(AMPLE);
        assert_eq!(into(&mut vec![0; limit as usize]), Err(found));
        assert!(len.ok().is_none_or(|len| len >= expected.plain.len() as u64));
    }

    fn push(&self, mut coded: &[u8], options: DecoderOptions) -> Outcome {
        let mut writer = DecompressWriter::with_options(Flaky::new(&[], self.io), options);
        let mut cuts = self.cuts;
        while let Ok(taken @ 1..) = retry(|| writer.write(&coded[..cuts.cut(coded.len())])) {
            coded = &coded[taken..];
        }
        let error = retry(|| writer.try_finish()).err().map(typed);
        Outcome { plain: writer.abort().written, error }
    }
}

/// After a clean end, a reader gives back every byte that it did not decode.
fn assert_rest(outcome: &Outcome, coded: &[u8], used: u64, (source, ahead): (Flaky<'_>, Vec<u8>)) {
    if outcome.error.is_none() {
        assert!([&ahead, source.unread()].concat() == coded[used as usize..]);
    }
}
