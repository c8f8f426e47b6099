//! File systems, disks and limits that misbehave. `faults.c` brings each fault about, and needs `cc`.

use std::fs::File;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use huffstream::compress;
use signal_hook::consts::SIGTERM;

use crate::support::{Folder, HUFF, LONG, Outcome, text};
use crate::unix::{run, signal, start};

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/faults.c");
    // Another run of these tests may have the library loaded, so it is replaced, not overwritten.
    let built = tempfile::NamedTempFile::new_in(folder).unwrap().into_temp_path();
    let mut cc = Command::new("cc");
    Outcome::from(cc.args(["-shared", "-fPIC", source, "-ldl", "-o"]).arg(&built).output()).ok();
    built.persist(folder.join("faults.so")).unwrap();
    folder.join("faults.so")
});

/// Each way to write the file `out.svg`, for the files of [`folder`].
const WRITING_MODES: [&str; 6] = [
    "a -o out.svg",
    "-d a.huf -o out.svg",
    "-d --recover a.huf -o out.svg",
    "-d --range 5:99 a.huf -o out.svg",
    "--train a -o out.svg",
    "--explain a --tree out.svg",
];

fn folder() -> Folder {
    Folder::with(&[("a", &text(5000)), ("a.huf", &compress(&text(5000)))])
}

fn command(folder: &Folder, fault: &str, args: &str) -> Command {
    let mut command = folder.command(args);
    command.env("LD_PRELOAD", &*LIBRARY).env("FAULT", fault);
    command
}

fn huff(folder: &Folder, fault: &str, args: &str) -> Outcome {
    command(folder, fault, args).output().into()
}

#[test]
fn an_error_at_close_fails_and_leaves_the_source_and_the_older_output() {
    let folder = folder();
    folder.write("out.svg", b"older");
    for args in WRITING_MODES.into_iter().chain(["--rm a -o out.svg"]) {
        huff(&folder, "quota-at-close", &format!("-f {args}"))
            .fails("out.svg: Disk quota exceeded");
        assert_eq!(folder.names(), ["a", "a.huf", "out.svg"]);
        assert_eq!(folder.read("out.svg"), b"older");
    }
    for args in ["-c a", "-dc a.huf", "-l a.huf", "--train a", "--explain a", "--man", "--help"] {
        let redirected = File::create(folder.path("out")).unwrap();
        Outcome::from(command(&folder, "quota-at-close", args).stdout(redirected).output())
            .fails("standard output: Disk quota exceeded");
    }
}

#[test]
fn outputs_are_written_where_renames_links_or_threads_are_missing() {
    for args in WRITING_MODES {
        let ordinary = folder();
        ordinary.huff(args).ok();
        for fault in ["plain-rename-only", "no-rename", "no-threads", "unreadable-directory"] {
            let folder = folder();
            for force in ["", "-f"] {
                huff(&folder, fault, &format!("{force} {args}")).ok();
                assert_eq!(folder.names(), ["a", "a.huf", "out.svg"]);
                assert!(folder.read("out.svg") == ordinary.read("out.svg"), "{fault}: {args}");
                folder.write("out.svg", &text(9999));
            }
        }
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_spared_without_a_no_replace_rename() {
    let folder = Folder::with(&[]);
    let (child, _) = start(&folder, &mut command(&folder, "plain-rename-only", "-o out"));
    folder.write("out", b"another's");
    Outcome::from(child.wait_with_output()).fails("out: File exists");
    assert_eq!(folder.read("out"), b"another's");
}

#[test]
fn rm_works_in_a_directory_that_cannot_be_opened() {
    let folder = Folder::with(&[("a", b"text")]);
    huff(&folder, "unreadable-directory", "--rm a").ok();
    assert_eq!((folder.names(), folder.decoded("a.huf")), (vec!["a.huf".into()], b"text".into()));
}

#[test]
fn any_thread_count_works_where_no_thread_can_start() {
    let folder = Folder::with(&[("a", &text(LONG))]);
    for threads in ["-T1", "-T8"] {
        huff(&folder, "no-threads", &format!("{threads} --rm a")).ok();
        huff(&folder, "no-threads", &format!("{threads} -d --rm a.huf")).ok();
        assert!(folder.read("a") == text(LONG));
    }
}

#[test]
fn a_signal_removes_the_temporary_file_where_no_thread_can_start() {
    let folder = Folder::with(&[]);
    let (mut child, _) = start(&folder, &mut command(&folder, "no-threads", "-o out"));
    let mut still_open = child.stdin.take().unwrap();
    still_open.write_all(b"text").unwrap();
    signal(&folder, &child, SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn a_limit_on_memory_lowers_the_thread_count() {
    let plain = text(LONG).repeat(16);
    let folder = Folder::with(&[("a", &plain)]);
    for limit in ["-v 1000000", "-v 100000", "-d 60000"] {
        let huff = r#""$HUFF" -T32 --rm"#;
        run(&folder, &format!("ulimit {limit}; {huff} a && {huff} -d a.huf")).ok();
        assert_eq!(folder.names(), ["a"]);
    }
    assert!(folder.read("a") == plain);
}

#[test]
fn recovery_gets_past_a_sector_that_cannot_be_read() {
    let plain = text(LONG);
    let folder = Folder::with(&[("a.huf", &compress(&plain))]);
    huff(&folder, "bad-sector", "-d a.huf").fails("a.huf: Input/output error");
    let Outcome { status, stderr, .. } = huff(&folder, "bad-sector", "-d --recover --rm a.huf");
    assert!(
        stderr.contains("..1048576 (") && stderr.contains(": 4096 coded bytes could not"),
        "{stderr}"
    );
    assert_eq!((status.code(), folder.names()), (Some(1), vec!["a".into(), "a.huf".into()]));
    assert!(folder.read("a")[1 << 20..] == plain[1 << 20..]);
}

/// What a terminal shows of `huff`, if each read takes 50 ms.
fn screen(folder: &Folder, args: &str) -> String {
    let line =
        format!("stty cols 80; LD_PRELOAD='{}' FAULT=slow-disk '{HUFF}' {args}", LIBRARY.display());
    let mut script = folder.program("script");
    Outcome::from(script.args(["-qec", &line, "/dev/null"]).env("TERM", "xterm").output()).text()
}

#[test]
fn every_slow_mode_shows_a_bar_with_the_end_of_the_name() {
    const NAME: &str = "a-model-with-a-very-long-name-00007-of-00009";
    let plain = text(LONG);
    let folder = Folder::with(&[(NAME, &plain), (&format!("{NAME}.huf"), &compress(&plain))]);
    for shard in 0..12 {
        folder.write(format!("small/{NAME}.{shard}"), b"text");
        folder.write(format!("coded/{NAME}.{shard}.huf"), &compress(b"text"));
    }
    let modes = [
        "-r small".to_owned(),
        "-rt coded".to_owned(),
        "-rl coded >/dev/null".to_owned(),
        format!("--train {NAME} -o table"),
        format!("--explain {NAME} >/dev/null"),
        format!("-d --range 1K: {NAME}.huf -o part"),
        format!("-t --recover {NAME}.huf"),
    ];
    std::thread::scope(|scope| {
        for args in &modes {
            scope.spawn(|| {
                let shown = screen(&folder, args);
                assert!(
                    shown.contains("00007-of-00009") && shown.contains("% "),
                    "{}: {shown:?}",
                    *args
                );
                assert!(!shown.contains("a-model"), "{shown:?}");
            });
        }
    });
    assert_eq!(screen(&folder, &format!("-qf {NAME}")), "");
}
