//! The names of the options, and the options that make a reader accept more or less.

use std::fmt::{Debug, Display};
use std::io::{Cursor, Seek, SeekFrom};
use std::str::FromStr;

use huffstream::{Error, Level, Method, Order, ParseOptionError, Planes, SeekableReader};

use crate::adapters::{SPAN, outcome, readers, setups, typed};
use crate::samples::text;
use crate::wire::Wire;

#[test]
fn every_option_value_parses_from_its_name() {
    fn check<T: FromStr<Err = ParseOptionError> + Display + Debug>(names: &[&str]) {
        for name in names {
            for spelling in [name.to_string(), format!(" {}\r\n", name.to_uppercase())] {
                assert_eq!(spelling.parse::<T>().unwrap().to_string(), *name);
            }
        }
        for wrong in ["", "3.5", "best of all"] {
            assert!(wrong.parse::<T>().unwrap_err().to_string().ends_with(&names.join(", ")));
        }
    }
    check::<Method>(Method::NAMES);
    check::<Order>(Order::NAMES);
    check::<Level>(Level::NAMES);
    check::<Planes>(Planes::NAMES);
    assert_eq!(("2".parse(), "2".parse()), (Ok(Order::Two), Ok(Planes::Two)));
    assert_eq!(format!("{:>5}|{}", Level::Best, Method::Huffman), " best|huffman");
    #[cfg(feature = "arithmetic")]
    assert_eq!("arithmetic".parse(), Ok(Method::Arithmetic(Order::default())));
}

/// What may follow a stream, and whether it is padding.
fn tails() -> Vec<(Vec<u8>, bool)> {
    let zeros = |len, then: &[u8]| ([&vec![0; len], then].concat(), then.is_empty());
    let stream = huffstream::compress(b"late");
    vec![zeros(0, b""), zeros(1, b""), zeros(70_000, b""), zeros(70_000, b"x"), zeros(1, &stream)]
}

#[test]
fn zero_padding_is_accepted_on_request_and_only_up_to_the_end() {
    let plain = text(SPAN + 100, 1);
    for case in readers().filter(|case| !case.is_single_stream() && case.setup.name == "Huffman") {
        let coded = case.setup.compress(&plain).repeat(2);
        let trailing = Error::TrailingData { offset: coded.len() as u64 };
        for (tail, is_padding) in tails() {
            let input = [&coded[..], &tail].concat();
            for (allowed, pace) in [(true, 7), (true, usize::MAX), (false, usize::MAX)] {
                let options = case.setup.decoder.clone().zero_padding(allowed);
                let error = (!(tail.is_empty() || allowed && is_padding)).then(|| trailing.clone());
                let one_shot = huffstream::decompress_with_options(&input, options.clone());
                assert_eq!(one_shot.err(), error);
                let mut reader = (case.open_with)(Wire::holding(&input).paced(pace), options);
                assert_eq!(outcome(&mut reader), (plain.repeat(2), error.clone()));
                assert_eq!(outcome(&mut reader), (vec![], error.clone()));
                assert!(error.is_some() || reader.totals().0 == input.len() as u64);
            }
        }
        let options = case.setup.decoder.clone().zero_padding(true);
        let mut reader = (case.open_with)(Wire::holding(&[0; 100]), options);
        assert_eq!(outcome(&mut reader).1, Some(Error::UnknownFormat { offset: 0 }));
    }
}

#[test]
fn a_padded_file_can_be_listed_and_sought_in() {
    let (setup, plain) = (setups().next().unwrap(), text(3 * SPAN, 2));
    for index in [false, true] {
        let coded = huffstream::compress_with_options(&plain, setup.encoder.clone().index(index));
        for (tail, is_padding) in tails() {
            let input = Cursor::new([&coded[..], &tail].concat());
            let options = setup.decoder.clone().zero_padding(true);
            let mut reader = SeekableReader::with_options(input, options);
            if !is_padding {
                let trailing = Error::TrailingData { offset: coded.len() as u64 };
                assert_eq!(typed(reader.streams().unwrap_err()), trailing);
                assert_eq!(outcome(&mut reader), (plain.clone(), Some(trailing)));
                continue;
            }
            let [stream] = reader.streams().unwrap()[..] else { panic!("one stream") };
            assert_eq!((stream.coded_len, stream.indexed), (coded.len() as u64, index));
            reader.seek(SeekFrom::End(-10)).unwrap();
            assert_eq!(outcome(&mut reader), (plain[plain.len() - 10..].to_vec(), None));
        }
    }
}
