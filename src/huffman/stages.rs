//! The stages of a block one by one, for `benches/stages.rs` alone. No promise covers them.

#![allow(missing_docs, missing_debug_implementations)]

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hint::black_box;

use super::format::rotation::Rotation;
use super::format::table::Table;
use super::format::{packed, sliced};
use super::heuristics::{Histogram, Survey, flat_lengths};
use super::kernels::with_kernels;
use crate::buffer::Scratch;
use crate::{Backend, Level};

/// A block, with what each stage needs from the one before.
pub struct Stages {
    backend: Backend,
    plain: Vec<u8>,
    counts: [u32; 256],
    table: Table,
    packer: packed::Encoder,
    unpacker: Box<packed::Decoder>,
    sliced: Vec<u8>,
    packed: Vec<u8>,
    out: Vec<u8>,
    scratch: Scratch,
}

impl Stages {
    pub fn new(backend: Backend, plain: &[u8]) -> Self {
        let counts = Histogram::of_short(plain).counts;
        let table = Table::from_lengths(flat_lengths(&counts));
        let mut stages = Self {
            backend,
            plain: plain.to_vec(),
            counts,
            packer: packed::Encoder::new(&table),
            unpacker: packed::Decoder::new(backend, &table),
            table,
            sliced: Vec::new(),
            packed: Vec::new(),
            out: alloc::vec![0; 2 * plain.len()],
            scratch: Scratch::default(),
        };
        stages.sliced = stages.partition().to_vec();
        stages.packed = stages.pack().to_vec();
        stages
    }

    pub fn histogram(&mut self, level: Level) {
        let mut survey = Survey::EMPTY;
        with_kernels!(self.backend, |_| survey.count(&self.plain, level, Rotation::None));
        black_box(&survey);
    }

    pub fn optimal_lengths(&mut self) {
        black_box(Table::from_counts(black_box(&self.counts)));
    }

    pub fn flat_lengths(&mut self) {
        black_box(with_kernels!(self.backend, |_| flat_lengths(black_box(&self.counts))));
    }

    pub fn partition(&mut self) -> &[u8] {
        let len = sliced::encode(
            self.backend,
            &self.table,
            &self.plain,
            &mut self.out,
            &mut self.scratch,
        );
        &self.out[..len.unwrap()]
    }

    pub fn merge(&mut self) {
        let out = &mut self.out[..self.plain.len()];
        sliced::decode(self.backend, &self.table, &mut &self.sliced[..], out, &mut self.scratch)
            .unwrap();
    }

    pub fn pack(&mut self) -> &[u8] {
        let len = with_kernels!(self.backend, |_| self.packer.encode(&self.plain, &mut self.out));
        &self.out[..len.unwrap()]
    }

    pub fn unpack(&mut self) {
        let out = &mut self.out[..self.plain.len()];
        with_kernels!(self.backend, |_| self.unpacker.decode(&self.packed, out)).unwrap();
    }
}
