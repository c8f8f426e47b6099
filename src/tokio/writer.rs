//! Plain bytes written in, coded bytes written out.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tokio::io::AsyncWrite;

use super::budget::{PollStop, YieldBudget, or_stop};
use crate::io::drive;
use crate::io::short_calls::out_of_line;
use crate::{Encoder, EncoderOptions, Flush};

pin_project! {
    /// Compresses what is written to it, and writes the stream to `W`: the async form of
    /// [`crate::HuffmanWriter`].
    ///
    /// `flush` ends a block, so that the peer can decode every byte so far. [`finish`](Self::finish)
    /// ends the stream and flushes `W`, and `shutdown` then also shuts `W` down. **A drop cannot
    /// write**, so without one of those two the stream reads as truncated.
    ///
    /// It holds one block at most: while `W` is not ready, neither is the writer. The
    /// [module's page](super) has an example.
    #[derive(Debug)]
    pub struct HuffmanWriter<W> {
        #[pin]
        inner: W,
        encoder: Encoder,
        budget: YieldBudget,
        shutdown: Shutdown,
    }
}

/// How far the inner writer's shutdown has come. Some writers fail if they are flushed during
/// theirs, or used at all after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shutdown {
    NotBegun,
    Begun,
    Done,
}

impl<W: AsyncWrite> HuffmanWriter<W> {
    /// A writer with the default options. It does no I/O yet.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A writer with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: W, options: EncoderOptions) -> Self {
        let encoder = Encoder::with_options(options);
        Self { inner, encoder, budget: YieldBudget::default(), shutdown: Shutdown::NotBegun }
    }

    /// Ends the stream and flushes the inner writer, which stays open. Repeating it adds nothing,
    /// and writing after it is an error.
    ///
    /// # Errors
    ///
    /// The inner writer's. Calling again carries on from there, as it does after a cancellation.
    pub async fn finish(&mut self) -> io::Result<()>
    where
        W: Unpin,
    {
        poll_fn(|cx| Pin::new(&mut *self).poll_finish(cx)).await
    }

    /// [`finish`](Self::finish) as a poll function.
    pub fn poll_finish(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush_as(cx, Flush::Finish)
    }

    /// Finishes the stream, starts another on `inner` with the same options and buffers, and
    /// returns the old inner writer.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish). The old inner writer then stays.
    pub async fn reset(&mut self, inner: W) -> io::Result<W>
    where
        W: Unpin,
    {
        self.finish().await?;
        self.encoder.reset();
        self.shutdown = Shutdown::NotBegun;
        Ok(std::mem::replace(&mut self.inner, inner))
    }

    /// Passes everything on, and flushes the inner writer.
    fn poll_flush_as(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        flush: Flush,
    ) -> Poll<io::Result<()>> {
        let mut this = self.project();
        if *this.shutdown != Shutdown::NotBegun {
            return Poll::Ready(Ok(()));
        }
        this.budget.poll(|_| {
            drive::flush(this.encoder, flush, |coded| send(this.inner.as_mut(), cx, coded))?;
            or_stop(this.inner.poll_flush(cx))
        })
    }
}

impl<W> HuffmanWriter<W> {
    /// Returns the inner writer and writes nothing more, so an unfinished stream reads as
    /// truncated.
    #[doc(alias = "abort")]
    pub fn into_inner(self) -> W {
        self.inner
    }

    /// See [`crate::HuffmanWriter::get_ref`].
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// See [`crate::HuffmanWriter::get_mut`].
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }

    /// [`get_mut`](Self::get_mut) for a pinned writer.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut W> {
        self.project().inner
    }

    /// See [`crate::HuffmanWriter::total_in`].
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// See [`crate::HuffmanWriter::total_out`].
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }

    pub(super) fn encoder(&self) -> &Encoder {
        &self.encoder
    }
}

impl<W: AsyncWrite> AsyncWrite for HuffmanWriter<W> {
    #[inline]
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        plain: &[u8],
    ) -> Poll<io::Result<usize>> {
        let mut this = self.project();
        // Buffering never yields to the runtime. The yield budget is checked when the block is
        // full, which is soon enough.
        if !plain.is_empty() && this.encoder.try_gather(plain) {
            this.budget.spend(plain.len());
            return Poll::Ready(Ok(plain.len()));
        }
        out_of_line(|| {
            this.budget.poll(|budget| {
                budget.proceed(cx)?;
                drive::write(this.encoder, plain, |coded| send(this.inner.as_mut(), cx, coded))
                    .inspect(|&taken| budget.spend(taken))
            })
        })
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush_as(cx, Flush::Sync)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        // The flush is not left to the inner shutdown: tokio's `Stdout` would hide a failed write.
        ready!(self.as_mut().poll_finish(cx))?;
        let this = self.project();
        if *this.shutdown != Shutdown::Done {
            *this.shutdown = Shutdown::Begun;
            ready!(this.inner.poll_shutdown(cx))?;
            *this.shutdown = Shutdown::Done;
        }
        Poll::Ready(Ok(()))
    }
}

fn send(
    sink: Pin<&mut impl AsyncWrite>,
    cx: &mut Context<'_>,
    coded: &[u8],
) -> Result<usize, PollStop> {
    Ok(drive::nonzero(or_stop(sink.poll_write(cx, coded))?)?)
}
