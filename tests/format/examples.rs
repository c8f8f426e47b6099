//! The documents' examples, read from the documents themselves.

use crate::forge::Forge;
use crate::support::Trained;

/// The bytes in the given column of the first table under `heading`, row by row.
fn column(page: &str, heading: &str, number: usize) -> Vec<Vec<u8>> {
    let section = page.lines().skip_while(|line| *line != heading);
    let table = section.skip_while(|line| !line.starts_with('|'));
    let rows = table.take_while(|line| line.starts_with('|')).skip(2);
    let bytes = |row: &str| {
        let cell = row.split('|').nth(1 + number).unwrap().trim_matches([' ', '`']);
        cell.split(' ').map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect()
    };
    rows.map(bytes).collect()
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
