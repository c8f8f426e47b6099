//! A stream each way over one socket.

use std::io::{self, BufRead, Read, Write};
use std::vec::Vec;

use super::drive;
use super::short_calls::read_methods;
use crate::{Decoder, DecoderOptions, Encoder, EncoderOptions, HuffmanWriter};

/// Compresses what is written to a socket, and decompresses what is read from it.
///
/// It writes like a [`HuffmanWriter`], on drop too. It reads like a
/// [`HuffmanReader`](crate::HuffmanReader) in [single-stream mode](DecoderOptions::single_stream):
/// once the peer has called [`try_finish`](Self::try_finish), reads return `Ok(0)` while the socket
/// stays open. **Reads never flush**, so flush a request before waiting for its reply.
///
/// ```no_run
/// use std::io::{Write, read_to_string};
/// use std::net::TcpStream;
///
/// let mut socket = huffstream::HuffmanDuplex::new(TcpStream::connect("127.0.0.1:4000")?);
/// socket.write_all(b"request")?;
/// socket.try_finish()?;
/// let reply = read_to_string(&mut socket)?;
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// For two threads, give each half its own adapter. The peer sees no difference.
///
/// ```no_run
/// use huffstream::{DecoderOptions, HuffmanReader, HuffmanWriter};
///
/// let socket = std::net::TcpStream::connect("127.0.0.1:4000")?;
/// let writer = HuffmanWriter::new(socket.try_clone()?);
/// let reader = HuffmanReader::with_options(socket, DecoderOptions::new().single_stream(true));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct HuffmanDuplex<S: Write> {
    writer: HuffmanWriter<S>,
    decoder: Decoder,
}

impl<S: Read + Write> HuffmanDuplex<S> {
    /// A wrapper with the default options. It does no I/O yet.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, EncoderOptions::new(), DecoderOptions::new())
    }

    /// A wrapper with the given options, but always in single-stream mode. It does no I/O yet.
    pub fn with_options(inner: S, sending: EncoderOptions, receiving: DecoderOptions) -> Self {
        Self {
            writer: HuffmanWriter::with_options(inner, sending),
            decoder: Decoder::with_options(receiving.single_stream(true)),
        }
    }

    /// Ends the stream being sent and flushes the socket. Reading carries on.
    ///
    /// # Errors
    ///
    /// The socket's. Calling again carries on from there.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.writer.try_finish()
    }

    /// Returns the socket, and the bytes that were read ahead from it. It writes nothing more, so
    /// an unfinished stream reads as truncated.
    pub fn into_parts(self) -> (S, Vec<u8>) {
        (self.writer.abort(), self.decoder.read_ahead().to_vec())
    }

    /// The socket.
    pub fn get_ref(&self) -> &S {
        self.writer.get_ref()
    }

    /// The socket. Reading or writing it before that stream has ended corrupts the stream.
    pub fn get_mut(&mut self) -> &mut S {
        self.writer.get_mut()
    }

    /// The sending side, for its totals.
    pub fn encoder(&self) -> &Encoder {
        self.writer.encoder()
    }

    /// The receiving side, for its totals. Its `total_in` includes what was read ahead.
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }
}

impl<S: Read + Write> Read for HuffmanDuplex<S> {
    read_methods!(|duplex, output| duplex.decoder.try_drain_into(output), {
        drive::read(&mut duplex.decoder, output, duplex.writer.get_mut())
    });
}

impl<S: Read + Write> BufRead for HuffmanDuplex<S> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        drive::fill_buf(&mut self.decoder, self.writer.get_mut())
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.decoder.consume(len);
    }
}

impl<S: Write> Write for HuffmanDuplex<S> {
    #[inline]
    fn write(&mut self, plain: &[u8]) -> io::Result<usize> {
        self.writer.write(plain)
    }

    #[inline]
    fn write_all(&mut self, plain: &[u8]) -> io::Result<()> {
        self.writer.write_all(plain)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
