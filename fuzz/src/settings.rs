//! Every option of both sides.

use std::sync::LazyLock;

use arbitrary::Arbitrary;
use huffstream::{
    Backend, DecoderOptions, ElementSize, EncoderOptions, Endianness, Level, Method, Order, Planes,
    Revision, Shape, TrainedTable,
};

use crate::recipe::Len;

/// More than any recipe makes. Unless a case sets a limit, this one keeps forged streams quick.
pub const AMPLE: u64 = 1 << 20;

/// The table that encoders use. It suits data of small byte values.
static TABLE: LazyLock<TrainedTable> =
    LazyLock::new(|| TrainedTable::train((0..64).map(|byte| vec![byte; 4096 >> (byte / 6)])));

static OTHER_TABLE: LazyLock<TrainedTable> = LazyLock::new(|| TrainedTable::train(["other"]));

fn choose<T: Copy>(choices: &[T], choice: u8) -> T {
    choices[usize::from(choice) % choices.len()]
}

fn backend(choice: u8) -> Backend {
    choose(&Backend::available().collect::<Vec<_>>(), choice)
}

#[derive(Arbitrary, Debug)]
pub struct Sending {
    method: u8,
    pub checksums: bool,
    index: bool,
    best: bool,
    table: bool,
    planes: u8,
    block_size: u8,
    restart_span: u8,
    backend: u8,
}

impl Sending {
    /// Huffman has most of the code, and so most of the choices.
    pub fn method(&self) -> Method {
        match self.method % 8 {
            choice @ 5.. => {
                Method::Arithmetic(choose(&[Order::Zero, Order::One, Order::Two], choice))
            }
            _ => Method::Huffman,
        }
    }

    /// The most data worth the time: two jobs of a parallel adapter and some more, or for the
    /// slower method a few interleaved blocks, or one long enough to be taken for noise.
    pub fn max_len(&self) -> usize {
        if self.method() == Method::Huffman { 272 << 10 } else { 17 << 10 }
    }

    pub fn options(&self) -> EncoderOptions {
        let planes = [Planes::Auto, Planes::Off, Planes::Two, Planes::Four, Planes::Eight];
        let options = EncoderOptions::new()
            .method(self.method())
            .checksums(self.checksums)
            .index(self.index)
            .level(if self.best { Level::Best } else { Level::Default })
            .planes(choose(&planes, self.planes))
            .block_size(1024 << (self.block_size % 11))
            .restart_span(1024 << (self.restart_span % 15))
            .backend(backend(self.backend));
        let options = if self.method >= 224 { options.revision(Revision::First) } else { options };
        let options = if self.planes >= 192 { options.shape(self.hint()) } else { options };
        if self.table { options.table(TABLE.clone()) } else { options }
    }

    /// A shape, right or wrong, from what the other options leave unused of their bytes.
    fn hint(&self) -> Shape {
        let element = ElementSize::from_bytes(choose(&[1, 2, 3, 4, 8], self.planes)).unwrap();
        let counts = [0, 1, 2, 3, 7, 16, 17, 64, 128, 129, 509, 1 << 24, usize::MAX];
        Shape::new(element)
            .endianness(choose(&[Endianness::Little, Endianness::Big], self.method / 8))
            .columns(choose(&counts, self.block_size / 11))
            .row(choose(&counts, self.restart_span / 15))
            .header(choose(&[0, 1, 7, 5000, u64::MAX], self.backend / 16))
    }

    /// Options that read what these write, on another back end.
    pub fn counterpart(&self) -> DecoderOptions {
        DecoderOptions::new().table(TABLE.clone()).backend(backend(self.backend / 4))
    }
}

/// An option that can keep a valid input from being read in full.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Restriction {
    SingleStream,
    Limit(Len),
    SingleStreamAndLimit(Len),
    NoTable,
    OtherTable,
}

#[derive(Arbitrary, Debug)]
pub struct Receiving {
    backend: u8,
    pub restriction: Option<Restriction>,
}

impl Receiving {
    pub fn single_stream(&self) -> bool {
        use Restriction::{SingleStream, SingleStreamAndLimit};
        matches!(self.restriction, Some(SingleStream | SingleStreamAndLimit(_)))
    }

    pub fn limit(&self) -> Option<u64> {
        match self.restriction? {
            Restriction::Limit(len) | Restriction::SingleStreamAndLimit(len) => {
                Some(len.get() as u64)
            }
            _ => None,
        }
    }

    pub fn options(&self) -> DecoderOptions {
        let options = DecoderOptions::new()
            .backend(backend(self.backend))
            .single_stream(self.single_stream())
            .limit(self.limit().unwrap_or(AMPLE));
        match self.restriction {
            Some(Restriction::NoTable) => options,
            Some(Restriction::OtherTable) => options.table(OTHER_TABLE.clone()),
            _ => options.table(TABLE.clone()),
        }
    }
}
