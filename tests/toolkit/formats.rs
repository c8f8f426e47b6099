//! The parts speak other people's formats.
//!
//! The ignored tests read the folder in `HUFFSTREAM_VECTORS`; `docs/toolkit.md` lists its files.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use huffstream::bits::{BitReader, BitWriter, Lsb, Msb, Padding, SliceReader};
use huffstream::code::{self, Codebook, Error};

use crate::support::{cause, fibonacci, written};

/// A final DEFLATE block with its own code and no matches (RFC 1951, section 3.2.7).
fn deflate_literals(plain: &[u8], out: &mut BitWriter<Vec<u8>, Lsb>) -> io::Result<()> {
    const END_OF_BLOCK: u16 = 256;
    const LENGTH_ORDER: [u8; 19] =
        [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

    let mut symbols = plain.iter().map(|&byte| u16::from(byte)).chain([END_OF_BLOCK]);
    let literals = Codebook::from_counts(code::count(symbols.clone()), 15)?;
    let mut lengths: Vec<_> =
        (0..=END_OF_BLOCK).map(|s| literals.word(&s).map_or(0, |word| word.length())).collect();
    lengths.push(0); // The one distance code, unused.
    let header = Codebook::from_counts(code::count(lengths.iter().copied()), 7)?;

    // Final, dynamic, 257 literal codes, 1 distance code, 19 length codes.
    for (value, count) in [(1, 1), (2, 2), (0, 5), (0, 5), (15, 4)] {
        out.write_bits(value, count)?;
    }
    for length in LENGTH_ORDER {
        out.write_bits(header.word(&length).map_or(0, |word| word.length().into()), 3)?;
    }
    lengths.iter().try_for_each(|length| header.encode(length, out))?;
    symbols.try_for_each(|symbol| literals.encode(&symbol, out))
}

#[test]
fn flate2_decodes_a_deflate_block_of_literals() {
    let text = include_bytes!("../../LICENSE-APACHE").to_vec();
    let every_byte = (0..=u8::MAX).collect();
    let runs = (0..22).zip(fibonacci().into_iter().skip(1));
    let too_deep_for_15_bits = runs.flat_map(|(byte, n)| vec![byte; n as usize]).collect();
    for plain in [text, every_byte, too_deep_for_15_bits, b"a".to_vec()] {
        let (block, _) = written(Lsb, |out| deflate_literals(&plain, out));
        let mut decoded = Vec::new();
        flate2::read::DeflateDecoder::new(&block[..]).read_to_end(&mut decoded).unwrap();
        assert_eq!(decoded, plain);
    }
}

fn vector(name: &str) -> String {
    let folder = std::env::var_os("HUFFSTREAM_VECTORS").expect("HUFFSTREAM_VECTORS is not set");
    std::fs::read_to_string(Path::new(&folder).join(name)).unwrap()
}

fn rows(name: &str) -> Vec<Vec<String>> {
    vector(name).lines().skip(1).map(|row| row.split('\t').map(String::from).collect()).collect()
}

fn hpack_code() -> Codebook<u16> {
    let lengths = rows("hpack-code.tsv").into_iter();
    Codebook::from_lengths(lengths.map(|row| (row[0].parse().unwrap(), row[1].parse().unwrap())))
        .unwrap()
}

#[test]
#[ignore = "needs HUFFSTREAM_VECTORS"]
fn hpack_lengths_give_the_hpack_code() {
    let book = hpack_code();
    assert!(book.is_complete() && book.symbols().len() == 257);
    for row in rows("hpack-code.tsv") {
        assert_eq!(book.word(&row[0].parse::<u16>().unwrap()).unwrap().to_string(), row[2]);
    }
}

#[test]
#[ignore = "needs HUFFSTREAM_VECTORS"]
fn hpack_strings_match_in_both_directions() {
    let (book, rows) = (hpack_code(), rows("hpack-strings.tsv"));
    assert!(!rows.is_empty());
    for row in rows {
        let (bytes, _) = written(Msb, |out| {
            row[0].bytes().try_for_each(|byte| book.encode(&u16::from(byte), out))?;
            out.align(Padding::Ones);
            Ok(())
        });
        assert_eq!(bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>(), row[1]);

        let (mut reader, mut text) = (BitReader::new(&bytes[..], Msb), Vec::new());
        let end = loop {
            match book.decode(&mut reader) {
                Ok(&symbol) => text.push(u8::try_from(symbol).unwrap()),
                Err(error) => break error.kind(),
            }
        };
        assert_eq!((&text[..], end), (row[0].as_bytes(), ErrorKind::UnexpectedEof));
        let (padding, present) = reader.peek_bits(8).unwrap();
        assert!(present < 8 && padding.count_ones() == present);

        let mut slice = SliceReader::new(&bytes, Msb);
        let symbols = std::iter::from_fn(|| book.decode_slice(&mut slice).ok().copied());
        assert!(symbols.eq(row[0].bytes().map(u16::from)));
        assert_eq!(slice.peek_bits(8), Ok((padding, present)));
    }
}

#[test]
#[ignore = "needs HUFFSTREAM_VECTORS"]
fn jpeg_tables_load_and_come_back_unchanged() {
    let tables: serde_json::Value = serde_json::from_str(&vector("jpeg-annex-k.json")).unwrap();
    for name in ["dc_luminance", "dc_chrominance", "ac_luminance", "ac_chrominance"] {
        let [counts, symbols]: [Vec<usize>; 2] = ["bits", "huffval"]
            .map(|part| serde_json::from_value(tables[name][part].clone()).unwrap());
        let book = Codebook::from_table(&counts, symbols.clone()).unwrap();
        assert_eq!((&book.length_counts()[..16], book.symbols()), (&counts[..], &symbols[..]));

        let error = book.decode(&mut BitReader::new(&[0xFF; 2][..], Msb)).unwrap_err();
        assert_eq!(cause(error).1, Error::UnusedWord { position: 0 });
        if name == "dc_luminance" {
            let words = [0, 11].map(|symbol| book.word(&symbol).unwrap().to_string());
            assert_eq!(words, ["00", "111111110"]);
        }
    }
}
