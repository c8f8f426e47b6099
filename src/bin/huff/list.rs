//! `--list`: what compressed files hold, from their framing alone.

use std::path::Path;

use huffstream::{Method, SeekableReader, StreamInfo};

use crate::args::Args;
use crate::input::Input;
use crate::report::{Blame, Failure, Reporter, Result, Verbosity, percent};
use crate::walk;

pub fn run(args: &Args, reporter: &Reporter) -> Result<()> {
    let (mut all, mut listed) = (Vec::new(), 0);
    for path in walk::inputs(args, walk::has_extension) {
        let Some((name, streams)) = reporter.check(path.and_then(|path| describe(&path))) else {
            continue;
        };
        if listed == 0 && args.verbosity() != Verbosity::Quiet {
            print_row(["compressed", "uncompressed", "ratio", "streams", "method", "name"])?;
        }
        print_streams(&streams, &name)?;
        all.extend(streams);
        listed += 1;
    }
    if listed > 1 && args.verbosity() != Verbosity::Quiet {
        print_streams(&all, "(total)")?;
    }
    Ok(())
}

fn describe(path: &Path) -> Result<(String, Vec<StreamInfo>)> {
    let input = Input::open(path)?;
    if !input.is_seekable() {
        return Err(Failure::new(&input.name, "-l needs a file; -tv measures a stream"));
    }
    let streams = SeekableReader::new(&input.file).streams().blame(&input.name)?;
    Ok((input.name, streams))
}

fn print_streams(streams: &[StreamInfo], name: &str) -> Result<()> {
    // The lengths are only what the streams claim, so their sum may be anything.
    let sum = |len: fn(&StreamInfo) -> u64| streams.iter().map(len).fold(0, u64::saturating_add);
    let (coded, plain) = (sum(|stream| stream.coded_len), sum(|stream| stream.plain_len));
    let mut methods = streams.iter().map(method_name);
    let method = methods.next().filter(|first| methods.all(|other| other == *first));
    print_row([
        &coded.to_string(),
        &plain.to_string(),
        &percent(coded, plain),
        &streams.len().to_string(),
        method.as_deref().unwrap_or("mixed"),
        name,
    ])
}

fn method_name(stream: &StreamInfo) -> String {
    match (stream.method, stream.table_id) {
        (Method::Arithmetic(order), _) => format!("arithmetic={}", order as u8),
        (_, Some(id)) => format!("table={id:08x}"),
        (_, None) => "huffman".to_owned(),
    }
}

fn print_row([coded, plain, ratio, streams, method, name]: [&str; 6]) -> Result<()> {
    crate::print(|out| {
        writeln!(out, "{coded:>13} {plain:>13} {ratio:>7} {streams:>7}  {method:<14}  {name}")
    })
}
