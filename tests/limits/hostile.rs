//! Memory on input that is made to cost as much as it can.

use std::io::{self, Read, Write};

use allocation_counter::measure;
use huffstream::{DecoderOptions, DecompressWriter, EncoderOptions, Error, HuffmanReader};

use crate::samples::methods;
use crate::{KIB, MIB, assert_within};

/// Huffman, no block checksums, blocks of 1 MiB and spans of 16 MiB.
pub const HEADER: &[u8] = b"\xF5HS\x01\x20\xEA";

/// 1 MiB of one byte. No block holds more, and none that holds so much is shorter.
pub const RUN: &[u8] = b"\x01\x80\x80\x40x";

/// A decoder with room for 1 MiB of plain bytes. Buffers take a thirty-second more.
const LARGEST_BLOCK: u64 = MIB + MIB / 32 + 16 * KIB;

/// The plain length or the error from each way to decode, with the most heap that any of them took.
fn decode(coded: &[u8], options: &DecoderOptions) -> (Result<u64, Error>, u64) {
    let typed = |error: io::Error| error.downcast::<Error>().unwrap();
    let count = |reader: &mut dyn Read| io::copy(reader, &mut io::sink()).map_err(typed);
    let mut result = Ok(0);
    let usage = measure(|| {
        result = count(&mut HuffmanReader::with_options(coded, options.clone()));
        let mut writer = DecompressWriter::with_options(io::sink(), options.clone());
        let written = writer.write_all(coded).and_then(|()| writer.try_finish());
        assert_eq!(written.map(|()| writer.total_out()).map_err(typed), result);
    });
    (result, usage.bytes_max)
}

#[test]
fn claimed_lengths_reserve_nothing() {
    let (offset, huge) = (HEADER.len() as u64, b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01");
    let too_long = |limit| Error::BlockTooLong { offset, len: u64::MAX, limit };
    let cut = |len: u64| Error::Truncated { offset: offset + len };
    let claims: [(&[&[u8]], _); 10] = [
        (&[b"\x00", huge], too_long(MIB)),
        (&[b"\x01", huge], too_long(MIB)),
        (&[b"\x09\x01", huge], too_long(257)),
        (&[b"\x04\x80\x80\x40\x01\x00"], Error::InvalidPayload { offset }),
        (&[b"\x08\x80\x80\x40\x01\x00"], Error::InvalidPayload { offset }),
        (&[b"\x71", huge], too_long(MIB)),
        (&[b"\x7F", huge, &[0; 4]], Error::LengthMismatch { offset, stated: u64::MAX, actual: 0 }),
        (&[b"\x00\x80\x80\x40", &[0; 100]], cut(104)),
        (&[b"\x09\x80\x80\x40\x80\x80\x40", &[0; 100]], cut(107)),
        (&[b"\x71\x80\x80\x40", &[0; 100]], cut(104)),
    ];
    for (claim, error) in claims {
        let coded = [HEADER, &claim.concat()].concat();
        let (result, peak) = decode(&coded, &DecoderOptions::new());
        assert_eq!(result, Err(error.clone()));
        assert_within("a claim", peak, 16 * KIB);
        let one_shot = measure(|| assert_eq!(huffstream::decompress(&coded), Err(error)));
        assert!(one_shot.bytes_max <= 16 * KIB);
    }
}

#[test]
fn a_whole_block_takes_at_most_its_own_length_and_the_space_to_decode_it() {
    for kind in 0..0x70 {
        for payload in [&b"\x01\x02"[..], b"\x05\x02\x01a\x01b", b"\x05\x08\x08\x00\x00\x00"] {
            let coded = [HEADER, &[kind], b"\x80\x80\x40", payload].concat();
            let options = DecoderOptions::new().limit(100);
            let (result, peak) = decode(&coded, &options);
            assert!(result.is_err());
            assert_within(&format!("kind {kind:#x}"), peak, 5 * MIB);
            let one_shot = measure(|| drop(huffstream::decompress_with_options(&coded, options)));
            assert_within("a block beyond the limit", one_shot.bytes_max, 16 * KIB);
        }
    }
}

#[test]
fn memory_follows_the_bytes_that_arrive() {
    for arrived in [5 * KIB, 40 * KIB] {
        let coded = [HEADER, b"\x00\x80\x80\x40", &vec![0; arrived as usize]].concat();
        let (result, peak) = decode(&coded, &DecoderOptions::new());
        assert_eq!(result, Err(Error::Truncated { offset: coded.len() as u64 }));
        assert_within(&format!("{arrived} of a claimed MiB"), peak, 16 * KIB + 16 * arrived);
    }
}

#[test]
fn the_largest_expansion_is_a_mebibyte_from_five_bytes() {
    let options = EncoderOptions::new().block_size(1 << 20).restart_span(16 << 20).checksums(false);
    let coded = huffstream::compress_with_options(&vec![b'x'; 32 << 20], options);
    assert!(coded.starts_with(&[HEADER, &RUN.repeat(32)].concat()));
    let (result, peak) = decode(&coded, &DecoderOptions::new());
    assert_eq!(result, Ok(32 * MIB));
    assert_within("the largest expansion", peak, LARGEST_BLOCK);

    let one_more = [HEADER, b"\x01\x81\x80\x40x"].concat();
    let error = Error::BlockTooLong { offset: HEADER.len() as u64, len: MIB + 1, limit: MIB };
    assert_eq!(huffstream::decompress(&one_more), Err(error));
}

#[test]
fn a_limit_stops_a_bomb_early() {
    let (bomb, limit) = ([HEADER, &RUN.repeat(100_000)].concat(), 2 * MIB);
    let error = Error::OutputLimit { offset: (HEADER.len() + 2 * RUN.len()) as u64, limit };
    let options = DecoderOptions::new().limit(limit);
    let usage = measure(|| {
        assert_eq!(huffstream::decompress_with_options(&bomb, options), Err(error));
    });
    assert_within("a bomb under a 2 MiB limit", usage.bytes_max, LARGEST_BLOCK);
}

#[test]
fn one_shot_decoding_stops_at_a_gibibyte_without_allocating_it() {
    // A vector that doubles from these first two blocks on would ask for 2 GiB.
    let start = [HEADER, b"\x01\xFF\xFF\x3Fx", b"\x01\x01x"].concat();
    let bomb = [&start[..], &RUN.repeat(1100)].concat();
    let offset = (start.len() + 1023 * RUN.len()) as u64;
    let usage = measure(|| {
        assert_eq!(
            huffstream::decompress(&bomb).err(),
            Some(Error::OutputLimit { offset, limit: 1 << 30 })
        );
    });
    assert_within("a bomb under the default limit", usage.bytes_max, LARGEST_BLOCK);
}

/// A model cleared or a buffer allocated for each stream would take minutes, or show in the count.
#[test]
fn a_run_of_tiny_streams_allocates_no_more_than_a_few() {
    for setup in methods() {
        let count = if matches!(setup.name, "Huffman" | "order 2") { 200_000 } else { 10_000 };
        for plain in [&b""[..], b"x"] {
            let stream = huffstream::compress_with_options(plain, setup.encoder.clone());
            let [few, many] = [1000, count].map(|streams| {
                let coded = stream.repeat(streams);
                let mut reader = HuffmanReader::with_options(&coded[..], setup.decoder.clone());
                let usage = measure(|| _ = io::copy(&mut reader, &mut io::sink()).unwrap());
                assert_eq!(reader.total_out(), (streams * plain.len()) as u64);
                usage.bytes_total
            });
            assert_eq!(few, many, "{}", setup.name);
        }
    }
}

#[test]
fn a_new_table_in_each_tiny_block_takes_no_more_memory() {
    // The header and the end mark of each stream are cut off.
    let blocks = [b"aaab", b"xxxy"].map(|pattern| {
        let options = EncoderOptions::new().checksums(false);
        let stream = huffstream::compress_with_options(&pattern.repeat(8), options);
        assert!(matches!(stream[6], 4 | 5), "a packed block with its own table");
        stream[6..stream.len() - 6].to_vec()
    });
    let coded = [HEADER, &blocks.concat().repeat(25_000)].concat();
    let (result, peak) = decode(&coded, &DecoderOptions::new());
    assert_eq!(result, Err(Error::Truncated { offset: coded.len() as u64 }));
    assert_within("a table in each block", peak, 24 * KIB);
}

#[cfg(feature = "codec")]
#[test]
fn a_codec_refuses_a_long_message_before_it_makes_room() {
    use tokio_util::codec::{Decoder, Encoder};

    let mut codec = huffstream::codec::HuffmanCodec::new();
    codec.set_max_frame_length(1000);
    let mut incoming = bytes::BytesMut::from(&[HEADER, RUN].concat()[..]);
    let message = bytes::Bytes::from(vec![0; 1 << 20]);
    let usage = measure(|| {
        codec.encode(message, &mut bytes::BytesMut::new()).unwrap_err();
    });
    assert_within("a message that is not sent", usage.bytes_total, KIB);
    let usage = measure(|| drop(codec.decode(&mut incoming).unwrap_err()));
    assert_within("a message that is not received", usage.bytes_total, KIB);
}
