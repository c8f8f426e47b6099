//! The one pass over the file, which counts its symbols and codes it in every way.

use std::io::{self, Read, Write};

use huffstream::code::Tree;
use huffstream::{ArrayStudy, EncoderOptions, Finding, HuffmanWriter, Method, Planes};

use super::symbol::Symbol;
use super::words;
use crate::args::ORDERS;
use crate::input::CHUNK;

/// What counts as a symbol.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Byte,
    Word,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Byte => "byte",
            Self::Word => "word",
        }
    }
}

/// All that the sections of the report are made from.
pub struct Study {
    pub len: u64,
    pub unit: Unit,
    pub tree: Tree<Symbol>,
    /// Each method, and the size of the stream that it writes.
    pub streams: Vec<(Method, u64)>,
    /// The size of the Huffman stream if the file is not taken for an array.
    pub without_planes: u64,
    pub arrays: Vec<Finding>,
}

impl Study {
    pub fn of(mut source: impl Read, unit: Unit, options: &EncoderOptions) -> io::Result<Self> {
        let counter = |options| HuffmanWriter::with_options(io::sink(), options);
        let methods = [Method::Huffman].into_iter().chain(ORDERS.map(Method::Arithmetic));
        let mut writers: Vec<_> =
            methods.map(|method| (method, counter(options.clone().method(method)))).collect();
        let mut plain = counter(options.clone().method(Method::Huffman).planes(Planes::Off));
        let mut arrays = ArrayStudy::new(options);

        let (mut counts, mut text, mut buffer) = ([0; 256], Vec::new(), vec![0; CHUNK]);
        while let len @ 1.. = source.read(&mut buffer)? {
            let chunk = &buffer[..len];
            chunk.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            if unit == Unit::Word {
                text.try_reserve(len)?;
                text.extend_from_slice(chunk);
            }
            writers.iter_mut().try_for_each(|(_, writer)| writer.write_all(chunk))?;
            plain.write_all(chunk)?;
            arrays.add(chunk);
        }

        let size = |mut it: HuffmanWriter<_>| it.try_finish().map(|()| it.total_out());
        let streams = writers.into_iter().map(|(method, writer)| Ok((method, size(writer)?)));
        let tree = Tree::new(match unit {
            Unit::Byte => (0..=u8::MAX).map(|byte| Symbol(vec![byte])).zip(counts).collect(),
            Unit::Word => words::count(&text)?,
        });
        Ok(Self {
            len: counts.iter().sum(),
            unit,
            tree,
            streams: streams.collect::<io::Result<_>>()?,
            without_planes: size(plain)?,
            arrays: arrays.finish(),
        })
    }

    /// The least bits in which any one code for the whole file can hold its symbols.
    pub fn entropy_bound(&self) -> u128 {
        (self.tree.entropy() * self.tree.weight() as f64).ceil() as u128
    }
}
