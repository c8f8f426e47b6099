//! The documents' examples, read from the documents themselves.

use crate::forge::Forge;
use crate::support::Trained;

/// The cells of the first table from the line that begins with `start` on, without its header.
fn table<'a>(page: &'a str, start: &str) -> Vec<Vec<&'a str>> {
    let section = page.lines().skip_while(|line| !line.starts_with(start));
    let table = section.skip_while(|line| !line.starts_with('|'));
    let rows = table.take_while(|line| line.starts_with('|')).skip(2);
    rows.map(|row| row.trim_matches('|').split('|').map(str::trim).collect()).collect()
}

/// The bytes in the given column of that table, row by row.
fn column(page: &str, start: &str, number: usize) -> Vec<Vec<u8>> {
    let byte = |hex: &str| u8::from_str_radix(hex.trim_matches('`'), 16).unwrap();
    table(page, start).iter().map(|row| row[number].split(' ').map(byte).collect()).collect()
}

#[test]
fn the_annotated_stream_decodes() {
    let coded = column(include_str!("../../docs/format.md"), "## An example", 0).concat();
    assert_eq!(coded.len(), 34);
    Trained::on_text().assert_decodes("the example", &coded, b"abracadabra abracadabra");
}

#[test]
fn the_arithmetic_payloads_decode() {
    let payloads = column(include_str!("../../docs/format-arithmetic.md"), "## Example", 1);
    let plain = b"abracadabra abracadabra abracadabra";
    assert_eq!(payloads.len(), 3);
    for (method, payload) in (1..).zip(payloads) {
        let coded = Forge::new(&[0x10 | method, 0x00]).block(0x03, plain, &payload).end();
        Trained::on_text().assert_decodes(&format!("method {method}"), &coded, plain);
    }
}

#[test]
fn the_annotated_array_decodes_to_its_table_of_records() {
    let page = include_str!("../../docs/format-arrays.md");
    let [clocks, floats] = &table(page, "## An example")[..] else { panic!("not two columns") };
    let mut plain = b"#".to_vec();
    for (clock, float) in clocks.iter().zip(floats).skip(1) {
        plain.extend(clock.parse::<u32>().unwrap().to_le_bytes());
        // Rust does not say which NaN it parses.
        let bits =
            if *float == "NaN" { 0x7FC0_0000 } else { float.parse::<f32>().unwrap().to_bits() };
        plain.extend(bits.to_le_bytes());
    }
    plain.extend(b"ok");
    assert_eq!(plain.len(), 67);

    let payload = column(page, "| Bytes | Meaning |", 0).concat();
    let coded = Forge::new(&[0x10, 0x00]).block(0x0E, &plain, &payload).end();
    Trained::on_text().assert_decodes("the example", &coded, &plain);
}
