//! The options that tell the encoder the shape of an array.

use std::num::NonZeroUsize;

use huffstream::{ElementSize, Endianness, Shape};

use crate::range::parse_size;

const ARRAYS: &str = "Shape of an array (found unaided by default)";

#[derive(clap::Args)]
pub struct ShapeHint {
    /// Each element, as in u8, i16, i24, f32 or f64
    #[arg(long, value_name = "TYPE", conflicts_with = "planes", help_heading = ARRAYS)]
    element: Option<ElementSize>,

    /// Of each element: little (default) or big
    #[arg(long, value_name = "ORDER", requires = "element", help_heading = ARRAYS)]
    byte_order: Option<Endianness>,

    /// Elements in a record, such as channels
    #[arg(long, value_name = "N", requires = "element", help_heading = ARRAYS)]
    columns: Option<NonZeroUsize>,

    /// Records in a row of an image or a grid
    #[arg(long, value_name = "N", requires = "element", help_heading = ARRAYS)]
    row: Option<usize>,

    /// Bytes before the first record
    #[arg(long, value_name = "SIZE", requires = "element", help_heading = ARRAYS)]
    #[arg(value_parser = parse_size)]
    header: Option<u64>,
}

impl ShapeHint {
    pub fn get(&self) -> Option<Shape> {
        let shape = Shape::new(self.element?)
            .endianness(self.byte_order.unwrap_or_default())
            .columns(self.columns.map_or(1, NonZeroUsize::get))
            .row(self.row.unwrap_or(0))
            .header(self.header.unwrap_or(0));
        Some(shape)
    }
}
