//! The decoding state machine: gathers input into whole units, and holds output until it is taken.

use core::fmt;

use super::fields::Halt;
use super::padding::Padding;
use super::parser::Parser;
use super::place::Unit;
use super::{Progress, Status};
use crate::buffer::Queue;
use crate::{DecoderOptions, Error};

/// The decoder behind every reader: slice in, slice out, and no I/O. It reads either method.
///
/// A whole block in the input is decoded from where it lies, and straight into the output if that
/// has room. It never takes a byte from beyond the block or end mark that it is working on.
///
/// ```
/// use huffstream::{Decoder, Status};
///
/// let coded = huffstream::compress(b"abracadabra");
/// let mut decoder = Decoder::new();
/// let (mut plain, mut buffer) = (Vec::new(), [0; 4]);
/// for mut packet in coded.chunks(5) {
///     loop {
///         let progress = decoder.decode(packet, &mut buffer)?;
///         packet = &packet[progress.consumed..];
///         plain.extend_from_slice(&buffer[..progress.produced]);
///         if progress.status != Status::NeedsOutput {
///             break;
///         }
///     }
/// }
/// decoder.finish()?;
/// assert_eq!(plain, b"abracadabra");
/// # Ok::<(), huffstream::Error>(())
/// ```
pub struct Decoder {
    parser: Parser,
    /// Coded bytes that are not accepted yet.
    gathered: Queue,
    /// The length of the next unit, or as much of it as is known.
    needed: usize,
    /// Checked plain bytes that are not handed out yet.
    decoded: Queue,
    limit: u64,
    single_stream: bool,
    padding: Padding,
    failure: Option<Error>,
    total_out: u64,
}

/// What one step came to.
pub(crate) enum Pull {
    /// A unit was accepted. This many of its plain bytes are in the caller's slice; if none are,
    /// any that it has are in [`Decoder::decoded`].
    Unit {
        produced: usize,
    },
    NeedsInput,
    /// The single stream is over.
    End,
}

impl Decoder {
    /// A decoder with the default options.
    pub fn new() -> Self {
        Self::with_options(DecoderOptions::new())
    }

    /// A decoder with the given options.
    pub fn with_options(options: DecoderOptions) -> Self {
        Self {
            limit: options.limit.unwrap_or(u64::MAX),
            single_stream: options.single_stream,
            padding: Padding::new(&options),
            parser: Parser::new(options),
            gathered: Queue::default(),
            needed: 0,
            decoded: Queue::default(),
            failure: None,
            total_out: 0,
        }
    }

    /// Takes input and gives output until either runs out.
    ///
    /// [`Status::StreamEnd`] says that the input so far ends with an end mark. Another stream may
    /// follow, except in single-stream mode, where the rest of the input is left unconsumed.
    ///
    /// # Errors
    ///
    /// On input that is no valid stream, and again on every later call. The good bytes before the
    /// fault come first, with [`Status::NeedsOutput`].
    pub fn decode(&mut self, input: &[u8], output: &mut [u8]) -> Result<Progress, Error> {
        let (mut rest, mut produced) = (input, 0);
        let status = loop {
            produced += self.drain_into(&mut output[produced..]);
            if !self.decoded.is_empty() {
                break Status::NeedsOutput;
            }
            let output = &mut output[produced..];
            // A block that waits for the next call may go straight into that call's output.
            if output.is_empty() && self.gathered.is_empty() && self.next_is_data(rest) {
                break Status::NeedsOutput;
            }
            match self.pull(&mut rest, output) {
                Ok(Pull::Unit { produced: more }) => produced += more,
                Ok(Pull::NeedsInput) if !self.parser.at_end() || !self.gathered.is_empty() => {
                    break Status::NeedsInput;
                }
                Ok(Pull::NeedsInput | Pull::End) => break Status::StreamEnd,
                Err(_) if produced > 0 => break Status::NeedsOutput,
                Err(error) => return Err(error),
            }
        };
        Ok(Progress { consumed: input.len() - rest.len(), produced, status })
    }

    /// Says that no more input will come. Call it once all the output has been taken.
    ///
    /// # Errors
    ///
    /// [`Error::Truncated`] unless the input ended with an end mark, or any earlier error.
    pub fn finish(&mut self) -> Result<(), Error> {
        if self.failure.is_none() && !self.stopped() {
            self.failure = self.parser.finish(self.gathered.bytes()).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Drops the current input and any error, keeping the options and the buffers.
    pub fn reset(&mut self) {
        self.parser.reset();
        self.padding.reset();
        self.gathered.clear();
        self.decoded.clear();
        (self.needed, self.failure, self.total_out) = (0, None, 0);
    }

    /// The coded bytes taken since the last reset.
    pub fn total_in(&self) -> u64 {
        self.parser.offset() + self.padding.len() + self.gathered.len() as u64
    }

    /// The plain bytes given since the last reset.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    #[inline]
    fn stopped(&self) -> bool {
        self.single_stream && self.parser.at_end()
    }

    fn next_is_data(&self, input: &[u8]) -> bool {
        self.failure.is_none() && self.parser.peek(input).is_ok_and(|unit| unit.plain_len() > 0)
    }
}

/// The adapters' side, which passes output on from where it lies.
impl Decoder {
    /// Accepts at most one unit from what is gathered and then `input`, which it advances. Its
    /// plain bytes go to `output` if they all fit. [`Self::decoded`] must be empty.
    #[inline]
    pub(crate) fn pull(&mut self, input: &mut &[u8], output: &mut [u8]) -> Result<Pull, Error> {
        self.pull_into(input, |_| Ok(output))
    }

    /// [`Self::pull`] for a caller that sees the unit first, to find room for it or refuse it.
    #[inline]
    pub(crate) fn pull_into<'a>(
        &mut self,
        input: &mut &[u8],
        output: impl FnOnce(&Unit) -> Result<&'a mut [u8], Error>,
    ) -> Result<Pull, Error> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        if self.stopped() {
            return Ok(Pull::End);
        }
        let pulled = match self.gather(input) {
            Ok(Some(unit)) => output(&unit)
                .and_then(|output| self.accept(&unit, input, output))
                .map(|produced| Pull::Unit { produced }),
            Ok(None) => Ok(Pull::NeedsInput),
            Err(error) => Err(error),
        };
        pulled.inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Finds the next unit whole: in `gathered` if that holds anything, else in `input`.
    #[inline]
    fn gather(&mut self, input: &mut &[u8]) -> Result<Option<Unit>, Error> {
        loop {
            let bytes = if self.gathered.is_empty() { *input } else { self.gathered.bytes() };
            if self.parser.at_end() && self.padding.covers(bytes) {
                return self.skip_padding(input).map(|()| None);
            }
            self.needed = match self.parser.peek(bytes) {
                Ok(unit) => return Ok(Some(unit)),
                Err(Halt::Fault(error)) => return Err(error),
                Err(Halt::Needs(needed)) => needed,
            };
            if input.is_empty() {
                return Ok(None);
            }
            let (more, rest) = input.split_at(input.len().min(self.needed - self.gathered.len()));
            self.gathered.extend(more);
            *input = rest;
        }
    }

    fn skip_padding(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        self.padding.skip(self.gathered.bytes(), self.parser.offset())?;
        self.gathered.clear();
        self.padding.skip(input, self.parser.offset())?;
        *input = &[];
        Ok(())
    }

    #[inline]
    fn accept(
        &mut self,
        unit: &Unit,
        input: &mut &[u8],
        output: &mut [u8],
    ) -> Result<usize, Error> {
        let (offset, len) = (self.parser.offset(), unit.plain_len());
        let allowed = (len as u64).min(self.limit - self.total_out) as usize;
        let direct = len <= output.len() && len == allowed;
        let plain = if direct { &mut output[..len] } else { self.decoded.spare(len) };
        let coded = if self.gathered.is_empty() { *input } else { self.gathered.bytes() };
        // Bytes that failed their check must not stay in the caller's slice.
        self.parser.accept(unit, coded, plain).inspect_err(|_| plain.fill(0))?;

        if self.gathered.is_empty() {
            *input = &input[unit.len..];
        }
        self.gathered.consume(unit.len);
        if direct {
            self.total_out += len as u64;
            return Ok(len);
        }
        self.decoded.commit(allowed);
        if allowed < len {
            self.failure = Some(Error::OutputLimit { offset, limit: self.limit });
        }
        Ok(0)
    }

    /// Checked plain bytes that are not handed out yet.
    #[inline]
    pub(crate) fn decoded(&self) -> &[u8] {
        self.decoded.bytes()
    }

    /// Notes that up to `len` of [`Self::decoded`] have been handed out.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.total_out += len.min(self.decoded.len()) as u64;
        self.decoded.consume(len);
    }

    #[inline]
    pub(crate) fn drain_into(&mut self, output: &mut [u8]) -> usize {
        let len = self.decoded.drain_into(output);
        self.total_out += len as u64;
        len
    }
}

/// The side of an adapter that reads its input into the decoder's buffer.
#[cfg(feature = "std")]
impl Decoder {
    /// Enough beyond a long block to learn the next one's length, and little to move afterwards.
    const READ_AHEAD: usize = 64;

    /// How many times the bytes that have arrived it makes room for, whatever they claim.
    const MAX_GROWTH: usize = 8;

    /// Space to read the source into, after [`Pull::NeedsInput`]. [`Self::commit`] keeps it.
    #[inline]
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        let (held, capacity) = (self.gathered.len(), self.gathered.capacity());
        let allowed = if held < capacity { capacity } else { Self::MAX_GROWTH * held };
        let wanted = (self.needed + Self::READ_AHEAD).min(allowed);
        self.gathered.spare(wanted.max(super::MIN_READ) - held)
    }

    #[inline]
    pub(crate) fn commit(&mut self, len: usize) {
        self.gathered.commit(len);
    }

    /// What was read from the source and is not accepted yet.
    pub(crate) fn read_ahead(&self) -> &[u8] {
        self.gathered.bytes()
    }

    /// The coded bytes accepted: [`Self::total_in`] without what was read ahead.
    pub(crate) fn accepted(&self) -> u64 {
        self.parser.offset() + self.padding.len()
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("total_in", &self.total_in())
            .field("total_out", &self.total_out)
            .field("failure", &self.failure)
            .finish_non_exhaustive()
    }
}
