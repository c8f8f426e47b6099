//! Memory in ordinary use.

use std::collections::VecDeque;
use std::io::{self, Read, Write};

use allocation_counter::{measure, opt_out};
use huffstream::{
    CompressReader, Decoder, DecompressWriter, Encoder, Flush, HuffmanReader, HuffmanWriter, Status,
};

use crate::samples::{Setup, methods, mixed, text};
use crate::{KIB, MIB, assert_within};

/// What one side's model may take.
pub fn model(setup: &Setup) -> u64 {
    match setup.name {
        "order 0" => 16 * KIB,
        "order 1" => 256 * KIB,
        "order 2" => 4 * MIB,
        _ => 0,
    }
}

/// A writer and the reader of its stream. The bytes between them are not counted.
pub struct Pair {
    writer: HuffmanWriter<VecDeque<u8>>,
    reader: HuffmanReader<VecDeque<u8>>,
}

impl Pair {
    pub fn new(setup: &Setup) -> Self {
        let mut wire = VecDeque::new();
        opt_out(|| wire.reserve(4 << 20));
        Self {
            writer: HuffmanWriter::with_options(wire, setup.encoder.clone()),
            reader: HuffmanReader::with_options(VecDeque::new(), setup.decoder.clone()),
        }
    }

    /// Short writes and reads, so that neither side can do without its buffers.
    pub fn pass(&mut self, message: &[u8]) {
        message.chunks(1000).for_each(|piece| self.writer.write_all(piece).unwrap());
        self.writer.flush().unwrap();
        std::mem::swap(self.writer.get_mut(), self.reader.get_mut());
        for piece in message.chunks(50) {
            let buffer = &mut [0; 50][..piece.len()];
            self.reader.read_exact(buffer).unwrap();
            assert_eq!(buffer, piece);
        }
        std::mem::swap(self.writer.get_mut(), self.reader.get_mut());
    }
}

/// The heap that what `make` returns holds.
pub fn held<T>(make: impl FnOnce() -> T) -> (T, u64) {
    let mut made = None;
    let bytes = measure(|| made = Some(make())).bytes_current;
    (made.unwrap(), bytes.try_into().unwrap())
}

fn pair_after(setup: &Setup, message: &[u8]) -> (Pair, u64) {
    held(|| {
        let mut pair = Pair::new(setup);
        pair.pass(message);
        pair
    })
}

#[test]
fn a_pair_that_has_passed_a_short_message_is_small() {
    for setup in methods() {
        for message in [text(256, 1), text(1024, 1), mixed(1024)] {
            let (_, bytes) = pair_after(&setup, &message);
            let what = format!("{}, a message of {}", setup.name, message.len());
            assert_within(&what, bytes, 24 * KIB + 2 * model(&setup));
        }
    }
}

#[test]
fn a_pair_grows_in_proportion_to_its_longest_message() {
    for setup in methods() {
        for len in (9..17).flat_map(|bits| [1 << bits, (1 << bits) * 8 / 7, 3 << (bits - 1)]) {
            let bytes = [text(len, 1), mixed(len)].map(|message| pair_after(&setup, &message).1);
            let limit = 24 * KIB + 20 * len as u64 + 2 * model(&setup);
            assert_within(&format!("{}, {len}", setup.name), bytes[0].max(bytes[1]), limit);
        }
    }
}

#[test]
fn a_pair_in_bulk_use_is_bounded_and_stops_allocating() {
    let plain = mixed(2 << 20);
    for setup in methods() {
        let (mut pair, bytes) = pair_after(&setup, &plain);
        assert_within(&format!("{}, bulk", setup.name), bytes, 3 * MIB / 2 + 2 * model(&setup));
        assert_eq!(measure(|| pair.pass(&plain)).count_total, 0, "{}", setup.name);
    }
}

#[test]
fn a_pair_that_passes_messages_stops_allocating() {
    let messages: Vec<_> = (0..500).map(|seed| text(1 + seed % 256, seed as u64)).collect();
    for setup in methods() {
        let mut pair = Pair::new(&setup);
        let mut round = || messages.iter().for_each(|message| pair.pass(message));
        round();
        assert_eq!(measure(round).count_total, 0, "{}", setup.name);
    }
}

#[test]
fn a_message_a_little_longer_than_any_before_seldom_allocates() {
    let plain = text(32 << 10, 1);
    for setup in methods() {
        let (mut pair, _) = pair_after(&setup, &plain[..16 << 10]);
        let lens = (16 << 10..plain.len()).step_by(256);
        let allocations = measure(|| lens.for_each(|len| pair.pass(&plain[..len]))).count_total;
        // The length doubles, and each of the six buffers may follow it twice.
        assert!(allocations <= 12, "{}: {allocations}", setup.name);
    }
}

#[cfg(feature = "arithmetic")]
#[test]
fn a_model_stays_within_its_size_however_much_it_learns() {
    // Noise reaches every context, and short blocks keep the buffers out of the figure.
    let plain = crate::samples::noise(512 << 10, 2);
    for setup in methods().iter().filter(|setup| model(setup) > 0) {
        let (_, bytes) = held(|| {
            let mut writer = HuffmanWriter::with_options(io::sink(), setup.encoder.clone());
            for piece in plain.chunks(256) {
                writer.write_all(piece).and_then(|()| writer.flush()).unwrap();
            }
            writer
        });
        assert_within(&format!("{}, a writer and its model", setup.name), bytes, model(setup));
    }
}

#[test]
fn the_state_machines_keep_their_buffers_across_a_reset() {
    let plain = mixed(512 << 10);
    let (mut coded, mut output) = (vec![0; 2 * plain.len()], vec![0; plain.len()]);
    for setup in methods() {
        let mut encoder = Encoder::with_options(setup.encoder);
        let mut decoder = Decoder::with_options(setup.decoder);
        let mut round = || {
            encoder.reset();
            decoder.reset();
            let len = encoder.encode(&plain, &mut coded, Flush::Finish).produced;
            let progress = decoder.decode(&coded[..len], &mut output).unwrap();
            assert!(progress.status == Status::StreamEnd && output == plain);
        };
        round();
        assert_eq!(measure(round).count_total, 0, "{}", setup.name);
    }
}

#[test]
fn whole_blocks_are_decoded_without_a_buffer() {
    let plain = crate::samples::noise(512 << 10, 3);
    let (coded, mut output) = (huffstream::compress(&plain), vec![0; plain.len()]);
    let usage = measure(|| {
        assert_eq!(Decoder::new().decode(&coded, &mut output).unwrap().produced, plain.len());
    });
    assert_within("stored blocks, slice to slice", usage.bytes_max, 16 * KIB);
}

#[test]
fn the_slice_functions_hold_no_copy_of_their_output() {
    let plain = text(8 << 20, 3);
    let (mut coded, mut output) = (vec![0; plain.len()], vec![0; plain.len()]);
    let usage = measure(|| {
        let len = huffstream::compress_into(&plain, &mut coded).unwrap();
        coded.truncate(len);
    });
    assert_within("compress_into", usage.bytes_max, MIB);
    let usage = measure(|| _ = huffstream::decompress_into(&coded, &mut output).unwrap());
    assert_within("decompress_into", usage.bytes_max, 256 * KIB);
    let usage = measure(|| _ = huffstream::decompress(&coded).unwrap());
    assert_within("decompress", usage.bytes_max, plain.len() as u64 + 256 * KIB);
    assert_eq!(measure(|| _ = huffstream::decompressed_len(&coded).unwrap()).count_total, 0);
}

#[test]
fn a_seeking_reader_holds_one_span() {
    use std::io::{Seek, SeekFrom};

    let coded = huffstream::compress(&text(4 << 20, 3));
    let (_, bytes) = held(|| {
        let mut reader = huffstream::SeekableReader::new(io::Cursor::new(&coded));
        for position in (0..4 * MIB / 5000).rev() {
            reader.seek(SeekFrom::Start(5000 * position)).unwrap();
            reader.read_exact(&mut [0; 5000]).unwrap();
        }
        io::copy(&mut reader, &mut io::sink()).unwrap();
        reader
    });
    assert_within("a seeking reader", bytes, MIB + 640 * KIB);
}

#[test]
fn the_other_two_directions_grow_on_demand_too() {
    for (plain, limit) in [(text(256, 4), 24 * KIB), (mixed(4 << 20), 3 * MIB / 2)] {
        let (_, bytes) = held(|| {
            let mut pair = (CompressReader::new(&plain[..]), DecompressWriter::new(io::sink()));
            io::copy(&mut pair.0, &mut pair.1).and_then(|_| pair.1.try_finish()).unwrap();
            assert_eq!(pair.1.total_out(), plain.len() as u64);
            pair
        });
        assert_within(&format!("the other directions, {} plain", plain.len()), bytes, limit);
    }
}

#[cfg(feature = "codec")]
#[test]
fn a_codec_is_small_and_stops_allocating() {
    use tokio_util::codec::{Decoder, Encoder};

    let message = bytes::Bytes::from(text(256, 5));
    let mut wire = bytes::BytesMut::with_capacity(4096);
    let mut pass = |codec: &mut huffstream::codec::HuffmanCodec| {
        for _ in 0..100 {
            codec.encode(message.clone(), &mut wire).unwrap();
            assert_eq!(codec.decode(&mut wire).unwrap().unwrap(), message);
        }
    };
    let (mut codec, bytes) = held(|| {
        let mut codec = huffstream::codec::HuffmanCodec::new();
        pass(&mut codec);
        codec
    });
    assert_within("a codec", bytes, 24 * KIB);
    assert_eq!(measure(|| pass(&mut codec)).count_total, 0);
}
