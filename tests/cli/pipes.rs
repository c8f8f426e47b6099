//! Live data.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use huffstream::HuffmanWriter;

use crate::support::{Folder, LONG, Outcome, PATIENCE, text};

#[test]
fn each_line_comes_out_of_a_live_pipe_before_the_next_goes_in() {
    let folder = Folder::with(&[]);
    for args in ["--line-buffered", "--line-buffered --arithmetic=2"] {
        let mut encoder = folder.command(args).stdin(Stdio::piped()).spawn().unwrap();
        let coded = encoder.stdout.take().unwrap();
        let mut decoder = folder.command("-d").stdin(coded).spawn().unwrap();
        let mut log = encoder.stdin.take().unwrap();
        let screen = BufReader::new(decoder.stdout.take().unwrap());
        let (sender, shown) = mpsc::channel();
        thread::spawn(move || screen.lines().try_for_each(|line| sender.send(line.unwrap())));

        for line in ["first", "", &"long ".repeat(60_000), "after a long one"] {
            writeln!(log, "{line}").unwrap();
            assert!(shown.recv_timeout(PATIENCE).unwrap() == line);
        }
        write!(log, "no line end").unwrap();
        drop(log);
        assert_eq!(shown.recv_timeout(PATIENCE).unwrap(), "no line end");
        Outcome::from(encoder.wait_with_output()).ok();
        Outcome::from(decoder.wait_with_output()).ok();
    }
}

#[test]
fn line_buffered_bytes_do_not_depend_on_how_the_input_arrives() {
    let plain = text(140_000);
    let mut writer = HuffmanWriter::new(Vec::new());
    for line in plain.split_inclusive(|&byte| byte == b'\n') {
        writer.write_all(line).unwrap();
        writer.flush().unwrap();
    }
    let expected = writer.finish().unwrap();
    let folder = Folder::with(&[("a", &plain)]);
    assert!(folder.huff("--line-buffered -c a").ok() == expected);
    assert!(folder.pipe("--line-buffered", &plain).ok() == expected);
}

#[test]
fn long_work_draws_no_progress_bar_where_there_is_no_terminal() {
    let folder = Folder::with(&[]);
    let child = folder.command("-o out").stdin(Stdio::piped()).spawn().unwrap();
    for _ in 0..2 {
        // More than a pipe holds, so the command is at work before the pause begins.
        child.stdin.as_ref().unwrap().write_all(&text(LONG)).unwrap();
        thread::sleep(Duration::from_millis(600));
    }
    Outcome::from(child.wait_with_output()).ok();
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("a", &text(1000)), ("a.huf", &huffstream::compress(b"text"))]);
    for args in ["-c a a", "-dc a.huf", "-l a.huf", "--explain a", "--man", "--completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        // Another test's child may hold the reading end for a moment, between fork and exec.
        while (&writer).write(b"?").is_ok() {}
        let outcome = Outcome::from(folder.command(args).stdout(writer).output());
        assert_eq!(outcome.stderr, "", "{args}");
        assert!(!outcome.status.success(), "{args}");
        #[cfg(unix)]
        assert_eq!(
            std::os::unix::process::ExitStatusExt::signal(&outcome.status),
            Some(signal_hook::consts::SIGPIPE)
        );
    }
}
