//! Measures huffstream beside pcodec and Blosc2 on a folder of arrays.
//!
//! ```text
//! cargo run --release -- FOLDER
//! ```
//!
//! The folder's `shapes.tsv` lists the files, as [`shapes`] describes. The peers are told each
//! shape. huffstream is told nothing.

#[cfg(feature = "blosc2")]
mod blosc;
mod pcodec;
#[path = "../../src/race.rs"]
mod race;
mod shapes;

use std::error::Error;
use std::fs;
use std::io::{Read, Write};
use std::path::PathBuf;

use huffstream::{EncoderOptions, HuffmanReader, HuffmanWriter, Level};
use race::{Codec, Entrant, Score};
use shapes::Shape;

/// The field begins with this many levels of huffstream.
const OURS: usize = 2;

fn field(shape: &Shape, file: &[u8]) -> Vec<Entrant> {
    vec![
        Entrant::new("huffstream", Huffstream(Level::Default)),
        Entrant::new("huffstream, best", Huffstream(Level::Best)),
        pcodec::entrant(shape, file),
        #[cfg(feature = "blosc2")]
        Entrant::new("Blosc2", blosc::Blosc::new(shape, file.len())),
    ]
}

/// A fresh adapter for each input, with checksums on.
struct Huffstream(Level);

impl Codec for Huffstream {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let room = coded.len();
        let mut writer = HuffmanWriter::with_options(coded, EncoderOptions::new().level(self.0));
        writer.write_all(plain).unwrap();
        room - writer.finish().unwrap().len()
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let mut reader = HuffmanReader::new(coded);
        reader.read_exact(plain).unwrap();
        assert_eq!(reader.read(&mut [0]).unwrap(), 0);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("usage: FOLDER")?);
    let read = |name: &str| fs::read(folder.join(name)).map_err(|error| format!("{name}: {error}"));
    let shapes = shapes::parse(&String::from_utf8(read("shapes.tsv")?)?)?;

    let (mut names, mut rows) = (Vec::new(), Vec::new());
    for shape in &shapes {
        let file = read(&shape.name)?;
        if shape.records(file.len()).is_empty() {
            return Err(format!("{} holds no whole record", shape.name).into());
        }
        let mut field = field(shape, &file);
        if names.is_empty() {
            names = field.iter().map(|entrant| entrant.name.clone()).collect();
            println!("| Size in %, encode and decode in MB/s | {} |", names.join(" | "));
            println!("| --- |{}", " --: |".repeat(names.len()));
        }
        rows.push(race::run(&mut field, &file));
        print_row(&shape.name, &rows[rows.len() - 1]);
    }
    let mean = |i: usize| Score::geometric_mean(&rows.iter().map(|row| row[i]).collect::<Vec<_>>());
    let means: Vec<Score> = (0..names.len()).map(mean).collect();
    print_row("Geometric mean", &means);

    println!();
    for (i, ours) in means[..OURS].iter().enumerate() {
        for (name, peer) in names.iter().zip(&means).skip(OURS) {
            let (size, encode, decode) =
                (ours.size / peer.size, ours.encode / peer.encode, ours.decode / peer.decode);
            println!(
                "{} / {name}: size {size:.3}, encode {encode:.2}, decode {decode:.2}",
                names[i]
            );
        }
        let ratios =
            rows.iter().flat_map(|row| row[OURS..].iter().map(|peer| row[i].size / peer.size));
        println!(
            "{} / the smallest peer, worst file: size {:.3}",
            names[i],
            ratios.fold(0.0, f64::max)
        );
    }
    Ok(())
}

fn print_row(label: &str, scores: &[Score]) {
    let cell = |s: &Score| format!(" {:6.2} {:5.0} {:5.0} |", s.size, s.encode, s.decode);
    println!("| {label:16} |{}", scores.iter().map(cell).collect::<String>());
}
