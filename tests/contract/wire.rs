//! A socket in memory that misbehaves on request.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard};

/// Clones share their state, so a test can watch the one that an adapter owns.
#[derive(Clone, Debug, Default)]
pub struct Wire(Arc<Mutex<State>>);

#[derive(Debug, Default)]
pub struct State {
    pub incoming: Vec<u8>,
    /// How much of `incoming` has been read.
    pub taken: usize,
    /// Whether a read beyond `incoming` would block, instead of finding the end.
    pub open: bool,
    pub sent: Vec<u8>,
    /// How much of `sent` has been flushed.
    pub flushed: usize,
    /// What a flush fails with: the error of a write that only seemed to succeed.
    pub late_fault: Option<ErrorKind>,
    pub calls: usize,
    /// The most bytes that one call moves.
    pub pace: Option<usize>,
    /// What the calls do in turn, over and over.
    pub faults: Vec<Option<ErrorKind>>,
    #[cfg(feature = "tokio")]
    pub shutdowns: usize,
    #[cfg(feature = "tokio")]
    pub waker: Option<std::task::Waker>,
}

pub const TRANSIENT: [ErrorKind; 3] =
    [ErrorKind::Interrupted, ErrorKind::WouldBlock, ErrorKind::TimedOut];

impl Wire {
    pub fn holding(incoming: &[u8]) -> Self {
        let wire = Self::default();
        wire.state().incoming = incoming.to_vec();
        wire
    }

    pub fn paced(self, pace: usize) -> Self {
        self.state().pace = Some(pace);
        self
    }

    /// Fails in each transient way before every call that succeeds.
    pub fn flaky(self) -> Self {
        self.state().faults = TRANSIENT.map(Some).into_iter().chain([None]).collect();
        self
    }

    pub fn fail_with(&self, kind: Option<ErrorKind>) {
        self.state().faults = vec![kind];
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn sent(&self) -> Vec<u8> {
        self.state().sent.clone()
    }

    /// Counts a call for `len` bytes, and says how many it may move.
    pub fn call(&self, len: usize) -> io::Result<(MutexGuard<'_, State>, usize)> {
        let mut state = self.state();
        let turn = state.calls % state.faults.len().max(1);
        state.calls += 1;
        let len = len.min(state.pace.unwrap_or(len));
        match state.faults.get(turn) {
            Some(&Some(kind)) => Err(kind.into()),
            _ => Ok((state, len)),
        }
    }
}

impl Read for Wire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!buffer.is_empty(), "an empty read cannot be told from the end");
        let (mut state, len) = self.call(buffer.len())?;
        let len = (&state.incoming[state.taken..]).read(&mut buffer[..len])?;
        state.taken += len;
        if len == 0 && state.open { Err(ErrorKind::WouldBlock.into()) } else { Ok(len) }
    }
}

impl Write for Wire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (mut state, len) = self.call(bytes.len())?;
        state.sent.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        let (mut state, _) = self.call(0)?;
        if let Some(kind) = state.late_fault {
            return Err(kind.into());
        }
        state.flushed = state.sent.len();
        Ok(())
    }
}

/// Repeats `call` while it fails in a transient way.
pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if TRANSIENT.contains(&error.kind()) => {}
            result => return result,
        }
    }
}

/// `write_all` that outlasts transient errors.
pub fn write_retrying(writer: &mut dyn Write, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        let taken = retry(|| writer.write(bytes)).unwrap();
        assert_ne!(taken, 0);
        bytes = &bytes[taken..];
    }
}

/// `read_to_end` in reads of `size` that outlasts transient errors.
pub fn read_retrying(reader: &mut dyn Read, size: usize) -> Vec<u8> {
    let (mut bytes, mut buffer) = (Vec::new(), vec![0; size]);
    while let len @ 1.. = retry(|| reader.read(&mut buffer)).unwrap() {
        bytes.extend_from_slice(&buffer[..len]);
    }
    bytes
}
