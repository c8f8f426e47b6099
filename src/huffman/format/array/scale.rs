//! Scaling: makes the numbers of a column, one field of every record, small integers before they
//! are predicted. Floats are multiplied by a [`Divisor`], and integers divided by a common
//! [`CommonStep`].
//!
//! With a divisor, each float also gets a *status* byte. That corrects its rounding, or marks it as
//! an *exception*, which is listed verbatim.
//!
//! Multiplying and dividing need all the bytes of a number together. So scaling works on the
//! records and not on the byte planes, 64 numbers at a time, in loops that the compiler vectorises.

use core::array::from_fn;

use byteorder::{ByteOrder, LittleEndian};

use super::decimal::{Decimal, Divisor, EXCEPTION, REPEATED};
use super::grid::Grid;
use super::{CommonStep, ElementType, Geometry, PayloadWriter, take_number};
use crate::block::Damage;
use crate::buffer::Scratch;
use crate::huffman::format::{Reader, WritePlane, Writer, take};
use crate::huffman::kernels::{CHUNK, Kernels, Window, window, with_kernels};

// The bits of a scale's first byte.
const HAS_DIVISOR: u8 = 1;
const HAS_STEP: u8 = 2;

/// The size of the field that counts the exceptions.
const COUNT_LEN: usize = 3;

/// The numbers that are scaled together.
type Scaled = [u64; CHUNK];

/// Evaluates `$work` with the size of `$element` as the constant `$size`.
macro_rules! with_size {
    ($element:expr, $size:ident => $work:expr) => {
        with_size!($element, $size => $work, 1 2 3 4 8)
    };
    ($element:expr, $size:ident => $work:expr, $($bytes:literal)+) => {
        match $element.size {
            $($bytes => {
                const $size: usize = $bytes;
                $work
            })+
            _ => unreachable!("the size was checked"),
        }
    };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::huffman) struct Scale {
    /// Makes floats integers. Only elements of 4 and 8 bytes have one.
    pub(in crate::huffman) divisor: Option<Divisor>,
    /// Applies to those integers, or to the elements themselves.
    pub(in crate::huffman) step: Option<CommonStep>,
}

/// Reads the scale of a column, and undoes it in `records`.
pub(super) fn read(
    reader: &mut Reader,
    coded: &mut &[u8],
    geometry: Geometry,
    column: usize,
    records: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    let element = geometry.element;
    let flags = take(coded, 1)?[0];
    if flags > HAS_DIVISOR | HAS_STEP || flags & HAS_DIVISOR != 0 && !element.may_be_float() {
        return Err(Damage::Payload);
    }
    if flags == 0 {
        return Ok(());
    }
    let len = records.len() / geometry.record();
    let mut scale = Scale::default();
    let (mut statuses, mut exceptions): (&[Window], &[u8]) = (&[], &[]);
    if flags & HAS_STEP != 0 {
        scale.step = Some(CommonStep::read(coded, element)?);
    }
    if flags & HAS_DIVISOR != 0 {
        scale.divisor = Some(Divisor::from_byte(take(coded, 1)?[0])?);
        let count = LittleEndian::read_u24(take(coded, COUNT_LEN)?) as usize;
        exceptions = take(coded, count * element.size)?;
        let space = scratch.get(len.next_multiple_of(CHUNK));
        space[len..].fill(0);
        reader.plane(coded, &mut space[..len])?;
        statuses = space.as_chunks().0;
    }
    with_kernels!(reader.backend, scaling: |kernels| with_size!(element, SIZE => {
        let view = ColumnView::<SIZE>::new(geometry, column);
        scale.undo(kernels, view, statuses, exceptions, records)
    }))
}

impl Scale {
    /// Writes the scale of a column, and puts the scaled numbers from `records` into its planes.
    pub(super) fn write(
        self,
        writer: &mut Writer,
        records: &[u8],
        grid: &mut Grid<'_>,
        column: usize,
        out: &mut PayloadWriter<'_>,
        write_plane: &mut impl WritePlane,
    ) -> Option<()> {
        let element = grid.geometry.element;
        out.put(&[self.divisor.map_or(0, |_| HAS_DIVISOR) | self.step.map_or(0, |_| HAS_STEP)])?;
        if self == Self::default() {
            return Some(());
        }
        if let Some(step) = self.step {
            step.write(element, out)?;
        }
        if let Some(divisor) = self.divisor {
            out.put(&[divisor.to_byte()])?;
            out.put(&[0; COUNT_LEN])?;
        }
        writer.nested(|writer, scratch| {
            let start = out.len;
            let space = scratch.get(self.divisor.map_or(0, |_| grid.len.next_multiple_of(CHUNK)));
            with_kernels!(writer.backend, scaling: |kernels| with_size!(element, SIZE => {
                let view = ColumnView::<SIZE>::new(grid.geometry, column);
                self.apply(kernels, view, records, grid, space.as_chunks_mut().0, out)
            }))?;
            if self.divisor.is_some() {
                let count = (out.len - start) / element.size;
                LittleEndian::write_u24(&mut out.bytes[start - COUNT_LEN..], count as u32);
                out.len += write_plane(writer, &mut space[..grid.len], out.rest())?;
            }
            Some(())
        })
    }

    #[inline(always)]
    fn apply<K: Kernels, const SIZE: usize>(
        self,
        kernels: K,
        view: ColumnView<SIZE>,
        records: &[u8],
        grid: &mut Grid<'_>,
        statuses: &mut [Window],
        exceptions: &mut PayloadWriter<'_>,
    ) -> Option<()> {
        let (element, mut planes) = (view.element(), grid.column(view.column));
        // An exception's slot repeats the integer before it, which gives the cheapest residual.
        let mut last_integer = self.step.map_or(0, |step| step.multiply(element, 0));
        let mut last_exception = 0;
        for (i, records) in records.chunks(CHUNK * view.record).enumerate() {
            let mut numbers = view.load(records);
            if let Some(divisor) = self.divisor.filter(|_| element.may_be_float()) {
                let (decimal, floats, statuses) =
                    (Decimal::new(element, divisor), numbers, &mut statuses[i]);
                for j in 0..CHUNK {
                    (numbers[j], statuses[j]) = decimal.split(floats[j]);
                }
                for j in marked(kernels, statuses) {
                    numbers[j] = j.checked_sub(1).map_or(last_integer, |before| numbers[before]);
                    if floats[j] == last_exception {
                        statuses[j] = REPEATED;
                    } else {
                        last_exception = floats[j];
                        exceptions.put_number(element, last_exception)?;
                    }
                }
                last_integer = numbers[CHUNK - 1];
            }
            if let Some(step) = self.step {
                for number in &mut numbers {
                    *number = step.divide(element, *number);
                }
            }
            for significance in 0..SIZE {
                let bytes = from_fn(|j| (numbers[j] >> (8 * significance)) as u8);
                planes.store(kernels, significance, i * CHUNK, kernels.load(&bytes));
            }
        }
        Some(())
    }

    #[inline(always)]
    fn undo<K: Kernels, const SIZE: usize>(
        self,
        kernels: K,
        view: ColumnView<SIZE>,
        statuses: &[Window],
        mut exceptions: &[u8],
        records: &mut [u8],
    ) -> Result<(), Damage> {
        let (element, mut last_exception) = (view.element(), 0);
        for (i, records) in records.chunks_mut(CHUNK * view.record).enumerate() {
            let mut numbers = view.load(records);
            if let Some(step) = self.step {
                for number in &mut numbers {
                    *number = step.multiply(element, *number);
                }
            }
            if let Some(divisor) = self.divisor.filter(|_| element.may_be_float()) {
                let (decimal, statuses) = (Decimal::new(element, divisor), &statuses[i]);
                for (number, &status) in numbers.iter_mut().zip(statuses) {
                    *number = decimal.join(*number, status);
                }
                for j in marked(kernels, statuses) {
                    if statuses[j] == EXCEPTION {
                        last_exception = take_number(&mut exceptions, element)?;
                    }
                    numbers[j] = last_exception;
                }
            }
            view.store(&numbers, records);
        }
        if exceptions.is_empty() { Ok(()) } else { Err(Damage::Payload) }
    }
}

/// The places of the statuses that stand for an exception, new or repeated.
#[inline(always)]
fn marked<K: Kernels>(kernels: K, statuses: &Window) -> impl Iterator<Item = usize> + use<K> {
    let mut bits = kernels.at_least(kernels.load(statuses), REPEATED);
    core::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(place)
    })
}

/// One column of records, whose elements have `SIZE` bytes.
#[derive(Clone, Copy)]
struct ColumnView<const SIZE: usize> {
    element: ElementType,
    record: usize,
    column: usize,
}

impl<const SIZE: usize> ColumnView<SIZE> {
    #[inline(always)]
    fn new(geometry: Geometry, column: usize) -> Self {
        Self { element: geometry.element, record: geometry.record(), column }
    }

    /// The element, with a size that the compiler knows.
    #[inline(always)]
    fn element(self) -> ElementType {
        ElementType { size: SIZE, ..self.element }
    }

    /// The numbers of up to a batch of records, and then zeros.
    #[inline(always)]
    fn load(self, records: &[u8]) -> Scaled {
        let number = |bytes: &[u8; SIZE]| {
            let mut word = [0; 8];
            word[..SIZE].copy_from_slice(bytes);
            self.element().reorder(u64::from_le_bytes(word))
        };
        let mut numbers = [0; CHUNK];
        // A lone column gets a loop of its own, which vectorises.
        if self.record == SIZE {
            for (to, bytes) in numbers.iter_mut().zip(records.as_chunks().0) {
                *to = number(bytes);
            }
        } else {
            for (to, record) in numbers.iter_mut().zip(records.chunks(self.record)) {
                *to = number(window(record, self.column * SIZE));
            }
        }
        numbers
    }

    /// The inverse of [`Self::load`].
    #[inline(always)]
    fn store(self, numbers: &Scaled, records: &mut [u8]) {
        let bytes = |number: u64| *window::<SIZE>(&self.element().reorder(number).to_le_bytes(), 0);
        if self.record == SIZE {
            for (&number, to) in numbers.iter().zip(records.as_chunks_mut().0) {
                *to = bytes(number);
            }
        } else {
            for (&number, record) in numbers.iter().zip(records.chunks_mut(self.record)) {
                record[self.column * SIZE..][..SIZE].copy_from_slice(&bytes(number));
            }
        }
    }
}
