//! Reports which numeric arrays the encoder finds, and what each stage of their coding saves.
//!
//! An array is a series of records, and a *column* is the same field of every record. A column is
//! scaled to small integers, predicted, and split into *planes*, one for each byte of its numbers.

use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::Encoder;
use super::format::Writer;
use super::format::array::{self, Column, Divisor, Geometry};
use super::heuristics::Planner;
use crate::block::{BlockEncoder, Draft, Kind};
use crate::buffer::{Queue, Scratch};
use crate::{EncoderOptions, Endianness, Planes, Revision};

/// A transform is described only if it applies to at least one in this many of an array's numbers.
const NOTABLE_SHARE: u64 = 8;

/// Even a block of nothing but exceptions takes less than this many times its length.
const WORST_GROWTH: usize = 3;

/// Codes blocks as the encoder does, and each array block again with fewer steps.
pub(crate) struct BlockStudy {
    encoder: Encoder,
    one_table: Encoder,
    /// A planner for the format's first revision, which has no sparse planes, to measure the steps
    /// before those.
    dense: Planner,
    writer: Writer,
    findings: Vec<Finding>,
}

/// The blocks of a stream that have one shape.
#[derive(Debug)]
pub struct Finding {
    /// Its `lead`, the bytes before the first whole record, is zeroed: it differs from block to
    /// block.
    geometry: Geometry,
    /// Where the first of them starts.
    pub offset: u64,
    /// Their plain bytes.
    pub len: u64,
    /// Their coded bytes after each of [`Self::STEPS`].
    pub sizes: [u64; Self::STEPS.len()],
    /// For each of the four parts of the description (see [`phrases`]), the plain bytes that each
    /// wording applies to.
    phrases: [BTreeMap<String, u64>; 4],
}

impl BlockStudy {
    pub(crate) fn new(options: &EncoderOptions, block_size: usize) -> Self {
        let dense = options.clone().revision(Revision::First);
        Self {
            encoder: Encoder::new(options, block_size),
            dense: Planner::new(&dense, block_size),
            one_table: Encoder::new(&dense.planes(Planes::Off), block_size),
            writer: Writer::new(options.backend),
            findings: Vec::new(),
        }
    }

    pub(crate) fn restart(&mut self) {
        self.encoder.restart();
    }

    /// Takes up to a block's bytes, which lie at `position` in their stream.
    pub(crate) fn add(&mut self, mut plain: &[u8], mut position: u64) {
        while !plain.is_empty() {
            let block;
            (block, plain) = plain.split_at(self.encoder.next_len(plain, position));
            if let (Kind::Array, size) = coded(&mut self.encoder, block, position) {
                self.record(block, position, size);
            }
            position += block.len() as u64;
        }
    }

    pub(crate) fn finish(self) -> Vec<Finding> {
        self.findings
    }

    /// Adds a `block` that has just been coded as an array of `size` bytes.
    fn record(&mut self, block: &[u8], position: u64, size: usize) {
        let plan = self.encoder.array_plan(block, position).expect("it was coded as one");
        let mut scratch = Scratch::default();
        let mut size_with = |keep: fn(Column) -> Column| {
            let columns: Vec<_> = plan.columns.iter().copied().map(keep).collect();
            let (out, planes) =
                (scratch.get(WORST_GROWTH * block.len()), self.dense.plane_writer(plan.cost));
            array::write(&mut self.writer, plan.geometry, &columns, block, out, planes)
                .unwrap_or(block.len())
        };
        self.one_table.restart();
        let sizes = [
            coded(&mut self.one_table, block, position).1,
            size_with(|_| Column::default()),
            size_with(|column| Column { scale: column.scale, ..Column::default() }),
            size_with(|column| column),
            size,
        ];

        let geometry = Geometry { lead: 0, ..plan.geometry };
        let known = self.findings.iter().position(|finding| finding.geometry == geometry);
        let index = known.unwrap_or_else(|| {
            let (sizes, phrases) = Default::default();
            self.findings.push(Finding { geometry, offset: position, len: 0, sizes, phrases });
            self.findings.len() - 1
        });
        let finding = &mut self.findings[index];
        finding.len += block.len() as u64;
        finding.sizes.iter_mut().zip(sizes).for_each(|(total, size)| *total += size as u64);
        for &column in &plan.columns {
            for (tally, phrase) in finding.phrases.iter_mut().zip(phrases(column, geometry)) {
                if let Some(phrase) = phrase {
                    *tally.entry(phrase).or_default() += (block.len() / geometry.columns) as u64;
                }
            }
        }
    }
}

impl Finding {
    /// What is measured. Each step includes those before it.
    pub const STEPS: [&str; 5] =
        ["one code a block", "byte planes", "scaling", "prediction", "sparse planes"];

    /// The shape, and what is most often done to its columns.
    pub fn description(&self) -> String {
        let Geometry { element, columns, .. } = self.geometry;
        let mut parts = vec![match (element.bits(), element.endianness) {
            (8, _) => "8-bit".to_string(),
            (bits, Endianness::Little) => format!("{bits}-bit little-endian"),
            (bits, Endianness::Big) => format!("{bits}-bit big-endian"),
        }];
        if columns > 1 {
            parts.push(format!("{columns} columns"));
        }
        for tally in &self.phrases {
            if NOTABLE_SHARE * tally.values().sum::<u64>() >= self.len {
                parts.extend(tally.iter().max_by_key(|(_, len)| *len).map(|(it, _)| it.clone()));
            }
        }
        parts.join(", ")
    }
}

/// The kind and the payload's length that `encoder` gives a block.
fn coded(encoder: &mut Encoder, block: &[u8], position: u64) -> (Kind, usize) {
    let mut out = Queue::default();
    let mut draft = Draft::new(&mut out, block, 0);
    (encoder.encode(block, position, &mut draft), draft.payload_len())
}

/// Describes a column's four transforms: the divisor that makes floats integers, the integers'
/// common step, the order of differencing, and whether the previous column is subtracted.
fn phrases(Column { scale, predictor }: Column, geometry: Geometry) -> [Option<String>; 4] {
    const ORDINALS: [&str; 4] = ["no", "first", "second", "third"];
    let (along, across) =
        (ORDINALS[usize::from(predictor.along)], ORDINALS[usize::from(predictor.across)]);
    let row = geometry.row;
    [
        scale.divisor.map(|divisor| match divisor {
            Divisor::PowerOfTen(0) | Divisor::PowerOfTwo(0) => "whole floats".to_string(),
            Divisor::PowerOfTen(1) => "floats with 1 decimal place".to_string(),
            Divisor::PowerOfTen(places) => format!("floats with {places} decimal places"),
            Divisor::PowerOfTwo(power) => format!("floats in units of 2^-{power}"),
        }),
        scale.step.map(|step| format!("steps of {}", step.size())),
        Some(match (predictor.along, predictor.across) {
            (_, 0) => format!("{along} differences"),
            (0, _) => format!("{across} differences between rows of {row}"),
            _ => format!("{along} differences along and {across} between rows of {row}"),
        }),
        predictor.previous_column.then(|| "minus the previous column".to_string()),
    ]
}
