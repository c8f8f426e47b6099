//! `--explain`: what a file's symbols cost under each code, and the Huffman code itself.

mod dot;
mod layout;
mod svg;
mod symbol;
mod text;
mod words;

use std::io::{self, Read, Write};
use std::path::Path;

use huffstream::code::Tree;
use huffstream::{EncoderOptions, HuffmanWriter, Method, Order};

use crate::args::Args;
use crate::coding::CHUNK;
use crate::input::{Input, read_some};
use crate::output::Output;
use crate::report::{Blame, Failure, Reporter, Result, name_of};
use crate::table::TableFile;
use symbol::Symbol;

const STREAMS: [(&str, Method); 4] = [
    ("huff", Method::Huffman),
    ("huff --arithmetic=0", Method::Arithmetic(Order::Zero)),
    ("huff --arithmetic=1", Method::Arithmetic(Order::One)),
    ("huff --arithmetic=2", Method::Arithmetic(Order::Two)),
];

/// What one pass over a file found.
struct Study {
    len: u64,
    /// `byte` or `word`.
    unit: &'static str,
    tree: Tree<Symbol>,
    /// Each command, and the size of the stream that it writes.
    streams: Vec<(&'static str, u64)>,
}

type Draw = fn(&Tree<Symbol>, &mut dyn Write) -> io::Result<()>;

pub fn run(args: &Args, table: Option<&TableFile>, reporter: &Reporter) -> Result<()> {
    let input = match &args.files[..] {
        [] => Input::open(Path::new("-")),
        [path] => Input::open(path),
        [_, extra, ..] => Err(Failure::new(&name_of(extra), "--explain takes one file")),
    }?;
    // A picture that can't be written is better known before a long file is read.
    let picture = args.tree.as_deref().map(|path| open_picture(path, &input, args)).transpose()?;

    let options = args.encoder_options(table);
    let study = match args.words {
        true => study_words(&input.file, &options),
        false => study_bytes(&input.file, &options),
    }
    .blame(&input.name)?;
    if args.words && study.tree.words().any(|(word, _)| str::from_utf8(&word.0).is_err()) {
        reporter.warn(&input.name, "not all UTF-8; the other bytes are shown escaped");
    }

    if let Some((mut output, draw)) = picture {
        let mut drawing = Vec::new();
        draw(&study.tree, &mut drawing)
            .and_then(|()| output.write_all(&drawing))
            .blame(&output.name)?;
        output.commit(false)?;
    }
    crate::print(|out| text::write(&input.name, &study, out))
}

fn open_picture(path: &Path, input: &Input, args: &Args) -> Result<(Output, Draw)> {
    let draw: Draw = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => svg::write,
        Some("dot" | "gv") => dot::write,
        _ => return Err(Failure::new(&name_of(path), "--tree writes a .svg or a .dot file")),
    };
    let output = Output::chosen(path, args.force, None)?;
    output.refuse_same_as(input)?;
    Ok((output, draw))
}

fn study_bytes(source: impl Read, options: &EncoderOptions) -> io::Result<Study> {
    let mut counts = [0; 256];
    let streams = measure_streams(source, options, |chunk| {
        chunk.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    })?;
    let tree = Tree::new((0..=u8::MAX).map(|byte| Symbol(vec![byte])).zip(counts).collect());
    Ok(Study { len: counts.iter().sum(), unit: "byte", tree, streams })
}

fn study_words(source: impl Read, options: &EncoderOptions) -> io::Result<Study> {
    let mut text = Vec::new();
    let streams = measure_streams(source, options, |chunk| text.extend_from_slice(chunk))?;
    let tree = Tree::new(words::count(&text)?);
    Ok(Study { len: text.len() as u64, unit: "word", tree, streams })
}

/// Codes `source` by every method at once, and shows each chunk to `inspect`.
fn measure_streams(
    mut source: impl Read,
    options: &EncoderOptions,
    mut inspect: impl FnMut(&[u8]),
) -> io::Result<Vec<(&'static str, u64)>> {
    let mut writers = STREAMS.map(|(command, method)| {
        (command, HuffmanWriter::with_options(io::sink(), options.clone().method(method)))
    });
    let mut buffer = vec![0; CHUNK];
    while let len @ 1.. = read_some(&mut source, &mut buffer)? {
        inspect(&buffer[..len]);
        writers.iter_mut().try_for_each(|(_, writer)| writer.write_all(&buffer[..len]))?;
    }
    let sizes = writers
        .into_iter()
        .map(|(command, mut writer)| writer.try_finish().map(|()| (command, writer.total_out())));
    sizes.collect()
}
