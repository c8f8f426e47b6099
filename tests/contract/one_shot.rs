//! The functions that take a whole slice.

use huffstream::{
    DecoderOptions, Error, compress, compress_into, compress_into_with_options, decompress,
    decompress_into, decompress_into_with_options, decompressed_len, decompressed_len_with_options,
};

use crate::adapters::{BLOCK, SPAN, setups, truncated_at};
use crate::samples::{mixed, text};

const LENS: [usize; 5] = [0, 1, 300, BLOCK, 3 * SPAN + 77];

#[test]
fn slices_of_exactly_the_right_size_are_enough() {
    for setup in setups() {
        for plain in LENS.map(mixed) {
            let expected = setup.compress(&plain);
            for extra in [0, 1, 2 * SPAN] {
                let mut coded = vec![0xEE; expected.len() + extra];
                let len = compress_into_with_options(&plain, &mut coded, setup.encoder.clone());
                assert_eq!(coded[..len.unwrap()], expected);

                let mut output = vec![0xEE; plain.len() + extra];
                let len =
                    decompress_into_with_options(&expected, &mut output, setup.decoder.clone());
                assert_eq!(len, Ok(plain.len()));
                assert_eq!(output, [plain.clone(), vec![0xEE; extra]].concat());
            }
        }
    }
}

#[test]
fn a_short_buffer_has_its_own_error_that_tells_the_length_needed() {
    let plain = mixed(300_000);
    let coded = compress(&plain);
    let lens = |result| match result {
        Err(Error::BufferTooShort { len, needed, .. }) => (len as usize, needed as usize),
        other => panic!("{other:?}"),
    };
    for len in [0, 5, coded.len() / 2, coded.len() - 1] {
        assert_eq!(lens(compress_into(&plain, &mut vec![0; len])), (len, coded.len()));
    }
    for len in [0, 5, plain.len() / 2, plain.len() - 1] {
        assert_eq!(lens(decompress_into(&coded, &mut vec![0; len])), (len, plain.len()));
    }
}

#[test]
fn a_damaged_block_leaves_none_of_its_bytes_in_the_slice() {
    for setup in setups() {
        let mut pieces = setup.pieces(&[b"good", b"evil"]);
        *pieces[1].last_mut().unwrap() ^= 1;
        let mut output = [0; 8];
        let result = decompress_into_with_options(&pieces.concat(), &mut output, setup.decoder);
        assert!(matches!(result, Err(Error::ChecksumMismatch { .. })));
        assert_eq!(&output, b"good\0\0\0\0");
    }
}

#[test]
fn the_length_covers_all_streams_and_needs_no_table() {
    let coded: Vec<_> = setups().flat_map(|setup| setup.compress(&mixed(SPAN + 9))).collect();
    assert_eq!(decompressed_len(&coded), Ok((setups().count() * (SPAN + 9)) as u64));
}

#[test]
fn the_length_follows_the_options_as_decoding_does() {
    let stream = compress(&text(1000, 1));
    let inputs =
        [stream.repeat(2), [&stream[..], &[0; 9]].concat(), [&stream[..], b"\0x"].concat()];
    let new = DecoderOptions::new;
    for coded in inputs {
        for options in
            [new(), new().single_stream(true), new().zero_padding(true), new().limit(999)]
        {
            let decoded = decompress_into_with_options(&coded, &mut [0; 2000], options.clone());
            assert_eq!(
                decompressed_len_with_options(&coded, options),
                decoded.map(|len| len as u64)
            );
        }
    }
}

#[test]
fn every_truncation_is_noticed() {
    let coded = compress(&text(200, 2));
    for len in 0..coded.len() {
        assert_eq!(decompressed_len(&coded[..len]), Err(truncated_at(len)));
        assert_eq!(decompress(&coded[..len]), Err(truncated_at(len)));
        assert_eq!(decompress_into(&coded[..len], &mut [0; 200]), Err(truncated_at(len)));
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_length() {
    let setup = setups().next().unwrap();
    let mut coded = setup.pieces(&[text(90, 3), vec![7; 300], text(5, 4)]).concat();
    for bit in 0..8 * coded.len() {
        coded[bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(decompressed_len(&coded), Ok(395) | Err(_)), "bit {bit}");
        coded[bit / 8] ^= 1 << (bit % 8);
    }
}
