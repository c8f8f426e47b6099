//! A progress bar that appears once the work has proved long.

use std::fs::Metadata;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::input::{Input, read_some};

const DELAY: Duration = Duration::from_millis(500);

const KNOWN_LEN: &str = "{msg:20!} [{wide_bar}] {percent:>3}% {bytes_per_sec:>12} {eta:>3}";
const UNKNOWN_LEN: &str = "{msg:20!} {bytes:>10} {bytes_per_sec:>12}";

/// Reads an input and counts its bytes. The bar is on standard error, only if that is a terminal,
/// and is wiped when this is dropped.
pub struct Metered<'a> {
    input: &'a Input,
    /// It counts from the start, while still hidden, so that the first speed shown is a true one.
    bar: ProgressBar,
    /// When the bar is to appear, if ever.
    due: Option<Instant>,
}

impl<'a> Metered<'a> {
    pub fn new(input: &'a Input, show_progress: bool) -> Self {
        let len = input.regular.as_ref().map(Metadata::len);
        let bar = ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
            .with_message(input.name.clone())
            .with_finish(ProgressFinish::AndClear);
        Self { input, bar, due: show_progress.then(|| Instant::now() + DELAY) }
    }

    pub fn total(&self) -> u64 {
        self.bar.position()
    }

    fn show(&self) {
        let template = if self.input.regular.is_some() { KNOWN_LEN } else { UNKNOWN_LEN };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        self.bar.set_style(style.progress_chars("=> "));
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = read_some(&mut &self.input.file, buffer)?;
        if self.due.take_if(|due| Instant::now() >= *due).is_some() {
            self.show();
        }
        self.bar.inc(len as u64);
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_speed_shown_counts_the_time_before_the_bar() {
        let input = Input::open(&std::env::current_exe().unwrap()).unwrap();
        let (mut source, mut buffer) = (Metered::new(&input, true), [0; 1000]);
        source.read_exact(&mut buffer).unwrap();
        std::thread::sleep(DELAY);
        source.read_exact(&mut buffer).unwrap();
        assert_eq!((source.due, source.total()), (None, 2000));
        // A busy machine only lowers the speed.
        assert!(source.bar.per_sec() < 5.0 * 2000.0 / DELAY.as_secs_f64());
    }
}
