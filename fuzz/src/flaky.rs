//! I/O that is short, fails and waits on a schedule, and the patience to get through it.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker, ready};

use arbitrary::Arbitrary;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

const TRANSIENT: [ErrorKind; 3] =
    [ErrorKind::Interrupted, ErrorKind::WouldBlock, ErrorKind::TimedOut];

/// After this many calls a schedule stops meddling, so that every case ends soon.
const MEDDLED_CALLS: usize = 200;

/// What happens to each of a series of calls.
#[derive(Arbitrary, Clone, Copy, Debug, Default)]
pub struct Schedule {
    steps: [u8; 6],
    #[arbitrary(default)]
    calls: usize,
}

impl Schedule {
    fn step(&mut self) -> usize {
        self.calls += 1;
        if self.calls > MEDDLED_CALLS { 0 } else { self.steps[self.calls % 6].into() }
    }

    /// How much of `len` the next call handles: at least one byte, if there is one.
    pub fn cut(&mut self, len: usize) -> usize {
        match self.step() {
            0 => len,
            step @ ..128 => len.min(step),
            step => len.min((step - 127).pow(2) * 4),
        }
    }

    /// Takes the next call's share off the front of `bytes`, unless they are used up.
    pub fn next_of<'a>(&mut self, bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
        bytes.split_off(..self.cut(bytes.len())).filter(|front| !front.is_empty())
    }

    fn fail(&mut self) -> io::Result<()> {
        let step = self.step();
        if step % 4 == 3 { Err(TRANSIENT[step % 3].into()) } else { Ok(()) }
    }
}

/// Both directions of a connection. For a task, `Interrupted` and `WouldBlock` become `Pending`.
#[derive(Debug)]
pub struct Flaky<'a> {
    source: Cursor<&'a [u8]>,
    pub written: Vec<u8>,
    /// How much of `written` a flush has reached.
    pub flushed: usize,
    cuts: Schedule,
    faults: Schedule,
}

impl<'a> Flaky<'a> {
    pub fn new(source: &'a [u8], [cuts, faults]: [Schedule; 2]) -> Self {
        Self { source: Cursor::new(source), written: Vec::new(), flushed: 0, cuts, faults }
    }

    pub fn unread(&self) -> &'a [u8] {
        &self.source.get_ref()[self.source.position() as usize..]
    }
}

impl Read for Flaky<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.faults.fail()?;
        let len = self.cuts.cut(output.len());
        self.source.read(&mut output[..len])
    }
}

impl Seek for Flaky<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.faults.fail()?;
        self.source.seek(from)
    }
}

impl Write for Flaky<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.faults.fail()?;
        self.written.write(&bytes[..self.cuts.cut(bytes.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.faults.fail()?;
        self.flushed = self.written.len();
        Ok(())
    }
}

fn or_pending<T>(result: io::Result<T>, cx: &Context<'_>) -> Poll<io::Result<T>> {
    if result.as_ref().is_err_and(|error| error.kind() != ErrorKind::TimedOut) {
        cx.waker().wake_by_ref();
        return Poll::Pending;
    }
    Poll::Ready(result)
}

impl AsyncRead for Flaky<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        output: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let len = ready!(or_pending(self.read(output.initialize_unfilled()), cx))?;
        output.advance(len);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Flaky<'_> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        or_pending(self.write(bytes), cx)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        or_pending(self.flush(), cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}

/// Repeats `call` until it succeeds or fails for good.
pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if TRANSIENT.contains(&error.kind()) => {}
            result => return result,
        }
    }
}

/// An async adapter behind the blocking traits. Each call polls once, and gives `WouldBlock` for
/// `Pending`, as if its future had been dropped there.
pub struct Polled<T> {
    pub adapter: T,
    woken: Arc<Woken>,
}

#[derive(Default)]
struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl<T: Unpin> Polled<T> {
    pub fn new(adapter: T) -> Self {
        Self { adapter, woken: Arc::default() }
    }

    pub fn poll<R>(
        &mut self,
        poll: impl FnOnce(Pin<&mut T>, &mut Context<'_>) -> Poll<io::Result<R>>,
    ) -> io::Result<R> {
        let waker = Waker::from(self.woken.clone());
        let polled = poll(Pin::new(&mut self.adapter), &mut Context::from_waker(&waker));
        let woken = self.woken.0.swap(false, Ordering::Relaxed);
        let Poll::Ready(result) = polled else {
            assert!(woken, "pending with no waker behind it");
            return Err(ErrorKind::WouldBlock.into());
        };
        result
    }
}

impl<T: AsyncRead + Unpin> Read for Polled<T> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let mut output = ReadBuf::new(output);
        self.poll(|adapter, cx| adapter.poll_read(cx, &mut output))?;
        Ok(output.filled().len())
    }
}

impl<T: AsyncWrite + Unpin> Write for Polled<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.poll(|adapter, cx| adapter.poll_write(cx, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.poll(AsyncWrite::poll_flush)
    }
}
