//! Trained tables as files: `--train` and `--table`.

use std::io::{Read, Write};
use std::path::Path;

use huffstream::TrainedTable;

use crate::args::Args;
use crate::coding::CHUNK;
use crate::input::Input;
use crate::output::Output;
use crate::report::{Blame, Failure, Reporter, Result};
use crate::walk;

/// Far more than any table takes, so that naming a huge file by mistake costs nothing.
const MAX_TABLE_LEN: u64 = 4 << 10;

pub struct TableFile {
    pub table: TrainedTable,
    /// Kept so that no output replaces it and `--rm` spares it.
    pub source: Input,
}

impl TableFile {
    pub fn load(path: &Path) -> Result<Self> {
        let source = Input::open(path)?;
        let bytes = read_up_to(&source, MAX_TABLE_LEN)?;
        let table = TrainedTable::from_bytes(&bytes).map_err(|e| Failure::new(&source.name, e))?;
        Ok(Self { table, source })
    }
}

/// Writes the table for all the samples, or none if one of them can't be read.
pub fn train(args: &Args, reporter: &Reporter) -> Result<()> {
    let paths = walk::inputs(args, |_| true);
    let mut output = match &args.output {
        Some(path) => Output::chosen(path, args.force, None),
        None => Output::stdout(args.force),
    }?;
    output.refuse_terminal()?;

    let mut samples = paths.into_iter().map(|path| {
        let sample = Input::open(&path?)?;
        output.refuse_same_as(&sample).map(|()| sample)
    });
    let (mut current, mut total, mut outcome) = (None, 0, Ok(()));
    let table = TrainedTable::train(std::iter::from_fn(|| {
        let chunk = next_chunk(&mut current, &mut samples).map_err(|e| outcome = Err(e)).ok()??;
        total += chunk.len() as u64;
        Some(chunk)
    }));
    outcome?;
    if total == 0 {
        return Err(Failure::new(&output.name, "the samples are empty; no table written"));
    }

    let name = output.name.clone();
    output.write_all(&table.to_bytes()).blame(&name)?;
    output.commit(true)?;
    reporter.detail(&name, format_args!("table {:08x} from {total} bytes", table.id()));
    Ok(())
}

/// The next bytes of the `current` sample, or of the first of the `rest` that has any.
fn next_chunk(
    current: &mut Option<Input>,
    rest: &mut impl Iterator<Item = Result<Input>>,
) -> Result<Option<Vec<u8>>> {
    loop {
        if let Some(sample) = current {
            let chunk = read_up_to(sample, CHUNK as u64)?;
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

fn read_up_to(input: &Input, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    (&input.file).take(len).read_to_end(&mut bytes).blame(&input.name)?;
    Ok(bytes)
}
