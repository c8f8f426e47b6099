//! Every adapter behind one of two traits, and the loops over them.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use huffstream::{
    CompressReader, DecoderOptions, DecompressWriter, Encoder, EncoderOptions, Error, Flush,
    HuffmanDuplex, HuffmanReader, HuffmanWriter, Status, bufread,
};

use crate::samples::{Setup, methods};
use crate::wire::Wire;

/// Long enough for the sliced layout and for interleaved range coders.
pub const BLOCK: usize = 4 << 10;
pub const SPAN: usize = 2 * BLOCK;

pub trait Writer: Write {
    fn try_finish(&mut self) -> io::Result<()>;
    fn abort(self: Box<Self>) -> Wire;
    /// Bytes in and bytes out.
    fn totals(&self) -> (u64, u64);
    /// `None` for an adapter without the method.
    fn finish(self: Box<Self>) -> Option<io::Result<Wire>> {
        None
    }
    fn reset(&mut self, _wire: Wire) -> Option<io::Result<Wire>> {
        None
    }
}

pub trait Reader: BufRead {
    fn read_ahead(self: Box<Self>) -> Vec<u8>;
    /// Bytes in and bytes out.
    fn totals(&self) -> (u64, u64);
    /// `None` for an adapter without the method.
    fn reset(&mut self, _wire: Wire) -> Option<Wire> {
        None
    }
}

/// A reader that compresses.
pub trait Compressor: BufRead {
    fn flushing_on_pause(self: Box<Self>) -> Box<dyn Compressor>;
    /// Bytes in and bytes out.
    fn totals(&self) -> (u64, u64);
    fn reset(&mut self, wire: Wire) -> Wire;
}

macro_rules! impl_writer {
    ($name:ty) => {
        impl Writer for $name {
            fn try_finish(&mut self) -> io::Result<()> {
                self.try_finish()
            }
            fn abort(self: Box<Self>) -> Wire {
                (*self).abort()
            }
            fn totals(&self) -> (u64, u64) {
                (self.total_in(), self.total_out())
            }
            fn finish(self: Box<Self>) -> Option<io::Result<Wire>> {
                Some((*self).finish())
            }
            fn reset(&mut self, wire: Wire) -> Option<io::Result<Wire>> {
                Some(self.reset(wire))
            }
        }
    };
}

macro_rules! impl_reader {
    ($name:ty) => {
        impl Reader for $name {
            fn read_ahead(self: Box<Self>) -> Vec<u8> {
                self.into_parts().1
            }
            fn totals(&self) -> (u64, u64) {
                (self.total_in(), self.total_out())
            }
            fn reset(&mut self, wire: Wire) -> Option<Wire> {
                Some(self.reset(wire))
            }
        }
    };
}

impl_writer!(HuffmanWriter<Wire>);
#[cfg(feature = "arithmetic")]
impl_writer!(huffstream::ArithmeticWriter<Wire>);
#[cfg(feature = "parallel")]
impl_writer!(huffstream::ParallelWriter<Wire>);
impl_reader!(HuffmanReader<Wire>);
#[cfg(feature = "parallel")]
impl_reader!(huffstream::ParallelReader<Wire>);

impl Writer for HuffmanDuplex<Wire> {
    fn try_finish(&mut self) -> io::Result<()> {
        self.try_finish()
    }
    fn abort(self: Box<Self>) -> Wire {
        self.into_parts().0
    }
    fn totals(&self) -> (u64, u64) {
        (self.encoder().total_in(), self.encoder().total_out())
    }
}

impl Reader for HuffmanDuplex<Wire> {
    fn read_ahead(self: Box<Self>) -> Vec<u8> {
        self.into_parts().1
    }
    fn totals(&self) -> (u64, u64) {
        (self.decoder().total_in(), self.decoder().total_out())
    }
}

impl Reader for bufread::HuffmanReader<BufReader<Wire>> {
    fn read_ahead(self: Box<Self>) -> Vec<u8> {
        self.into_inner().buffer().to_vec()
    }
    fn totals(&self) -> (u64, u64) {
        (self.total_in(), self.total_out())
    }
    fn reset(&mut self, wire: Wire) -> Option<Wire> {
        Some(self.reset(BufReader::new(wire)).into_inner())
    }
}

impl Compressor for CompressReader<Wire> {
    fn flushing_on_pause(self: Box<Self>) -> Box<dyn Compressor> {
        Box::new(self.flush_on_pause(true))
    }
    fn totals(&self) -> (u64, u64) {
        (self.total_in(), self.total_out())
    }
    fn reset(&mut self, wire: Wire) -> Wire {
        self.reset(wire)
    }
}

/// A `DecompressWriter` that is fed on demand, so that it can be held to a reader's promises.
struct Pushed {
    source: BufReader<Wire>,
    writer: DecompressWriter<VecDeque<u8>>,
}

impl BufRead for Pushed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.writer.get_ref().is_empty() {
            // Writing nothing reports an error that is already known.
            assert_eq!(self.writer.write(&[]).or_else(after_finish)?, 0);
            match self.writer.write(self.source.fill_buf()?).or_else(after_finish)? {
                0 => return self.writer.try_finish().map(|()| &[][..]),
                taken => self.source.consume(taken),
            }
            self.writer.flush()?;
        }
        self.writer.get_mut().fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.writer.get_mut().consume(len);
    }
}

fn after_finish(error: io::Error) -> io::Result<usize> {
    if error.kind() == ErrorKind::Other { Ok(0) } else { Err(error) }
}

impl Read for Pushed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !buffer.is_empty() {
            self.fill_buf()?;
        }
        self.writer.get_mut().read(buffer)
    }
}

impl Reader for Pushed {
    fn read_ahead(self: Box<Self>) -> Vec<u8> {
        self.source.buffer().to_vec()
    }
    fn totals(&self) -> (u64, u64) {
        (self.writer.total_in(), self.writer.total_out() - self.writer.get_ref().len() as u64)
    }
    fn reset(&mut self, wire: Wire) -> Option<Wire> {
        self.writer.reset(VecDeque::new());
        Some(std::mem::replace(&mut self.source, BufReader::new(wire)).into_inner())
    }
}

/// One adapter with one method.
pub struct Case<Options, Adapter: ?Sized> {
    pub adapter: &'static str,
    pub setup: Setup,
    pub open_with: Open<Options, Adapter>,
}

type Open<Options, Adapter> = fn(Wire, Options) -> Box<Adapter>;

impl<Adapter: ?Sized> Case<EncoderOptions, Adapter> {
    pub fn open(&self, wire: &Wire) -> Box<Adapter> {
        (self.open_with)(wire.clone(), self.setup.encoder.clone())
    }

    pub fn is_async(&self) -> bool {
        self.adapter.starts_with("tokio")
    }
}

impl Case<DecoderOptions, dyn Reader> {
    pub fn open(&self, wire: &Wire) -> Box<dyn Reader> {
        (self.open_with)(wire.clone(), self.setup.decoder.clone())
    }

    pub fn is_single_stream(&self) -> bool {
        self.adapter.ends_with("Duplex") || self.adapter.starts_with("bufread")
    }
}

#[cfg(feature = "parallel")]
const THREADS: std::num::NonZeroUsize = std::num::NonZeroUsize::new(3).unwrap();

pub fn writers() -> impl Iterator<Item = Case<EncoderOptions, dyn Writer>> {
    const ALL: &[(&str, Open<EncoderOptions, dyn Writer>)] = &[
        ("HuffmanWriter", |wire, options| Box::new(HuffmanWriter::with_options(wire, options))),
        ("HuffmanDuplex", |wire, options| {
            Box::new(HuffmanDuplex::with_options(wire, options, DecoderOptions::new()))
        }),
        #[cfg(feature = "arithmetic")]
        ("ArithmeticWriter", |wire, options| {
            Box::new(huffstream::ArithmeticWriter::with_options(wire, options))
        }),
        #[cfg(feature = "parallel")]
        ("ParallelWriter", |wire, options| {
            Box::new(huffstream::ParallelWriter::with_options(wire, options, THREADS))
        }),
        #[cfg(feature = "tokio")]
        ("tokio::HuffmanWriter", crate::polled::writer),
        #[cfg(feature = "tokio")]
        ("tokio::HuffmanDuplex", crate::polled::duplex_writer),
    ];
    cases(ALL)
        .filter(|case| case.adapter != "ArithmeticWriter" || case.setup.name.starts_with("order"))
}

pub fn readers() -> impl Iterator<Item = Case<DecoderOptions, dyn Reader>> {
    const ALL: &[(&str, Open<DecoderOptions, dyn Reader>)] = &[
        ("HuffmanReader", |wire, options| Box::new(HuffmanReader::with_options(wire, options))),
        ("HuffmanDuplex", |wire, options| {
            let silent = EncoderOptions::new().finish_on_drop(false);
            Box::new(HuffmanDuplex::with_options(wire, silent, options))
        }),
        ("bufread::HuffmanReader", |wire, options| {
            Box::new(bufread::HuffmanReader::with_options(BufReader::new(wire), options))
        }),
        ("DecompressWriter", |wire, options| {
            let writer = DecompressWriter::with_options(VecDeque::new(), options);
            Box::new(Pushed { source: BufReader::new(wire), writer })
        }),
        #[cfg(feature = "parallel")]
        ("ParallelReader", |wire, options| {
            Box::new(huffstream::ParallelReader::with_options(wire, options, THREADS))
        }),
        #[cfg(feature = "tokio")]
        ("tokio::HuffmanReader", crate::polled::reader),
        #[cfg(feature = "tokio")]
        ("tokio::HuffmanDuplex", crate::polled::duplex_reader),
    ];
    cases(ALL)
}

pub fn compressors() -> impl Iterator<Item = Case<EncoderOptions, dyn Compressor>> {
    const ALL: &[(&str, Open<EncoderOptions, dyn Compressor>)] = &[
        ("CompressReader", |wire, options| Box::new(CompressReader::with_options(wire, options))),
        #[cfg(feature = "tokio")]
        ("tokio::CompressReader", crate::polled::compressor),
    ];
    cases(ALL)
}

fn cases<Options, Adapter: ?Sized>(
    all: &'static [(&str, Open<Options, Adapter>)],
) -> impl Iterator<Item = Case<Options, Adapter>> {
    all.iter().flat_map(|&(adapter, open_with)| {
        println!("{adapter}");
        setups().map(move |setup| Case { adapter, setup, open_with })
    })
}

/// Every method with small blocks. Each is printed, so a failure's output ends with its case.
pub fn setups() -> impl Iterator<Item = Setup> {
    methods().into_iter().map(|setup| {
        println!("  {}", setup.name);
        Setup { encoder: setup.encoder.block_size(BLOCK).restart_span(SPAN), ..setup }
    })
}

impl Setup {
    pub fn compress(&self, plain: &[u8]) -> Vec<u8> {
        huffstream::compress_with_options(plain, self.encoder.clone())
    }

    pub fn decompress(&self, coded: &[u8]) -> Result<Vec<u8>, Error> {
        huffstream::decompress_with_options(coded, self.decoder.clone())
    }

    /// The coded bytes that each flushed message adds, and last those of the stream's end.
    pub fn pieces(&self, messages: &[impl AsRef<[u8]>]) -> Vec<Vec<u8>> {
        let mut encoder = Encoder::with_options(self.encoder.clone());
        let flushed = messages.iter().map(|message| (message.as_ref(), Flush::Sync));
        let piece = |(plain, flush): (&[u8], _)| {
            let mut coded = vec![0; 2 * plain.len() + 2048];
            let progress = encoder.encode(plain, &mut coded, flush);
            assert_ne!(progress.status, Status::NeedsOutput);
            coded[..progress.produced].to_vec()
        };
        flushed.chain([(&[][..], Flush::Finish)]).map(piece).collect()
    }
}

/// The bytes up to the end or the first format error, whose kind is checked.
pub fn outcome(reader: &mut dyn Read) -> (Vec<u8>, Option<Error>) {
    let mut plain = Vec::new();
    let error = reader.read_to_end(&mut plain).err().map(typed);
    (plain, error)
}

pub fn typed(failure: io::Error) -> Error {
    let kind = failure.kind();
    let error = failure.downcast::<Error>().unwrap();
    let truncated = matches!(error, Error::Truncated { .. });
    assert_eq!(kind, if truncated { ErrorKind::UnexpectedEof } else { ErrorKind::InvalidData });
    error
}

pub fn truncated_at(offset: usize) -> Error {
    Error::Truncated { offset: offset as u64 }
}
