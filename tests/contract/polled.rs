//! The async adapters behind the blocking traits.
//!
//! Each call makes a future, polls it until it waits for the wire, and drops it. So every test
//! that meets `WouldBlock` also cancels a future there, and checks that a waker was left behind.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use huffstream::tokio::{CompressReader, HuffmanDuplex, HuffmanReader, HuffmanWriter};
use huffstream::{DecoderOptions, EncoderOptions};
use tokio::io::{
    AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf,
};

use crate::adapters::{Compressor, Reader, Writer};
use crate::wire::Wire;

#[derive(Default)]
struct Alarm(AtomicBool);

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Polls until `future` is ready or waits, and counts how often it gave way to other tasks.
pub fn run<T>(future: impl Future<Output = io::Result<T>>) -> (io::Result<T>, usize) {
    let alarm = Arc::new(Alarm::default());
    let (mut future, mut yields) = (pin!(future), 0);
    loop {
        let poll = future.as_mut().poll(&mut Context::from_waker(&Waker::from(alarm.clone())));
        match poll {
            Poll::Ready(result) => return (result, yields),
            Poll::Pending if alarm.0.swap(false, Ordering::Relaxed) => yields += 1,
            Poll::Pending => {
                assert!(Arc::strong_count(&alarm) > 1, "nothing would wake this task");
                return (Err(ErrorKind::WouldBlock.into()), yields);
            }
        }
    }
}

pub fn attempt<T>(future: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    run(future).0
}

impl Wire {
    fn poll<T>(&self, cx: &Context<'_>, result: io::Result<T>) -> Poll<io::Result<T>> {
        assert_eq!(self.state().shutdowns, 0, "used after its shutdown");
        if result.as_ref().is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            self.state().waker = Some(cx.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(result)
    }
}

impl AsyncRead for Wire {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let result = Read::read(&mut self.clone(), buffer.initialize_unfilled());
        self.poll(cx, result).map_ok(|len| buffer.advance(len))
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll(cx, Write::write(&mut self.clone(), bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll(cx, Write::flush(&mut self.clone()))
    }

    /// Like tokio's `Stdout`, it does not flush.
    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll(cx, self.call(0).map(drop)).map_ok(|()| self.state().shutdowns += 1)
    }
}

struct Polled<T>(T);

pub fn writer(wire: Wire, options: EncoderOptions) -> Box<dyn Writer> {
    Box::new(Polled(HuffmanWriter::with_options(wire, options)))
}

pub fn duplex_writer(wire: Wire, options: EncoderOptions) -> Box<dyn Writer> {
    Box::new(Polled(HuffmanDuplex::with_options(wire, options, DecoderOptions::new())))
}

pub fn reader(wire: Wire, options: DecoderOptions) -> Box<dyn Reader> {
    Box::new(Polled(HuffmanReader::with_options(wire, options)))
}

pub fn duplex_reader(wire: Wire, options: DecoderOptions) -> Box<dyn Reader> {
    Box::new(Polled(HuffmanDuplex::with_options(wire, EncoderOptions::new(), options)))
}

pub fn compressor(wire: Wire, options: EncoderOptions) -> Box<dyn Compressor> {
    Box::new(Polled(CompressReader::with_options(wire, options)))
}

impl<T: AsyncWrite + Unpin> Write for Polled<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        attempt(self.0.write(bytes))
    }
    fn flush(&mut self) -> io::Result<()> {
        attempt(self.0.flush())
    }
}

impl<T: AsyncRead + Unpin> Read for Polled<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attempt(self.0.read(buffer))
    }
}

impl<T: AsyncBufRead + Unpin> BufRead for Polled<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        attempt(self.0.fill_buf())
    }
    fn consume(&mut self, len: usize) {
        self.0.consume(len);
    }
}

impl Writer for Polled<HuffmanWriter<Wire>> {
    fn try_finish(&mut self) -> io::Result<()> {
        attempt(self.0.finish())
    }
    fn abort(self: Box<Self>) -> Wire {
        self.0.into_inner()
    }
    fn totals(&self) -> (u64, u64) {
        (self.0.total_in(), self.0.total_out())
    }
    fn reset(&mut self, wire: Wire) -> Option<io::Result<Wire>> {
        Some(attempt(self.0.reset(wire)))
    }
}

impl Writer for Polled<HuffmanDuplex<Wire>> {
    fn try_finish(&mut self) -> io::Result<()> {
        attempt(self.0.finish())
    }
    fn abort(self: Box<Self>) -> Wire {
        self.0.into_parts().0
    }
    fn totals(&self) -> (u64, u64) {
        (self.0.encoder().total_in(), self.0.encoder().total_out())
    }
}

impl Reader for Polled<HuffmanReader<Wire>> {
    fn read_ahead(self: Box<Self>) -> Vec<u8> {
        self.0.into_parts().1
    }
    fn totals(&self) -> (u64, u64) {
        (self.0.total_in(), self.0.total_out())
    }
    fn reset(&mut self, wire: Wire) -> Option<Wire> {
        Some(self.0.reset(wire))
    }
}

impl Reader for Polled<HuffmanDuplex<Wire>> {
    fn read_ahead(self: Box<Self>) -> Vec<u8> {
        self.0.into_parts().1
    }
    fn totals(&self) -> (u64, u64) {
        (self.0.decoder().total_in(), self.0.decoder().total_out())
    }
}

impl Compressor for Polled<CompressReader<Wire>> {
    fn flushing_on_pause(self: Box<Self>) -> Box<dyn Compressor> {
        Box::new(Polled(self.0.flush_on_pause(true)))
    }
    fn totals(&self) -> (u64, u64) {
        (self.0.total_in(), self.0.total_out())
    }
    fn reset(&mut self, wire: Wire) -> Wire {
        self.0.reset(wire)
    }
}
