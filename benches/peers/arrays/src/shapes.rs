//! The list of files. Its fields are separated by tabs, and its first line names them. These are
//! read, in any order:
//!
//! | Field | Meaning |
//! | --- | --- |
//! | `name` | The file |
//! | `header` | The bytes before the first record |
//! | `element` | A type as NumPy writes it, such as `<i2`, `>u4` or `<f8`, or `<i3` for 24 bits |
//! | `columns` | The elements in a record |

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone)]
pub struct Shape {
    pub name: String,
    header: usize,
    pub is_big_endian: bool,
    pub kind: Kind,
    pub size: usize,
    pub columns: usize,
}

impl Shape {
    fn parse(names: &str, line: &str) -> Option<Self> {
        let field =
            |name| Some(names.split('\t').zip(line.split('\t')).find(|pair| pair.0 == name)?.1);
        let &[order @ (b'<' | b'>' | b'|'), kind, size] = field("element")?.as_bytes() else {
            return None;
        };
        let kind = match (kind, size) {
            (b'i', b'1'..=b'4' | b'8') => Kind::Signed,
            (b'u', b'1'..=b'4' | b'8') => Kind::Unsigned,
            (b'f', b'4' | b'8') => Kind::Float,
            _ => return None,
        };
        let shape = Self {
            name: field("name")?.into(),
            header: field("header")?.parse().ok()?,
            is_big_endian: order == b'>',
            kind,
            size: usize::from(size - b'0'),
            columns: field("columns")?.parse::<u8>().ok()?.into(),
        };
        // Blosc2 takes no longer records.
        (1..=255).contains(&shape.record()).then_some(shape)
    }

    pub fn record(&self) -> usize {
        self.size * self.columns
    }

    /// Where the whole records lie in a file of `len` bytes.
    pub fn records(&self, len: usize) -> Range<usize> {
        self.header..len - len.saturating_sub(self.header) % self.record()
    }
}

pub fn parse(list: &str) -> Result<Vec<Shape>, String> {
    let mut lines = list.lines().filter(|line| !line.is_empty());
    let names = lines.next().unwrap_or_default();
    let shape =
        |line| Shape::parse(names, line).ok_or(format!("shapes.tsv: no valid shape in {line:?}"));
    let shapes: Vec<Shape> = lines.map(shape).collect::<Result<_, _>>()?;
    if shapes.is_empty() { Err("shapes.tsv lists no files".into()) } else { Ok(shapes) }
}

/// Stores the bytes around the `records` at the front of `coded`, and returns their number.
pub fn store_rest(records: &Range<usize>, plain: &[u8], coded: &mut [u8]) -> usize {
    let rest = [&plain[..records.start], &plain[records.end..]].concat();
    coded[..rest.len()].copy_from_slice(&rest);
    rest.len()
}

/// Undoes [`store_rest`], and returns what follows in `coded`.
pub fn restore_rest<'a>(records: &Range<usize>, coded: &'a [u8], plain: &mut [u8]) -> &'a [u8] {
    let (header, coded) = coded.split_at(records.start);
    let (tail, coded) = coded.split_at(plain.len() - records.end);
    plain[..records.start].copy_from_slice(header);
    plain[records.end..].copy_from_slice(tail);
    coded
}
