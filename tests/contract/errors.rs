//! The exact error for each kind of bad input, from every reader.

use huffstream::{DecoderOptions, EncoderOptions, Error, TableFault, TrainedTable};

use crate::adapters::{outcome, readers};
use crate::wire::Wire;

/// Huffman, no block checksums, blocks and spans of 1 KiB.
const HEADER: &[u8] = b"\xF5HS\x01\x20\x00";

#[track_caller]
fn assert_refused_with(coded: &[u8], options: &DecoderOptions, error: &Error) {
    assert_eq!(huffstream::decompress_with_options(coded, options.clone()).as_ref(), Err(error));
    for case in readers().filter(|case| case.setup.name == "Huffman") {
        for pace in [1, usize::MAX] {
            let mut reader = (case.open_with)(Wire::holding(coded).paced(pace), options.clone());
            assert_eq!(outcome(&mut reader).1.as_ref(), Some(error));
            assert_eq!(outcome(&mut reader), (vec![], Some(error.clone())));
        }
    }
    assert!(error.to_string().ends_with(&format!("(at byte {})", error.offset())));
}

#[track_caller]
fn assert_refused(coded: &[u8], error: Error) {
    assert_refused_with(coded, &DecoderOptions::new(), &error);
}

#[test]
fn well_known_formats_are_named() {
    let formats: [(&[u8], _); 6] = [
        (b"\x1F\x8B\x08\x00", "gzip"),
        (b"\x28\xB5\x2F\xFD\x04", "zstd"),
        (b"\xFD7zXZ\0\0", "xz"),
        (b"BZh91AY", "bzip2"),
        (b"\x04\x22\x4D\x18\x64", "lz4"),
        (b"PK\x03\x04\x14", "zip"),
    ];
    for (start, name) in formats {
        assert_refused(start, Error::OtherFormat { offset: 0, name });
    }
    for start in [&b"plain text"[..], b"BZ", b"PKG", b"\xF5HT\x01"] {
        assert_refused(start, Error::UnknownFormat { offset: 0 });
    }
}

#[test]
fn a_header_says_what_is_wrong_with_it() {
    assert_refused(b"\xF5HS\x02", Error::UnsupportedVersion { offset: 0, version: 2 });
    assert_refused(b"\xF5HS\x01\x19\x00", Error::UnknownMethod { offset: 0, method: 9 });
    // Neither checked nor unchecked, both, a reserved flag, and three sizes out of range.
    for fields in [[0x00, 0], [0x30, 0], [0x90, 0], [0x10, 0x01], [0x10, 0xEB], [0x10, 0xF0]] {
        assert_refused(&[&HEADER[..4], &fields].concat(), Error::InvalidHeader { offset: 0 });
    }
}

#[cfg(not(feature = "arithmetic"))]
#[test]
fn a_method_that_is_compiled_out_is_named() {
    assert_refused(b"\xF5HS\x01\x12\x00", Error::ArithmeticDisabled { offset: 0 });
}

#[cfg(feature = "arithmetic")]
#[test]
fn the_arithmetic_method_can_be_refused_at_its_header() {
    let options = DecoderOptions::new().arithmetic(false);
    for setup in crate::adapters::setups() {
        let (coded, options) = (setup.compress(b"hello"), setup.decoder.arithmetic(false));
        if setup.name.starts_with("order") {
            assert_refused_with(
                &coded[..HEADER.len()],
                &options,
                &Error::ArithmeticRefused { offset: 0 },
            );
        } else {
            assert_eq!(huffstream::decompress_with_options(&coded, options).unwrap(), b"hello");
        }
    }
    let first = huffstream::compress(b"hello");
    let result =
        huffstream::decompress_with_options(&[&first[..], b"\xF5HS\x01\x13\x00"].concat(), options);
    assert_eq!(result, Err(Error::ArithmeticRefused { offset: first.len() as u64 }));
}

#[test]
fn a_block_says_what_is_wrong_with_it() {
    let offset = HEADER.len() as u64 + 3;
    let blocks: [(&[u8], _); 7] = [
        (b"\x20", Error::UnknownBlockKind { offset, kind: 0x20 }),
        (b"\x03", Error::UnknownBlockKind { offset, kind: 3 }),
        (b"\x00\x80\x08", Error::BlockTooLong { offset, len: 1024, limit: 1023 }),
        (b"\x00\x81\x00", Error::InvalidHeader { offset }),
        (b"\x06\x01\x01\x00", Error::InvalidTable { offset, fault: TableFault::Absent }),
        (b"\x02\x08\x01\xFF", Error::InvalidPayload { offset }),
        (b"\x7F\x05\0\0\0\0", Error::LengthMismatch { offset, stated: 5, actual: 1 }),
    ];
    for (block, error) in blocks {
        assert_refused(&[HEADER, b"\x00\x01x", block].concat(), error);
    }
}

#[test]
fn a_checksum_mismatch_carries_both_values() {
    let mut coded = huffstream::compress(b"xyz");
    // The header, and a stored block's kind, length and bytes.
    let check = &mut coded[6 + 2 + 3..][..4];
    let computed = u32::from_le_bytes(check.try_into().unwrap());
    check[0] ^= 1;
    assert_refused(&coded, Error::ChecksumMismatch { offset: 6, stored: computed ^ 1, computed });
}

#[test]
fn a_missing_table_differs_from_a_wrong_one() {
    let (table, other) = (TrainedTable::train(["aaab"]), TrainedTable::train(["xyzzy"]));
    let (id, given) = (table.id(), other.id());
    let coded = huffstream::compress_with_options(b"abba", EncoderOptions::new().table(table));
    assert_refused(&coded, Error::MissingTable { offset: 0, id });
    let options = DecoderOptions::new().table(other);
    assert_refused_with(&coded, &options, &Error::WrongTable { offset: 0, id, given });
}

#[test]
fn offsets_count_from_the_first_of_several_streams() {
    let first = huffstream::compress(b"hello");
    let error = Error::UnknownBlockKind { offset: (first.len() + HEADER.len()) as u64, kind: 0x20 };
    assert_eq!(huffstream::decompress(&[&first, HEADER, b"\x20"].concat()), Err(error));
}
