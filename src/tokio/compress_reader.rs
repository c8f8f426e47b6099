//! Plain bytes read in, coded bytes read out.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use pin_project_lite::pin_project;
use tokio::io::{AsyncBufRead, AsyncRead, ReadBuf};

use super::budget::{PollStop, YieldBudget, read_from};
use crate::io::drive;
use crate::{Encoder, EncoderOptions, Flush};

pin_project! {
    /// Compresses what it reads from `R`, for an HTTP body or other code that pulls its data: the
    /// async form of [`crate::CompressReader`].
    ///
    /// It reads a whole block before it yields any of it, unless
    /// [`flush_on_pause`](Self::flush_on_pause) is set. The stream ends when `R` does. Errors from
    /// `R` pass through, and reading can carry on after them.
    ///
    /// ```
    /// use huffstream::tokio::{CompressReader, HuffmanReader};
    /// use tokio::io::{AsyncReadExt, AsyncWriteExt};
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> std::io::Result<()> {
    /// let (mut events, source) = tokio::io::duplex(1024);
    /// let mut client = HuffmanReader::new(CompressReader::new(source).flush_on_pause(true));
    ///
    /// // The event arrives while the source stays open.
    /// events.write_all(b"data: 1\n\n").await?;
    /// let mut event = [0; 9];
    /// client.read_exact(&mut event).await?;
    /// assert_eq!(&event, b"data: 1\n\n");
    /// # Ok(())
    /// # }
    /// ```
    #[derive(Debug)]
    pub struct CompressReader<R> {
        #[pin]
        inner: R,
        encoder: Encoder,
        budget: YieldBudget,
        flush_on_pause: bool,
    }
}

impl<R: AsyncRead> CompressReader<R> {
    /// A reader with the default options. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, EncoderOptions::new())
    }

    /// A reader with the given options, which may name either method. It does no I/O yet.
    pub fn with_options(inner: R, options: EncoderOptions) -> Self {
        let encoder = Encoder::with_options(options);
        Self { inner, encoder, budget: YieldBudget::default(), flush_on_pause: false }
    }
}

impl<R> CompressReader<R> {
    /// Whether to flush whenever the source is not ready, so that the peer can decode all that it
    /// has given so far. Default: off.
    ///
    /// Turn it on for events, logs and other live sources. The coded bytes then depend on where the
    /// source paused.
    #[must_use]
    pub fn flush_on_pause(mut self, flush_on_pause: bool) -> Self {
        self.flush_on_pause = flush_on_pause;
        self
    }

    /// See [`crate::CompressReader::reset`].
    pub fn reset(&mut self, inner: R) -> R {
        self.encoder.reset();
        std::mem::replace(&mut self.inner, inner)
    }

    /// See [`crate::CompressReader::into_inner`].
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// See [`crate::CompressReader::get_ref`].
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// See [`crate::CompressReader::get_mut`].
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// [`get_mut`](Self::get_mut) for a pinned reader.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        self.project().inner
    }

    /// See [`crate::CompressReader::total_in`].
    pub fn total_in(&self) -> u64 {
        self.encoder.total_in()
    }

    /// See [`crate::CompressReader::total_out`].
    pub fn total_out(&self) -> u64 {
        self.encoder.total_out()
    }
}

impl<R: AsyncRead> AsyncRead for CompressReader<R> {
    #[inline]
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if output.remaining() > 0 {
            let coded = ready!(self.as_mut().poll_fill_buf(cx))?;
            let len = coded.len().min(output.remaining());
            output.put_slice(&coded[..len]);
            self.consume(len);
        }
        Poll::Ready(Ok(()))
    }
}

impl<R: AsyncRead> AsyncBufRead for CompressReader<R> {
    #[inline]
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let mut this = self.project();
        if this.encoder.pending().is_empty() {
            ready!(this.budget.poll(|budget| {
                let mut paused = false;
                let filled = drive::fill_encoder(this.encoder, Flush::None, |space| {
                    budget.proceed(cx)?;
                    let read = read_from(this.inner.as_mut(), cx, space);
                    paused = matches!(read, Err(PollStop::Pending));
                    read.inspect(|&len| budget.spend(len))
                });
                if paused && *this.flush_on_pause {
                    this.encoder.push(&[], Flush::Sync);
                }
                if this.encoder.pending().is_empty() { filled } else { Ok(()) }
            }))?;
        }
        Poll::Ready(Ok(this.encoder.pending()))
    }

    #[inline]
    fn consume(self: Pin<&mut Self>, len: usize) {
        let encoder = self.project().encoder;
        encoder.advance(len.min(encoder.pending().len()));
    }
}
