//! Coded bytes read in, plain bytes read out.

use std::io::{self, BufRead, Read};
use std::vec::Vec;

use super::drive;
use super::short_calls::read_methods;
use crate::{Decoder, DecoderOptions};

/// Decompresses the streams that it reads from `R`, of either method.
///
/// It buffers both sides, so it needs no `BufReader`. No byte is handed out before its block's
/// checksum has passed. Damage gives `InvalidData` and an early end `UnexpectedEof`, each holding
/// an [`Error`](crate::Error), after the good bytes before it and again on every later read.
/// Errors from `R` pass through, and reading can carry on after them.
///
/// It reads ahead. For a stream that other data follows, use
/// [`bufread::HuffmanReader`](crate::bufread::HuffmanReader).
///
/// ```
/// use std::io::Read;
///
/// let coded = huffstream::compress(b"abracadabra");
/// let mut plain = String::new();
/// huffstream::HuffmanReader::new(&coded[..]).read_to_string(&mut plain)?;
/// assert_eq!(plain, "abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[doc(alias = "ArithmeticReader")]
pub struct HuffmanReader<R> {
    inner: R,
    decoder: Decoder,
}

impl<R: Read> HuffmanReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecoderOptions::new())
    }

    /// A reader with the given options. It does no I/O yet.
    pub fn with_options(inner: R, options: DecoderOptions) -> Self {
        Self { inner, decoder: Decoder::with_options(options) }
    }
}

impl<R> HuffmanReader<R> {
    /// Starts afresh on `inner` with the same options and buffers, and returns the old source.
    /// What was read ahead from it is dropped.
    pub fn reset(&mut self, inner: R) -> R {
        self.decoder.reset();
        std::mem::replace(&mut self.inner, inner)
    }

    /// Returns the source. What was read ahead from it is dropped; see
    /// [`into_parts`](Self::into_parts).
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// Returns the source, and the bytes that were read ahead from it.
    ///
    /// Once a reader in [single-stream mode](DecoderOptions::single_stream) has returned `Ok(0)`,
    /// those bytes and then the source are all that follows the end mark:
    ///
    /// ```
    /// use std::io::{Read, read_to_string};
    /// use huffstream::{DecoderOptions, HuffmanReader};
    ///
    /// let input = [huffstream::compress(b"coded"), b"plain".to_vec()].concat();
    /// let options = DecoderOptions::new().single_stream(true);
    /// let mut reader = HuffmanReader::with_options(&input[..], options);
    /// assert_eq!(read_to_string(&mut reader)?, "coded");
    /// let (source, read_ahead) = reader.into_parts();
    /// assert_eq!(read_to_string(read_ahead.chain(source))?, "plain");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.inner, self.decoder.read_ahead().to_vec())
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. Reading from it before the stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// The coded bytes decoded so far, without those that were only read ahead.
    pub fn total_in(&self) -> u64 {
        self.decoder.accepted()
    }

    /// The plain bytes handed out so far.
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }
}

impl<R: Read> Read for HuffmanReader<R> {
    read_methods!(|reader, output| reader.decoder.try_drain_into(output), {
        drive::read(&mut reader.decoder, output, &mut reader.inner)
    });
}

impl<R: Read> BufRead for HuffmanReader<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        drive::fill_buf(&mut self.decoder, &mut self.inner)
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.decoder.consume(len);
    }
}
