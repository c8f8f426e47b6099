//! Coded bytes read in, plain bytes read out.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::vec::Vec;

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::budget::{YieldBudget, read_from};
use crate::io::drive;
use crate::{Decoder, DecoderOptions};

pin_project! {
    /// Decompresses the streams that it reads from `R`, of either method: the async form of
    /// [`crate::HuffmanReader`], with the same guarantees and errors.
    ///
    /// The [module's page](super) has an example.
    #[derive(Debug)]
    pub struct HuffmanReader<R> {
        #[pin]
        inner: R,
        receiver: Receiver,
    }
}

impl<R: AsyncRead> HuffmanReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecoderOptions::new())
    }

    /// A reader with the given options. It does no I/O yet.
    pub fn with_options(inner: R, options: DecoderOptions) -> Self {
        Self { inner, receiver: Receiver::new(options) }
    }
}

impl<R> HuffmanReader<R> {
    /// See [`crate::HuffmanReader::reset`].
    pub fn reset(&mut self, inner: R) -> R {
        self.receiver.decoder.reset();
        std::mem::replace(&mut self.inner, inner)
    }

    /// See [`crate::HuffmanReader::into_inner`].
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// See [`crate::HuffmanReader::into_parts`].
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.inner, self.receiver.decoder.read_ahead().to_vec())
    }

    /// See [`crate::HuffmanReader::get_ref`].
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// See [`crate::HuffmanReader::get_mut`].
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// [`get_mut`](Self::get_mut) for a pinned reader.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        self.project().inner
    }

    /// See [`crate::HuffmanReader::total_in`].
    pub fn total_in(&self) -> u64 {
        self.receiver.decoder.accepted()
    }

    /// See [`crate::HuffmanReader::total_out`].
    pub fn total_out(&self) -> u64 {
        self.receiver.decoder.total_out()
    }
}

impl<R: AsyncRead> AsyncRead for HuffmanReader<R> {
    #[inline]
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.project();
        this.receiver.poll_read(this.inner, cx, output)
    }
}

impl<R: AsyncRead> AsyncBufRead for HuffmanReader<R> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let this = self.project();
        this.receiver.poll_fill_buf(this.inner, cx)
    }

    fn consume(self: Pin<&mut Self>, len: usize) {
        self.project().receiver.decoder.consume(len);
    }
}

/// A reader without its source, which a duplex shares with its writer.
#[derive(Debug)]
pub(super) struct Receiver {
    pub(super) decoder: Decoder,
    budget: YieldBudget,
}

impl Receiver {
    pub(super) fn new(options: DecoderOptions) -> Self {
        Self { decoder: Decoder::with_options(options), budget: YieldBudget::default() }
    }

    #[inline]
    pub(super) fn poll_read(
        &mut self,
        source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Some(plain) = self.decoder.decoded().get(..output.remaining()) else {
            return self.poll_fill_and_read(source, cx, output);
        };
        output.put_slice(plain);
        self.decoder.consume(plain.len());
        Poll::Ready(Ok(()))
    }

    /// A read for more bytes than are held.
    #[inline(never)]
    fn poll_fill_and_read(
        &mut self,
        source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // Zeroing the rest of a large buffer at every read would cost more than the copy it saves.
        let initialized = output.initialized().len() - output.filled().len();
        match ready!(self.poll_fill(source, cx, output.initialize_unfilled_to(initialized)))? {
            0 => {
                let len = self.decoder.decoded().len().min(output.remaining());
                output.put_slice(&self.decoder.decoded()[..len]);
                self.decoder.consume(len);
            }
            produced => output.advance(produced),
        }
        Poll::Ready(Ok(()))
    }

    pub(super) fn poll_fill_buf(
        &mut self,
        source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
    ) -> Poll<io::Result<&[u8]>> {
        self.poll_fill(source, cx, &mut []).map_ok(|_| self.decoder.decoded())
    }

    /// [`drive::fill`] as one poll. It never waits while it holds plain bytes.
    fn poll_fill(
        &mut self,
        mut source: Pin<&mut impl AsyncRead>,
        cx: &mut Context<'_>,
        output: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        if !self.decoder.decoded().is_empty() {
            return Poll::Ready(Ok(0));
        }
        self.budget.poll(|budget| {
            budget.proceed(cx)?;
            let produced = drive::fill(&mut self.decoder, output, |space| {
                // Endless input may hold no plain bytes at all.
                budget.proceed(cx)?;
                read_from(source.as_mut(), cx, space).inspect(|&len| budget.spend(len))
            })?;
            budget.spend(produced + self.decoder.decoded().len());
            Ok(produced)
        })
    }
}
