//! Bytes, numbers and bits from a slice.

use super::{Refusal, require};

pub struct Input<'a> {
    bytes: &'a [u8],
    used: usize,
    /// The byte that bits are being taken from, and how many it has left.
    current: u8,
    bits_left: u32,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, used: 0, current: 0, bits_left: 0 }
    }

    pub fn offset(&self) -> usize {
        self.used
    }

    /// The bytes read since `offset`.
    pub fn since(&self, offset: usize) -> &'a [u8] {
        &self.bytes[offset..self.used]
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.used..]
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Refusal> {
        let taken = self.rest().get(..len).ok_or("too few bytes")?;
        self.used += len;
        Ok(taken)
    }

    pub fn byte(&mut self) -> Result<u8, Refusal> {
        Ok(self.take(1)?[0])
    }

    pub fn little_endian(&mut self, len: usize) -> Result<u64, Refusal> {
        Ok(self.take(len)?.iter().rev().fold(0, |number, &byte| 256 * number + u64::from(byte)))
    }

    pub fn varint(&mut self) -> Result<u64, Refusal> {
        let mut number = 0u128;
        for place in 0..10 {
            let byte = self.byte()?;
            number += u128::from(byte & 0x7F) << (7 * place);
            if byte < 0x80 {
                require(byte != 0 || place == 0, "a varint is not in its shortest form")?;
                return u64::try_from(number).or(Err("a varint does not fit 64 bits"));
            }
        }
        Err("a varint does not fit 64 bits")
    }

    /// A varint that may not exceed `most`.
    pub fn length(&mut self, most: usize) -> Result<usize, Refusal> {
        let length = self.varint()?;
        require(length <= most as u64, "a length is too large")?;
        Ok(length as usize)
    }

    /// A number of `width` bits, where both the number and the bytes go from their highest bit down.
    pub fn bits_downwards(&mut self, width: usize) -> Result<usize, Refusal> {
        let mut number = 0;
        for _ in 0..width {
            let place = 7 - self.next_bit_number()?;
            number = 2 * number + usize::from((self.current >> place) & 1);
        }
        Ok(number)
    }

    /// A number of `width` bits, where both the number and the bytes go from bit 0 up.
    pub fn bits_upwards(&mut self, width: usize) -> Result<usize, Refusal> {
        let mut number = 0;
        for weight in 0..width {
            let place = self.next_bit_number()?;
            number += usize::from((self.current >> place) & 1) << weight;
        }
        Ok(number)
    }

    pub fn skip_padding(&mut self) {
        self.bits_left = 0;
    }

    /// Uses up a bit of `current`, and says how many were used before it.
    fn next_bit_number(&mut self) -> Result<u32, Refusal> {
        if self.bits_left == 0 {
            (self.current, self.bits_left) = (self.byte()?, 8);
        }
        self.bits_left -= 1;
        Ok(7 - self.bits_left)
    }
}
