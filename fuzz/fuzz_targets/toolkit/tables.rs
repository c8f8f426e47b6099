//! Length tables, trained tables and cells against a plain reading of `docs/format.md`.

use arbitrary::Arbitrary;
use huffstream::bits::{BitReader, BitWriter, Msb, SliceReader};
use huffstream::code::Codebook;
use huffstream::{
    DecoderOptions, EncoderOptions, Error, TrainedTable, compress_with_options,
    decompress_with_options,
};
use huffstream_fuzz::outcome::Outcome;
use huffstream_fuzz::pick;

use crate::Count;

/// A stream with no checks, and the tag of a packed block whose table serves once.
const STREAM_START: &[u8] = b"\xF5HS\x01\x20\x00\x04";

/// A trained table's magic and version, which its id and its length table follow.
const FILE_START: &[u8] = b"\xF5HT\x01";

#[derive(Arbitrary, Debug)]
pub enum Case {
    Any(Vec<u8>),
    Trained { sample: Vec<(u8, Count)>, edits: Vec<(u8, u8)> },
}

impl Case {
    pub fn check(&self) {
        match self {
            Self::Any(bytes) => {
                check_file(bytes);
                check_table(bytes);
            }
            Self::Trained { sample, edits } => {
                let runs = sample.iter().map(|&(byte, n)| vec![byte; (n.get() % 251) as usize]);
                let mut file = train(&runs.collect::<Vec<_>>());
                check_cells(&file, &edits.iter().flat_map(|&(a, b)| [a, b]).collect::<Vec<_>>());
                for &(at, bits) in edits {
                    *pick(&mut file, at).unwrap() ^= bits;
                }
                check_file(&file);
                check_table(&file[FILE_START.len() + 4..]);
            }
        }
    }
}

/// The file of a table that has coded its own sample.
fn train(samples: &[Vec<u8>]) -> Vec<u8> {
    let (table, plain) = (TrainedTable::train(samples), samples.concat());
    let file = table.to_bytes();
    assert_eq!(TrainedTable::from_bytes(&file).as_ref(), Ok(&table));
    check_cells(&file, &plain);
    let coded = compress_with_options(&plain, EncoderOptions::new().table(table.clone()));
    assert!(decompress_with_options(&coded, DecoderOptions::new().table(table)) == Ok(plain));
    file
}

/// Takes `bytes` as a value and as a cell, for the valid table in `file`.
fn check_cells(file: &[u8], bytes: &[u8]) {
    let table = TrainedTable::from_bytes(file).unwrap();
    let (lengths, _) = parse(&file[FILE_START.len() + 4..]).unwrap();
    let book = Codebook::from_lengths((0..=255).zip(lengths)).unwrap();
    let cell = table.compress(bytes);
    assert!(cell.len() <= bytes.len() + 1);
    assert!(table.decompress(&cell).as_deref() == Ok(bytes));
    for cell in [&cell, bytes] {
        assert!(table.decompress(cell).ok() == parse_cell(&book, cell));
    }
}

fn parse_cell(book: &Codebook<u8>, cell: &[u8]) -> Option<Vec<u8>> {
    let mut bits = SliceReader::new(cell, Msb);
    if bits.read_bit() == Ok(true) {
        return cell.strip_prefix(&[0x80]).map(<[u8]>::to_vec);
    }
    let plain = std::iter::from_fn(|| book.decode_slice(&mut bits).ok().copied()).collect();
    let left = bits.remaining() as u32;
    (left < 8 && bits.read_bits(left) == Ok((1 << left) - 1)).then_some(plain)
}

fn check_file(file: &[u8]) {
    let id = file.strip_prefix(FILE_START).and_then(|rest| {
        let (id, table) = rest.split_first_chunk()?;
        let (lengths, len) = parse(table)?;
        let id = u32::from_le_bytes(*id);
        (len == table.len() && !lengths.contains(&0) && id == crc32fast::hash(&lengths))
            .then_some(id)
    });
    assert_eq!(TrainedTable::from_bytes(file).ok().map(|table| table.id()), id);
}

/// A valid table decodes a block of all its symbols, and any other is refused.
fn check_table(bytes: &[u8]) {
    let Some((lengths, len)) = parse(bytes) else {
        let outcome = decode_block(1024, &bytes[..bytes.len().min(1024)]);
        let refused = matches!(
            outcome.error,
            Some(Error::InvalidTable { .. } | Error::InvalidPayload { .. })
        );
        return assert!(refused && outcome.plain.is_empty(), "{outcome:?}");
    };
    check_file(&[FILE_START, &crc32fast::hash(&lengths).to_le_bytes(), &bytes[..len]].concat());

    let book = Codebook::from_lengths((0..=255).zip(lengths)).unwrap();
    // The first symbol has the shortest word, so its repeats leave room for a long table.
    let mut plain: Vec<u8> = book.symbols().to_vec();
    plain.resize(1024, plain[0]);
    let [front, mut back] = [&plain[..512], &plain[512..]].map(|half| {
        let mut writer = BitWriter::new(Vec::new(), Msb);
        half.iter().for_each(|byte| book.encode(byte, &mut writer).unwrap());
        writer.finish().unwrap()
    });
    back.reverse();
    let payload = [&bytes[..len], &front, &back].concat();
    let outcome = decode_block(plain.len(), &payload);
    if payload.len() <= plain.len() + 256 {
        assert!(outcome.plain == plain, "{outcome:?}");
    } else {
        assert!(matches!(outcome.error, Some(Error::BlockTooLong { .. })), "{outcome:?}");
    }
}

fn decode_block(plain_len: usize, payload: &[u8]) -> Outcome {
    let varint = |len: usize| match len {
        ..0x80 => vec![len as u8],
        _ => vec![len as u8 | 0x80, (len >> 7) as u8],
    };
    let coded = [STREAM_START, &varint(plain_len), &varint(payload.len()), payload].concat();
    Outcome::of(&coded, DecoderOptions::new(), plain_len)
}

/// The lengths of the table at the front of `bytes`, and the bytes that it takes.
fn parse(bytes: &[u8]) -> Option<([u8; 256], usize)> {
    type Bits<'a> = BitReader<&'a [u8], Msb>;
    fn unary(bits: &mut Bits<'_>) -> Option<u32> {
        (0..).find_map(|zeros| {
            bits.read_bit().map_or(Some(None), |one| one.then_some(Some(zeros)))
        })?
    }
    fn gamma(bits: &mut Bits<'_>) -> Option<usize> {
        let zeros = unary(bits).filter(|&zeros| zeros <= 8)?;
        Some(1 << zeros | bits.read_bits(zeros).ok()? as usize)
    }

    let bits = &mut BitReader::new(bytes, Msb);
    let r = bits.read_bits(2).ok()? as u32;
    let (mut lengths, mut next, mut length, mut sum) = ([0; 256], 0, 8, 0);
    while sum < 1 << 15 {
        let start = next + gamma(bits)? - usize::from(next == 0);
        next = start + gamma(bits)?;
        for slot in lengths.get_mut(start..next)? {
            let u = i64::from(unary(bits)? << r) + bits.read_bits(r).ok()? as i64;
            length += if u % 2 == 0 { u / 2 } else { -(u + 1) / 2 };
            *slot = (1..=15).contains(&length).then_some(length as u8)?;
            sum += 1 << (15 - length);
        }
    }
    (sum == 1 << 15).then_some((lengths, bits.position().div_ceil(8) as usize))
}
