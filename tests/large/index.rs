//! What the index saves, and what a damaged or forged one does.

use std::io::{BufRead, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use huffstream::{EncoderOptions, Error, SeekableReader, compress_with_options};
use proptest::prelude::*;

use crate::support::*;

const HEADER_LEN: usize = 6;
const END_MARK_LEN: usize = 21;
const SPANS: usize = 8;

/// A stream of [`SPANS`] spans of two blocks each, whose index and end mark can be rewritten.
struct Forgery {
    plain: Vec<u8>,
    coded: Vec<u8>,
}

impl Forgery {
    fn new(checksums: bool) -> Self {
        let plain = noise(SPANS * 2 * KIB);
        let options = indexed().restart_span(2 * KIB).block_size(KIB).checksums(checksums);
        Self { coded: compress_with_options(&plain, options), plain }
    }

    fn end_mark(&self) -> Range<usize> {
        self.coded.len() - END_MARK_LEN..self.coded.len()
    }

    fn index(&self) -> Range<usize> {
        self.end_mark().start - (2 + 8 * (SPANS - 1) + 4)..self.end_mark().start
    }

    fn entry(&mut self, span: usize) -> &mut [u8; 8] {
        let start = self.index().start + 2 + 8 * (span - 1);
        self.coded[start..].first_chunk_mut().unwrap()
    }

    fn seal(&mut self, element: Range<usize>, head_len: usize, plain_len: u64) {
        let (head, payload) = self.coded[element.start..element.end - 4].split_at(head_len);
        let covered = [&self.coded[..HEADER_LEN], &plain_len.to_le_bytes(), payload, head];
        let check = crc32fast::hash(&covered.concat());
        self.coded[element.end - 4..element.end].copy_from_slice(&check.to_le_bytes());
    }

    fn claim(&mut self, plain_len: u64, coded_len: u64) {
        let mark = self.end_mark();
        let lengths = [plain_len, coded_len].map(u64::to_le_bytes);
        self.coded[mark.start + 1..][..16].copy_from_slice(lengths.as_flattened());
        self.seal(mark, END_MARK_LEN - 4, plain_len);
    }

    fn point(&mut self, span: usize, offset: u64) {
        *self.entry(span) = offset.to_le_bytes();
        self.seal(self.index(), 2, self.plain.len() as u64);
    }

    /// Whether the first block of `span` comes out right.
    fn read(&self, span: usize) -> Result<bool, Error> {
        let mut reader = SeekableReader::new(Cursor::new(&self.coded));
        reader.seek(SeekFrom::Start((span * 2 * KIB) as u64)).unwrap();
        Ok(reader.fill_buf().map_err(typed)? == &self.plain[span * 2 * KIB..][..KIB])
    }
}

#[test]
fn a_read_takes_one_index_block_and_one_span() {
    // Spans on both sides of the borders between index blocks, and of a longer head's.
    for spans in [2, 16, 17, 128, 129, 130, 257, 600] {
        let plain = noise(spans * KIB);
        let coded = compress_with_options(&plain, indexed()).repeat(2);
        for span in 1..2 * spans {
            let mut reader = SeekableReader::new(Metered::new(&coded, usize::MAX));
            reader.seek(SeekFrom::Start((span * KIB) as u64)).unwrap();
            assert_eq!(reader.fill_buf().unwrap(), &plain[span % spans * KIB..][..KIB]);
            assert!(reader.get_ref().read < 12 * KIB);
        }
    }
}

#[test]
fn the_end_of_a_default_span_costs_under_two_mib() {
    let plain = noise(4 * MIB);
    let coded = compress_with_options(&plain, EncoderOptions::new().index(true));
    let mut reader = SeekableReader::new(Metered::new(&coded, usize::MAX));
    let (position, mut bytes) = (3 * MIB - 2 * KIB, [0; 4 * KIB]);
    reader.seek(SeekFrom::Start(position as u64)).unwrap();
    reader.read_exact(&mut bytes).unwrap();
    assert_eq!(bytes, plain[position..][..4 * KIB]);
    assert!(reader.get_ref().read < 2 * MIB);
}

#[test]
fn a_damaged_index_is_an_error() {
    let mut forgery = Forgery::new(true);
    for at in forgery.index() {
        for bit in 0..8 {
            forgery.coded[at] ^= 1 << bit;
            assert_eq!(forgery.read(3).unwrap_err().offset(), forgery.index().start as u64);
            forgery.coded[at] ^= 1 << bit;
        }
    }
}

#[test]
fn an_entry_that_points_anywhere_else_is_an_error() {
    for (checksums, span) in [(true, 3), (false, 1), (false, 3), (false, SPANS - 1)] {
        let mut forgery = Forgery::new(checksums);
        let right = u64::from_le_bytes(*forgery.entry(span));
        for offset in (0..forgery.coded.len() as u64 + 10).chain([1 << 63, u64::MAX]) {
            forgery.point(span, offset);
            assert_eq!(forgery.read(span).ok(), (offset == right).then_some(true), "{offset}");
        }
    }
}

#[test]
fn a_cut_after_an_indexed_stream_stored_in_another_is_a_truncation() {
    let inner = compress_with_options(&noise(3 * KIB), indexed());
    let plain = [&inner[..], &noise(50 * KIB)].concat();
    let outer = compress_with_options(&plain, EncoderOptions::new().index(true));
    let start = outer.windows(inner.len()).position(|bytes| bytes == inner).expect("stored");
    for front in [&[][..], &inner] {
        let cut = [front, &outer[..start + inner.len()]].concat();
        let truncated = Error::Truncated { offset: cut.len() as u64 };
        let mut reader = SeekableReader::new(Cursor::new(cut));
        assert_eq!(reader.streams().map_err(typed), Err(truncated.clone()));
        assert_eq!(reader.seek(SeekFrom::End(0)).map_err(typed), Err(truncated.clone()));
        reader.seek(SeekFrom::Start(4000)).unwrap();
        assert_eq!(outcome(&mut reader), (vec![], Some(truncated)));
    }
}

#[test]
fn an_indexed_end_mark_that_claims_one_span_or_less_is_not_believed() {
    let mut forgery = Forgery::new(true);
    let (offset, actual) = (forgery.end_mark().start as u64, forgery.plain.len() as u64);
    for stated in [0, 1, 2 * KIB as u64] {
        forgery.claim(stated, forgery.coded.len() as u64);
        let mismatch = Error::LengthMismatch { offset, stated, actual };
        let mut reader = SeekableReader::new(Cursor::new(&forgery.coded));
        assert_eq!(reader.seek(SeekFrom::End(0)).map_err(typed), Err(mismatch.clone()));
        assert_eq!(reader.streams().map_err(typed), Err(mismatch));
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn a_forged_end_mark_never_gives_wrong_bytes(
        plain_len in prop_oneof![0..40_000u64, 0..10_000_000u64, any::<u64>(), Just(u64::MAX)],
        coded_len in prop::option::weighted(0.2, prop_oneof![0..20_000u64, any::<u64>()]),
        position in prop_oneof![0..20_000u64, any::<u64>()],
    ) {
        let mut forgery = Forgery::new(true);
        forgery.claim(plain_len, coded_len.unwrap_or(forgery.coded.len() as u64));

        let mut reader = SeekableReader::new(Cursor::new(&forgery.coded));
        reader.seek(SeekFrom::Start(position))?;
        let (bytes, error) = outcome(&mut reader);
        let rest = &forgery.plain[position.min(forgery.plain.len() as u64) as usize..];
        prop_assert!(rest.starts_with(&bytes));
        prop_assert!(error.is_some() || position >= plain_len || bytes == rest);
    }
}
