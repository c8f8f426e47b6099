//! Reads a compressed section, and then the plain data that follows it on the same reader.

use std::io::{self, Write};

use huffstream::{HuffmanWriter, bufread};

fn main() -> io::Result<()> {
    let body = "a compressed section, ".repeat(100);
    let mut writer = HuffmanWriter::new(Vec::new());
    writer.write_all(body.as_bytes())?;
    let mut file = writer.finish()?;
    file.write_all(b"a plain trailer")?;

    let mut source = &file[..];
    let mut section = bufread::HuffmanReader::new(&mut source);
    assert_eq!(io::read_to_string(&mut section)?, body);
    println!("the section ends at byte {}", section.total_in());

    assert_eq!(io::read_to_string(source)?, "a plain trailer");
    Ok(())
}
