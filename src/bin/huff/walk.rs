//! From the arguments to the files to work on.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::args::Args;
use crate::report::{Blame, Result, name_of};

pub const EXTENSION: &str = "huf";

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// The named files, `-` if there are none, and under `-r` the regular files in named directories
/// that are `wanted`. Links in directories are passed over.
///
/// The list is complete before any output exists, so no output is taken for an input.
pub fn inputs(args: &Args, wanted: impl Fn(&Path) -> bool) -> Vec<Result<PathBuf>> {
    if args.files.is_empty() {
        return vec![Ok("-".into())];
    }
    let mut found = Vec::new();
    for named in &args.files {
        if !args.recursive || !named.is_dir() {
            found.push(Ok(named.clone()));
            continue;
        }
        for entry in WalkDir::new(named).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_file() && wanted(entry.path()) => {
                    found.push(Ok(entry.into_path()));
                }
                Ok(_) => {}
                Err(error) => {
                    let name = name_of(error.path().unwrap_or(named));
                    let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                    found.push(Err(cause).blame(&name));
                }
            }
        }
    }
    found
}
