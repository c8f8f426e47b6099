//! Serialises straight into a `HuffmanWriter`, and reads the records back with `BufRead::lines`.

use std::io::{self, BufRead, Write};

use huffstream::{HuffmanReader, HuffmanWriter};
use serde_json::{Value, json};

fn main() -> io::Result<()> {
    let records: Vec<_> = (0..1000).map(|id| json!({ "id": id, "even": id % 2 == 0 })).collect();

    // Both adapters buffer, so the serialiser's tiny writes need no `BufWriter`.
    let mut writer = HuffmanWriter::new(Vec::new());
    for record in &records {
        serde_json::to_writer(&mut writer, record)?;
        writeln!(writer)?;
    }
    let plain_len = writer.total_in();
    let coded = writer.finish()?;
    println!("{plain_len} bytes of JSON in {}", coded.len());

    let mut read = Vec::<Value>::new();
    for line in HuffmanReader::new(&coded[..]).lines() {
        read.push(serde_json::from_str(&line?)?);
    }
    assert_eq!(read, records);
    Ok(())
}
