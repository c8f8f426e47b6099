//! Compressing, decompressing and testing files: where each one's output goes, and what becomes of
//! the source.

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::args::Args;
use crate::coding;
use crate::input::Input;
use crate::output::Output;
use crate::progress::Metered;
use crate::report::{Blame, Failure, Reporter, Result, Verbosity, name_of, percent};
use crate::table::TableFile;
use crate::walk::{self, EXTENSION, has_extension};

pub struct Converter<'a> {
    pub args: &'a Args,
    pub table: Option<&'a TableFile>,
    pub reporter: &'a Reporter,
}

struct Sizes {
    read: u64,
    written: u64,
}

impl Converter<'_> {
    pub fn run(&self) -> Result<()> {
        let paths = walk::inputs(self.args, |path| match self.args.reads_coded() {
            true => has_extension(path),
            false => !has_extension(path) || !self.writes_beside_input(),
        });
        if let Some(output) = self.args.output.as_ref().filter(|_| paths.len() > 1) {
            return Err(Failure::new(&name_of(output), "-o takes one input; -c joins several"));
        }
        for path in paths {
            self.reporter.check(path.and_then(|path| self.file(&path)));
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
            let sizes = self.code(&input, &mut io::sink(), true)?;
            reporter.detail(&input.name, format_args!("OK, {} bytes", sizes.written));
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
        let show_progress = output.is_storage() || args.verbosity() == Verbosity::Verbose;
        let Sizes { read, written } = self.code(&input, &mut output, show_progress)?;
        if let Some(Err(error)) = input.regular.as_ref().map(|source| output.inherit(source)) {
            reporter.warn(&output.name, format_args!("permissions or time not copied: {error}"));
        }

        let summary = match args.decompress {
            true => format!("{written} bytes to {}", output.name),
            false => {
                format!("{read} -> {written} bytes ({}) to {}", percent(written, read), output.name)
            }
        };
        let remove = args.rm && self.may_remove(&input, &output);
        output.commit(remove)?;
        reporter.detail(&input.name, summary);
        if remove { input.remove() } else { Ok(()) }
    }

    fn open_output(&self, input: &Input) -> Result<Output> {
        let (force, source) = (self.args.force, input.regular.as_ref());
        let output = match (&self.args.output, &input.path) {
            (Some(path), _) => Output::chosen(path, force, source),
            (None, Some(path)) if self.writes_beside_input() => {
                Output::derived(&self.name_beside(path)?, force, source)
            }
            (None, _) => Output::stdout(force),
        }?;
        output.refuse_same_as(input)?;
        if let Some(table) = self.table {
            output.refuse_same_as(&table.source)?;
        }
        if !self.args.decompress {
            output.refuse_terminal()?;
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
    fn may_remove(&self, input: &Input, output: &Output) -> bool {
        let reason = if input.path.is_none() {
            return false;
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

    fn code(&self, input: &Input, output: &mut dyn Write, show_progress: bool) -> Result<Sizes> {
        let Self { args, table, .. } = *self;
        let show_progress = show_progress
            && args.verbosity() != Verbosity::Quiet
            && !args.line_buffered
            && !input.file.is_terminal();
        let source = &mut Metered::new(input, show_progress);
        let result = if let Some(range) = args.range {
            coding::extract(input, source, range, output, args.decoder_options(table))
        } else if args.reads_coded() {
            // Threads would hold back the blocks that a live source has already sent.
            let threads = input.regular.as_ref().map_or(NonZeroUsize::MIN, |_| args.threads());
            coding::decompress(source, output, args.decoder_options(table), threads)
        } else {
            let options = args.encoder_options(table);
            coding::compress(source, output, options, args.threads(), args.line_buffered)
        };
        Ok(Sizes { written: result.blame(&input.name)?, read: source.total() })
    }
}
