//! Compresses a file and reads it back: the one named on the command line, or this program.

use std::fs::{self, File};
use std::io::{self, Read};

use huffstream::{HuffmanReader, HuffmanWriter};

fn main() -> io::Result<()> {
    let path =
        std::env::args_os().nth(1).map_or_else(std::env::current_exe, |arg| Ok(arg.into()))?;
    let target = std::env::temp_dir().join(format!("huffstream-{}.huf", std::process::id()));

    let mut writer = HuffmanWriter::new(File::create_new(&target)?);
    let plain_len = io::copy(&mut File::open(&path)?, &mut writer)?;
    let coded_len = writer.finish()?.metadata()?.len();
    println!("{}: {plain_len} bytes became {coded_len}", path.display());

    let mut plain = Vec::new();
    HuffmanReader::new(File::open(&target)?).read_to_end(&mut plain)?;
    assert!(plain == fs::read(&path)?);
    fs::remove_file(target)
}
