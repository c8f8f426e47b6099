//! A whole buffer in, and a whole buffer out.
//!
//! The crate's own slice functions cannot be interrupted, so these drive its streaming coders a
//! piece at a time, which gives the same bytes.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use huffstream::{Decoder, DecoderOptions, Error, ParallelReader};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffer::{self, NewBytes};
use crate::error::{call_python, run_coder, to_exception};
use crate::options::{Encoding, Threads};

/// The plain bytes between two looks at the clock. It is a multiple of every block size, so blocks
/// are coded where they lie, and the slowest method takes about 20 ms for it.
const PIECE_LEN: usize = 1 << 20;

/// How often Ctrl-C is checked for. A check needs the GIL, and may wait 5 ms for a busy thread.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// The framing of up to this many coded bytes is read with the GIL held. That usually takes
/// microseconds, less than handing the GIL to another thread and getting it back.
const QUICK_FRAMING_LEN: usize = 16 << 20;

#[pyfunction]
pub fn compress<'py>(
    py: Python<'py>,
    data: PyBuffer<u8>,
    encoding: &Encoding,
) -> PyResult<Bound<'py, PyAny>> {
    let plain = buffer::borrow(&data)?;
    let capacity = encoding.options.max_compressed_len(plain.len());
    buffer::prepare_to_reuse(capacity);
    let mut coded = NewBytes::with_capacity(py, capacity as u64)?;
    without_gil(py, |signals| {
        let mut writer = encoding.writer(&mut coded);
        for piece in plain.chunks(PIECE_LEN) {
            signals.check()?;
            writer.write_all(piece)?;
        }
        writer.try_finish()
    })?;
    coded.finish(py)
}

#[pyfunction]
pub fn decompress(
    py: Python<'_>,
    data: PyBuffer<u8>,
    limit: u64,
    threads: Threads,
) -> PyResult<Bound<'_, PyAny>> {
    let coded = buffer::borrow(&data)?;
    let len = measure(py, coded, limit)?;
    let mut plain = NewBytes::with_capacity(py, len)?;
    without_gil(py, |signals| {
        let mut reader = reader(coded, len, threads);
        for _ in 0..len.div_ceil(PIECE_LEN as u64) {
            signals.check()?;
            reader.read_exact(plain.extend_zeroed(PIECE_LEN))?;
        }
        drain(&mut reader, signals)
    })?;
    plain.finish(py)
}

#[pyfunction]
pub fn decompress_into(
    py: Python<'_>,
    data: PyBuffer<u8>,
    mut out: PyBuffer<u8>,
    limit: u64,
    threads: Threads,
) -> PyResult<()> {
    let coded = buffer::borrow(&data)?;
    let plain = buffer::borrow_mut(&mut out, coded)?;
    let len = measure(py, coded, limit)?;
    if len != plain.len() as u64 {
        let message = format!("the data has {len} bytes, but `out` has {}", plain.len());
        return Err(PyValueError::new_err(message));
    }
    without_gil(py, |signals| {
        let mut reader = reader(coded, len, threads);
        for piece in plain.chunks_mut(PIECE_LEN) {
            signals.check()?;
            reader.read_exact(piece)?;
        }
        drain(&mut reader, signals)
    })
}

#[pyfunction]
pub fn decompressed_len(py: Python<'_>, data: PyBuffer<u8>) -> PyResult<u64> {
    let coded = buffer::borrow(&data)?;
    without_gil(py, |_| Ok(huffstream::decompressed_len(coded)?))
}

/// The length that `coded` decodes to, from its framing.
fn measure(py: Python<'_>, coded: &[u8], limit: u64) -> PyResult<u64> {
    let options = DecoderOptions::new().limit(limit);
    let framing = || huffstream::decompressed_len_with_options(coded, options.clone());
    match if coded.len() > QUICK_FRAMING_LEN { py.detach(framing) } else { framing() } {
        Ok(len) => Ok(len),
        Err(error @ Error::OutputLimit { .. }) => Err(to_exception(error.into())),
        // Damage may lie before the place where the framing shows it. Decoding finds the first.
        Err(error) => without_gil(py, |signals| {
            drain(&mut SliceDecoder { decoder: Decoder::with_options(options), coded }, signals)?;
            Err(error.into())
        }),
    }
}

/// Reads to the end and keeps nothing, which checks all that is left.
fn drain(reader: &mut impl Read, signals: &mut Signals) -> io::Result<()> {
    while io::copy(&mut reader.take(PIECE_LEN as u64), &mut io::sink())? > 0 {
        signals.check()?;
    }
    Ok(())
}

fn reader(coded: &[u8], limit: u64, threads: Threads) -> Box<dyn Read + '_> {
    let options = DecoderOptions::new().limit(limit);
    match threads.several() {
        Some(threads) => {
            Box::new(ParallelReader::with_options(coded, options, threads).read_ahead(true))
        }
        None => Box::new(SliceDecoder { decoder: Decoder::with_options(options), coded }),
    }
}

/// A `HuffmanReader` over a slice, without its copy of the input.
struct SliceDecoder<'a> {
    decoder: Decoder,
    coded: &'a [u8],
}

impl Read for SliceDecoder<'_> {
    fn read(&mut self, plain: &mut [u8]) -> io::Result<usize> {
        let progress = self.decoder.decode(self.coded, plain)?;
        self.coded = &self.coded[progress.consumed..];
        if progress.produced == 0 && !plain.is_empty() {
            self.decoder.finish()?;
        }
        Ok(progress.produced)
    }
}

fn without_gil<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Signals) -> io::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| run_coder(|| work(&mut Signals { last_check: Instant::now() })))
}

/// Lets Python's signal handlers run now and then, during work that has released the GIL.
struct Signals {
    last_check: Instant,
}

impl Signals {
    /// Fails with what a handler raised, such as `KeyboardInterrupt`.
    fn check(&mut self) -> io::Result<()> {
        if self.last_check.elapsed() >= SIGNAL_INTERVAL {
            call_python(|_| Ok(()))?;
            self.last_check = Instant::now();
        }
        Ok(())
    }
}
