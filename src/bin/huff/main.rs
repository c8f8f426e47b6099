//! `huff`: the command-line face of huffstream. `docs/cli.md` is its manual.

#![forbid(unsafe_code)]

mod args;
mod cleanup;
mod coding;
mod convert;
mod explain;
mod input;
mod list;
mod output;
mod progress;
mod range;
mod report;
mod staged;
mod table;
mod walk;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::Args;
use convert::Converter;
use report::{Blame, Reporter, Result, STDOUT};
use table::TableFile;

fn main() -> ExitCode {
    let args = match Args::try_parse() {
        Ok(args) => args,
        // Not clap's status 2, which scripts written for gzip take for a mere warning.
        Err(message) => {
            let failed = message.print().is_err() || message.use_stderr();
            return ExitCode::from(u8::from(failed));
        }
    };
    let reporter = Reporter::new(args.verbosity());
    reporter.check(run(&args, &reporter));
    reporter.exit_code()
}

fn run(args: &Args, reporter: &Reporter) -> Result<()> {
    if let Some(shell) = args.completions {
        // The generator panics on a failed write, so it gets a writer that cannot fail.
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Args::command(), "huff", &mut script);
        return print(|out| out.write_all(&script));
    }
    if args.man {
        // The page may be installed on a machine with another back end.
        let command = Args::command().version(env!("CARGO_PKG_VERSION"));
        return print(|out| clap_mangen::Man::new(command).render(out));
    }
    if args.train {
        return table::train(args, reporter);
    }
    if args.list {
        return list::run(args, reporter);
    }
    let table = args.table.as_deref().map(TableFile::load).transpose()?;
    if args.explain {
        return explain::run(args, table.as_ref(), reporter);
    }
    Converter { args, table: table.as_ref(), reporter }.run()
}

/// Writes text to standard output.
fn print(text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    text(&mut out).and_then(|()| out.flush()).blame(STDOUT)
}
