//! The decoding state machine: gathers input into whole units, and holds output until it is taken.

use core::fmt;

use super::fields::Halt;
use super::output::Output;
use super::padding::ZeroPadding;
use super::parser::Parser;
use super::place::Unit;
use super::{Progress, Status};
use crate::buffer::{BurstWatch, Queue};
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
    output: Output,
    single_stream: bool,
    padding: ZeroPadding,
    burst: BurstWatch,
}

/// What one call of [`Decoder::step`] did.
pub(crate) enum Step {
    /// A unit was accepted. This many of its plain bytes are in the caller's slice; if none are,
    /// any that it has are in [`Decoder::decoded`].
    Unit {
        produced: usize,
    },
    NeedsInput,
    /// The end mark has been passed, in single-stream mode.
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
            output: Output::new(&options),
            single_stream: options.single_stream,
            padding: ZeroPadding::new(&options),
            parser: Parser::new(options),
            gathered: Queue::default(),
            needed: 0,
            burst: BurstWatch::default(),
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
            if !self.decoded().is_empty() {
                break Status::NeedsOutput;
            }
            let output = &mut output[produced..];
            // A block that waits for the next call may go straight into that call's output.
            if output.is_empty() && self.gathered.is_empty() && self.next_is_data(rest) {
                break Status::NeedsOutput;
            }
            match self.step(&mut rest, output) {
                Ok(Step::Unit { produced: more }) => produced += more,
                Ok(Step::NeedsInput) if !self.parser.at_end() || !self.gathered.is_empty() => {
                    break Status::NeedsInput;
                }
                Ok(Step::NeedsInput | Step::End) => break Status::StreamEnd,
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
        if self.output.failure.is_none() && !self.stopped() {
            self.output.failure = self.parser.finish(self.gathered.bytes()).err();
        }
        self.output.check()
    }

    /// Drops the current input and any error, keeping the options and the buffers.
    pub fn reset(&mut self) {
        self.parser.reset();
        self.padding.reset();
        self.gathered.clear();
        self.output.start_at(0);
        self.needed = 0;
    }

    /// The coded bytes taken since the last reset.
    pub fn total_in(&self) -> u64 {
        self.parser.offset() + self.padding.len() + self.gathered.len() as u64
    }

    /// The plain bytes given since the last reset.
    pub fn total_out(&self) -> u64 {
        self.output.total_out()
    }

    /// Whether it wants no more input, in single-stream mode.
    #[inline]
    fn stopped(&self) -> bool {
        self.single_stream && self.parser.at_end()
    }

    fn next_is_data(&self, input: &[u8]) -> bool {
        self.output.failure.is_none()
            && self.parser.peek(input).is_ok_and(|unit| unit.plain_len() > 0)
    }
}

/// For the adapters, which hand out plain bytes straight from the decoder's buffer.
impl Decoder {
    /// Accepts at most one unit from what is gathered and then `input`, which it advances. Its
    /// plain bytes go to `output` if they all fit. [`Self::decoded`] must be empty.
    #[inline]
    pub(crate) fn step(&mut self, input: &mut &[u8], output: &mut [u8]) -> Result<Step, Error> {
        self.step_into(input, |_, _| Ok(output))
    }

    /// [`Self::step`] for a caller that sees the unit and its offset first, to find room for it or
    /// refuse it.
    #[inline]
    pub(crate) fn step_into<'a>(
        &mut self,
        input: &mut &[u8],
        output: impl FnOnce(&Unit, u64) -> Result<&'a mut [u8], Error>,
    ) -> Result<Step, Error> {
        self.output.check()?;
        if self.stopped() {
            return Ok(Step::End);
        }
        let step = match self.gather(input) {
            Ok(Some(unit)) => output(&unit, self.parser.offset())
                .and_then(|output| self.accept(&unit, input, output))
                .map(|produced| Step::Unit { produced }),
            Ok(None) => Ok(Step::NeedsInput),
            Err(error) => Err(error),
        };
        step.inspect_err(|error| self.output.failure = Some(error.clone()))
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
        let coded = if self.gathered.is_empty() { *input } else { self.gathered.bytes() };
        let produced = self.output.accept(&mut self.parser, unit, coded, output)?;
        if self.gathered.is_empty() {
            *input = &input[unit.len..];
        }
        self.gathered.consume(unit.len);
        if self.burst.is_over(unit.len.max(unit.plain_len())) {
            self.gathered.shrink();
            self.output.held.shrink();
            self.parser.free_scratch();
        }
        Ok(produced)
    }

    /// Checked plain bytes that are not handed out yet.
    #[inline]
    pub(crate) fn decoded(&self) -> &[u8] {
        self.output.held.bytes()
    }

    #[inline]
    pub(crate) fn drain_into(&mut self, output: &mut [u8]) -> usize {
        self.output.held.drain_into(output)
    }
}

/// What only the I/O adapters need.
#[cfg(feature = "std")]
impl Decoder {
    /// Space to read the source into, after [`Step::NeedsInput`]. [`Self::commit`] keeps it.
    #[inline]
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        self.gathered.unit_space(self.needed)
    }

    #[inline]
    pub(crate) fn commit(&mut self, len: usize) {
        self.gathered.commit(len);
    }

    /// Notes that up to `len` of [`Self::decoded`] have been handed out.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.output.held.consume(len);
    }

    /// Whether another step could take input.
    pub(crate) fn wants_input(&self) -> Result<bool, Error> {
        self.output.check().map(|()| !self.stopped())
    }

    /// The fast path of a short read: see [`Queue::try_drain_into`].
    #[inline]
    pub(crate) fn try_drain_into(&mut self, output: &mut [u8]) -> bool {
        self.output.held.try_drain_into(output)
    }

    /// The fast path of a short write: takes `coded` and says so, if it lies within the payload of
    /// the unit being gathered, where there is nothing to parse.
    #[inline]
    pub(crate) fn try_gather(&mut self, coded: &[u8]) -> bool {
        let held = self.gathered.len();
        held > super::fields::Head::CAPACITY
            && held + coded.len() < self.needed
            && self.output.failure.is_none()
            && self.gathered.try_extend(coded)
    }

    /// If the stream being read stops here without an end mark, and `input` starts another, goes on
    /// with that one. Nothing may be gathered.
    #[cfg(feature = "codec")]
    pub(crate) fn allow_new_stream(&mut self, input: &[u8]) -> Result<(), Error> {
        if super::header::Header::starts(input) && self.output.failure.is_none() {
            self.parser.start_at(super::Place { stream: None, offset: self.parser.offset() })?;
        }
        Ok(())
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
            .field("total_out", &self.total_out())
            .field("failure", &self.output.failure)
            .finish_non_exhaustive()
    }
}
