//! The bit writer and readers against a list of bits.

use arbitrary::Arbitrary;
use huffstream::bits::{BitOrder, BitReader, BitWriter, Lsb, Msb, Padding, SliceReader};
use huffstream_fuzz::flaky::{Flaky, Schedule, retry};

#[derive(Arbitrary, Debug)]
pub struct Case {
    msb: bool,
    io: [Schedule; 2],
    /// How often the steps repeat, as a power of two, so that they can outgrow the buffers.
    repeats: u8,
    steps: Vec<Step>,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Step {
    Bits { count: u8, value: u64 },
    Align { ones: bool },
    Flush,
}

impl Case {
    pub fn check(&self) {
        if self.msb { self.check_in(Msb) } else { self.check_in(Lsb) }
    }

    /// Which bit of a field of `count` bits comes `i`th.
    fn place(&self, i: usize, count: usize) -> usize {
        if self.msb { count - 1 - i } else { i }
    }

    /// The field of `count` bits at `position`, with zeros past the end.
    fn field(&self, bytes: &[u8], position: u64, count: u32) -> u64 {
        (0..count as usize).fold(0, |value, i| {
            let at = position as usize + i;
            let bit = bytes.get(at / 8).map_or(0, |byte| byte >> self.place(at % 8, 8) & 1);
            value | u64::from(bit) << self.place(i, count as usize)
        })
    }

    fn check_in(&self, order: impl BitOrder) {
        let steps = self.steps.iter().cycle().take(self.steps.len() << (self.repeats % 10));
        let mut writer = BitWriter::new(Flaky::new(&[], self.io), order);
        let (mut fields, mut position) = (Vec::new(), 0_u64);
        for &step in steps.take(1500) {
            let (value, count) = match step {
                Step::Bits { count, value } => {
                    let count = u32::from(count % 66);
                    let fitting = value & !u64::MAX.unbounded_shl(count);
                    if value != fitting {
                        assert!(retry(|| writer.write_bits(value, count)).is_err());
                    }
                    let written = retry(|| writer.write_bits(fitting, count));
                    assert_eq!(written.is_ok(), count <= 64);
                    written.map_or((0, 0), |()| (fitting, count))
                }
                Step::Align { ones } => {
                    writer.align(if ones { Padding::Ones } else { Padding::Zeros });
                    let count = (position.wrapping_neg() % 8) as u32;
                    (u64::from(ones) * ((1 << count) - 1), count)
                }
                Step::Flush => {
                    retry(|| writer.flush()).unwrap();
                    assert_eq!(writer.get_ref().flushed as u64, position / 8);
                    (0, 0)
                }
            };
            fields.push((value, count));
            position += u64::from(count);
            assert_eq!(writer.position(), position);
        }
        writer.align(Padding::Zeros);
        retry(|| writer.flush()).unwrap();
        let bytes = writer.finish().unwrap().written;
        assert_eq!(bytes.len() as u64, position.div_ceil(8));

        let mut reader = BitReader::new(Flaky::new(&bytes, self.io), order);
        let mut slice = SliceReader::new(&bytes, order);
        for (value, count) in fields {
            assert_eq!(slice.peek_bits(count), Ok((value, count)));
            assert_eq!(slice.read_bits(count), Ok(value));
            assert_eq!(slice.rest(), &bytes[slice.position().div_ceil(8) as usize..]);
            assert_eq!(self.field(&bytes, reader.position(), count), value);
            assert_eq!(retry(|| reader.peek_bits(count)).unwrap(), (value, count));
            assert_eq!(retry(|| reader.read_bits(count)).unwrap(), value);
        }
        let padding = (position.wrapping_neg() % 8) as u32;
        assert!(retry(|| reader.read_bits(padding + 1)).is_err());
        assert_eq!(retry(|| reader.peek_bits(64)).unwrap(), (0, padding));
        assert_eq!(reader.position(), position);
        assert!(slice.read_bits(padding + 1).is_err());
        assert_eq!(slice.peek_bits(64), Ok((0, padding)));
        assert_eq!((slice.position(), slice.remaining()), (position, padding.into()));
    }
}
