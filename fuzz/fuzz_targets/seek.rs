//! Seeks and reads agree with a `Cursor` over the plain data. A damaged or forged index can make
//! them fail, but not give wrong bytes.

#![no_main]

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use arbitrary::Arbitrary;
use huffstream::SeekableReader;
use huffstream_fuzz::flaky::{Flaky, Schedule, retry};
use huffstream_fuzz::input::{Built, Input, Promise};
use huffstream_fuzz::outcome::typed;
use huffstream_fuzz::recipe::Len;
use huffstream_fuzz::settings::Receiving;

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Move {
    /// To this many 65,536ths of the way through the data.
    Within(u16),
    Start(u64),
    Current(i16),
    End(i16),
    /// Stays, and lists the streams.
    List,
}

#[derive(Arbitrary, Debug)]
struct Case<'a> {
    /// Each move is followed by a read.
    steps: [(Move, Len); 4],
    io: [Schedule; 2],
    receiving: Receiving,
    input: Input<'a>,
}

type Reader<'a> = SeekableReader<Flaky<'a>>;

libfuzzer_sys::fuzz_target!(|case: Case<'_>| {
    let options = case.receiving.options();
    let built = case.input.build(&options);
    let exact = built.promise == Promise::Everything && case.receiving.restriction.is_none();
    let limit = case.receiving.limit().unwrap_or(u64::MAX);
    let source = Flaky::new(&built.coded, case.io);
    let mut reader = SeekableReader::with_options(source, options.limit(limit));
    let mut cursor = Cursor::new(&built.original);

    for (step, len) in case.steps {
        let from = match step {
            Move::Within(part) => {
                SeekFrom::Start((built.original.len() as u64 * u64::from(part)) >> 16)
            }
            Move::Start(position) => SeekFrom::Start(position),
            Move::Current(distance) => SeekFrom::Current(distance.into()),
            Move::End(distance) => SeekFrom::End(distance.into()),
            Move::List => {
                list(&mut reader, &built, exact);
                SeekFrom::Current(0)
            }
        };
        let before = cursor.position();
        let (sought, expected) = (retry(|| reader.seek(from)), cursor.seek(from));
        if exact || !matches!(from, SeekFrom::End(_)) {
            assert_eq!(sought.as_ref().ok(), expected.as_ref().ok());
        }
        let position = match sought {
            Ok(position) => position,
            Err(failure) if failure.kind() == ErrorKind::InvalidInput => before,
            Err(failure) => {
                typed(failure);
                before
            }
        };

        let (bytes, result) = read(&mut reader, len.get());
        built.assert_right(position, &bytes);
        let reached = position + bytes.len() as u64;
        assert!(bytes.is_empty() || reached <= limit);
        assert_eq!(reader.stream_position().unwrap(), reached);
        let error = result.err().map(typed);
        if exact {
            assert_eq!(error, None);
            assert_eq!(bytes.len(), read(&mut cursor, len.get()).0.len());
        }
        cursor.set_position(reached);
    }
});

/// Up to `len` bytes, and the error that came before there were more.
fn read(reader: &mut impl Read, len: usize) -> (Vec<u8>, io::Result<usize>) {
    let (mut reader, mut bytes) = (reader.take(len as u64), Vec::new());
    let result = retry(|| reader.read_to_end(&mut bytes));
    (bytes, result)
}

fn list(reader: &mut Reader<'_>, built: &Built, exact: bool) {
    match retry(|| reader.streams()).map_err(typed) {
        Ok(streams) => {
            let coded_len: u64 = streams.iter().map(|stream| stream.coded_len).sum();
            assert!(coded_len <= built.coded.len() as u64);
            if exact {
                let plain_len: u64 = streams.iter().map(|stream| stream.plain_len).sum();
                assert_eq!(coded_len, built.coded.len() as u64);
                assert_eq!(plain_len, built.original.len() as u64);
            }
        }
        Err(error) => assert!(!exact, "{error}"),
    }
}
