//! The one definition of the command line, from which help, completions and the man page come.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, CommandFactory, Parser, ValueHint};
use clap_complete::Shell;
use huffstream::{
    Backend, DecoderOptions, EncoderOptions, Level, Method, Order, Planes, Revision, TrainedTable,
};

use crate::range::ByteRange;
use crate::report::Verbosity;
use crate::shape::ShapeHint;
use crate::{argv, threads};

const ABOUT: &str = "Compress or decompress files with Huffman or arithmetic coding";

pub const EXAMPLES: &str = "\
Examples:
  huff data               write data.huf, and keep data
  huff -d data.huf        get data back
  huff <in >out.huf       filter a stream; huff -d is the way back
  huff --arithmetic log   smaller and slower
  tar -I huff -cf dir.tar.huf dir";

const CODING: &str = "Coding";
const FILES: &str = "Files and messages";
const TOOLS: &str = "Tools";

pub const ORDERS: [Order; 3] = [Order::Zero, Order::One, Order::Two];
const PLANES: [Planes; 5] = [Planes::Auto, Planes::Off, Planes::Two, Planes::Four, Planes::Eight];

/// The most that the library's parallel adapters use.
const MAX_THREADS: i64 = 256;

/// What `--explain` can't be used with. Its own options repeat the list, because clap lets
/// `-d --words` pass otherwise: it doesn't ask for a required option that would cause a conflict.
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
    group = ArgGroup::new("decoding").args(["decompress", "test"]).multiple(true),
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

    /// With -d, go past damage; lost bytes become zeros
    #[arg(long, requires = "decoding", help_heading = FILES)]
    #[arg(conflicts_with_all = ["list", "tool", "range", "pass_through"])]
    pub recover: bool,

    /// With -d, copy input that is not compressed
    #[arg(long, requires = "decompress", help_heading = FILES)]
    #[arg(conflicts_with_all = ["task", "tool"])]
    pub pass_through: bool,

    /// With -d, write zeros out instead of leaving holes
    #[arg(long, help_heading = FILES)]
    pub no_sparse: bool,

    /// Compress (the default)
    #[arg(short = 'z', long, help_heading = FILES)]
    #[arg(overrides_with_all = ["decompress", "test", "list"])]
    compress: bool,

    /// Ignored: a stream never holds a name or a time
    #[arg(short, long, help_heading = FILES)]
    no_name: bool,

    /// Print only errors
    #[arg(short, long, overrides_with = "verbose", help_heading = FILES)]
    quiet: bool,

    /// Print a line for each file
    #[arg(short, long, help_heading = FILES)]
    verbose: bool,

    /// Sample each block (the default; any level to -6)
    #[arg(short = '1', long, overrides_with = "best", help_heading = CODING)]
    fast: bool,

    /// Count exactly and split blocks (-7 and up)
    #[arg(short = '9', long, help_heading = CODING)]
    best: bool,

    /// Use arithmetic coding of order 0, 1 (default) or 2
    #[arg(long, value_name = "ORDER", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", hide_possible_values = true, help_heading = CODING)]
    #[arg(value_parser = one_of(ORDERS))]
    arithmetic: Option<Order>,

    /// Array element size: auto (default), off, 2, 4 or 8
    #[arg(long, value_name = "WIDTH", hide_possible_values = true, help_heading = CODING)]
    #[arg(value_parser = one_of(PLANES))]
    planes: Option<Planes>,

    /// Use a table from --train, in both directions
    #[arg(long, conflicts_with_all = ["arithmetic", "train"], help_heading = CODING)]
    pub table: Option<PathBuf>,

    /// Format revision: 2 (default), or 1 for huff 0.1
    #[arg(long, value_name = "N", hide_possible_values = true, help_heading = CODING)]
    #[arg(value_parser = one_of([Revision::First, Revision::Second]))]
    revision: Option<Revision>,

    /// Pass on each line as soon as it is read
    #[arg(long, help_heading = CODING)]
    pub line_buffered: bool,

    /// Use N threads; 0 (default) is one for each core
    #[arg(short = 'T', long, value_name = "N", help_heading = CODING)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=MAX_THREADS))]
    threads: Option<u16>,

    /// Use these kernels instead of the fastest
    #[arg(long, value_name = "NAME", value_parser = one_of(Backend::available()))]
    #[arg(hide_possible_values = true, help_heading = CODING)]
    backend: Option<Backend>,

    #[command(flatten)]
    shape: ShapeHint,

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

    /// See [`argv::stray_order`].
    #[arg(skip)]
    pub stray_order: Option<String>,
}

/// Parses the library's names for `values`, and offers them in completions and in errors.
fn one_of<T>(values: impl IntoIterator<Item = T>) -> impl TypedValueParser<Value = T>
where
    T: Clone + Display + FromStr<Err: std::error::Error + Send + Sync> + Send + Sync + 'static,
{
    let names = values.into_iter().map(|value| value.to_string());
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

impl Args {
    /// The error may also be the text that `--help` or `--version` asks for.
    pub fn from_command_line() -> Result<Self, clap::Error> {
        let mut words: Vec<_> = std::env::args_os().collect();
        argv::join_levels(&mut words, &Self::command());
        Ok(Self { stray_order: argv::stray_order(&words), ..Self::try_parse_from(words)? })
    }

    /// Whether the inputs are compressed.
    pub fn reads_coded(&self) -> bool {
        self.decompress || self.test || self.list
    }

    /// Whether a shape is given for a revision that has no use for one.
    pub fn ignores_shape(&self) -> bool {
        !self.reads_coded() && self.shape.get().is_some() && self.revision == Some(Revision::First)
    }

    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    pub fn threads(&self) -> NonZeroUsize {
        threads::count(self.threads.and_then(|threads| NonZeroUsize::new(threads.into())))
    }

    pub fn encoder_options(&self, table: Option<&TrainedTable>) -> EncoderOptions {
        let options = EncoderOptions::new()
            .method(self.arithmetic.map_or(Method::Huffman, Method::Arithmetic))
            .planes(self.planes.unwrap_or_default())
            .revision(self.revision.unwrap_or_default())
            .level(if self.best { Level::Best } else { Level::Default })
            .backend(self.backend.unwrap_or_default())
            .index(true)
            // A stream that an error cut short must not get an end mark.
            .finish_on_drop(false);
        let options = self.shape.get().into_iter().fold(options, EncoderOptions::shape);
        table.cloned().into_iter().fold(options, EncoderOptions::table)
    }

    pub fn decoder_options(&self, table: Option<&TrainedTable>) -> DecoderOptions {
        let options =
            DecoderOptions::new().backend(self.backend.unwrap_or_default()).zero_padding(true);
        table.cloned().into_iter().fold(options, DecoderOptions::table)
    }
}
