//! Flushed 64-byte messages on one open stream, beside zstd's stream API.

use std::io::{Read, Write};

use huffstream::{HuffmanReader, HuffmanWriter};

use crate::race::{self, Codec, Entrant, Score};

const MESSAGE: usize = 64;

/// How much of each file is sent.
const PREFIX: usize = 256 << 10;

pub fn report(files: &[(String, Vec<u8>)]) {
    let mut field = [Entrant::new("huffstream", Huffstream), Entrant::new("zstd -1", Zstd)];
    let rows: Vec<_> = files
        .iter()
        .map(|(_, plain)| race::run(&mut field, &plain[..plain.len().min(PREFIX)]))
        .collect();
    println!();
    for (i, Entrant { name, .. }) in field.iter().enumerate() {
        let score = Score::geometric_mean(&rows.iter().map(|row| row[i]).collect::<Vec<_>>());
        let [encode, decode] =
            [score.encode, score.decode].map(|speed| MESSAGE as f64 * 1e3 / speed);
        println!(
            "{name}, flushed {MESSAGE}-byte messages: size {:.1}%, encode {encode:.0} ns, decode {decode:.0} ns",
            score.size
        );
    }
}

fn send(plain: &[u8], writer: &mut impl Write) {
    for message in plain.chunks(MESSAGE) {
        writer.write_all(message).unwrap();
        writer.flush().unwrap();
    }
}

fn receive(mut reader: impl Read, plain: &mut [u8]) {
    for message in plain.chunks_mut(MESSAGE) {
        reader.read_exact(message).unwrap();
    }
}

struct Huffstream;

impl Codec for Huffstream {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let room = coded.len();
        let mut writer = HuffmanWriter::new(coded);
        send(plain, &mut writer);
        room - writer.finish().unwrap().len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        receive(HuffmanReader::new(coded), plain);
    }
}

struct Zstd;

impl Codec for Zstd {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let room = coded.len();
        let mut writer = zstd::Encoder::new(coded, 1).unwrap();
        send(plain, &mut writer);
        room - writer.finish().unwrap().len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        receive(zstd::Decoder::new(coded).unwrap(), plain);
    }
}
