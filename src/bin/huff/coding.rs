//! Moving one input's bytes through a coder. Each function returns how many it wrote.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;

use huffstream::{
    DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, ParallelReader, ParallelWriter,
    SeekableReader,
};

use crate::input::Input;
use crate::progress::Metered;
use crate::range::ByteRange;

/// One block: the encoder codes it where it lies, and it is still in the cache by then.
pub const CHUNK: usize = 128 << 10;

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
            // Among other files' streams, one without an end mark shows that data is missing.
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

/// More than one thread reads ahead, which suits only a source that never waits.
pub fn decompress(
    source: &mut Metered<'_>,
    output: &mut dyn Write,
    options: DecoderOptions,
    threads: NonZeroUsize,
) -> io::Result<u64> {
    match threads {
        NonZeroUsize::MIN => pour(HuffmanReader::with_options(source, options), output),
        _ => pour(ParallelReader::with_options(source, options, threads).read_ahead(true), output),
    }
}

/// Decompresses `range`: by seeking in a file, and else by dropping all that comes before it.
pub fn extract(
    input: &Input,
    source: &mut Metered<'_>,
    range: ByteRange,
    output: &mut dyn Write,
    options: DecoderOptions,
) -> io::Result<u64> {
    let check_len = |len: u64| match range.offset <= len {
        true => Ok(()),
        false => Err(io::Error::other(format!("the range starts past the end, at {len} bytes"))),
    };
    if input.is_seekable() {
        let mut reader = SeekableReader::with_options(&input.file, options);
        reader.seek(SeekFrom::Start(range.offset))?;
        if reader.fill_buf()?.is_empty() {
            check_len(reader.seek(SeekFrom::End(0))?)?;
        }
        pour(reader.take(range.len), output)
    } else {
        let mut reader = HuffmanReader::with_options(source, options);
        check_len(pour((&mut reader).take(range.offset), &mut io::sink())?)?;
        pour(reader.take(range.len), output)
    }
}

/// Writes each block from the decoder's own buffer, as soon as it has passed its check.
fn pour(mut reader: impl BufRead, output: &mut dyn Write) -> io::Result<u64> {
    let mut total = 0;
    while let plain @ [_, ..] = reader.fill_buf()? {
        let len = plain.len();
        output.write_all(plain)?;
        reader.consume(len);
        total += len as u64;
    }
    Ok(total)
}
