//! "Cells".

use super::{Lengths, Refusal, canonical_words, require};

pub fn cell(cell: &[u8], lengths: &Lengths) -> Result<Vec<u8>, Refusal> {
    match cell.first() {
        None => return Ok(Vec::new()),
        Some(0x80) => return Ok(cell[1..].to_vec()),
        Some(first) => require(*first < 0x80, "the first byte is spare")?,
    }
    let words = canonical_words(lengths);
    let bits = cell.iter().flat_map(|byte| (0..8).rev().map(move |place| (byte >> place) & 1));
    let (mut plain, mut length, mut number) = (Vec::new(), 0, 0);
    for bit in bits.skip(1) {
        (length, number) = (length + 1, 2 * number + usize::from(bit));
        if let Some(&value) = words.get(&(length, number)) {
            plain.push(value);
            (length, number) = (0, 0);
        }
    }
    require(length < 8, "more than seven bits are left over")?;
    require(number == (1 << length) - 1, "the padding is not all ones")?;
    Ok(plain)
}
