//! One progress bar for all inputs, which appears once the work has proved long.

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use unicode_width::UnicodeWidthStr;

/// Shorter work would only make the bar flicker.
const DELAY: Duration = Duration::from_millis(500);

/// In columns. It leaves a bar of 26 on a screen of 80.
const NAME_WIDTH: usize = 28;

const KNOWN_LEN: &str = "{msg} [{wide_bar}] {percent:>3}% {bytes_per_sec:>12} {eta:>3}";
const UNKNOWN_LEN: &str = "{msg} {bytes:>10} {bytes_per_sec:>12}";

/// The bar is on standard error, only if that is a terminal, and is wiped when this is dropped.
#[derive(Debug)]
pub struct Progress {
    /// It counts from the start, while still hidden, so that the first speed shown is a true one.
    bar: ProgressBar,
    state: Cell<State>,
    /// Whether there is a single input, whose size is thus the bar's length.
    single_input: Cell<bool>,
    /// The part of the bar that belongs to the current input, as its start and its length.
    share: Cell<(u64, Option<u64>)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Off,
    DueAt(Instant),
    Shown,
}

impl Progress {
    pub fn new(wanted: bool) -> Self {
        let on = wanted && io::stderr().is_terminal();
        Self {
            bar: ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
                .with_finish(ProgressFinish::AndClear),
            state: Cell::new(if on { State::DueAt(Instant::now() + DELAY) } else { State::Off }),
            single_input: Cell::new(true),
            share: Cell::default(),
        }
    }

    pub fn is_on(&self) -> bool {
        self.state.get() != State::Off
    }

    /// Wipes the bar for good.
    pub fn turn_off(&self) {
        self.state.set(State::Off);
        self.bar.finish_and_clear();
    }

    /// Announces several inputs, by their sizes where known.
    pub fn expect(&self, sizes: impl Iterator<Item = Option<u64>>) {
        self.single_input.set(false);
        if self.is_on() {
            self.set_length({ sizes }.try_fold(0, |sum: u64, size| sum.checked_add(size?)));
        }
    }

    /// Goes on to the next input. The one before counts as done, however much of it was read.
    pub fn begin(&self, name: &str, size: Option<u64>) {
        if !self.is_on() {
            return;
        }
        let start = match self.share.get() {
            (start, Some(len)) => start.saturating_add(len),
            (_, None) => self.bar.position(),
        };
        self.share.set((start, size));
        if self.single_input.get() {
            self.set_length(size);
        }
        self.bar.set_position(start);
        self.bar.set_message(fit(name));
        self.advance(0);
    }

    /// Says that the work on the current input is `len` bytes, and not its size.
    pub fn resize_input(&self, len: u64) {
        let (start, size) = self.share.get();
        self.share.set((start, Some(len)));
        let others = self.bar.length().zip(size).map(|(all, size)| all.saturating_sub(size));
        self.set_length(others.map(|others| others.saturating_add(len)));
    }

    pub fn advance(&self, len: usize) {
        match self.state.get() {
            State::Off => return,
            State::DueAt(due) if Instant::now() >= due => self.show(),
            _ => {}
        }
        self.bar.inc(len as u64);
    }

    /// Takes the bar off the screen while `print` writes to it.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.state.get() == State::Shown { self.bar.suspend(print) } else { print() }
    }

    fn set_length(&self, len: Option<u64>) {
        match len {
            Some(len) => self.bar.set_length(len),
            None => self.bar.unset_length(),
        }
    }

    fn show(&self) {
        let template = if self.bar.length().is_some() { KNOWN_LEN } else { UNKNOWN_LEN };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        self.bar.set_style(style.progress_chars("=> "));
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
        self.bar.tick();
        self.state.set(State::Shown);
    }
}

/// `name` in exactly [`NAME_WIDTH`] columns. A long one keeps its end, where shards differ.
fn fit(name: &str) -> String {
    let mut text = name.to_owned();
    if name.width() > NAME_WIDTH {
        let tails = name.char_indices().rev().map(|(at, _)| &name[at..]);
        let tail = tails.take_while(|tail| tail.width() < NAME_WIDTH).last();
        text = format!("…{}", tail.unwrap_or_default());
    }
    let padding = " ".repeat(NAME_WIDTH.saturating_sub(text.width()));
    text + &padding
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_speed_shown_counts_the_time_before_the_bar() {
        let progress = Progress::new(false);
        progress.state.set(State::DueAt(Instant::now() + DELAY));
        progress.advance(1000);
        std::thread::sleep(DELAY);
        progress.advance(1000);
        assert!(progress.state.get() == State::Shown);
        // A busy machine only lowers the speed.
        assert!(progress.bar.per_sec() < 5.0 * 2000.0 / DELAY.as_secs_f64());
    }
}
