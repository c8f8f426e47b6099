//! From the bytes of a text file to its words.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};

use byteorder::{BE, ByteOrder, LE};

use super::symbol::Symbol;

/// Counts the runs between white space. Bytes that are not UTF-8 stay as they are, so the words of
/// a legacy code page are still told apart.
pub fn count(file: &[u8]) -> io::Result<BTreeMap<Symbol, u64>> {
    let text = to_utf8(file)?;
    if let Some(at) = text.iter().position(|&byte| byte == 0) {
        let line = 1 + text[..at].iter().filter(|&&byte| byte == b'\n').count();
        return Err(invalid(format!(
            "line {line} has a NUL byte: not text, or UTF-16 that needs a byte-order mark"
        )));
    }
    let counts = huffstream::code::count(split(&text));
    Ok(counts.into_iter().map(|(word, count)| (Symbol(word.to_vec()), count)).collect())
}

/// The words of `text`, which may hold bytes that are not UTF-8.
fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut offset = 0;
    let gaps = text.utf8_chunks().flat_map(move |chunk| {
        let base = offset;
        offset += chunk.valid().len() + chunk.invalid().len();
        // A byte-order mark also turns up in the middle of files that were joined.
        let gaps = chunk.valid().match_indices(|c: char| c.is_whitespace() || c == '\u{feff}');
        gaps.map(move |(at, gap)| base + at..base + at + gap.len())
    });
    let mut start = 0;
    gaps.chain(std::iter::once(text.len()..text.len()))
        .map(move |gap| &text[std::mem::replace(&mut start, gap.end)..gap.start])
        .filter(|word| !word.is_empty())
}

/// Converts from the encoding that a byte-order mark names.
fn to_utf8(file: &[u8]) -> io::Result<Cow<'_, [u8]>> {
    let (encoding, text) = match file {
        [0xFF, 0xFE, 0, 0, ..] => ("UTF-32", from_utf32::<LE>(file)),
        [0, 0, 0xFE, 0xFF, ..] => ("UTF-32", from_utf32::<BE>(file)),
        [0xFF, 0xFE, ..] => ("UTF-16", from_utf16::<LE>(file)),
        [0xFE, 0xFF, ..] => ("UTF-16", from_utf16::<BE>(file)),
        _ => return Ok(file.into()),
    };
    let damaged = || invalid(format!("is marked as {encoding}, but is not valid {encoding}"));
    text.map(|text| text.into_bytes().into()).ok_or_else(damaged)
}

fn from_utf16<Endian: ByteOrder>(file: &[u8]) -> Option<String> {
    let (units, []) = file.as_chunks::<2>() else { return None };
    char::decode_utf16(units.iter().map(|unit| Endian::read_u16(unit))).map(Result::ok).collect()
}

fn from_utf32<Endian: ByteOrder>(file: &[u8]) -> Option<String> {
    let (units, []) = file.as_chunks::<4>() else { return None };
    units.iter().map(|unit| char::from_u32(Endian::read_u32(unit))).collect()
}

fn invalid(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, message)
}
