//! Coded bytes read in, decoded on several threads, plain bytes read out.

use std::io::{self, BufRead, Read};
use std::num::NonZeroUsize;
use std::vec::Vec;

use super::decoder::{Fill, ParallelDecoder};
use crate::DecoderOptions;
use crate::io::short_calls::read_methods;
#[cfg(doc)]
use crate::{HuffmanReader, ParallelWriter};

/// A [`HuffmanReader`] that decodes several blocks at once.
///
/// It gives the same bytes and the same errors in the same order. Its threads work as those of
/// [`ParallelWriter`] do, and [`BufRead`] lends out their buffers without a copy.
///
/// The threads start after 4 MiB of plain bytes, or 32 blocks' worth if that is less, so a short
/// Huffman input starts none. Of an arithmetic stream each thread takes a whole restart span.
///
/// # Sources that block
///
/// It calls `read` on `R` only from the caller's thread, and only after it has handed out every
/// block that has arrived whole. So it never holds a block back, and blocks only where
/// `HuffmanReader` would.
///
/// The threads share what one such call returns. A file or a slice gives enough for all of them. A
/// pipe or a socket gives too little at a time, and is then decoded by the caller's thread alone.
/// For a source that never waits for a peer,
/// [`read_ahead`](Self::read_ahead) is faster.
///
/// ```
/// use std::io::Read;
///
/// let coded = huffstream::compress(&vec![7; 5 << 20]);
/// let mut plain = Vec::new();
/// huffstream::ParallelReader::new(&coded[..]).read_to_end(&mut plain)?;
/// assert_eq!(plain, vec![7; 5 << 20]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ParallelReader<R> {
    inner: R,
    decoder: ParallelDecoder,
    /// The error of a read ahead, kept until the blocks that came before it have been handed out.
    deferred: Option<io::Error>,
}

impl<R: Read> ParallelReader<R> {
    /// A reader with the default options and a thread for each core. It does no I/O yet.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, DecoderOptions::new(), super::all_cores())
    }

    /// A reader with the given options, on at most `threads` threads, the caller's included. More
    /// than 256 count as 256. It does no I/O yet.
    pub fn with_options(inner: R, options: DecoderOptions, threads: NonZeroUsize) -> Self {
        Self { inner, decoder: ParallelDecoder::new(options, threads), deferred: None }
    }

    /// Whether to read the source while the other threads decode. Default: off.
    ///
    /// Turn it on for files, where it is faster and takes less memory. Leave it off for pipes and
    /// sockets: after a `read` that filled its whole buffer, the reader then calls `read` again
    /// while it holds whole blocks, and they wait if that call blocks. The bytes, the errors and
    /// their order are the same either way.
    #[must_use]
    pub fn read_ahead(mut self, read_ahead: bool) -> Self {
        self.decoder.read_size.overlap = read_ahead;
        self
    }

    /// Goes on until there are plain bytes or the input ends. Returns how many went straight to
    /// `output`; if none did, the decoder holds them.
    fn fill(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.decoder.fill(output)? {
                Fill::Ready { produced } => return Ok(produced),
                Fill::WantsInput => self.deferred = self.read_source().err(),
                Fill::NeedsInput => {
                    if self.deferred.take().map_or_else(|| self.read_source(), Err)? == 0 {
                        return Ok(self.decoder.finish().map(|()| 0)?);
                    }
                }
            }
        }
    }

    fn fill_and_read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        match self.fill(output)? {
            0 => Ok(self.decoder.held().drain_into(output)),
            produced => Ok(produced),
        }
    }

    fn read_source(&mut self) -> io::Result<usize> {
        self.inner.read(self.decoder.spare()).inspect(|&len| self.decoder.commit(len))
    }
}

impl<R> ParallelReader<R> {
    /// See [`HuffmanReader::reset`].
    pub fn reset(&mut self, inner: R) -> R {
        self.decoder.reset();
        self.deferred = None;
        std::mem::replace(&mut self.inner, inner)
    }

    /// See [`HuffmanReader::into_inner`].
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// See [`HuffmanReader::into_parts`].
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.inner, self.decoder.read_ahead())
    }

    /// See [`HuffmanReader::get_ref`].
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// See [`HuffmanReader::get_mut`].
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// See [`HuffmanReader::total_in`]. It can be ahead by the blocks that one thread decoded together.
    pub fn total_in(&self) -> u64 {
        self.decoder.accepted()
    }

    /// See [`HuffmanReader::total_out`].
    pub fn total_out(&self) -> u64 {
        self.decoder.total_out()
    }
}

impl<R: Read> Read for ParallelReader<R> {
    read_methods!(|reader, output| reader.decoder.held().try_drain_into(output), {
        reader.fill_and_read(output)
    });
}

impl<R: Read> BufRead for ParallelReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(&mut [])?;
        Ok(self.decoder.held().bytes())
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        self.decoder.held().consume(len);
    }
}
