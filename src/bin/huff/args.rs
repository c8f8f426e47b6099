//! The one definition of the command line, from which help, completions and the man page come.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;
use huffstream::{Backend, DecoderOptions, EncoderOptions, Level, Method, Order, Planes};

use crate::range::ByteRange;
use crate::report::Verbosity;
use crate::table::TableFile;

const ABOUT: &str = "Compress or decompress files with Huffman or arithmetic coding";

const EXAMPLES: &str = "\
Examples:
  huff data               write data.huf, and keep data
  huff -d data.huf        get data back
  huff <in >out.huf       filter a stream; huff -d is the way back
  huff --arithmetic log   smaller and slower
  tar -I huff -cf dir.tar.huf dir";

const CODING: &str = "Coding";
const FILES: &str = "Files and messages";
const TOOLS: &str = "Tools";

/// Listed for each option of `--explain` too, since clap waives a requirement that is in conflict.
const NOT_EXPLAIN: [&str; 8] =
    ["decompress", "task", "rm", "recursive", "output", "train", "completions", "man"];

#[derive(Parser)]
#[command(
    name = "huff",
    version = format!("{} ({} back end)", env!("CARGO_PKG_VERSION"), Backend::default()),
    about = ABOUT,
    after_help = EXAMPLES,
    help_template = "{about}\n\n{usage-heading} {usage}{after-help}\n\n{all-args}",
    args_override_self = true,
    group = ArgGroup::new("task").args(["test", "list"]),
    group = ArgGroup::new("tool")
        .args(["train", "explain", "completions", "man"])
        .conflicts_with_all(["task", "decompress", "rm"]),
)]
pub struct Args {
    /// With none, or with -, standard input is read
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,

    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    pub decompress: bool,

    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,

    /// Write to FILE
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["stdout", "task"])]
    pub output: Option<PathBuf>,

    /// Overwrite files, and let coded bytes pass a terminal
    #[arg(short, long)]
    pub force: bool,

    /// Check compressed files, and write nothing
    #[arg(short, long)]
    pub test: bool,

    /// Show the sizes, ratio and method of compressed files
    #[arg(short, long)]
    pub list: bool,

    /// Keep the source (the default)
    #[arg(short, long, overrides_with = "rm", help_heading = FILES)]
    keep: bool,

    /// Remove the source once its output is on disk
    #[arg(long, conflicts_with = "range", help_heading = FILES)]
    pub rm: bool,

    /// Take the files in directories
    #[arg(short, long, help_heading = FILES)]
    pub recursive: bool,

    /// With -d, give only these plain bytes, as in 1G:4K
    #[arg(long, value_name = "OFFSET:LENGTH", help_heading = FILES)]
    #[arg(requires = "decompress", conflicts_with_all = ["task", "tool"])]
    pub range: Option<ByteRange>,

    /// Print only errors
    #[arg(short, long, overrides_with = "verbose", help_heading = FILES)]
    quiet: bool,

    /// Print a line for each file
    #[arg(short, long, help_heading = FILES)]
    verbose: bool,

    /// Sample each block (the default; also -2 to -6)
    #[arg(short = '1', long, short_aliases = ['2', '3', '4', '5', '6'])]
    #[arg(overrides_with = "best", help_heading = CODING)]
    fast: bool,

    /// Count exactly and split blocks (also -7 and -8)
    #[arg(short = '9', long, short_aliases = ['7', '8'], help_heading = CODING)]
    best: bool,

    /// Use arithmetic coding of order 0, 1 (default) or 2
    #[arg(long, value_name = "ORDER", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", hide_possible_values = true, help_heading = CODING)]
    arithmetic: Option<OrderArg>,

    /// Array element size: auto (default), off, 2, 4 or 8
    #[arg(long, value_name = "WIDTH", hide_possible_values = true, help_heading = CODING)]
    planes: Option<PlanesArg>,

    /// Use a table from --train, in both directions
    #[arg(long, conflicts_with_all = ["arithmetic", "train"], help_heading = CODING)]
    pub table: Option<PathBuf>,

    /// Pass on each line as soon as it is read
    #[arg(long, help_heading = CODING)]
    pub line_buffered: bool,

    /// Use N threads; 0 (default) is one for each core
    #[arg(short = 'T', long, value_name = "N", help_heading = CODING)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=256))]
    threads: Option<u16>,

    /// Use these kernels instead of the fastest
    #[arg(long, value_name = "NAME", value_parser = backend_parser())]
    #[arg(hide_possible_values = true, help_heading = CODING)]
    backend: Option<Backend>,

    /// Build a table from sample files; name it with -o
    #[arg(long, help_heading = TOOLS)]
    pub train: bool,

    /// Show a file's entropy, coded sizes and Huffman code
    #[arg(long, conflicts_with_all = NOT_EXPLAIN, help_heading = TOOLS)]
    pub explain: bool,

    /// With --explain, take words as the symbols
    #[arg(long, requires = "explain", conflicts_with_all = NOT_EXPLAIN, help_heading = TOOLS)]
    pub words: bool,

    /// With --explain, draw the tree in OUT.svg or OUT.dot
    #[arg(long, value_name = "OUT", help_heading = TOOLS)]
    #[arg(requires = "explain", conflicts_with_all = NOT_EXPLAIN)]
    pub tree: Option<PathBuf>,

    /// Print completions for bash, zsh, fish and others
    #[arg(long, value_name = "SHELL", hide_possible_values = true, help_heading = TOOLS)]
    pub completions: Option<Shell>,

    /// Print the man page
    #[arg(long, help_heading = TOOLS)]
    pub man: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderArg {
    #[value(name = "0")]
    Zero,
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
}

#[derive(Clone, Copy, ValueEnum)]
enum PlanesArg {
    Auto,
    Off,
    #[value(name = "2")]
    Two,
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
}

fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::available().map(Backend::name)).try_map(|name| name.parse())
}

impl Args {
    /// Whether the inputs are compressed.
    pub fn reads_coded(&self) -> bool {
        self.decompress || self.test || self.list
    }

    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    pub fn threads(&self) -> NonZeroUsize {
        let chosen = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        chosen.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }

    pub fn encoder_options(&self, table: Option<&TableFile>) -> EncoderOptions {
        let options = EncoderOptions::new()
            .method(match self.arithmetic {
                None => Method::Huffman,
                Some(OrderArg::Zero) => Method::Arithmetic(Order::Zero),
                Some(OrderArg::One) => Method::Arithmetic(Order::One),
                Some(OrderArg::Two) => Method::Arithmetic(Order::Two),
            })
            .planes(match self.planes {
                None | Some(PlanesArg::Auto) => Planes::Auto,
                Some(PlanesArg::Off) => Planes::Off,
                Some(PlanesArg::Two) => Planes::Two,
                Some(PlanesArg::Four) => Planes::Four,
                Some(PlanesArg::Eight) => Planes::Eight,
            })
            .level(if self.best { Level::Best } else { Level::Default })
            .backend(self.backend.unwrap_or_default())
            .index(true)
            // A stream that an error cut short must not get an end mark.
            .finish_on_drop(false);
        match table {
            Some(file) => options.table(file.table.clone()),
            None => options,
        }
    }

    pub fn decoder_options(&self, table: Option<&TableFile>) -> DecoderOptions {
        let options = DecoderOptions::new().backend(self.backend.unwrap_or_default());
        match table {
            Some(file) => options.table(file.table.clone()),
            None => options,
        }
    }
}
