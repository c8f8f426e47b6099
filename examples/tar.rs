//! Writes a tar archive through a `HuffmanWriter`, and unpacks it again.

use std::io;

use huffstream::{EncoderOptions, HuffmanReader, HuffmanWriter};

const FILES: [(&str, &str); 2] =
    [("tar.rs", include_str!("tar.rs")), ("file.rs", include_str!("file.rs"))];

fn main() -> io::Result<()> {
    // An early return must not leave half an archive that verifies.
    let options = EncoderOptions::new().finish_on_drop(false);
    let mut builder = tar::Builder::new(HuffmanWriter::with_options(Vec::new(), options));
    for (name, contents) in FILES {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.len() as u64);
        header.set_mode(0o644);
        builder.append_data(&mut header, name, contents.as_bytes())?;
    }
    let coded = builder.into_inner()?.finish()?;

    let mut archive = tar::Archive::new(HuffmanReader::new(&coded[..]));
    let contents = archive.entries()?.map(|entry| io::read_to_string(entry?));
    assert_eq!(contents.collect::<io::Result<Vec<_>>>()?, FILES.map(|(_, contents)| contents));

    // tar stops at its own trailer. Reading on checks that the stream is complete.
    let mut reader = archive.into_inner();
    io::copy(&mut reader, &mut io::sink())?;
    println!("{} bytes of tar in {}", reader.total_out(), coded.len());
    Ok(())
}
