//! A whole slice in, a whole vector out.

use alloc::vec::Vec;

use crate::frame::Pull;
use crate::{Decoder, DecoderOptions, Encoder, EncoderOptions, Error, Flush};

const DEFAULT_LIMIT: u64 = 1 << 30;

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
pub fn compress_with_options(mut plain: &[u8], options: EncoderOptions) -> Vec<u8> {
    let mut encoder = Encoder::with_options(options);
    let mut coded = Vec::new();
    while !encoder.is_finished() {
        plain = &plain[encoder.push(plain, Flush::Finish)..];
        coded.extend_from_slice(encoder.pending());
        encoder.advance(encoder.pending().len());
    }
    coded
}

/// Decodes one or more concatenated streams of either method, up to 1 GiB of output.
///
/// # Errors
///
/// If `coded` is anything else, or holds more.
pub fn decompress(coded: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with_options(coded, DecoderOptions::new())
}

/// [`decompress`] with the given options. The limit stays at 1 GiB unless they set another.
///
/// # Errors
///
/// As for [`decompress`].
pub fn decompress_with_options(
    mut coded: &[u8],
    options: DecoderOptions,
) -> Result<Vec<u8>, Error> {
    let limit = options.limit.unwrap_or(DEFAULT_LIMIT);
    let mut decoder = Decoder::with_options(options.limit(limit));
    let mut plain = Vec::new();
    while let Pull::Unit { .. } = decoder.pull(&mut coded, &mut [])? {
        plain.extend_from_slice(decoder.decoded());
        decoder.consume(decoder.decoded().len());
    }
    decoder.finish().map(|()| plain)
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
