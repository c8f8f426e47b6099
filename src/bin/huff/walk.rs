//! From the names on the command line to the files to work on.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::input::is_dash;
use crate::report::{Blame, Failure, Reporter, Result, name_of};

pub const EXTENSION: &str = "huf";

pub fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// Which of a directory's regular files to take.
#[derive(Clone, Copy)]
pub enum Filter {
    All,
    Compressed,
    Uncompressed,
}

/// The `named` files, or `-` if there are none. If `recursive`, a named directory stands for its
/// files that pass the `filter`, and every other entry gets a warning.
///
/// The list is complete before any output exists, so no output is taken for an input.
pub fn inputs(
    named: &[PathBuf],
    recursive: bool,
    filter: Filter,
    reporter: &Reporter,
) -> Vec<Result<PathBuf>> {
    if named.is_empty() {
        return vec![Ok("-".into())];
    }
    let mut found = Vec::new();
    for path in named {
        if is_dash(path) || !path.is_dir() {
            found.push(Ok(path.clone()));
        } else if recursive {
            found.extend(files_in(path, filter, reporter));
        } else {
            found.push(Err(Failure::new(&name_of(path), "is a directory; -r takes its files")));
        }
    }
    if found.len() > 1 {
        reporter.progress.expect(found.iter().flatten().map(|path| known_size(path)));
    }
    found
}

fn files_in(directory: &Path, filter: Filter, reporter: &Reporter) -> Vec<Result<PathBuf>> {
    let mut found = Vec::new();
    for entry in WalkDir::new(directory).min_depth(1).sort_by_file_name() {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => match reason_to_skip(&entry, filter) {
                Some(why) => reporter.warn(&name_of(entry.path()), format_args!("{why}; skipped")),
                None => found.push(Ok(entry.into_path())),
            },
            Err(error) => {
                let name = name_of(error.path().unwrap_or(directory));
                let cause = error.into_io_error().unwrap_or(io::ErrorKind::Other.into());
                found.push(Err(cause).blame(&name));
            }
        }
    }
    if found.is_empty() {
        reporter.warn(&name_of(directory), "no file matched");
    }
    found
}

fn reason_to_skip(entry: &DirEntry, filter: Filter) -> Option<&'static str> {
    match (filter, has_extension(entry.path())) {
        _ if entry.file_type().is_symlink() => Some("is a symbolic link"),
        _ if !entry.file_type().is_file() => Some("is not a regular file"),
        (Filter::Compressed, false) => Some("does not end in .huf"),
        (Filter::Uncompressed, true) => Some("already ends in .huf"),
        _ => None,
    }
}

/// How many bytes reading `path` will give, if that can be known.
fn known_size(path: &Path) -> Option<u64> {
    match fs::metadata(path) {
        _ if is_dash(path) => None,
        Ok(metadata) => Some(metadata).filter(Metadata::is_file).map(|file| file.len()),
        Err(_) => Some(0),
    }
}
