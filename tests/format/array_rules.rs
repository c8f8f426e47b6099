//! Hand-built blocks on either side of each rule of `docs/format-arrays.md`.

use huffstream::{Error, TableFault};

use crate::common::Random;
use crate::forge::{self, Forge, lengths_from};
use crate::forge_arrays::{
    ARRAY, Array, SIZES, SPARSE, divisor, numbers, planes, random_number, run, sparse, stored,
};
use crate::rules::{FIRST, accepts, next, refusal, with_table};

/// Header fields for 128 KiB blocks. With no checks, only the rule in question can refuse a block.
const UNCHECKED: &[u8] = &[0x20, 0x77];

const INVALID: Error = Error::InvalidPayload { offset: FIRST };

/// Asserts that the block holds `plain` if it is valid, and otherwise that it is refused.
#[track_caller]
fn judge(is_valid: bool, kind: u8, payload: &[u8], plain: &[u8]) {
    let coded = Forge::new(UNCHECKED).block(kind, plain, payload).end();
    match is_valid {
        true => accepts(&coded, plain),
        false => assert_eq!(refusal(&coded), INVALID, "{payload:02X?}"),
    }
}

#[track_caller]
fn judge_array(is_valid: bool, array: &Array, plain: &[u8]) {
    judge(is_valid, ARRAY, &array.payload(), plain);
}

/// Asserts that the array holds these little-endian elements.
#[track_caller]
fn holds(array: &Array, elements: &[i64]) {
    judge_array(true, array, &numbers(array.element.into(), elements));
}

/// One column with no scale.
fn column(size: usize, predictor: &[u8], v: &[i64]) -> Array {
    let body = [predictor, &planes(size, v)].concat();
    Array { element: size as u8, columns: 1, scales: vec![0], body, ..Array::default() }
}

/// One column with no predictor.
fn scaled(size: usize, flags: u8, fields: &[u8], v: &[i64]) -> Array {
    Array { scales: [&[flags], fields].concat(), ..column(size, &[0], v) }
}

/// Any number of records of zeros.
fn zeros(element: u8, columns: u8) -> Array {
    let column = [vec![0], run(0).repeat(usize::from(element & 0x7F))].concat();
    let (scales, body) = (vec![0; columns.into()], column.repeat(columns.into()));
    Array { element, columns, scales, body, ..Array::default() }
}

/// The bits of the float of that size that is nearest to `float`.
fn bits(size: usize, float: f64) -> i64 {
    if size == 4 { (float as f32).to_bits().into() } else { float.to_bits() as i64 }
}

/// Blocks of `n` bytes with `plane` of 8 bytes in each place that takes one, as `(kind, n, payload)`.
fn places(plane: &[u8]) -> [(u8, usize, Vec<u8>); 4] {
    let in_column = Array { body: [&[0], plane].concat(), ..zeros(1, 1) };
    let in_scale = Array { scales: [vec![1], divisor(4, 0, &[], plane)].concat(), ..zeros(4, 1) };
    [
        (SPARSE, 64, sparse(0, plane, &run(0)).split_off(1)),
        (SPARSE, 8, sparse(0, &run(0xFF), plane).split_off(1)),
        (ARRAY, 8, in_column.payload()),
        (ARRAY, 32, in_scale.payload()),
    ]
}

#[test]
fn a_sparse_block_takes_the_rest_where_a_bit_is_set() {
    let block = |bitmap: &[u8], rest: &[u8]| sparse(b'.', &stored(bitmap), rest).split_off(1);
    judge(true, SPARSE, &block(&[0x81, 0x02], &stored(b"abc")), b"a......b.c");
    // The rest may hold the common byte, and bits in the padding take nothing from it.
    judge(true, SPARSE, &block(&[0x81, 0xFE], &stored(b"a.c")), b"a........c");
    judge(false, SPARSE, &block(&[0x81, 0x06], &stored(b"abcd")), b"a......b.c");
    judge(false, SPARSE, &block(&[0x81, 0x02], &stored(b"ab")), b"a......b.c");
    judge(true, SPARSE, &sparse(b'.', &run(0xFF), &stored(b"abc"))[1..], b"abc");
}

#[test]
fn an_empty_plane_has_its_kind_and_its_run_byte_or_table() {
    let block = |rest: &[u8]| sparse(b'.', &run(0), rest).split_off(1);
    let sliced = [vec![0x08], with_table(&[])].concat();
    for rest in [stored(b""), run(9), sliced, sparse(1, &run(0xFF), &stored(b""))] {
        judge(true, SPARSE, &block(&rest), b"...");
        let cut = Forge::new(UNCHECKED).block(SPARSE, b"...", &block(&rest[..rest.len() - 1]));
        refusal(&cut.end());
    }
}

#[test]
fn a_plane_takes_only_the_documented_kinds() {
    let sliced = [forge::table(&lengths_from(0, &[1, 1]), 3), vec![0]].concat();
    let payloads = [vec![0; 8], vec![0], sliced, sparse(0, &run(0), &run(0)).split_off(1)];
    for kind in 0..=255 {
        let fitting = [0x00, 0x01, 0x08, SPARSE].iter().position(|&known| known == kind);
        for payload in fitting.map_or(&payloads[..], |i| &payloads[i..=i]) {
            for (tag, n, block) in places(&[&[kind], &payload[..]].concat()) {
                judge(fitting.is_some(), tag, &block, &vec![0; n]);
            }
        }
    }
    // The older kind of block gains no kind of plane.
    judge(false, 0x02, &[vec![2], run(0), sparse(0, &run(0), &run(0))].concat(), &[0; 16]);
}

#[test]
fn the_table_of_a_plane_must_be_valid() {
    let plane = [vec![0x08], forge::table(&lengths_from(0, &[1, 1, 1]), 1), vec![0]].concat();
    for (kind, n, payload) in places(&plane) {
        let coded = Forge::new(UNCHECKED).block(kind, &vec![0; n], &payload).end();
        let fault = TableFault::OverSubscribed;
        assert_eq!(refusal(&coded), Error::InvalidTable { offset: FIRST, fault });
    }
}

#[test]
fn no_plane_changes_the_kept_table() {
    let plane = [vec![0x08], forge::table(&lengths_from(0, &[1, 1]), 3), vec![0]].concat();
    for (kind, n, payload) in places(&plane) {
        let stream = Forge::new(UNCHECKED).block(0x09, b"a", &with_table(&[0]));
        let coded = stream.block(kind, &vec![0; n], &payload).block(0x0A, b"b", &[1]).end();
        accepts(&coded, &[&b"a"[..], &vec![0; n], b"b"].concat());

        let stream = Forge::new(UNCHECKED).block(kind, &vec![0; n], &payload);
        let absent = Error::InvalidTable { offset: next(&stream), fault: TableFault::Absent };
        assert_eq!(refusal(&stream.block(0x0A, b"b", &[1]).end()), absent);
    }
}

#[test]
fn nesting_stops_at_a_depth_of_four() {
    let wrappers = [
        |plane: &[u8]| sparse(0, plane, &run(0)),
        |plane: &[u8]| sparse(0, &run(0xFF), plane),
        // Even an empty plane counts.
        |plane: &[u8]| sparse(0, &run(0), plane),
    ];
    for wrap in wrappers {
        let mut plane = run(0);
        for depth in 2..=40 {
            plane = wrap(&plane);
            for (kind, n, payload) in places(&plane) {
                judge(depth <= 4, kind, &payload, &vec![0; n]);
            }
        }
    }
}

#[test]
fn payloads_and_scales_are_used_up_exactly() {
    let scale = [numbers(4, &[0, 1]), divisor(4, 0, &[7], &stored(&[0, 255]))].concat();
    let array = Array { lead: vec![1], tail: vec![2], ..scaled(4, 3, &scale, &[0, 0]) };
    let plain = [1, 0, 0, 0, 0, 7, 0, 0, 0, 2];
    for len in 0..=array.scales.len() + 1 {
        let mut resized = array.clone();
        resized.scales.resize(len, 0);
        judge_array(len == array.scales.len(), &resized, &plain);
    }
    let in_sparse = sparse(0, &stored(&[0x21, 0x02]), &stored(&[1, 7, 2])).split_off(1);
    for (kind, payload) in [(ARRAY, array.payload()), (SPARSE, in_sparse)] {
        for len in 0..=payload.len() + 1 {
            judge(len == payload.len(), kind, &[&payload[..], &[0]].concat()[..len], &plain);
        }
    }
    let mut endless_scales = zeros(1, 1).payload();
    endless_scales[6..9].fill(0xFF);
    judge(false, ARRAY, &endless_scales, &[0]);
}

#[test]
fn elements_and_records_take_only_the_documented_sizes() {
    for element in 0..=255 {
        let size = usize::from(element & 0x7F);
        judge_array(SIZES.contains(&size), &zeros(element, 1), &vec![0; 4 * size.max(1)]);
    }
    for size in SIZES {
        for columns in 0..=255 {
            let record = size * usize::from(columns);
            let plain = vec![0; 5 * record.max(1)];
            judge_array((1..=128).contains(&record), &zeros(size as u8, columns), &plain);
        }
    }
}

#[test]
fn a_lead_is_shorter_than_a_record_and_leaves_room_for_one() {
    for (lead, tail) in (0..8).flat_map(|lead| (0..6).map(move |tail| (lead, tail))) {
        let array = Array { lead: vec![1; lead], tail: vec![2; tail], ..zeros(2, 3) };
        for m in [0, 1, 2] {
            let plain = [&array.lead[..], &vec![0; 6 * m], &array.tail].concat();
            if !plain.is_empty() {
                judge_array(lead < 6 && m > 0, &array, &plain);
            }
        }
    }
    let longer_than_the_block = Array { lead: vec![1; 30], ..zeros(8, 4) };
    judge_array(false, &longer_than_the_block, &[1]);
}

#[test]
fn only_the_elements_take_the_byte_order() {
    let scale = [vec![2], numbers(3, &[0x10_0000, 0x100])].concat();
    let little = Array { scales: scale, ..column(3, &[0x80, 1, 0, 0], &[0x0102, 0]) };
    judge_array(true, &little, &[0, 0x03, 0x11, 0, 0x01, 0x10]);
    judge_array(true, &Array { element: 0x83, ..little }, &[0x11, 0x03, 0, 0x10, 0x01, 0]);
}

#[test]
fn a_predictor_takes_only_the_documented_values() {
    for predictor in 0..=255u8 {
        let (along, across, fold) = (predictor & 3, (predictor >> 2) & 3, (predictor >> 5) & 3);
        let base = vec![0; usize::from(predictor >> 7)];
        let tested = [vec![predictor], base, run(0)].concat();
        for (row, place) in [(0, 0), (0, 1), (2, 0), (2, 1)] {
            let mut array = Array { row, ..zeros(1, 2) };
            array.body.splice(3 * place..3 * place + 3, tested.clone());
            let has_neighbours = (across == 0 || row > 0) && (predictor & 0x10 == 0 || place > 0);
            judge_array(along + across <= 3 && fold < 3 && has_neighbours, &array, &[0; 12]);
        }
    }
}

#[test]
fn folds_and_sums_wrap_at_the_size_of_the_element() {
    for size in SIZES {
        let least = -1 << (8 * size - 1);
        holds(&column(size, &[0x20], &[0, 1, 2, 3, -2, -1]), &[0, -1, 1, -2, !least, least]);
        holds(&column(size, &[0x40], &[0, 1, 2, 3, -1]), &[0, least, 1, least + 1, -1]);
        holds(&column(size, &[0x01], &[!least, 1, least, -1]), &[!least, least, 0, -1]);
        holds(&column(size, &[0x02], &[1, 0, 0, 0, -1]), &[1, 2, 3, 4, 4]);
        holds(&column(size, &[0x03], &[1, 0, 0, 0, -1]), &[1, 3, 6, 10, 14]);
        // The base is added once, after the sums.
        holds(&column(size, &[vec![0x82], numbers(size, &[-2])].concat(), &[1, 0, 0]), &[-1, 0, 1]);
    }
}

#[test]
fn rows_need_not_fit_the_block() {
    let cases: [(u8, u32, [i64; 5]); 8] = [
        (0x04, 1, [1, 3, 6, 10, 15]),
        (0x04, 2, [1, 2, 4, 6, 9]),
        (0x08, 2, [1, 2, 5, 8, 14]),
        (0x0C, 2, [1, 2, 6, 10, 20]),
        (0x05, 2, [1, 3, 7, 13, 22]),
        (0x04, 4, [1, 2, 3, 4, 6]),
        (0x04, 5, [1, 2, 3, 4, 5]),
        (0x0C, 0xFF_FFFF, [1, 2, 3, 4, 5]),
    ];
    for size in SIZES {
        for (predictor, row, elements) in cases {
            holds(&Array { row, ..column(size, &[predictor], &[1, 2, 3, 4, 5]) }, &elements);
        }
    }
}

#[test]
fn the_previous_column_is_added_with_its_base_but_before_its_scale() {
    let body = [
        [vec![0x81, 10], planes(1, &[1, 1])].concat(),
        [vec![0x11], planes(1, &[2, 2])].concat(),
        [vec![0x10], planes(1, &[3, 3])].concat(),
    ];
    let scales = vec![2, 100, 2, 0, 0];
    let array = Array { scales, body: body.concat(), ..zeros(1, 3) };
    holds(&array, &[122, 13, 16, 124, 16, 19]);
}

#[test]
fn a_scale_takes_only_the_documented_flags() {
    for size in SIZES {
        for flags in 0..=255 {
            let step = numbers(size, &[0, 1]).repeat(usize::from(flags >> 1 & 1));
            let divisor = divisor(size, 0, &[], &run(0)).repeat(usize::from(flags & 1));
            let array = scaled(size, flags, &[step, divisor].concat(), &[0]);
            judge_array(flags < 4 && (flags & 1 == 0 || size >= 4), &array, &vec![0; size]);
        }
    }
}

#[test]
fn a_step_multiplies_small_numbers_and_its_stride_is_not_zero() {
    for size in SIZES {
        let v = [0, 1, -1, 7, -8];
        for stride in [1, 3, 10, 16, -1, -12] {
            holds(&scaled(size, 2, &numbers(size, &[5, stride]), &v), &v.map(|v| 5 + v * stride));
        }
        judge_array(false, &scaled(size, 2, &numbers(size, &[0, 0]), &[0]), &vec![0; size]);
    }
}

#[test]
fn every_step_reaches_every_number() {
    let every: Vec<i64> = (0..256).collect();
    for stride in 1..=255 {
        let payload = scaled(1, 2, &[77, stride], &every).payload();
        let coded = Forge::new(UNCHECKED).block(ARRAY, &[0; 256], &payload).end();
        let mut plain = huffstream::decompress(&coded).unwrap();
        accepts(&coded, &plain);
        plain.sort_unstable();
        assert_eq!(plain, numbers(1, &every), "stride {stride}");
    }
}

#[test]
fn each_documented_power_divides_with_correct_rounding() {
    let random = &mut Random(1);
    for (size, unused_bits) in [(4, 32), (8, 12)] {
        for power in 0..=255u8 {
            let mut v = vec![0, 1, -1, (1 << 24) + 1, (1 << 51) - 1, 1 << 51, 1 << 52];
            v.extend((0..60).map(|_| random_number(random, size)));
            // Parsing rounds correctly, and dividing by a power of two is exact.
            let quotient = |integer: i64| match power {
                0..128 => format!("{integer}e-{power}").parse().unwrap(),
                128.. => integer as f64 / (1u128 << (power - 128)) as f64,
            };
            let element = |v: &i64| bits(size, quotient(v << unused_bits >> unused_bits));
            let plain = numbers(size, &v.iter().map(element).collect::<Vec<_>>());
            let array = scaled(size, 1, &divisor(size, power, &[], &run(0)), &v);
            judge_array(matches!(power, 0..=22 | 128..=191), &array, &plain);
        }
    }
}

#[test]
fn a_status_corrects_the_quotient_after_the_step() {
    for size in [4, 8] {
        let statuses = stored(&[0, 1, 2, 252, 253, 1]);
        let scale = [numbers(size, &[5, 5]), divisor(size, 1, &[], &statuses)].concat();
        let x = bits(size, 1.5);
        holds(
            &scaled(size, 3, &scale, &[2, 2, 2, 2, 2, -1]),
            &[x, x - 1, x + 1, x + 126, x - 127, -1],
        );
    }
}

#[test]
fn exceptions_are_taken_in_order_and_all_of_them() {
    for size in [4, 8] {
        let with = |exceptions: &[i64]| {
            let statuses = stored(&[254, 255, 0, 254, 255, 254]);
            scaled(size, 1, &divisor(size, 0, exceptions, &statuses), &[1; 6])
        };
        holds(&with(&[-7, 9]), &[0, -7, bits(size, 1.0), -7, 9, 9]);
        for exceptions in [&[][..], &[1], &[1, 2, 3]] {
            judge_array(false, &with(exceptions), &vec![0; 6 * size]);
        }
        let mut countless = with(&[1, 2]);
        countless.scales[2..5].fill(0xFF);
        judge_array(false, &countless, &vec![0; 6 * size]);
        let unwanted = scaled(size, 1, &divisor(size, 0, &[1], &run(0)), &[0]);
        judge_array(false, &unwanted, &vec![0; size]);
    }
}

#[test]
fn the_last_exception_belongs_to_one_column_of_one_block() {
    let scale = |exceptions: &[i64], statuses: &[u8]| {
        [vec![1], divisor(4, 0, exceptions, &stored(statuses))].concat()
    };
    let scales = [scale(&[7], &[254, 255]), scale(&[9], &[254, 255])].concat();
    let (payload, plain) = (Array { scales, ..zeros(4, 2) }.payload(), numbers(4, &[0, 0, 7, 9]));
    let stream = Forge::new(UNCHECKED).block(ARRAY, &plain, &payload);
    accepts(&stream.block(ARRAY, &plain, &payload).end(), &plain.repeat(2));
}
