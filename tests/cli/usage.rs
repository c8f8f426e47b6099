//! Help, and arguments that make no sense.

use huffstream::{Backend, compress};

use crate::support::{Folder, Outcome, text};

#[test]
fn the_first_screen_of_help_has_examples_and_the_common_options() {
    let help = Folder::with(&[]).huff("--help").text();
    let screen = help.lines().take(24).collect::<Vec<_>>().join("\n");
    for expected in ["huff -d data.huf", "tar -I huff", "--stdout", "--output", "--force", "--list"]
    {
        assert!(screen.contains(expected), "{expected} is not in:\n{screen}");
    }
    assert_eq!(help.lines().find(|line| line.len() > 80), None);
}

#[test]
fn the_version_names_the_back_end() {
    let expected =
        format!("huff {} ({} back end)\n", env!("CARGO_PKG_VERSION"), Backend::default());
    assert_eq!(Folder::with(&[]).huff("--version").text(), expected);
}

#[test]
fn completions_the_man_page_and_the_manual_have_every_option() {
    let folder = Folder::with(&[]);
    let help = folder.huff("--help").text();
    let words = help.split(|c: char| c != '-' && !c.is_ascii_lowercase());
    let options: Vec<_> = words.filter(|word| word.starts_with("--")).collect();
    assert!(options.contains(&"--line-buffered"));
    for document in [
        folder.huff("--completions bash").text(),
        folder.huff("--completions zsh").text(),
        folder.huff("--man").text().replace(r"\-", "-"),
        include_str!("../../docs/cli.md").to_owned(),
    ] {
        assert_eq!(options.iter().find(|&option| !document.contains(option)), None);
    }
}

#[test]
fn senseless_arguments_are_refused() {
    let folder = Folder::with(&[("a", b"text")]);
    for (args, reason) in [
        ("--arithmetic=3", "0, 1, 2"),
        ("--planes 3", "auto, off, 2, 4, 8"),
        ("--backend z80", "portable"),
        ("-T many", "--threads"),
        ("-c -o b", "cannot be used with"),
        ("-t -l", "cannot be used with"),
        ("--train --rm", "cannot be used with"),
        ("--explain -d", "cannot be used with"),
        ("--table a --arithmetic", "cannot be used with"),
        ("-d --range 0:1 --rm", "cannot be used with"),
        ("--range 0:1", "--decompress"),
        ("--recover", "--decompress"),
        ("-d --recover --range 0:1", "cannot be used with"),
        ("--pass-through", "--decompress"),
        ("--revision 3", "1, 2"),
        ("--element i12", "element"),
        ("--columns 2", "--element"),
        ("--element u8 --columns 0", "--columns"),
        ("--element u8 --header 1.5K", "is not a whole number"),
        ("--element u8 --planes 2", "cannot be used with"),
        ("--words", "--explain"),
        ("--tree a.svg", "--explain"),
        ("--train --range 0:1", "--range"),
        ("--rm --words", "--words"),
        ("-d --words", "--words"),
        ("-t --tree a.svg", "--tree"),
    ] {
        folder.huff(&format!("{args} a")).is_misuse(reason);
    }
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn sizes_are_read_as_people_write_them_and_never_guessed() {
    let plain = text(3000);
    let folder = Folder::with(&[("a.huf", &compress(&plain))]);
    let extract = |range| Outcome::from(folder.command("-d a.huf --range").arg(range).output());
    for range in ["1024:5", "1k:5B", "1KB:05", " 1 KiB : 5 ", "\u{feff}1K:5\r\n", "1\u{a0}K:5"] {
        assert_eq!(extract(range).ok(), plain[1024..1029], "{range:?}");
    }
    for range in ["1.5K:1", "1,024:1", "1 024:1", "0x10:1", "1e3:1", "K:1", ":1", "1:-1", "1:2:3"] {
        extract(range).is_misuse("is not a whole number");
    }
    extract("5").is_misuse("OFFSET:LENGTH");
    extract("16777216T:1").is_misuse("too large");
    extract("0:18446744073709551616").is_misuse("too large");
}

#[test]
fn the_man_page_has_the_exit_status_and_the_size_units() {
    let page = Folder::with(&[]).huff("--man").text();
    for expected in ["EXIT STATUS", "powers of 1024", ".SH EXAMPLES"] {
        assert!(page.contains(expected), "{expected}");
    }
}
