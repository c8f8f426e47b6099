//! The writer under the name of the second method.

use std::io::{self, Write};

use crate::{EncoderOptions, HuffmanWriter, Method, Order};

/// A [`HuffmanWriter`] that uses adaptive arithmetic coding: smaller and slower, with a model that
/// keeps learning across flushes.
///
/// There is no `ArithmeticReader`: [`HuffmanReader`](crate::HuffmanReader) and
/// [`decompress`](crate::decompress) learn the method from the stream.
///
/// ```
/// use std::io::Write;
/// use huffstream::{ArithmeticWriter, EncoderOptions, Method, Order};
///
/// let options = EncoderOptions::new().method(Method::Arithmetic(Order::Two));
/// let mut writer = ArithmeticWriter::with_options(Vec::new(), options);
/// writer.write_all(b"abracadabra")?;
/// assert_eq!(huffstream::decompress(&writer.finish()?)?, b"abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ArithmeticWriter<W: Write>(HuffmanWriter<W>);

impl<W: Write> ArithmeticWriter<W> {
    /// A writer of order 1 with the default options. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A writer with the given options, of order 1 unless they name another order.
    pub fn with_options(inner: W, mut options: EncoderOptions) -> Self {
        if options.method == Method::Huffman {
            options.method = Method::Arithmetic(Order::default());
        }
        Self(HuffmanWriter::with_options(inner, options))
    }

    /// See [`HuffmanWriter::finish`].
    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }

    /// See [`HuffmanWriter::try_finish`].
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.0.try_finish()
    }

    /// See [`HuffmanWriter::abort`].
    pub fn abort(self) -> W {
        self.0.abort()
    }

    /// See [`HuffmanWriter::reset`].
    pub fn reset(&mut self, inner: W) -> io::Result<W> {
        self.0.reset(inner)
    }

    /// See [`HuffmanWriter::get_ref`].
    pub fn get_ref(&self) -> &W {
        self.0.get_ref()
    }

    /// See [`HuffmanWriter::get_mut`].
    pub fn get_mut(&mut self) -> &mut W {
        self.0.get_mut()
    }

    /// See [`HuffmanWriter::total_in`].
    pub fn total_in(&self) -> u64 {
        self.0.total_in()
    }

    /// See [`HuffmanWriter::total_out`].
    pub fn total_out(&self) -> u64 {
        self.0.total_out()
    }
}

impl<W: Write> Write for ArithmeticWriter<W> {
    #[inline]
    fn write(&mut self, plain: &[u8]) -> io::Result<usize> {
        self.0.write(plain)
    }

    #[inline]
    fn write_all(&mut self, plain: &[u8]) -> io::Result<()> {
        self.0.write_all(plain)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
