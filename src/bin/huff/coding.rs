//! Moving one input's bytes through a coder. Each function returns how many it wrote.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;

use huffstream::{
    DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, ParallelReader, ParallelWriter,
    SeekableReader,
};

use crate::input::{CHUNK, Metered};
use crate::progress::Progress;
use crate::range::ByteRange;

/// The first bytes of every stream.
const MAGIC: &[u8] = b"\xF5HS";

pub fn compress(
    source: &mut Metered<'_>,
    output: &mut dyn Write,
    options: EncoderOptions,
    threads: NonZeroUsize,
    line_buffered: bool,
) -> io::Result<u64> {
    // Threads cost a copy of the input, and can do nothing between frequent flushes.
    if threads == NonZeroUsize::MIN || line_buffered {
        let mut writer = HuffmanWriter::with_options(output, options);
        feed(source, &mut writer, line_buffered)?;
        writer.try_finish().map(|()| writer.total_out())
    } else {
        let mut writer = ParallelWriter::with_options(output, options, threads);
        feed(source, &mut writer, false)?;
        writer.try_finish().map(|()| writer.total_out())
    }
}

fn feed(source: &mut Metered<'_>, writer: &mut impl Write, line_buffered: bool) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    loop {
        match source.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(len) if line_buffered => write_lines(writer, &buffer[..len])?,
            Ok(len) => writer.write_all(&buffer[..len])?,
            // With `-c`, the next file's stream may follow. The flush leaves a stream without an
            // end mark before it, so the decoder notices that data is missing.
            Err(error) => return writer.flush().and(Err(error)),
        }
    }
}

/// Flushes after each line, so that the other side can decode it at once.
fn write_lines(writer: &mut impl Write, text: &[u8]) -> io::Result<()> {
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        writer.write_all(line)?;
        if line.ends_with(b"\n") {
            writer.flush()?;
        }
    }
    Ok(())
}

/// How to decompress.
pub struct Decoding {
    pub options: DecoderOptions,
    pub threads: NonZeroUsize,
    pub range: Option<ByteRange>,
    /// Whether input that doesn't start like a stream is copied.
    pub pass_through: bool,
}

pub fn decompress(
    source: &mut Metered<'_>,
    output: &mut dyn Write,
    Decoding { options, threads, range, pass_through }: Decoding,
) -> io::Result<u64> {
    let (input, progress, is_seekable) =
        (source.input, source.progress, source.input.is_seekable());
    let front = if pass_through { read_magic(source)? } else { Vec::new() };
    let is_plain = pass_through && front != MAGIC;
    let whole = front.as_slice().chain(source);
    match range {
        Some(range) if is_seekable && is_plain => {
            copy_by_seeking(BufReader::with_capacity(CHUNK, &input.file), range, output, progress)
        }
        Some(range) if is_seekable => {
            let reader = SeekableReader::with_options(&input.file, options);
            copy_by_seeking(reader, range, output, progress)
        }
        _ if is_plain => copy_in_order(BufReader::with_capacity(CHUNK, whole), range, output),
        // Threads read ahead, and so would hold back the blocks that a live source has sent.
        None if threads > NonZeroUsize::MIN && input.regular.is_some() => {
            let reader = ParallelReader::with_options(whole, options, threads).read_ahead(true);
            copy(reader, output, |_| ())
        }
        _ => copy_in_order(HuffmanReader::with_options(whole, options), range, output),
    }
}

/// Reads for as long as the input agrees with [`MAGIC`], and so never waits for more than it needs.
fn read_magic(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut front = Vec::new();
    while front != MAGIC && MAGIC.starts_with(&front) && source.take(1).read_to_end(&mut front)? > 0
    {
    }
    Ok(front)
}

/// Copies `range`, or everything, and drops what comes before it.
fn copy_in_order(
    mut reader: impl BufRead,
    range: Option<ByteRange>,
    output: &mut dyn Write,
) -> io::Result<u64> {
    let Some(range) = range else { return copy(reader, output, |_| ()) };
    check_start(range, copy((&mut reader).take(range.offset), &mut io::sink(), |_| ())?)?;
    copy(reader.take(range.len), output, |_| ())
}

fn copy_by_seeking(
    mut reader: impl BufRead + Seek,
    range: ByteRange,
    output: &mut dyn Write,
    progress: &Progress,
) -> io::Result<u64> {
    /// Without an index, finding the end takes a hop to every block. A range up to this long is
    /// over too soon for that to be worth it.
    const SHORT_RANGE: u64 = 16 << 20;

    if progress.is_on() {
        let end = (range.len > SHORT_RANGE).then(|| reader.seek(SeekFrom::End(0)).ok()).flatten();
        progress.resize_input(end.unwrap_or(u64::MAX).saturating_sub(range.offset).min(range.len));
    }
    reader.seek(SeekFrom::Start(range.offset))?;
    if reader.fill_buf()?.is_empty() {
        check_start(range, reader.seek(SeekFrom::End(0))?)?;
    }
    copy(reader.take(range.len), output, |len| progress.advance(len))
}

fn check_start(range: ByteRange, end: u64) -> io::Result<()> {
    match range.offset <= end {
        true => Ok(()),
        false => Err(io::Error::other(format!("the range starts past the end, at {end} bytes"))),
    }
}

/// Writes each block from the reader's own buffer, as soon as it has passed its check.
fn copy(
    mut reader: impl BufRead,
    output: &mut dyn Write,
    on_written: impl Fn(usize),
) -> io::Result<u64> {
    let mut total = 0;
    while let plain @ [_, ..] = reader.fill_buf()? {
        let len = plain.len();
        output.write_all(plain)?;
        reader.consume(len);
        on_written(len);
        total += len as u64;
    }
    Ok(total)
}
