//! Array blocks: records of equal elements, with each column scaled, predicted and split into byte
//! planes.
//!
//! An *element* is one number, a *record* is a fixed count of them, and a *column* is the same
//! element of every record. A *plane* holds the same byte of every element of a column. Scaling
//! makes the numbers small integers, and prediction replaces those by residuals.
//!
//! Prediction works on the planes, 64 elements at a time, with carries from one plane to the next.
//! So the same few byte-wise kernels serve every size of element and of record.

mod decimal;
mod geometry;
mod grid;
mod predictor;
mod scale;
mod step;
mod transpose;
#[cfg(any(test, all(target_arch = "x86", not(target_feature = "sse2"))))]
mod x87;

pub(in crate::huffman) use decimal::{Decimal, Divisor};
pub(in crate::huffman) use geometry::{ElementType, Geometry, MAX_RECORD};
pub(in crate::huffman) use predictor::{Fold, MAX_DIFFERENCES, Predictor};
pub(in crate::huffman) use scale::Scale;
pub(in crate::huffman) use step::CommonStep;

use byteorder::{ByteOrder, LittleEndian};

use super::{Reader, WritePlane, Writer, take};
use crate::block::Damage;
use crate::huffman::kernels::with_kernels;
use grid::Grid;

/// The bytes of the field that gives the total length of the columns' scale data.
const SCALES_LEN: usize = 3;

/// What is done to one column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::huffman) struct Column {
    pub(in crate::huffman) scale: Scale,
    pub(in crate::huffman) predictor: Predictor,
}

/// Fills `plain` from the payload of an array block at the front of `coded`.
pub(crate) fn read(reader: &mut Reader, coded: &mut &[u8], plain: &mut [u8]) -> Result<(), Damage> {
    let geometry = Geometry::read(coded, plain.len())?;
    let body = geometry.body(plain.len());
    for edge in [0..body.start, body.end..plain.len()] {
        plain[edge.clone()].copy_from_slice(take(coded, edge.len())?);
    }
    let records = &mut plain[body];
    let scales_len = LittleEndian::read_u24(take(coded, SCALES_LEN)?);
    let mut scales = take(coded, scales_len as usize)?;

    reader.nested(|reader, scratch| {
        let backend = reader.backend;
        let mut grid = Grid::new(geometry, records.len(), scratch);
        for column in 0..geometry.columns {
            let predictor = Predictor::read(coded, geometry, column)?;
            for significance in 0..geometry.element.size {
                reader.plane(coded, grid.plane(column, significance))?;
            }
            with_kernels!(backend, predicting: |kernels| {
                predictor.undo(kernels, &mut grid.column(column), geometry.row);
            });
        }
        reader.nested(|_, tiles| {
            transpose::join(backend, &grid, records, tiles);
            Ok(())
        })?;

        // The grid is no longer needed, so the scales can decode their status planes into its
        // space.
        for column in 0..geometry.columns {
            scale::read(reader, &mut scales, geometry, column, records, scratch)?;
        }
        if scales.is_empty() { Ok(()) } else { Err(Damage::Payload) }
    })
}

/// Writes the payload of an array block and gives its length, or `None` if it does not fit.
pub(in crate::huffman) fn write(
    writer: &mut Writer,
    geometry: Geometry,
    columns: &[Column],
    block: &[u8],
    out: &mut [u8],
    mut write_plane: impl WritePlane,
) -> Option<usize> {
    let mut out = PayloadWriter { bytes: out, len: 0 };
    geometry.write(&mut out)?;
    let body = geometry.body(block.len());
    out.put(&block[..body.start])?;
    out.put(&block[body.end..])?;
    let records = &block[body];

    writer.nested(|writer, scratch| {
        let backend = writer.backend;
        let mut grid = Grid::new(geometry, records.len(), scratch);
        writer.nested(|_, tiles| {
            transpose::split(backend, records, &mut grid, tiles);
            Some(())
        })?;

        out.put(&[0; SCALES_LEN])?;
        let start = out.len;
        for (i, column) in columns.iter().enumerate() {
            column.scale.write(writer, records, &mut grid, i, &mut out, &mut write_plane)?;
        }
        LittleEndian::write_u24(&mut out.bytes[start - SCALES_LEN..], (out.len - start) as u32);

        // Last column first, as each may subtract the one before it, which must still be unchanged.
        with_kernels!(backend, predicting: |kernels| {
            for (i, column) in columns.iter().enumerate().rev() {
                column.predictor.apply(kernels, &mut grid.column(i), geometry.row);
            }
        });
        for (i, column) in columns.iter().enumerate() {
            column.predictor.write(geometry.element, &mut out)?;
            for significance in 0..geometry.element.size {
                out.len += write_plane(writer, grid.plane(i, significance), out.rest())?;
            }
        }
        Some(out.len)
    })
}

/// A payload that is being written. Each method gives `None` if there is no room.
struct PayloadWriter<'a> {
    bytes: &'a mut [u8],
    len: usize,
}

impl PayloadWriter<'_> {
    fn rest(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    fn put(&mut self, bytes: &[u8]) -> Option<()> {
        self.rest().get_mut(..bytes.len())?.copy_from_slice(bytes);
        self.len += bytes.len();
        Some(())
    }

    /// Writes a number in as many bytes as an element has.
    fn put_number(&mut self, element: ElementType, number: u64) -> Option<()> {
        self.put(&number.to_le_bytes()[..element.size])
    }
}

/// The inverse of [`PayloadWriter::put_number`].
fn take_number(coded: &mut &[u8], element: ElementType) -> Result<u64, Damage> {
    Ok(LittleEndian::read_uint(take(coded, element.size)?, element.size))
}
