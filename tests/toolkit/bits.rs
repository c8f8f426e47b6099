use std::io::{self, BufWriter, ErrorKind, Read, Write};

use huffstream::bits::{BitOrder, BitReader, BitWriter, Lsb, Msb, Padding, ReadError, SliceReader};
use proptest::prelude::*;

use crate::support::{Fitful, Silent, persist, seeded, written};

/// A value and its width.
fn field() -> impl Strategy<Value = (u64, u32)> {
    (any::<u64>(), 0..=64u32).prop_map(|(bits, count)| (bits.unbounded_shr(64 - count), count))
}

fn pack_bit_by_bit(fields: &[(u64, u32)], top_first: bool) -> Vec<u8> {
    let place = |index: u32, width: u32| if top_first { width - 1 - index } else { index };
    let bits: Vec<u8> = fields
        .iter()
        .flat_map(|&(value, count)| (0..count).map(move |i| (value >> place(i, count)) as u8 & 1))
        .collect();
    bits.chunks(8).map(|byte| (0..).zip(byte).map(|(i, bit)| bit << place(i, 8)).sum()).collect()
}

fn check_fields(order: impl BitOrder, top_first: bool, fields: &[(u64, u32)], step: usize) {
    let mut writer = BitWriter::new(Fitful::new(Vec::new(), step), order);
    for &(value, count) in fields {
        persist(|| writer.write_bits(value, count));
    }
    let total: u64 = fields.iter().map(|&(_, count)| u64::from(count)).sum();
    assert_eq!(writer.position(), total);
    writer.align(Padding::Zeros);
    persist(|| writer.flush());
    // The sink would block again, so this shows that a flushed writer finishes without a call.
    let bytes = writer.finish().unwrap().inner;
    assert_eq!(bytes, pack_bit_by_bit(fields, top_first));

    let mut reader = BitReader::new(Fitful::new(&bytes[..], step), order);
    for &(value, count) in fields {
        assert_eq!(persist(|| reader.peek_bits(count)), (value, count));
        assert_eq!(persist(|| reader.read_bits(count)), value);
    }
    assert_eq!(reader.position(), total);

    let mut reader = SliceReader::new(&bytes, order);
    for &(value, count) in fields {
        assert_eq!(reader.peek_bits(count), Ok((value, count)));
        assert_eq!(reader.read_bits(count), Ok(value));
    }
    assert_eq!((reader.position(), reader.remaining()), (total, total.wrapping_neg() % 8));
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn fields_match_bit_by_bit_packing_through_stalls_and_short_transfers(
        fields in prop::collection::vec(field(), 0..6000),
        step in prop_oneof![1..10usize, 1..20_000usize],
    ) {
        check_fields(Msb, true, &fields, step);
        check_fields(Lsb, false, &fields, step);
    }
}

#[test]
fn aligning_pads_only_a_begun_byte() {
    fn padded(order: impl BitOrder, padding: Padding) -> Vec<u8> {
        let write = |writer: &mut BitWriter<_, _>| {
            writer.align(padding);
            writer.write_bits(0b001, 3)?;
            writer.align(padding);
            writer.align(padding);
            writer.write_bits(0x5A, 8)
        };
        written(order, write).0
    }
    assert_eq!(padded(Msb, Padding::Zeros), [0b0010_0000, 0x5A]);
    assert_eq!(padded(Msb, Padding::Ones), [0b0011_1111, 0x5A]);
    assert_eq!(padded(Lsb, Padding::Zeros), [0b0000_0001, 0x5A]);
    assert_eq!(padded(Lsb, Padding::Ones), [0b1111_1001, 0x5A]);

    let mut reader = BitReader::new(&[0x80, 0x5A][..], Msb);
    reader.align();
    assert!(reader.read_bit().unwrap());
    reader.align();
    reader.align();
    assert_eq!(reader.read_bits(8).unwrap(), 0x5A);
}

#[test]
fn flush_keeps_a_partial_byte_and_drop_sends_it() {
    let mut bytes = Vec::new();
    let mut writer = BitWriter::new(&mut bytes, Msb);
    writer.write_bits(0xABC, 12).unwrap();
    writer.flush().unwrap();
    assert_eq!(**writer.get_ref(), [0xAB]);
    drop(writer);
    assert_eq!(bytes, [0xAB, 0xC0]);
}

#[test]
fn a_full_sink_is_an_error() {
    let mut room = [0; 1];
    let mut writer = BitWriter::new(&mut room[..], Lsb);
    writer.write_bits(0x1FF, 9).unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_field_that_is_too_wide_is_refused() {
    let mut writer = BitWriter::new(Vec::new(), Msb);
    for (value, count) in [(1, 0), (8, 3), (u64::MAX, 63), (0, 65), (0, u32::MAX)] {
        assert_eq!(writer.write_bits(value, count).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
    assert_eq!(writer.position(), 0);
    let error = BitReader::new(Silent, Msb).read_bits(65).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidInput);
}

#[test]
fn reading_past_the_end_consumes_nothing() {
    let mut reader = BitReader::new(&[0xFF, 0xAB][..], Msb);
    assert_eq!(reader.read_bits(8).unwrap(), 0xFF);
    assert_eq!(reader.read_bits(9).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    assert_eq!(reader.peek_bits(64).unwrap(), (0xAB << 56, 8));
    assert_eq!(reader.read_bits(8).unwrap(), 0xAB);
    assert_eq!(reader.peek_bits(1).unwrap(), (0, 0));
}

#[test]
fn the_reader_takes_no_more_than_it_needs_and_gives_back_the_rest() {
    let mut reader = BitReader::new([1, 2, 3, 4].chain(Silent), Lsb);
    assert_eq!(reader.peek_bits(32).unwrap(), (0x0403_0201, 32));
    assert_eq!(reader.read_bits(9).unwrap(), 1);
    assert_eq!(reader.into_parts().1, [3, 4]);
}

#[test]
fn finishing_reports_a_failure_that_only_a_flush_reveals() {
    let mut writer = BitWriter::new(BufWriter::new(&mut [][..]), Msb);
    writer.write_bit(true).unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);

    // The same for bytes that were written past the bit writer, after its last flush.
    let mut writer = BitWriter::new(BufWriter::new(&mut [][..]), Msb);
    writer.flush().unwrap();
    writer.get_mut().write_all(b"marker").unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn finishing_and_dropping_flush_what_came_after_the_last_flush() {
    for finish in [true, false] {
        let mut sink = BufWriter::new(Vec::new());
        let mut writer = BitWriter::new(&mut sink, Msb);
        writer.flush().unwrap();
        writer.write_bit(true).unwrap();
        if finish {
            writer.finish().unwrap();
        } else {
            drop(writer);
        }
        assert_eq!(sink.get_ref(), &[0x80]);
    }
}

#[test]
fn a_slice_reader_refuses_what_it_lacks_and_consumes_nothing() {
    let mut reader = SliceReader::new(&[0xFF, 0xAB, 0xCD], Msb);
    assert_eq!(reader.read_bits(65), Err(ReadError::TooWide { count: 65 }));
    assert_eq!((reader.read_bit(), reader.rest()), (Ok(true), &[0xAB, 0xCD][..]));
    reader.align();
    reader.align();
    let error = reader.read_bits(17).unwrap_err();
    assert_eq!(error, ReadError::Truncated { position: 8 });
    assert_eq!(io::Error::from(error).kind(), ErrorKind::UnexpectedEof);
    assert_eq!(reader.peek_bits(64), Ok((0xABCD << 48, 16)));
    assert_eq!(reader.read_bits(16), Ok(0xABCD));
    assert_eq!((reader.read_bits(0), reader.remaining(), reader.rest()), (Ok(0), 0, &[][..]));
    assert_eq!(SliceReader::new(&[], Lsb).read_bit(), Err(ReadError::Truncated { position: 0 }));
}
