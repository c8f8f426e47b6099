//! The `OFFSET:LENGTH` argument, and sizes with units.

use std::str::FromStr;

/// A stretch of the plain data.
#[derive(Clone, Copy)]
pub struct ByteRange {
    pub offset: u64,
    /// `u64::MAX` where the range runs to the end.
    pub len: u64,
}

impl FromStr for ByteRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (offset, len) = text.split_once(':').ok_or("expected OFFSET:LENGTH, as in 1G:4K")?;
        let len = if trim(len).is_empty() { u64::MAX } else { parse_size(len)? };
        Ok(Self { offset: parse_size(offset)?, len })
    }
}

/// Reads a whole number and a unit. As for zstd, K, KB and KiB are all 1,024.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let text = trim(text);
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &text[..text.len() - unit.len()];
    let shift = match trim(unit).to_ascii_lowercase().as_str() {
        _ if digits.is_empty() => None,
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let shift =
        shift.ok_or_else(|| format!("{text:?} is not a whole number, with K, M, G or T if any"))?;
    let size = digits.parse().ok().and_then(|number: u64| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("{text:?} is too large"))
}

/// A value that a script took from a file may bring a byte-order mark and a carriage return.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}
