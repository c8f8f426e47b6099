use huffstream::{EncoderOptions, Level, Planes, Revision};

use crate::common::skewed;
use crate::data::{floats, size, weights};

const LEN: usize = 200_000;

fn with(planes: Planes, plain: &[u8]) -> usize {
    size(plain, EncoderOptions::new().planes(planes))
}

fn arrays() -> [(Planes, Vec<u8>); 3] {
    let samples = weights(1).flat_map(|weight| ((2000.0 + weight * 9000.0) as u16).to_le_bytes());
    let doubles = weights(1).flat_map(f64::to_le_bytes);
    [
        (Planes::Two, samples.take(LEN).collect()),
        (Planes::Four, floats(1, LEN)),
        (Planes::Eight, doubles.take(LEN).collect()),
    ]
}

#[test]
fn the_element_width_is_found_behind_a_header_of_any_length() {
    for (width, array) in arrays() {
        let (told, off) = (with(width, &array), with(Planes::Off, &array));
        assert!(told < off * 95 / 100, "{width:?}: {told} against {off}");
        for header in 0..=9 {
            let found = with(Planes::Auto, &[&b"# a header"[..header], &array].concat());
            assert!(found < told * 1005 / 1000, "{width:?} after {header}: {found} against {told}");
        }
    }
}

#[test]
fn a_fixed_width_is_the_only_one_tried() {
    let array = floats(1, LEN);
    // An array block would take each float for two columns of 2-byte elements.
    let with =
        |planes| size(&array, EncoderOptions::new().planes(planes).revision(Revision::First));
    assert!(with(Planes::Four) < with(Planes::Two) * 97 / 100);
}

#[test]
fn rotation_beats_the_best_coding_of_plain_planes() {
    let array = floats(1, LEN);
    let plane = |first| array.iter().copied().skip(first).step_by(4).collect::<Vec<_>>();
    let best = || EncoderOptions::new().level(Level::Best).planes(Planes::Off);
    let unrotated: usize = (0..4).map(|first| size(&plane(first), best())).sum();
    for header in 0..4 {
        let found = with(Planes::Auto, &array[header..]);
        assert!(found < unrotated * 998 / 1000, "{found} against {unrotated}");
    }
}

#[test]
fn planes_are_not_used_where_they_do_not_pay() {
    let text = skewed(LEN, 1, b'a', 0.85);
    for planes in [Planes::Auto, Planes::Two, Planes::Eight] {
        assert_eq!(with(planes, &text), with(Planes::Off, &text));
    }
}

#[test]
fn constant_planes_cost_next_to_nothing() {
    let small_numbers: Vec<u8> =
        skewed(LEN / 8, 1, 0, 0.9).into_iter().flat_map(|n| u64::from(n).to_le_bytes()).collect();
    assert!(with(Planes::Auto, &small_numbers) < LEN / 8 * 5 / 8);
}

#[test]
fn a_tiny_gain_buys_planes_only_at_the_best_level() {
    // A fifth of the odd bytes are of another alphabet, which makes planes worth about 2%.
    let mut plain = skewed(38_000, 1, 0, 0.9);
    // They lie at random, since a period would make it an array of records.
    let mut rng = fastrand::Rng::with_seed(1);
    let strays = plain.iter_mut().skip(1).step_by(2).filter(|_| rng.u8(..5) == 0);
    strays.for_each(|byte| *byte = 200 + *byte % 4);
    let (told, off) = (with(Planes::Two, &plain), with(Planes::Off, &plain));
    assert!((off * 975 / 1000..off * 99 / 100).contains(&told), "{told} against {off}");
    assert_eq!(with(Planes::Auto, &plain), off);
    let best = EncoderOptions::new().level(Level::Best);
    assert!(size(&plain, best.clone()) < size(&plain, best.planes(Planes::Off)));
}
