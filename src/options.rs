//! What a user can choose about encoding and decoding.

use crate::{Backend, Shape, TrainedTable};

// The range of block sizes and restart spans that a stream's header can state.
pub(crate) const MIN_BLOCK_SIZE: usize = 1 << 10;
pub(crate) const MAX_BLOCK_SIZE: usize = 1 << 20;
pub(crate) const MAX_SPAN: usize = 1 << 24;

/// How the bytes of a stream are coded. Decoders learn it from the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Canonical Huffman codes, at gigabytes a second.
    #[default]
    Huffman,
    /// Adaptive arithmetic coding: smaller and slower, and it keeps learning across flushes.
    #[cfg(feature = "arithmetic")]
    Arithmetic(crate::Order),
}

/// How hard the Huffman encoder looks for a small coding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Samples each block.
    #[default]
    Default,
    /// Counts every byte, and splits blocks where the statistics change.
    Best,
}

/// Whether the encoder looks for an array in each block, to predict its elements and give each of
/// their byte positions a table of its own. It codes a block so only where that is smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Planes {
    /// Tries every size of element.
    #[default]
    Auto,
    /// Does not look for arrays.
    Off,
    /// Tries only 2-byte elements.
    Two,
    /// Tries only 4-byte elements.
    Four,
    /// Tries only 8-byte elements.
    Eight,
}

/// Which block kinds an encoder may write, and so which releases can read its streams. Every
/// decoder reads all the revisions up to its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Revision {
    /// What huffstream 0.1 can read.
    First = 1,
    /// Adds array blocks and sparse planes, which need huffstream 0.2 or later.
    #[default]
    Second = 2,
}

/// Settings for every encoder and writer. All values are valid: sizes are rounded into range.
///
/// ```
/// use huffstream::{EncoderOptions, Level};
///
/// let options = EncoderOptions::new().level(Level::Best).block_size(64 << 10);
/// let coded = huffstream::compress_with_options(b"abracadabra", options);
/// assert_eq!(huffstream::decompress(&coded).unwrap(), b"abracadabra");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct EncoderOptions {
    pub(crate) method: Method,
    pub(crate) level: Level,
    pub(crate) planes: Planes,
    pub(crate) shape: Option<Shape>,
    pub(crate) revision: Revision,
    pub(crate) table: Option<TrainedTable>,
    pub(crate) checksums: bool,
    pub(crate) block_size: usize,
    pub(crate) restart_span: Option<usize>,
    pub(crate) index: bool,
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only blocking writers read it"))]
    pub(crate) finish_on_drop: bool,
    pub(crate) backend: Backend,
}

impl EncoderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            method: Method::default(),
            level: Level::default(),
            planes: Planes::default(),
            shape: None,
            revision: Revision::default(),
            table: None,
            checksums: true,
            block_size: 128 << 10,
            restart_span: None,
            index: false,
            finish_on_drop: true,
            backend: Backend::default(),
        }
    }

    /// The coding method. Default: [`Method::Huffman`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The Huffman encoder's effort. Default: [`Level::Default`].
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// The element sizes that the encoder tries. Default: [`Planes::Auto`].
    pub fn planes(self, planes: Planes) -> Self {
        Self { planes, ..self }
    }

    /// The shape of the array that the stream holds. It takes the place of the search, whatever
    /// [`Self::planes`] says. [`Revision::First`] ignores it. Default: search.
    pub fn shape(self, shape: Shape) -> Self {
        Self { shape: Some(shape), ..self }
    }

    /// The newest revision of the format that the stream may need. Pin it where some readers
    /// cannot be upgraded first. Default: [`Revision::Second`].
    pub fn revision(self, revision: Revision) -> Self {
        Self { revision, ..self }
    }

    /// A table that Huffman blocks can use without sending it. The decoder needs the same one. The
    /// arithmetic method ignores it.
    pub fn table(self, table: TrainedTable) -> Self {
        Self { table: Some(table), ..self }
    }

    /// Whether each block carries a CRC-32. Default: on. Turn it off only where the transport
    /// already checks: damage can then give wrong bytes. The end mark is always checked.
    pub fn checksums(self, checksums: bool) -> Self {
        Self { checksums, ..self }
    }

    /// The most plain bytes in a block, which sets the buffers' size on both sides. It is rounded
    /// up to a power of two from 1 KiB to 1 MiB, and cut to the restart span. Default: 128 KiB.
    pub fn block_size(self, bytes: usize) -> Self {
        let block_size = bytes.clamp(MIN_BLOCK_SIZE, MAX_BLOCK_SIZE).next_power_of_two();
        Self { block_size, ..self }
    }

    /// The plain bytes between restart points, where everything learned is forgotten. They are the
    /// unit for seeking, for a writer's threads, and for a reader's on an arithmetic stream. It is
    /// rounded up to a power of two from 1 KiB to 16 MiB.
    /// Default: 1 MiB for Huffman and 4 MiB for arithmetic.
    pub fn restart_span(self, bytes: usize) -> Self {
        let span = bytes.clamp(MIN_BLOCK_SIZE, MAX_SPAN).next_power_of_two();
        Self { restart_span: Some(span), ..self }
    }

    /// Whether a stream longer than one restart span ends with an index of its restart points,
    /// which makes seeking cheap. It costs 8 bytes for each, in the stream and in the encoder's
    /// memory. Default: off.
    pub fn index(self, index: bool) -> Self {
        Self { index, ..self }
    }

    /// Whether dropping a blocking writer finishes its stream. Default: on. With it off, a stream
    /// that was never finished reads as truncated, so half a backup cannot verify.
    pub fn finish_on_drop(self, finish_on_drop: bool) -> Self {
        Self { finish_on_drop, ..self }
    }

    /// The kernels to use. Default: the fastest.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }
}

impl Default for EncoderOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Settings for every decoder and reader.
///
/// ```
/// use huffstream::{DecoderOptions, Error};
///
/// let coded = huffstream::compress(&[0; 5000]);
/// let result = huffstream::decompress_with_options(&coded, DecoderOptions::new().limit(4096));
/// assert!(matches!(result, Err(Error::OutputLimit { limit: 4096, .. })));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DecoderOptions {
    pub(crate) arithmetic: bool,
    pub(crate) limit: Option<u64>,
    pub(crate) single_stream: bool,
    pub(crate) zero_padding: bool,
    pub(crate) table: Option<TrainedTable>,
    pub(crate) backend: Backend,
}

impl DecoderOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            arithmetic: true,
            limit: None,
            single_stream: false,
            zero_padding: false,
            table: None,
            backend: Backend::default(),
        }
    }

    /// Whether to accept arithmetic-coded streams. Default: on. They take far more time and memory
    /// than Huffman streams and the sender picks the method, so a server may want to turn it off.
    /// Such a stream then gives [`Error::ArithmeticRefused`](crate::Error::ArithmeticRefused) at
    /// its header.
    pub fn arithmetic(self, arithmetic: bool) -> Self {
        Self { arithmetic, ..self }
    }

    /// The most plain bytes to let through, over all concatenated streams; one more gives
    /// [`Error::OutputLimit`](crate::Error::OutputLimit). Default: 1 GiB for
    /// [`decompress`](crate::decompress), and otherwise none.
    pub fn limit(self, bytes: u64) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    /// Whether to stop at the first end mark and leave what follows alone. Default: off, so
    /// concatenated streams decode as one.
    pub fn single_stream(self, single_stream: bool) -> Self {
        Self { single_stream, ..self }
    }

    /// Whether zeros may follow the last stream, up to the end of the input, as tar adds them when
    /// it writes to a pipe. Anything after such zeros, even another stream, is still
    /// [`Error::TrailingData`](crate::Error::TrailingData). Default: off.
    pub fn zero_padding(self, zero_padding: bool) -> Self {
        Self { zero_padding, ..self }
    }

    /// The table for streams that were written with one. Other streams decode as usual.
    pub fn table(self, table: TrainedTable) -> Self {
        Self { table: Some(table), ..self }
    }

    /// The kernels to use. Default: the fastest.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }
}

impl Default for DecoderOptions {
    fn default() -> Self {
        Self::new()
    }
}
