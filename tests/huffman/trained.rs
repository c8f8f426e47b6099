use huffstream::{
    DecoderOptions, EncoderOptions, Error, LoadTableError, TrainedTable, compress,
    compress_with_options, decompress, decompress_with_options,
};

use crate::common::{noise, skewed};
use crate::data::{entropy, flushed_sizes};

fn sample() -> Vec<u8> {
    skewed(100_000, 1, b' ', 0.9)
}

fn sizes<'a>(messages: impl IntoIterator<Item = &'a [u8]>, table: &TrainedTable) -> Vec<usize> {
    let encoding = EncoderOptions::new().table(table.clone()).restart_span(1024);
    flushed_sizes(messages, encoding, DecoderOptions::new().table(table.clone()))
}

#[test]
fn no_message_carries_a_table_even_after_a_restart() {
    let plain = skewed(64 * 100, 2, b' ', 0.9);
    let total: usize = sizes(plain.chunks(64), &TrainedTable::train([sample()])).iter().sum();
    assert!((total as f64) < entropy(&plain) * 1.02 + 8.0 * 100.0 + 10.0);
}

#[test]
fn it_codes_bytes_that_the_sample_never_had() {
    let table = TrainedTable::train([sample()]);
    let messages: Vec<Vec<u8>> =
        (0..=255).map(|byte| [skewed(63, byte.into(), b' ', 0.9), vec![byte]].concat()).collect();
    assert!(sizes(messages.iter().map(Vec::as_slice), &table)[1..].iter().all(|&size| size < 55));
}

#[test]
fn any_sample_gives_a_usable_table() {
    for sample in [&b""[..], b"a", &[0; 100_000]] {
        let table = TrainedTable::train([sample]);
        assert_eq!(TrainedTable::from_bytes(&table.to_bytes()).as_ref(), Ok(&table));
        sizes([&[0; 50][..], b"aaaaaaaaaaaaaaab"], &table);
    }
}

#[test]
fn how_the_sample_is_cut_does_not_matter() {
    assert_eq!(TrainedTable::train(sample().chunks(77)), TrainedTable::train([sample()]));
}

#[test]
fn a_missing_or_different_table_is_named() {
    let (table, other) = (TrainedTable::train([sample()]), TrainedTable::train(["other"]));
    let (id, given) = (table.id(), other.id());
    let coded = compress_with_options(b"message", EncoderOptions::new().table(table));
    let with_other = || DecoderOptions::new().table(other.clone());
    assert_eq!(decompress(&coded), Err(Error::MissingTable { offset: 0, id }));
    assert_eq!(
        decompress_with_options(&coded, with_other()),
        Err(Error::WrongTable { offset: 0, id, given })
    );
    assert_eq!(decompress_with_options(&compress(b"message"), with_other()).unwrap(), b"message");
}

#[test]
fn a_damaged_file_never_loads_as_another_table() {
    let table = TrainedTable::train([sample()]);
    let file = table.to_bytes();
    for len in 3..file.len() {
        assert_eq!(TrainedTable::from_bytes(&file[..len]), Err(LoadTableError::Damaged));
    }
    for bit in 0..8 * file.len() {
        let mut flipped = file.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(TrainedTable::from_bytes(&flipped).ok().is_none_or(|loaded| loaded == table));
    }
    assert_eq!(
        TrainedTable::from_bytes(&[&file[..], b"\n"].concat()),
        Err(LoadTableError::Damaged)
    );
    assert_eq!(TrainedTable::from_bytes(&compress(b"a stream")), Err(LoadTableError::NotATable));
    assert_eq!(
        TrainedTable::from_bytes(b"\xF5HT\x02"),
        Err(LoadTableError::UnsupportedVersion { version: 2 })
    );
}

#[test]
fn a_cell_of_any_length_comes_back_and_grows_by_at_most_a_byte() {
    let every_byte: Vec<u8> = (0..=255).collect();
    for sample in [sample(), vec![0; 1000], every_byte] {
        let table = TrainedTable::train([sample]);
        for len in (0..600).chain([100_000]) {
            let seed = len as u64;
            let mut with_rare_bytes = skewed(len, seed, b' ', 0.7);
            with_rare_bytes.iter_mut().step_by(9).for_each(|byte| *byte = 0xFF);
            for plain in
                [skewed(len, seed, b' ', 0.9), with_rare_bytes, noise(len, seed), vec![0; len]]
            {
                let cell = table.compress(&plain);
                assert!(cell.len() <= len + usize::from(len > 0));
                assert_eq!(table.decompress(&cell), Ok(plain));
            }
        }
    }
}

#[test]
fn a_cell_costs_under_a_byte_more_than_its_entropy() {
    let (table, plain) = (TrainedTable::train([sample()]), skewed(20 * 1000, 2, b' ', 0.9));
    let total: usize = plain.chunks(20).map(|value| table.compress(value).len()).sum();
    assert!((total as f64) < entropy(&plain) + 1000.0);
}

#[test]
fn a_cell_takes_one_allocation_each_way_and_a_clone_of_the_table_none() {
    let (table, plain) = (TrainedTable::train([sample()]), skewed(200, 2, b' ', 0.9));
    let heap = allocation_counter::measure(|| {
        let cell = table.compress(&plain);
        assert_eq!(table.clone().decompress(&cell).as_ref(), Ok(&plain));
    });
    assert_eq!(heap.count_total, 2);
    assert!(heap.bytes_total < 2 * plain.len() as u64);
}

#[test]
fn a_cell_with_a_spare_first_byte_or_a_bad_end_is_refused() {
    // Zero gets the word `0`, and every other byte one of 8 or 9 bits.
    let table = TrainedTable::train([[0; 1000]]);
    assert_eq!(table.decompress(&[0x00, 0b0001_1111]), Ok(vec![0; 10]));
    assert_eq!(table.decompress(&[0x00, 0b0001_1110]), Err(Error::InvalidCell { offset: 1 }));
    assert_eq!(table.decompress(&[0x00, 0xFF]), Err(Error::InvalidCell { offset: 1 }));
    for first in 0x81..=0xFF {
        assert_eq!(table.decompress(&[first, 0]), Err(Error::InvalidCell { offset: 0 }));
    }
}
