//! A whole slice in, and a whole vector or slice out.

use alloc::vec::Vec;

use crate::buffer::Queue;
use crate::frame::{Composer, Content, Element, Halt, Limit, Place, Step, Unit, ZeroPadding};
use crate::{Decoder, DecoderOptions, EncoderOptions, Error};

/// The most that [`decompress`] returns, so that a few hostile bytes cannot take all the memory.
const DEFAULT_LIMIT: u64 = 1 << 30;

/// The plain bytes for each coded byte that [`decompress`] allocates on the word of the framing
/// alone. No Huffman code does better, so only runs and the like make the output grow later.
const TRUSTED_EXPANSION: usize = 8;

/// Codes `plain` as one Huffman stream.
///
/// ```
/// let plain = b"abracadabra".repeat(100);
/// let coded = huffstream::compress(&plain);
/// assert!(coded.len() < plain.len() / 3);
/// assert_eq!(huffstream::decompress(&coded), Ok(plain));
/// ```
#[must_use]
pub fn compress(plain: &[u8]) -> Vec<u8> {
    compress_with_options(plain, EncoderOptions::new())
}

/// Codes `plain` as one stream with the given options.
#[must_use]
pub fn compress_with_options(plain: &[u8], options: EncoderOptions) -> Vec<u8> {
    let mut coded = Queue::default();
    compose(plain, &options, &mut coded, |_| {});
    let mut coded = coded.into_vec();
    // The encoder asks for more space than it fills, and callers keep many of these.
    coded.shrink_to_fit();
    coded
}

/// Writes what [`compress`] returns to the front of `coded`, and returns its length. The rest of
/// `coded` may be overwritten. Besides that it needs only the space to code one block.
///
/// ```
/// let plain = b"abracadabra".repeat(100);
/// let mut coded = vec![0; huffstream::max_compressed_len(plain.len())];
/// let len = huffstream::compress_into(&plain, &mut coded)?;
/// assert_eq!(coded[..len], huffstream::compress(&plain));
/// # Ok::<(), huffstream::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::BufferTooShort`] if the stream does not fit. [`max_compressed_len`] is always enough.
pub fn compress_into(plain: &[u8], coded: &mut [u8]) -> Result<usize, Error> {
    compress_into_with_options(plain, coded, EncoderOptions::new())
}

/// [`compress_into`] with the given options.
///
/// # Errors
///
/// As for [`compress_into`]. [`EncoderOptions::max_compressed_len`] is always enough.
pub fn compress_into_with_options(
    plain: &[u8],
    coded: &mut [u8],
    options: EncoderOptions,
) -> Result<usize, Error> {
    let mut needed = 0;
    compose(plain, &options, &mut Queue::default(), |queue| {
        if let Some(space) = coded.get_mut(needed..needed + queue.len()) {
            space.copy_from_slice(queue.bytes());
        }
        needed += queue.len();
        queue.clear();
    });
    let len = coded.len() as u64;
    match needed <= coded.len() {
        true => Ok(needed),
        false => Err(Error::BufferTooShort { offset: len, len, needed: needed as u64 }),
    }
}

/// Composes the stream into `out`, and shows that to `each` after every block and at the end.
fn compose(
    mut plain: &[u8],
    options: &EncoderOptions,
    out: &mut Queue,
    mut each: impl FnMut(&mut Queue),
) {
    let mut composer = Composer::new(options);
    while !plain.is_empty() {
        let (block, rest) = plain.split_at(plain.len().min(composer.block_limit()));
        composer.blocks(block, false, out);
        each(out);
        plain = rest;
    }
    composer.end(out);
    each(out);
}

/// Decodes one or more concatenated streams of either method, up to 1 GiB of output.
///
/// # Errors
///
/// If `coded` is anything else or holds more, and [`Error::OutOfMemory`] if the output cannot be
/// allocated.
pub fn decompress(coded: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with_options(coded, DecoderOptions::new())
}

/// [`decompress`] with the given options. The limit stays at 1 GiB unless they set another.
///
/// # Errors
///
/// As for [`decompress`].
pub fn decompress_with_options(coded: &[u8], options: DecoderOptions) -> Result<Vec<u8>, Error> {
    let limit = options.limit.unwrap_or(DEFAULT_LIMIT);
    let options = options.limit(limit);
    let (claimed, framing) = walk_framing(coded, &options, |_, _, _| Ok(()));
    // Input that is bound to fail is decoded only to find its first fault, and nothing is kept.
    let keep = framing.is_ok();
    let claimed = usize::try_from(claimed).unwrap_or(usize::MAX);
    let trusted = if keep { claimed.min(coded.len().saturating_mul(TRUSTED_EXPANSION)) } else { 0 };

    let mut plain = Queue::default();
    // A failure here comes again, with its offset, at the block that finds no room.
    let _ = plain.try_reserve(trusted, trusted);
    let mut blocks = SliceDecoder::new(coded, options);
    while let Some(produced) =
        blocks.decode_next(|len, offset| match plain.try_reserve(len, claimed) {
            true => Ok(plain.spare(len)),
            false => Err(Error::OutOfMemory { offset, len: plain.len() as u64 + len as u64 }),
        })?
    {
        if keep {
            plain.commit(produced);
        }
    }
    framing.map(|()| plain.into_vec())
}

/// Decodes one or more concatenated streams straight into the front of `plain`, and returns their
/// length. The only limit is that of `plain`.
///
/// ```
/// let coded = huffstream::compress(b"abracadabra");
/// let mut plain = [0; 64];
/// let len = huffstream::decompress_into(&coded, &mut plain)?;
/// assert_eq!(&plain[..len], b"abracadabra");
/// # Ok::<(), huffstream::Error>(())
/// ```
///
/// # Errors
///
/// If `coded` is anything else, and [`Error::BufferTooShort`] if the output does not fit. No byte
/// that failed its check is left in `plain`.
pub fn decompress_into(coded: &[u8], plain: &mut [u8]) -> Result<usize, Error> {
    decompress_into_with_options(coded, plain, DecoderOptions::new())
}

/// [`decompress_into`] with the given options.
///
/// # Errors
///
/// As for [`decompress_into`].
pub fn decompress_into_with_options(
    coded: &[u8],
    plain: &mut [u8],
    options: DecoderOptions,
) -> Result<usize, Error> {
    let (len, single_stream) = (plain.len() as u64, options.single_stream);
    let too_short = |offset| {
        let unlimited = DecoderOptions::new().single_stream(single_stream);
        let (needed, _) = walk_framing(coded, &unlimited, |_, _, _| Ok(()));
        Error::BufferTooShort { offset, len, needed }
    };
    let (mut blocks, mut filled) = (SliceDecoder::new(coded, options), 0);
    while let Some(produced) = blocks.decode_next(|len, offset| {
        plain[filled..].get_mut(..len).ok_or_else(|| too_short(offset))
    })? {
        filled += produced;
    }
    Ok(filled)
}

/// The bytes that the streams in `coded` decode to, from their framing alone. It decodes nothing,
/// allocates nothing and needs no trained table.
///
/// A few bytes can truthfully hold gigabytes, so set a limit of your own before you allocate that
/// much for input that you don't trust.
///
/// ```
/// let coded = huffstream::compress(&[7; 5000]);
/// assert_eq!(huffstream::decompressed_len(&coded), Ok(5000));
/// ```
///
/// # Errors
///
/// If the input is truncated, or a header, a block's head or an end mark is damaged. Damage within
/// a block goes unnoticed.
pub fn decompressed_len(coded: &[u8]) -> Result<u64, Error> {
    decompressed_len_with_options(coded, DecoderOptions::new())
}

/// [`decompressed_len`] under the options' [`limit`](DecoderOptions::limit),
/// [`single_stream`](DecoderOptions::single_stream) and
/// [`zero_padding`](DecoderOptions::zero_padding).
///
/// # Errors
///
/// As for [`decompressed_len`], and [`Error::OutputLimit`] if they set a limit and it is passed.
pub fn decompressed_len_with_options(coded: &[u8], options: DecoderOptions) -> Result<u64, Error> {
    // An end mark vouches for the lengths in all the heads before it.
    let (len, framing) = walk_framing(coded, &options, |place, unit, input| match unit.content {
        Content::Element(Element::End { .. }) => place.verify(unit, input).map(|_| ()),
        _ => Ok(()),
    });
    framing.map(|()| len)
}

/// Hops from unit to unit, and shows each to `inspect` with the input from there on. Gives the
/// plain bytes that the heads claim up to the first fault, and that fault.
fn walk_framing(
    mut coded: &[u8],
    options: &DecoderOptions,
    inspect: impl Fn(&Place, &Unit, &[u8]) -> Result<(), Error>,
) -> (u64, Result<(), Error>) {
    let (mut place, mut padding, mut len) = (Place::default(), ZeroPadding::new(options), 0);
    let mut walk = || loop {
        if place.at_end() && (options.single_stream || coded.is_empty()) {
            return Ok(());
        }
        if place.at_end() && padding.covers(coded) {
            return padding.skip(coded, place.offset);
        }
        let unit = match place.peek(coded) {
            Ok(unit) => unit,
            Err(Halt::Needs(_)) => return place.finish(coded),
            Err(Halt::Fault(error)) => return Err(error),
        };
        inspect(&place, &unit, coded)?;
        Limit::new(options).admit(len, unit.plain_len(), place.offset)?;
        len += unit.plain_len() as u64;
        place.skip(&unit);
        coded = &coded[unit.len..];
    };
    let result = walk();
    (len, result)
}

/// A decoder that has all of its input, and leaves it to its caller where each block goes.
struct SliceDecoder<'a> {
    coded: &'a [u8],
    limit: Limit,
    decoder: Decoder,
}

impl<'a> SliceDecoder<'a> {
    fn new(coded: &'a [u8], options: DecoderOptions) -> Self {
        Self { coded, limit: Limit::new(&options), decoder: Decoder::with_options(options) }
    }

    /// Decodes one unit into the space that `space_for` gives for its plain length and its offset.
    /// Returns that length, or `None` at the end.
    #[inline]
    fn decode_next<'b>(
        &mut self,
        space_for: impl FnOnce(usize, u64) -> Result<&'b mut [u8], Error>,
    ) -> Result<Option<usize>, Error> {
        let position = self.decoder.total_out();
        let step = self.decoder.step_into(&mut self.coded, |unit, offset| {
            // No part of the output is returned with an error, so this block need not be decoded.
            self.limit.admit(position, unit.plain_len(), offset)?;
            space_for(unit.plain_len(), offset)
        });
        match step? {
            Step::Unit { produced } => Ok(Some(produced)),
            Step::NeedsInput | Step::End => self.decoder.finish().map(|()| None),
        }
    }
}

/// The most that `len` plain bytes can take with the default options: `len`, 11 bytes for each
/// 128 KiB begun, and 27 more.
///
/// Each flush can add up to 11 bytes of framing and 256 of a table that is expected to pay later.
/// For other options see [`EncoderOptions::max_compressed_len`].
#[must_use]
pub fn max_compressed_len(len: usize) -> usize {
    EncoderOptions::new().max_compressed_len(len)
}

impl EncoderOptions {
    /// [`max_compressed_len`] under these options.
    #[must_use]
    pub fn max_compressed_len(&self, len: usize) -> usize {
        crate::frame::max_stream_len(self, len)
    }
}
