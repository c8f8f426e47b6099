//! `--man`: the options as `--help` has them, and what only a manual has room for.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::args::{Args, EXAMPLES};

const SECTIONS: [(&str, &str); 3] = [
    (
        "ARRAYS",
        "huff finds arrays of numbers by itself. --element and the options that go with it skip \
         that search. TYPE is a size in bytes (1, 2, 3, 4 or 8) or a name such as u8, i16, i24, \
         bf16, f32 or f64. A wrong shape costs size, never data, and decompressing needs none.",
    ),
    (
        "SIZES",
        "The OFFSET and LENGTH of --range and the SIZE of --header are whole numbers of bytes. \
         The units K, M, G and T are powers of 1024, in either case and with or without B or iB: \
         4K, 4KB and 4KiB are all 4096 bytes. With no LENGTH, the range runs to the end.",
    ),
    (
        "EXIT STATUS",
        "0 if all went well, even with warnings. 1 if the arguments were wrong, if any file \
         failed, or if --recover found damage. A file that fails is named on standard error, and \
         the other files are still done.",
    ),
];

pub fn write(out: &mut dyn Write) -> io::Result<()> {
    // Unlike `--version`, it names no back end: the page may be installed on another machine.
    let command = Args::command().version(env!("CARGO_PKG_VERSION")).after_help(None::<&str>);
    Man::new(command).render(out)?;

    let mut page = Roff::new();
    for (title, text) in SECTIONS {
        page.control("SH", [title]).text([roman(text)]);
    }
    // `nf` and `fi` keep the lines as they are.
    page.control("SH", ["EXAMPLES"]).control("nf", []);
    for example in EXAMPLES.lines().skip(1) {
        page.text([roman(example.trim_start())]);
    }
    page.control("fi", []).to_writer(out)
}
