//! A stream each way over one socket.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::vec::Vec;

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::HuffmanWriter;
use super::reader::Receiver;
use crate::{Decoder, DecoderOptions, Encoder, EncoderOptions};

pin_project! {
    /// Compresses what is written to a socket, and decompresses what is read from it: the async
    /// form of [`crate::HuffmanDuplex`].
    ///
    /// It writes like a [`HuffmanWriter`]. Once the peer has called [`finish`](Self::finish) or
    /// `shutdown`, reads give no more bytes. **Reads never flush**, so flush a request before
    /// waiting for its reply.
    ///
    /// ```
    /// use huffstream::tokio::HuffmanDuplex;
    /// use tokio::io::{AsyncReadExt, AsyncWriteExt};
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let (near, far) = tokio::io::duplex(1024);
    /// let (mut client, mut server) = (HuffmanDuplex::new(near), HuffmanDuplex::new(far));
    /// client.write_all(b"request").await?;
    /// client.finish().await?;
    ///
    /// let mut request = String::new();
    /// server.read_to_string(&mut request).await?;
    /// assert_eq!(request, "request");
    /// # Ok(())
    /// # }
    /// ```
    ///
    /// For two tasks, give each half its own adapter. The peer sees no difference.
    ///
    /// ```
    /// use huffstream::DecoderOptions;
    /// use huffstream::tokio::{HuffmanReader, HuffmanWriter};
    ///
    /// # fn split(socket: tokio::net::TcpStream) {
    /// let (source, sink) = socket.into_split();
    /// let writer = HuffmanWriter::new(sink);
    /// let reader = HuffmanReader::with_options(source, DecoderOptions::new().single_stream(true));
    /// # }
    /// ```
    #[derive(Debug)]
    pub struct HuffmanDuplex<S> {
        #[pin]
        writer: HuffmanWriter<S>,
        receiver: Receiver,
    }
}

impl<S: AsyncRead + AsyncWrite> HuffmanDuplex<S> {
    /// A wrapper with the default options. It does no I/O yet.
    pub fn new(inner: S) -> Self {
        Self::with_options(inner, EncoderOptions::new(), DecoderOptions::new())
    }

    /// A wrapper with the given options, but always in single-stream mode. It does no I/O yet.
    pub fn with_options(inner: S, sending: EncoderOptions, receiving: DecoderOptions) -> Self {
        Self {
            writer: HuffmanWriter::with_options(inner, sending),
            receiver: Receiver::new(receiving.single_stream(true)),
        }
    }

    /// Ends the stream being sent and flushes the socket, which stays open. Reading carries on.
    ///
    /// # Errors
    ///
    /// The socket's. Calling again carries on from there, as it does after a cancellation.
    pub async fn finish(&mut self) -> io::Result<()>
    where
        S: Unpin,
    {
        self.writer.finish().await
    }

    /// [`finish`](Self::finish) as a poll function.
    pub fn poll_finish(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.project().writer.poll_finish(cx)
    }
}

impl<S> HuffmanDuplex<S> {
    /// See [`crate::HuffmanDuplex::into_parts`].
    pub fn into_parts(self) -> (S, Vec<u8>) {
        (self.writer.into_inner(), self.receiver.decoder.read_ahead().to_vec())
    }

    /// See [`crate::HuffmanDuplex::get_ref`].
    pub fn get_ref(&self) -> &S {
        self.writer.get_ref()
    }

    /// See [`crate::HuffmanDuplex::get_mut`].
    pub fn get_mut(&mut self) -> &mut S {
        self.writer.get_mut()
    }

    /// [`get_mut`](Self::get_mut) for a pinned wrapper.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut S> {
        self.project().writer.get_pin_mut()
    }

    /// The sending side, for its totals.
    pub fn encoder(&self) -> &Encoder {
        self.writer.encoder()
    }

    /// The receiving side, for its totals. Its `total_in` includes what was read ahead.
    pub fn decoder(&self) -> &Decoder {
        &self.receiver.decoder
    }
}

impl<S: AsyncRead> AsyncRead for HuffmanDuplex<S> {
    #[inline]
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.project();
        this.receiver.poll_read(this.writer.get_pin_mut(), cx, output)
    }
}

impl<S: AsyncRead> AsyncBufRead for HuffmanDuplex<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.project();
        this.receiver.poll_fill_buf(this.writer.get_pin_mut(), cx)
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.project().receiver.decoder.consume(len);
    }
}

impl<S: AsyncWrite> AsyncWrite for HuffmanDuplex<S> {
    #[inline]
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        plain: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.project().writer.poll_write(cx, plain)
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.project().writer.poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.project().writer.poll_shutdown(cx)
    }
}
