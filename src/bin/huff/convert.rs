//! Compressing, decompressing and testing files: where each one's output goes, and what becomes of
//! the source.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::args::Args;
use crate::coding::{self, Decoding};
use crate::input::{Input, Metered};
use crate::output::Output;
use crate::recover;
use crate::report::{Blame, Failure, Reporter, Result, name_of, percent};
use crate::staged::Durability;
use crate::table::TableFile;
use crate::walk::{self, EXTENSION, Filter, has_extension};

pub struct Converter<'a> {
    pub args: &'a Args,
    pub table: Option<&'a TableFile>,
    pub reporter: &'a Reporter,
    pub threads: NonZeroUsize,
}

/// What coding one input came to.
struct Summary {
    read: u64,
    written: u64,
    /// Whether `--recover` met damage, which it has reported.
    is_damaged: bool,
}

impl Converter<'_> {
    pub fn run(&self) -> Result<()> {
        let Self { args, reporter, .. } = *self;
        let filter = match (args.reads_coded(), self.writes_beside_input()) {
            (true, false) if args.pass_through => Filter::All,
            (true, _) => Filter::Compressed,
            (false, true) => Filter::Uncompressed,
            (false, false) => Filter::All,
        };
        let paths = walk::inputs(&args.files, args.recursive, filter, reporter);
        if let Some(output) = args.output.as_ref().filter(|_| paths.len() > 1) {
            return Err(Failure::new(&name_of(output), "-o takes one input; -c joins several"));
        }
        for path in paths {
            reporter.check(path.and_then(|path| self.file(&path)));
        }
        Ok(())
    }

    fn writes_beside_input(&self) -> bool {
        !self.args.stdout && self.args.output.is_none() && self.args.range.is_none()
    }

    fn file(&self, path: &Path) -> Result<()> {
        let Self { args, reporter, .. } = *self;
        let input = Input::open(path)?;
        if args.reads_coded() && !args.force {
            input.refuse_terminal()?;
        }
        if args.test {
            let Summary { written, is_damaged, .. } = self.code(&input, &mut io::sink())?;
            if !is_damaged {
                reporter.detail(&input.name, format_args!("OK, {written} bytes"));
            }
        } else if !args.decompress
            && !args.force
            && self.writes_beside_input()
            && has_extension(path)
        {
            reporter.warn(&input.name, "already ends in .huf; -f compresses it again");
        } else {
            self.convert(input)?;
        }
        Ok(())
    }

    fn convert(&self, input: Input) -> Result<()> {
        let Self { args, reporter, .. } = *self;
        let mut output = self.open_output(&input)?;
        if output.may_reach_screen() {
            reporter.make_way_for_output();
        }
        let coded = self.code(&input, &mut output);
        // Zeros that are held back for a hole are among the good bytes before a fault.
        let flushed = output.flush().blame(&output.name);
        let Summary { read, written, is_damaged } = coded?;
        flushed?;

        let summary = match args.decompress {
            true => format!("{written} bytes to {}", output.name),
            false => {
                format!("{read} -> {written} bytes ({}) to {}", percent(written, read), output.name)
            }
        };
        let remove = args.rm && self.may_remove(&input, &output, is_damaged);
        output.commit(if remove { Durability::OnDisk } else { Durability::Cached }, reporter)?;
        reporter.detail(&input.name, summary);
        if remove { input.remove() } else { Ok(()) }
    }

    fn open_output(&self, input: &Input) -> Result<Output> {
        let (force, source) = (self.args.force, input.regular.as_ref());
        let mut output = match (&self.args.output, &input.path) {
            (Some(path), _) => Output::chosen(path, force, source),
            (None, Some(path)) if self.writes_beside_input() => {
                Output::derived(&self.name_beside(path)?, force, source)
            }
            (None, _) => Output::stdout(),
        }?;
        output.refuse_same_as(input)?;
        if let Some(table) = self.table {
            output.refuse_same_as(&table.source)?;
        }
        if !self.args.decompress && !force {
            output.refuse_terminal()?;
        }
        if self.args.decompress && !self.args.no_sparse {
            output.leave_holes();
        }
        Ok(output)
    }

    fn name_beside(&self, path: &Path) -> Result<PathBuf> {
        if !self.args.decompress {
            let mut name = path.as_os_str().to_owned();
            name.extend([".", EXTENSION].map(std::ffi::OsStr::new));
            Ok(name.into())
        } else if has_extension(path) {
            Ok(path.with_extension(""))
        } else {
            Err(Failure::new(&name_of(path), "does not end in .huf; name an output with -o or -c"))
        }
    }

    /// Whether `--rm` applies. If not, says why.
    fn may_remove(&self, input: &Input, output: &Output, is_damaged: bool) -> bool {
        let reason = if input.path.is_none() {
            return false;
        } else if is_damaged {
            "it is damaged"
        } else if input.regular.is_none() {
            "it is not a regular file"
        } else if !output.makes_a_file() {
            "the output is not a file of its own"
        } else if self.table.is_some_and(|table| table.source.identity == input.identity) {
            "it is the table in use"
        } else {
            return true;
        };
        self.reporter.warn(&input.name, format_args!("not removed, because {reason}"));
        false
    }

    fn code(&self, input: &Input, output: &mut dyn Write) -> Result<Summary> {
        let Self { args, table, reporter, threads } = *self;
        if args.line_buffered {
            reporter.progress.turn_off();
        }
        let table = table.map(|file| &file.table);
        let source = &mut Metered::new(input, &reporter.progress);
        let intact = |written| (written, false);
        let result = if args.recover {
            recover::run(source, output, args.decoder_options(table), reporter)
        } else if args.reads_coded() {
            let Args { range, pass_through, .. } = *args;
            let options = args.decoder_options(table);
            coding::decompress(source, output, Decoding { options, threads, range, pass_through })
                .map(intact)
        } else {
            let options = args.encoder_options(table);
            coding::compress(source, output, options, threads, args.line_buffered).map(intact)
        };
        let (written, is_damaged) = result.blame(&input.name)?;
        Ok(Summary { read: source.total, written, is_damaged })
    }
}
