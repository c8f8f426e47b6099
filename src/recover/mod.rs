//! Decoding what is left of a damaged input.
//!
//! [`recover`] decodes as any reader does until something fails. [`search`] then finds the next
//! place from which decoding verifies again, and the gap is filled with zeros.
//!
//! A *unit* is a stream's header, a block, an index block or an end mark. Its *head* is its first
//! few bytes, which give its kind and lengths. An *offset* counts coded bytes of the input, and a
//! *position* counts plain bytes of one stream.

mod budget;
mod candidate;
mod chain;
mod position;
mod scanner;
mod search;
mod window;

use core::ops::Range;
use std::io::{self, Read, Write};

use crate::frame::{Content, Element};
use crate::{DecoderOptions, Error};
use budget::Budget;
use scanner::Scanner;
use search::Search;

/// A damaged part of the input, as [`recover`] reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// The bytes of the output that are zeros in place of lost data. It is empty if the damage hit
    /// only framing, or if nothing tells how much is gone.
    pub range: Range<u64>,
    /// Whether decoding went on at a known position of the same stream, so that `range` is all that
    /// was lost. If not, a stream's start or end is gone, and later bytes may have moved forward.
    pub is_exact: bool,
    /// The error that an ordinary reader gives at this place.
    pub cause: Error,
}

/// Decompresses all of `source` that can still be verified, and returns the number of bytes written.
///
/// After damage it goes on at the next restart point whose checksum passes, and writes zeros for
/// the bytes between, so that the rest keep their offsets. `on_loss` hears of each such gap, in
/// order. If it is never called, the input was intact.
///
/// It needs neither the index nor the end mark, and reads `source` once, in order. Every byte
/// written is a zero within a [`Loss`] or has passed its block's checksum.
///
/// ```
/// use huffstream::{DecoderOptions, EncoderOptions};
///
/// let plain = b"abracadabra ".repeat(1000);
/// let mut coded = huffstream::compress_with_options(&plain, EncoderOptions::new().restart_span(4096));
/// coded[10..20].fill(0xFF);
///
/// let (mut saved, mut lost) = (Vec::new(), Vec::new());
/// huffstream::recover(&coded[..], &mut saved, DecoderOptions::new(), |loss| lost.push(loss.range))?;
/// assert_eq!(lost, vec![0..4096]);
/// assert_eq!(saved[4096..], plain[4096..]);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// Those of `source` and `output`, and [`Error::OutputLimit`], towards which the zeros count. If
/// the input holds no stream that can be read, as when its table is missing or it has no checksums,
/// the error says so and nothing is written.
pub fn recover(
    mut source: impl Read,
    mut output: impl Write,
    options: DecoderOptions,
    mut on_loss: impl FnMut(Loss),
) -> io::Result<u64> {
    let limit = options.limit.unwrap_or(u64::MAX);
    let mut output = LimitedOutput { inner: &mut output, written: 0, limit };
    decode_all(&mut source, &mut output, &options, &mut on_loss)?;
    output.inner.flush().map(|()| output.written)
}

fn decode_all(
    source: &mut dyn Read,
    output: &mut LimitedOutput<'_>,
    options: &DecoderOptions,
    on_loss: &mut dyn FnMut(Loss),
) -> io::Result<()> {
    let (mut scanner, mut budget) = (Scanner::new(source, options), Budget::default());
    let mut after_stored = false;
    loop {
        let place = scanner.place();
        if place.at_end() && (options.single_stream || scanner.window.ends_at(place.offset)?) {
            return Ok(());
        }
        scanner.window.release(place.offset);
        let cause = match scanner.step()? {
            Ok(unit) => {
                if let Content::Element(Element::Block(_)) = unit.content {
                    after_stored = chain::is_stored(&unit);
                }
                output.write(scanner.plain(&unit), place.offset)?;
                continue;
            }
            Err(cause) => cause,
        };

        budget.note_output(output.written);
        let gap = Search::new(&mut scanner, &mut budget, options, place, after_stored).run()?;
        if gap.resume.is_none() && place.offset == 0 {
            return Err(cause.into());
        }
        if gap.is_all_zeros && place.at_end() && options.zero_padding {
            return Ok(());
        }
        let start = output.written;
        output.write_zeros(gap.plain_len, place.offset)?;
        on_loss(Loss { range: start..output.written, is_exact: gap.is_exact, cause });
        match gap.resume {
            Some(resume) if options.single_stream && resume.place.stream.is_none() => return Ok(()),
            Some(resume) => scanner.start_at(resume)?,
            None => return Ok(()),
        }
    }
}

struct LimitedOutput<'a> {
    inner: &'a mut dyn Write,
    written: u64,
    limit: u64,
}

impl LimitedOutput<'_> {
    /// Writes `bytes`, which stand for the input at `offset`, as far as the limit allows.
    fn write(&mut self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let allowed = (bytes.len() as u64).min(self.limit - self.written);
        self.inner.write_all(&bytes[..allowed as usize])?;
        self.written += allowed;
        match allowed == bytes.len() as u64 {
            true => Ok(()),
            false => Err(Error::OutputLimit { offset, limit: self.limit }.into()),
        }
    }

    fn write_zeros(&mut self, mut len: u64, offset: u64) -> io::Result<()> {
        static ZEROS: [u8; 16 << 10] = [0; _];
        while len > 0 {
            let part = len.min(ZEROS.len() as u64);
            self.write(&ZEROS[..part as usize], offset)?;
            len -= part;
        }
        Ok(())
    }
}
