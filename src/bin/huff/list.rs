//! `--list`: what compressed files hold, from their framing alone.

use std::io::Write;
use std::path::Path;

use huffstream::{DecoderOptions, SeekableReader, StreamInfo};

use crate::args::Args;
use crate::input::Input;
use crate::output::Output;
use crate::report::{Blame, Failure, Reporter, Result, Verbosity, percent};
use crate::staged::Durability;
use crate::walk::{self, Filter};

const HEADING: [&str; 6] = ["compressed", "uncompressed", "ratio", "streams", "method", "name"];

pub fn run(args: &Args, reporter: &Reporter) -> Result<()> {
    let mut output = Output::stdout()?;
    if output.may_reach_screen() {
        reporter.make_way_for_output();
    }
    let with_summary = args.verbosity() != Verbosity::Quiet;
    let (mut all, mut listed) = (Vec::new(), 0);
    for path in walk::inputs(&args.files, args.recursive, Filter::Compressed, reporter) {
        let options = args.decoder_options(None);
        let described = path.and_then(|path| describe(&path, options, &output, reporter));
        let Some((name, streams)) = reporter.check(described) else { continue };
        if listed == 0 && with_summary {
            print(&row(HEADING), &mut output, reporter)?;
        }
        print(&streams_row(&streams, &name), &mut output, reporter)?;
        all.extend(streams);
        listed += 1;
    }
    if listed > 1 && with_summary {
        print(&streams_row(&all, "(total)"), &mut output, reporter)?;
    }
    output.commit(Durability::Cached, reporter)
}

fn describe(
    path: &Path,
    options: DecoderOptions,
    output: &Output,
    reporter: &Reporter,
) -> Result<(String, Vec<StreamInfo>)> {
    let input = Input::open(path)?;
    if !input.is_seekable() {
        return Err(Failure::new(&input.name, "-l needs a file; -tv measures a stream"));
    }
    output.refuse_same_as(&input)?;
    input.announce(&reporter.progress);
    let streams =
        SeekableReader::with_options(&input.file, options).streams().blame(&input.name)?;
    Ok((input.name, streams))
}

fn streams_row(streams: &[StreamInfo], name: &str) -> String {
    // The lengths are only what the streams claim, so their sum may be anything.
    let sum = |len: fn(&StreamInfo) -> u64| streams.iter().map(len).fold(0, u64::saturating_add);
    let (coded, plain) = (sum(|stream| stream.coded_len), sum(|stream| stream.plain_len));
    let mut methods = streams.iter().map(method_name);
    let method = methods.next().filter(|first| methods.all(|other| other == *first));
    row([
        &coded.to_string(),
        &plain.to_string(),
        &percent(coded, plain),
        &streams.len().to_string(),
        method.as_deref().unwrap_or("mixed"),
        name,
    ])
}

fn method_name(stream: &StreamInfo) -> String {
    stream.table_id.map_or_else(|| stream.method.to_string(), |id| format!("table={id:08x}"))
}

fn row([coded, plain, ratio, streams, method, name]: [&str; 6]) -> String {
    format!("{coded:>13} {plain:>13} {ratio:>7} {streams:>7}  {method:<14}  {name}\n")
}

fn print(row: &str, output: &mut Output, reporter: &Reporter) -> Result<()> {
    reporter.progress.suspend(|| output.write_all(row.as_bytes())).blame(&output.name)
}
