//! From an array's element type and dimensions to the encoder's hint.

use huffstream::{ElementSize, Endianness, Shape};
use pyo3::prelude::*;

/// The last dimension of a table, which has two, counts as its columns up to this length: the
/// channels of a signal, or the fields of a record. A longer one is the width of an image.
const MAX_TABLE_COLUMNS: usize = 32;

/// The same for three dimensions or more. Here the columns are the channels of a pixel, and a
/// longer last dimension is the width of a stack of images.
const MAX_PIXEL_CHANNELS: usize = 4;

/// Python's `Layout`: the element's size, whether it is big-endian, and the dimensions in C order.
#[derive(FromPyObject)]
pub struct Layout(usize, bool, Vec<usize>);

impl Layout {
    /// `None` for an element that the encoder does not know, which leaves it to search.
    pub fn shape(self) -> Option<Shape> {
        let Self(element_size, big_endian, mut dimensions) = self;
        dimensions.retain(|&len| len > 1);
        let (columns, row) = match dimensions[..] {
            [] | [_] => (1, 0),
            [_, columns] if columns <= MAX_TABLE_COLUMNS => (columns, 0),
            [.., row, channels] if channels <= MAX_PIXEL_CHANNELS => (channels, row),
            [.., row] => (1, row),
        };
        let endianness = if big_endian { Endianness::Big } else { Endianness::Little };
        let shape = Shape::new(ElementSize::from_bytes(element_size)?).endianness(endianness);
        Some(shape.columns(columns).row(row))
    }
}
