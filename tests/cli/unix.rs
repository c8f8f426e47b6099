//! No lost data where there are permissions, links, signals, FIFOs and devices.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::{Duration, Instant};

use huffstream::{Error, compress, decompress};
use signal_hook::consts::{SIGINT, SIGKILL, SIGTERM};

use crate::support::{Folder, HUFF, LONG, Outcome, PATIENCE, text};

const ENDLESS: u64 = 1 << 37;

/// A shell that runs `script` with the command's path in `$HUFF`.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = folder.program("bash");
    command.args(["-c", script]).env("HUFF", HUFF);
    command
}

pub fn run(folder: &Folder, script: &str) -> Outcome {
    shell(folder, script).output().into()
}

pub fn mode(path: PathBuf) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o7777
}

pub fn signal(folder: &Folder, child: &Child, signal: i32) {
    run(folder, &format!("kill -{signal} {}", child.id())).ok();
}

/// Starts `command`, and returns once it has made its temporary file.
pub fn start(folder: &Folder, command: &mut Command) -> (Child, PathBuf) {
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let started = Instant::now();
    loop {
        if let Some(name) = folder.names().iter().find(|name| name.starts_with(".huff-")) {
            return (child, folder.path(name));
        }
        if started.elapsed() > PATIENCE || child.try_wait().unwrap().is_some() {
            child.kill().unwrap();
            panic!("no temporary file: {:?}", child.wait_with_output());
        }
        thread::sleep(Duration::from_millis(1));
    }
}

/// A folder whose file `a` takes no space, and far longer to compress than any test lasts.
fn folder_with_endless_file() -> Folder {
    let folder = Folder::with(&[("a.huf", b"older")]);
    File::create(folder.path("a")).unwrap().set_len(ENDLESS).unwrap();
    folder
}

#[test]
fn the_output_has_its_name_only_once_it_is_complete() {
    let folder = Folder::with(&[("out", b"older")]);
    let (mut child, _) = start(&folder, &mut folder.command("-f -o out"));
    child.stdin.as_ref().unwrap().write_all(&text(LONG)).unwrap();
    assert_eq!(folder.read("out"), b"older");
    drop(child.stdin.take());
    Outcome::from(child.wait_with_output()).ok();
    assert_eq!(folder.names(), ["out"]);
    assert!(folder.decoded("out") == text(LONG));
}

#[test]
fn a_file_that_appears_meanwhile_is_not_overwritten() {
    let folder = Folder::with(&[]);
    let (child, _) = start(&folder, &mut folder.command("-o out"));
    folder.write("out", b"another's");
    Outcome::from(child.wait_with_output()).fails("out: File exists");
    assert_eq!((folder.names(), folder.read("out")), (vec!["out".into()], b"another's".into()));
}

#[test]
fn the_output_takes_the_permissions_but_not_setuid() {
    for (source, expected) in [(0o600, 0o600), (0o444, 0o444), (0o664, 0o664), (0o4750, 0o750)] {
        let folder = Folder::with(&[("a", b"text")]);
        fs::set_permissions(folder.path("a"), Permissions::from_mode(source)).unwrap();
        run(&folder, r#"umask 027; "$HUFF" a && "$HUFF" -d a.huf -o b && cat a | "$HUFF" -o c"#)
            .ok();
        let modes = ["a.huf", "b", "c"].map(|name| mode(folder.path(name)));
        assert_eq!(modes, [expected, expected, 0o640]);
    }
}

#[test]
fn the_output_is_no_more_readable_than_the_source_on_the_way() {
    let folder = folder_with_endless_file();
    fs::set_permissions(folder.path("a"), Permissions::from_mode(0o640)).unwrap();
    let (mut child, temporary) =
        start(&folder, &mut shell(&folder, r#"umask 0; exec "$HUFF" -f a"#));
    signal(&folder, &child, SIGKILL);
    child.wait().unwrap();
    assert_eq!(mode(temporary), 0o600);
}

#[test]
fn ctrl_c_and_sigterm_leave_the_source_the_older_output_and_no_partial_file() {
    // A background job ignores SIGINT and so would its children, unless it has a handler.
    signal_hook::flag::register_conditional_default(SIGINT, Arc::new(AtomicBool::new(true)))
        .unwrap();
    for number in [SIGINT, SIGTERM] {
        let folder = folder_with_endless_file();
        let (child, _) = start(&folder, &mut folder.command("-f --rm a"));
        signal(&folder, &child, number);
        let outcome = Outcome::from(child.wait_with_output());
        assert_eq!((outcome.status.signal(), &*outcome.stderr), (Some(number), ""));
        assert_eq!(folder.names(), ["a", "a.huf"]);
        assert_eq!(fs::metadata(folder.path("a")).unwrap().len(), ENDLESS);
        assert_eq!(folder.read("a.huf"), b"older");
    }
}

#[test]
fn input_that_ends_with_the_signal_does_not_pass_for_complete() {
    let folder = Folder::with(&[("out", b"older")]);
    let (child, _) = start(&folder, &mut folder.command("-f -o out"));
    signal(&folder, &child, SIGTERM);
    assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(SIGTERM));
    assert_eq!((folder.names(), folder.read("out")), (vec!["out".into()], b"older".into()));
}

#[test]
fn an_ignored_hangup_stays_ignored() {
    let folder = Folder::with(&[]);
    let (child, _) = start(&folder, &mut shell(&folder, r#"trap "" HUP; exec "$HUFF" -o out"#));
    signal(&folder, &child, signal_hook::consts::SIGHUP);
    Outcome::from(child.wait_with_output()).ok();
    assert_eq!(folder.decoded("out"), b"");
}

/// A limit on the size of files fails a write half way, as a full disk does.
#[test]
fn a_full_disk_leaves_the_source_the_older_output_and_no_partial_file() {
    let (plain, coded) = (text(LONG), compress(&text(LONG)));
    let folder = Folder::with(&[("a", &plain), ("a.huf", &coded)]);
    for threads in 1..=2 {
        let huff = format!(r#"ulimit -f 300; "$HUFF" -T{threads} -f --rm"#);
        run(&folder, &format!("{huff} --best a")).fails("a.huf: File too large");
        run(&folder, &format!("{huff} -d a.huf")).fails("a: File too large");
    }
    assert_eq!(folder.names(), ["a", "a.huf"]);
    assert!(folder.read("a") == plain && folder.read("a.huf") == coded);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_reported() {
    let folder = Folder::with(&[("a", b"text")]);
    for args in ["--rm -c a", "--explain a"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        Outcome::from(folder.command(args).stdout(full).output())
            .fails("standard output: No space left on device");
    }
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn a_read_that_fails_half_way_never_yields_a_stream_that_verifies() {
    let folder = Folder::with(&[("next", b"more")]);
    let fail_reading = |args: &str| {
        let (mut sender, receiver) = UnixStream::pair().unwrap();
        sender.write_all(&text(2000)).unwrap();
        receiver.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
        Outcome::from(folder.command(args).stdin(OwnedFd::from(receiver)).output())
            .fails("standard input: ")
    };
    for args in ["-T1", "-T2", "--arithmetic", "--line-buffered"] {
        assert!(matches!(decompress(&fail_reading(args)), Err(Error::Truncated { .. })), "{args}");
    }
    assert!(decompress(&fail_reading("-c - next")).is_err());
    fail_reading("-o out");
    assert_eq!(folder.names(), ["next"]);
}

#[test]
fn rm_spares_a_source_that_changed_meanwhile() {
    let folder = folder_with_endless_file();
    let (child, _) = start(&folder, &mut folder.command("-f --rm a"));
    folder.write("a", b"written meanwhile");
    Outcome::from(child.wait_with_output()).fails("a: changed while it was read; not removed");
    assert_eq!(folder.read("a"), b"written meanwhile");
}

#[test]
fn a_symbolic_link_to_the_input_is_refused_even_with_f() {
    let folder = Folder::with(&[("a", b"text")]);
    symlink("a", folder.path("a.huf")).unwrap();
    folder.huff("-f a").fails("a: is the same file as a.huf");
    folder.huff("-f a -o a.huf").fails("a: is the same file as a.huf");
    folder.huff("-f a.huf -o a").fails("a.huf: is the same file as a");
    assert_eq!(folder.read("a"), b"text");
}

#[test]
fn links_are_followed_only_where_the_user_named_them() {
    let folder = Folder::with(&[("d/a", b"text"), ("target", b"older")]);
    symlink("../target", folder.path("d/a.huf")).unwrap();
    symlink("../target", folder.path("d/link")).unwrap();
    folder.huff("-qrf --rm d").ok();
    assert_eq!(folder.names(), ["d/a.huf", "d/link", "target"]);
    assert_eq!(folder.read("target"), b"older");

    folder.huff("-df d/a.huf -o d/link").ok();
    assert!(folder.path("d/link").is_symlink());
    assert_eq!(folder.read("target"), b"text");
}

#[test]
fn fifos_and_dev_null_are_written_to_and_never_replaced() {
    let folder = Folder::with(&[("a", b"text")]);
    let kept = "huff: a: not removed, because the output is not a file of its own";
    run(&folder, "mkfifo fifo").ok();
    for force in ["", "-f"] {
        let fifo = folder.path("fifo");
        let reader = thread::spawn(move || fs::read(fifo).unwrap());
        folder.huff(&format!("{force} --rm a -o fifo")).says(kept);
        assert!(fs::metadata(folder.path("fifo")).unwrap().file_type().is_fifo());
        assert_eq!(reader.join().unwrap(), compress(b"text"));
    }
    // Only a command that has spared the FIFO is trusted with the real device.
    folder.huff("--rm a -o /dev/null").says(kept);
    assert!(fs::metadata("/dev/null").unwrap().file_type().is_char_device());
    assert_eq!(folder.names(), ["a", "fifo"]);
}

#[test]
fn process_substitution_and_fifos_work_as_input() {
    let folder = Folder::with(&[("a", &text(LONG))]);
    assert!(run(&folder, r#""$HUFF" -d <("$HUFF" --rm <(cat a))"#).ok() == text(LONG));
    run(&folder, r#"mkfifo fifo; cat a > fifo & "$HUFF" --rm fifo"#)
        .says("huff: fifo: not removed, because it is not a regular file");
    assert_eq!(folder.names(), ["a", "fifo", "fifo.huf"]);
    assert!(folder.decoded("fifo.huf") == text(LONG));
}

/// Some other systems refuse such names.
#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_utf8() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let [plain, coded] = [&b"caf\xe9\n"[..], b"caf\xe9\n.huf"].map(OsStr::from_bytes);
    let folder = Folder::with(&[]);
    let huff = |args, name| Outcome::from(folder.command(args).arg(name).output());
    folder.write(plain, b"text");
    huff("--rm", plain).ok();
    huff("", plain).fails(r"caf\xe9\n: No such file or directory");
    huff("-d", coded).ok();
    assert_eq!(folder.read(plain), b"text");
}

/// Elsewhere `tar` is not GNU's, and its `-I` means something else.
#[test]
#[cfg(target_os = "linux")]
fn tar_uses_it_in_both_directions() {
    let folder = Folder::with(&[("d/a", &text(LONG))]);
    run(&folder, r#"tar -I "'$HUFF' --best" -cf d.tar.huf d && rm -r d"#).ok();
    assert!(folder.read("d.tar.huf").len() < LONG * 2 / 3);
    run(&folder, r#"tar -I "'$HUFF' --best" -xf d.tar.huf"#).ok();
    assert!(folder.read("d/a") == text(LONG));
}
