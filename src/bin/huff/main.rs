//! `huff`: the command-line face of huffstream. `docs/cli.md` is its manual.

#![forbid(unsafe_code)]

mod args;
mod argv;
mod cleanup;
mod coding;
mod convert;
mod explain;
mod input;
mod links;
mod list;
mod manual;
mod output;
mod permissions;
mod progress;
mod range;
mod recover;
mod report;
mod shape;
mod sparse;
mod staged;
mod sys;
mod table;
mod threads;
mod train;
mod walk;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;

use args::Args;
use convert::Converter;
use output::Output;
use report::{Blame, Failure, Reporter, Result, STDOUT, Verbosity};
use table::TableFile;

fn main() -> ExitCode {
    let parsed = Args::from_command_line();
    let reporter = Reporter::new(parsed.as_ref().map_or(Verbosity::Normal, Args::verbosity));
    reporter.check(match parsed {
        Ok(args) => run(&args, &reporter),
        // Not clap's status 2, which scripts written for gzip take for a mere warning.
        Err(misuse) if misuse.use_stderr() => {
            let _ = misuse.print();
            return ExitCode::FAILURE;
        }
        // Only a terminal gets clap's colours.
        Err(help) if io::stdout().is_terminal() => help.print().blame(STDOUT),
        Err(help) => {
            Output::stdout().and_then(|it| it.print(&reporter, |out| write!(out, "{help}")))
        }
    });
    reporter.exit_code()
}

fn run(args: &Args, reporter: &Reporter) -> Result<()> {
    if let Some(shell) = args.completions {
        return Output::stdout()?.print(reporter, |out| {
            clap_complete::generate(shell, &mut Args::command(), "huff", out);
            Ok(())
        });
    }
    if args.man {
        return Output::stdout()?.print(reporter, manual::write);
    }
    if let Some(number) = &args.stray_order {
        let hint = format!("for an order, write --arithmetic={number}");
        if !Path::new(number).exists() {
            return Err(Failure::new(number, format!("No such file or directory; {hint}")));
        }
        reporter.warn(number, format_args!("taken for a file; {hint}"));
    }
    if args.ignores_shape() {
        reporter.warn("--element", "ignored, because revision 1 has no array blocks");
    }
    if args.train {
        return train::run(args, reporter);
    }
    if args.list {
        return list::run(args, reporter);
    }
    let table = args.table.as_deref().map(TableFile::load).transpose()?;
    if args.explain {
        return explain::run(args, table.as_ref(), reporter);
    }
    Converter { args, table: table.as_ref(), reporter, threads: args.threads() }.run()
}
