//! Cells: the crate against the reference decoder, and cells that every release must decode.

use crate::common::Random;
use crate::reference;
use crate::support::Trained;

/// Values and their cells under `golden/text.table`. Like the golden files, none is ever changed or
/// removed.
const GOLDEN: &[(&[u8], &[u8])] = &[
    (b"", b""),
    (b"a", b"\x1F"),
    (b"abc", b"\x14\x5F"),
    (b"a bad cab, a faded badge", b"\x10\x85\x82\x94\xDC\x11\x42\xCE\xC1\x0B\x43\xFF"),
    (
        b"\xFF had a beach, a cafe and a \x00",
        b"\x7F\xFF\x12\x58\x10\x8E\x56\x77\x04\x29\xA3\x83\xCB\x02\x3F\x88",
    ),
    (b"HTTP/1.1", b"\x80\x48\x54\x54\x50\x2F\x31\x2E\x31"),
];

#[test]
fn golden_cells_are_read_and_written() {
    let Trained { table, lengths } = Trained::load(include_bytes!("golden/text.table"));
    for &(plain, cell) in GOLDEN {
        assert_eq!(table.decompress(cell).as_deref(), Ok(plain));
        assert_eq!(reference::cell(cell, &lengths).as_deref(), Ok(plain));
        // Unlike a stream, a cell leaves its encoder no choice.
        assert_eq!(table.compress(plain), cell);
    }
}

#[test]
fn both_decoders_agree_on_cells_whole_or_damaged() {
    let (Trained { table, lengths }, mut random) = (Trained::on_text(), Random(1));
    let (mut accepted, mut refused) = (0, 0);
    for len in 1..400 {
        let plain = [random.text(len), random.noise(len % 3)].concat();
        let cell = table.compress(&plain);
        assert_eq!(reference::cell(&cell, lengths), Ok(plain));

        let mut flipped = cell.clone();
        flipped[random.below(cell.len())] ^= 1 << random.below(8);
        for damaged in [&flipped, &cell[..random.below(cell.len())], &random.noise(len % 20)] {
            let decoded = table.decompress(damaged).ok();
            assert_eq!(decoded, reference::cell(damaged, lengths).ok(), "{damaged:02X?}");
            *if decoded.is_some() { &mut accepted } else { &mut refused } += 1;
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
