//! `--train`: a table from sample files.

use std::io::Write;
use std::path::PathBuf;
use std::{fs, iter};

use huffstream::TrainedTable;

use crate::args::Args;
use crate::input::{CHUNK, Input, is_dash};
use crate::output::Output;
use crate::report::{Blame, Failure, Reporter, Result, name_of};
use crate::staged::Durability;
use crate::walk::{self, Filter};

/// Writes the table for all the samples, or none if one of them can't be read.
pub fn run(args: &Args, reporter: &Reporter) -> Result<()> {
    let paths = sample_paths(args, reporter)?;
    let mut output = match &args.output {
        Some(path) => Output::chosen(path, args.force, None),
        None => Output::stdout(),
    }?;
    if !args.force {
        output.refuse_terminal()?;
    }

    let mut samples = paths.iter().map(|path| {
        let sample = Input::open(path)?;
        sample.announce(&reporter.progress);
        output.refuse_same_as(&sample).map(|()| sample)
    });
    let (mut current, mut total, mut outcome) = (None, 0, Ok(()));
    let table = TrainedTable::train(iter::from_fn(|| {
        let chunk = next_chunk(&mut current, &mut samples).map_err(|e| outcome = Err(e)).ok()??;
        total += chunk.len() as u64;
        reporter.progress.advance(chunk.len());
        Some(chunk)
    }));
    outcome?;
    if total == 0 {
        return Err(Failure::new(&output.name, "the samples are empty; no table written"));
    }

    reporter.progress.turn_off();
    let name = output.name.clone();
    output.write_all(&table.to_bytes()).blame(&name)?;
    output.commit(Durability::OnDisk, reporter)?;
    reporter.detail(&name, format_args!("table {:08x} from {total} bytes", table.id()));
    Ok(())
}

/// Fails if a sample is missing, before time is spent on the others.
fn sample_paths(args: &Args, reporter: &Reporter) -> Result<Vec<PathBuf>> {
    let paths = walk::inputs(&args.files, args.recursive, Filter::Uncompressed, reporter);
    let paths = paths.into_iter().collect::<Result<Vec<_>>>()?;
    for path in paths.iter().filter(|path| !is_dash(path)) {
        fs::metadata(path).blame(&name_of(path))?;
        if walk::has_extension(path) {
            reporter.warn(&name_of(path), "ends in .huf, and coded bytes make a poor sample");
        }
    }
    Ok(paths)
}

/// The next bytes of the `current` sample, or of the first of the `rest` that has any.
fn next_chunk(
    current: &mut Option<Input>,
    rest: &mut impl Iterator<Item = Result<Input>>,
) -> Result<Option<Vec<u8>>> {
    loop {
        if let Some(sample) = current {
            let chunk = sample.read_up_to(CHUNK)?;
            if !chunk.is_empty() {
                return Ok(Some(chunk));
            }
        }
        *current = rest.next().transpose()?;
        if current.is_none() {
            return Ok(None);
        }
    }
}
