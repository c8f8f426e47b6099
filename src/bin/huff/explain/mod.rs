//! `--explain`: what a file's symbols cost under each code, and the Huffman code itself.

mod dot;
mod layout;
mod study;
mod svg;
mod symbol;
mod text;
mod words;

use std::io::{self, Write};
use std::path::Path;

use huffstream::code::Tree;

use crate::args::Args;
use crate::input::{Input, Metered};
use crate::output::Output;
use crate::report::{Blame, Failure, Reporter, Result, Verbosity, name_of};
use crate::table::TableFile;
use study::{Study, Unit};
use symbol::Symbol;
use text::Report;

type Draw = fn(&Tree<Symbol>, &mut dyn Write) -> io::Result<()>;

pub fn run(args: &Args, table: Option<&TableFile>, reporter: &Reporter) -> Result<()> {
    let input = match &args.files[..] {
        [] => Input::open(Path::new("-")),
        [path] => Input::open(path),
        [_, extra, ..] => Err(Failure::new(&name_of(extra), "--explain takes one file")),
    }?;
    // An output that can't be written is better known before a long file is read.
    let stdout = Output::stdout()?;
    let picture = args.tree.as_deref().map(|path| open_picture(path, args.force)).transpose()?;
    for output in picture.iter().map(|(output, _)| output).chain([&stdout]) {
        output.refuse_same_as(&input)?;
        table.map_or(Ok(()), |table| output.refuse_same_as(&table.source))?;
    }

    let unit = if args.words { Unit::Word } else { Unit::Byte };
    let options = args.encoder_options(table.map(|file| &file.table));
    let source = Metered::new(&input, &reporter.progress);
    let study = Study::of(source, unit, &options).blame(&input.name)?;
    reporter.progress.turn_off();
    if args.words && study.tree.words().any(|(word, _)| str::from_utf8(&word.0).is_err()) {
        reporter.warn(&input.name, "not all UTF-8; the other bytes are shown escaped");
    }

    if let Some((output, draw)) = picture {
        output.print(reporter, |out| draw(&study.tree, out))?;
    }
    let verbose = args.verbosity() == Verbosity::Verbose;
    let report = Report { name: &input.name, study: &study, verbose };
    stdout.print(reporter, |out| out.write_all(report.text().as_bytes()))
}

fn open_picture(path: &Path, force: bool) -> Result<(Output, Draw)> {
    let draw: Draw = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => svg::write,
        Some("dot" | "gv") => dot::write,
        _ => return Err(Failure::new(&name_of(path), "--tree writes a .svg or a .dot file")),
    };
    Ok((Output::chosen(path, force, None)?, draw))
}
