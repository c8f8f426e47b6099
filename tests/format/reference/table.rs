//! "The length table" and "Trained tables".

use super::{Input, Refusal, crc, require};

/// Each byte value's length in bits, or 0 if it has no code word.
pub type Lengths = [u8; 256];

/// The sum of 2^-length over a complete table, in units of 2^-15.
const COMPLETE: u32 = 1 << 15;

pub fn length_table(input: &mut Input) -> Result<Lengths, Refusal> {
    let r = input.bits_downwards(2)?;
    let mut lengths = [0; 256];
    let (mut value, mut length, mut sum) = (0, 8, 0);
    while sum < COMPLETE {
        let is_first_run = sum == 0;
        value += gamma(input)? - usize::from(is_first_run);
        for _ in 0..gamma(input)? {
            length += step(input, r)?;
            require(value <= 255, "a run goes past byte 255")?;
            require((1..=15).contains(&length), "a length is not from 1 to 15")?;
            lengths[value] = length as u8;
            sum += COMPLETE >> length;
            value += 1;
        }
    }
    require(sum == COMPLETE, "the table is over-subscribed")?;
    input.skip_padding();
    Ok(lengths)
}

/// Reads the file of a trained table.
pub fn trained_table(file: &[u8]) -> Result<Lengths, Refusal> {
    let mut input = Input::new(file);
    require(input.take(4)? == [0xF5, 0x48, 0x54, 1], "not a table of version 1")?;
    let id = input.little_endian(4)?;
    let lengths = length_table(&mut input)?;
    require(input.rest().is_empty(), "bytes follow the table")?;
    require(!lengths.contains(&0), "a byte has no length")?;
    require(id == u64::from(trained_id(&lengths)), "the id is wrong")?;
    Ok(lengths)
}

pub fn trained_id(lengths: &Lengths) -> u32 {
    crc(0, &[lengths])
}

fn gamma(input: &mut Input) -> Result<usize, Refusal> {
    let z = zeros_before_a_one(input)?;
    require(z <= 8, "a run goes past byte 255")?;
    Ok((1 << z) + input.bits_downwards(z)?)
}

fn step(input: &mut Input, r: usize) -> Result<i64, Refusal> {
    let q = zeros_before_a_one(input)?;
    let u = ((q << r) + input.bits_downwards(r)?) as i64;
    Ok(if u % 2 == 0 { u / 2 } else { -(u + 1) / 2 })
}

fn zeros_before_a_one(input: &mut Input) -> Result<usize, Refusal> {
    let mut zeros = 0;
    while input.bits_downwards(1)? == 0 {
        zeros += 1;
    }
    Ok(zeros)
}
