//! Measures huffstream beside other coders on every file of a folder.
//!
//! ```text
//! cargo run --release -- FOLDER [--files] [--first BYTES] [--only NAME,NAME]
//! ```
//!
//! `--files` adds a line for each file, `--first` cuts each file short, and `--only` keeps the
//! coders whose names contain one of the given words.

mod c_huffman;
mod codecs;
mod messages;
mod race;

use std::error::Error;
use std::fs;
use std::num::NonZeroUsize;

use race::{Entrant, Score};

#[derive(Default)]
struct Arguments {
    folder: String,
    per_file: bool,
    first: Option<usize>,
    only: Option<String>,
}

impl Arguments {
    fn parse() -> Option<Self> {
        let mut words = std::env::args().skip(1);
        let mut arguments = Self { folder: words.next()?, ..Self::default() };
        while let Some(word) = words.next() {
            match word.as_str() {
                "--first" => {
                    arguments.first = Some(words.next()?.parse::<NonZeroUsize>().ok()?.get());
                }
                "--only" => arguments.only = Some(words.next()?),
                "--files" => arguments.per_file = true,
                _ => return None,
            }
        }
        Some(arguments)
    }

    fn wants(&self, name: &str) -> bool {
        self.only.as_ref().is_none_or(|only| only.split(',').any(|word| name.contains(word)))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments =
        Arguments::parse().ok_or("usage: FOLDER [--files] [--first BYTES] [--only NAME,NAME]")?;
    let mut files = Vec::new();
    for entry in fs::read_dir(&arguments.folder)? {
        let entry = entry?;
        if entry.metadata()?.is_file() && entry.metadata()?.len() > 0 {
            let mut plain = fs::read(entry.path())?;
            plain.truncate(arguments.first.unwrap_or(usize::MAX));
            files.push((entry.file_name().to_string_lossy().into_owned(), plain));
        }
    }
    files.sort();
    if files.is_empty() {
        return Err("the folder has no files".into());
    }

    // The slow coders race by themselves, so that the fast ones get many rounds.
    let mut results = Vec::new();
    for mut field in [codecs::fast_field(), codecs::slow_field()] {
        field.retain(|entrant| arguments.wants(&entrant.name));
        if !field.is_empty() {
            results.extend(heat(&mut field, &files, arguments.per_file));
        }
    }
    print_table(&results);
    print_ratios(&results);
    if arguments.wants("messages") {
        messages::report(&files);
    }
    Ok(())
}

/// Each entrant's geometric means over the files.
fn heat(
    field: &mut [Entrant],
    files: &[(String, Vec<u8>)],
    per_file: bool,
) -> Vec<(String, Score)> {
    let mut scores = vec![Vec::new(); field.len()];
    for (name, plain) in files {
        let row = race::run(field, plain);
        if per_file {
            let cells =
                row.iter().map(|s| format!(" | {:6.2} {:6.0} {:6.0}", s.size, s.encode, s.decode));
            println!("{name:16}{}", cells.collect::<String>());
        }
        scores.iter_mut().zip(row).for_each(|(scores, score)| scores.push(score));
    }
    field
        .iter()
        .zip(scores)
        .map(|(entrant, scores)| (entrant.name.clone(), Score::geometric_mean(&scores)))
        .collect()
}

fn print_table(results: &[(String, Score)]) {
    println!("| Coder | Size, % | Encode, MB/s | Decode, MB/s |\n| --- | --: | --: | --: |");
    for (name, Score { size, encode, decode }) in results {
        println!("| {name} | {size:.2} | {encode:.0} | {decode:.0} |");
    }
}

fn print_ratios(results: &[(String, Score)]) {
    let fastest = format!("huffstream {}", huffstream::Backend::default());
    let pairs = [
        ("huffstream avx512", "Huff0"),
        ("huffstream avx512", "PivCo AVX-512"),
        ("huffstream avx2", "Huff0"),
        ("huffstream avx2", "PivCo AVX2"),
        ("huffstream portable", "Huff0"),
        ("huffstream, 8 KiB calls", &fastest),
        ("huffstream arithmetic, order 1", "htscodecs, order 1"),
    ];
    let find = |name| results.iter().find(|(other, _)| other == name).map(|(_, score)| score);
    println!();
    for (ours, theirs) in pairs {
        if let (Some(a), Some(b)) = (find(ours), find(theirs)) {
            let (size, encode, decode) =
                (a.size / b.size, a.encode / b.encode, a.decode / b.decode);
            println!("{ours} / {theirs}: size {size:.3}, encode {encode:.2}, decode {decode:.2}");
        }
    }
}
