//! What shell scripts and other programs hand to the command: descriptors, links, padding and holes.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use huffstream::compress;

use crate::support::{Folder, LONG, Outcome, text};
use crate::unix::{mode, run};

#[test]
fn an_open_descriptor_is_written_where_it_stands() {
    let folder = Folder::with(&[("a", b"text"), ("a.huf", &compress(b"text"))]);
    symlink("/dev/fd/3", folder.path("link.svg")).unwrap();
    for args in
        ["-f a -o", "-df a.huf -o", "-d --range 1:2 a.huf -o", "--train a -o", "--explain a --tree"]
    {
        folder.huff(&format!("-f {args} file.svg")).ok();
        let expected = [b"old\n", &folder.read("file.svg")[..], b"new\n"].concat();
        let names = ["link.svg", "/dev/fd/3"].into_iter();
        for name in names.filter(|name| name.ends_with(".svg") || args.ends_with("-o")) {
            let huff = format!(r#""$HUFF" {args} {name}"#);
            run(&folder, &format!("echo old >log; {huff} 3>>log; echo new >>log")).ok();
            assert!(folder.read("log") == expected, "{huff}");
            run(&folder, &format!("{{ echo old >&3; {huff}; echo new >&3; }} 3>log")).ok();
            assert!(folder.read("log") == expected, "{huff}");
        }
    }
    run(
        &folder,
        r#"echo old >log; for o in /dev/stdout log; do "$HUFF" -df a.huf -o $o; done >>log"#,
    )
    .ok();
    assert_eq!(folder.read("log"), b"old\ntexttext");
    run(&folder, r#""$HUFF" -df a.huf -o /dev/fd/3 3<log"#)
        .fails("/dev/fd/3: is not open for writing");
    run(&folder, r#""$HUFF" -f a -o /dev/fd/3 3>>a"#).fails("a: is the same file as /dev/fd/3");
}

#[test]
fn a_link_that_o_names_leads_to_a_target_that_is_yet_to_be_made() {
    let folder = Folder::with(&[("a", b"text")]);
    symlink("target", folder.path("link")).unwrap();
    symlink("loop", folder.path("loop")).unwrap();
    folder.huff("a -o link").ok();
    assert!(folder.path("link").is_symlink() && folder.decoded("target") == b"text");
    folder.huff("-f a -o loop").fails("loop: Too many levels of symbolic links");
}

#[test]
fn r_warns_of_each_entry_that_it_skips_and_when_none_is_left() {
    let folder = Folder::with(&[("junk", b"junk")]);
    run(&folder, "mkdir s; ln -s ../junk s/m.huf; mkfifo s/p.huf").ok();
    let warnings = "huff: s/m.huf: is a symbolic link; skipped\n\
                    huff: s/p.huf: is not a regular file; skipped\n\
                    huff: s: no file matched";
    for mode in ["", "-c", "-d", "-t", "-l"] {
        folder.huff(&format!("{mode} -r s")).says(warnings);
    }
    assert!(folder.huff("--train -r s -o table").stderr.starts_with(warnings));
    assert_eq!(folder.names(), ["junk", "s/m.huf", "s/p.huf"]);
}

#[test]
fn overwriting_with_no_source_file_keeps_the_mode() {
    let folder = Folder::with(&[("a", b"text"), ("a.huf", &compress(b"text")), ("o.svg", b"")]);
    for older in [0o644, 0o600, 0o664] {
        for script in [
            r#"cat a | "$HUFF" -fo o.svg"#,
            r#"cat a.huf | "$HUFF" -dfo o.svg"#,
            r#""$HUFF" --train a -fo o.svg"#,
            r#""$HUFF" --explain a -f --tree o.svg"#,
        ] {
            fs::set_permissions(folder.path("o.svg"), Permissions::from_mode(older)).unwrap();
            run(&folder, script).ok();
            assert_eq!(mode(folder.path("o.svg")), older, "{script}");
        }
    }
}

/// Elsewhere `tar` is not GNU's.
#[test]
#[cfg(target_os = "linux")]
fn what_tar_pads_with_zeros_is_read_in_every_mode() {
    let folder = Folder::with(&[("d/a", &text(LONG))]);
    run(&folder, r#"mkfifo fifo; cat fifo >a.huf & tar -I "'$HUFF'" -cf fifo d; wait"#).ok();
    let coded = folder.read("a.huf");
    assert!(huffstream::decompress(&coded).is_err(), "tar must have padded it");
    let archive = folder.pipe("-d", &coded).ok();
    for args in ["-dc -T1", "-dc -T2", "-d --range 0:", "-dc --recover", "-dc --pass-through"] {
        assert!(folder.huff(&format!("{args} a.huf")).ok() == archive, "{args}");
    }
    folder.huff("-t a.huf").ok();
    assert!(folder.huff("-l a.huf").text().contains(&format!(" {} ", archive.len())));

    folder.write("a.huf", &[&coded[..], b"!"].concat());
    for args in ["-dc -T1", "-dc -T2", "-t", "-l", "-d --range 0:"] {
        folder.huff(&format!("{args} a.huf")).fails("a.huf: other data follows");
    }
}

#[test]
fn non_blocking_standard_streams_are_waited_for() {
    const PAUSE: Duration = Duration::from_millis(100);
    let (folder, plain) = (Folder::with(&[]), text(600_000));
    let coded = compress(&plain);
    let non_blocking = || {
        let (ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        (ours, OwnedFd::from(theirs))
    };
    let modes =
        ["", "--train", "--explain", "-d", "-d --recover", "-d --range 9:", "-d --pass-through"];
    for args in modes {
        let input = if args.starts_with("-d") { &coded } else { &plain };
        let ((mut sender, stdin), (mut receiver, stdout)) = (non_blocking(), non_blocking());
        let child = folder.command(args).stdin(stdin).stdout(stdout).spawn().unwrap();
        let mut output = Vec::new();
        thread::scope(|scope| {
            scope.spawn(move || {
                thread::sleep(PAUSE);
                sender.write_all(input).unwrap();
            });
            thread::sleep(2 * PAUSE);
            receiver.read_to_end(&mut output).unwrap();
        });
        Outcome::from(child.wait_with_output()).ok();
        assert!(output == folder.pipe(args, input).ok(), "{args}");
    }
}

#[test]
fn an_output_that_cannot_be_made_fails_before_any_input_is_read() {
    let (folder, long) = (Folder::with(&[]), "n".repeat(253));
    for (name, cause) in [(&*format!("{long}.svg"), "File name too long"), ("no/a.svg", "No such")]
    {
        for args in ["-o", "-d -o", "--train -o", "--explain --tree"] {
            // Its input stays open and silent, so reading would never end.
            let mut child = folder.command(args).arg(name).stdin(Stdio::piped()).spawn().unwrap();
            let _input = child.stdin.take();
            Outcome::from(child.wait_with_output()).fails(&format!("{name}: {cause}"));
        }
    }
    File::create(folder.path(&long)).unwrap().set_len(1 << 37).unwrap();
    folder.huff(&long).fails(&format!("{long}.huf: File name too long"));
    folder.write(&long[2..], b"the longest name that works");
    folder.huff(&long[2..]).ok();
}

#[test]
fn zeros_become_holes_in_regular_files() {
    const LEN: usize = 20 << 20;
    let mut plain = vec![0; LEN];
    plain[LEN / 3..][..5].copy_from_slice(b"hello");
    let folder = Folder::with(&[("a.huf", &compress(&plain))]);
    let write = |args: &str| {
        run(&folder, &format!(r#"rm -f a; "$HUFF" -d a.huf {args}"#)).ok();
        assert!(folder.read("a") == plain, "{args}");
        fs::metadata(folder.path("a")).unwrap().blocks() as usize * 512
    };
    File::create(folder.path("probe")).unwrap().set_len(LEN as u64).unwrap();
    let has_holes = fs::metadata(folder.path("probe")).unwrap().blocks() == 0;
    for args in ["-T1", "-T2", "-c >a", "--recover", "--range 0: -o a"] {
        assert!(write(args) < LEN / 10 || !has_holes, "{args}");
    }
    write("--no-sparse");
    write("-c >>a");

    // Older bytes would show through a hole.
    folder.write("a", &text(50_000));
    run(&folder, r#""$HUFF" -dc a.huf 1<>a"#).ok();
    assert!(folder.read("a") == plain);
    run(&folder, r#"{ "$HUFF" -dc a.huf a.huf; echo end; } >a"#).ok();
    assert!(folder.read("a") == [&plain[..], &plain, b"end\n"].concat());
}
