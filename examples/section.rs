//! Reads a compressed section, and then the plain data that follows it on the same reader.

use std::io::{self, Read, Write};

use huffstream::{DecoderOptions, HuffmanReader, HuffmanWriter};

fn main() -> io::Result<()> {
    let body = "a compressed section, ".repeat(100);
    let mut writer = HuffmanWriter::new(Vec::new());
    writer.write_all(body.as_bytes())?;
    let mut file = writer.finish()?;
    file.write_all(b"a plain trailer")?;

    let options = DecoderOptions::new().single_stream(true);
    let mut reader = HuffmanReader::with_options(&file[..], options);
    assert_eq!(io::read_to_string(&mut reader)?, body);
    println!("the section ends at byte {}", reader.total_in());

    // The reader has read beyond the end mark, and gives those bytes back.
    let (source, read_ahead) = reader.into_parts();
    assert_eq!(io::read_to_string(read_ahead.chain(source))?, "a plain trailer");
    Ok(())
}
