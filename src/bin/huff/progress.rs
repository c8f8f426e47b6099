//! A progress bar that appears once the work has proved long.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::input::Input;

const DELAY: Duration = Duration::from_millis(500);

const KNOWN_LEN: &str = "{msg:20!} [{wide_bar}] {percent:>3}% {bytes_per_sec:>12} {eta:>3}";
const UNKNOWN_LEN: &str = "{msg:20!} {bytes:>10} {bytes_per_sec:>12}";

/// Reads an input and counts its bytes. The bar is on standard error, only if that is a terminal,
/// and is wiped when this is dropped.
pub struct Metered<'a> {
    input: &'a Input,
    total: u64,
    /// When the bar is to appear, if ever.
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl<'a> Metered<'a> {
    pub fn new(input: &'a Input, show_progress: bool) -> Self {
        Self { input, total: 0, due: show_progress.then(|| Instant::now() + DELAY), bar: None }
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, template) = match &self.input.regular {
            Some(metadata) => (ProgressBar::new(metadata.len()), KNOWN_LEN),
            None => (ProgressBar::no_length(), UNKNOWN_LEN),
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        let bar = bar
            .with_style(style.progress_chars("=> "))
            .with_message(self.input.name.clone())
            .with_position(self.total)
            .with_finish(ProgressFinish::AndClear);
        // The bytes so far would otherwise count as having taken no time.
        bar.reset_eta();
        bar
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = crate::input::read_some(&mut &self.input.file, buffer)?;
        self.total += len as u64;
        if self.due.take_if(|due| Instant::now() >= *due).is_some() {
            self.bar = Some(self.new_bar());
        }
        if let Some(bar) = &self.bar {
            bar.set_position(self.total);
        }
        Ok(len)
    }
}
