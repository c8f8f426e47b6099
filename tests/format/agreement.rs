//! The crate and the reference decoder agree, on valid streams and on damaged ones.

use std::collections::BTreeSet;

use huffstream::{EncoderOptions, Level, Method, Order, Planes, Revision};

use crate::common::Random;
use crate::forge;
use crate::generated::{Array, sparse};
use crate::reference::{self, Feature};
use crate::support::{Trained, assert_covers, assert_met, encode};

fn random_options(random: &mut Random, trained: &Trained) -> EncoderOptions {
    let orders = [Order::Zero, Order::One, Order::Two];
    let options = EncoderOptions::new()
        .level(random.pick(&[Level::Default, Level::Best]))
        .planes(random.pick(&[Planes::Auto, Planes::Off, Planes::Two, Planes::Four, Planes::Eight]))
        .revision(random.pick(&[Revision::First, Revision::Second, Revision::Second]))
        .checksums(random.below(2) == 0)
        .index(random.below(2) == 0)
        .block_size(1024 << random.below(11))
        .restart_span(1024 << random.below(15));
    match random.below(4) {
        0 => options.method(Method::Arithmetic(random.pick(&orders))),
        1 => options.table(trained.table.clone()),
        _ => options,
    }
}

/// A few pieces of up to `longest` bytes, mostly of one sort so that tables get reused.
fn random_pieces(random: &mut Random, longest: usize) -> Vec<Vec<u8>> {
    let usual = random.below(11);
    let piece = |random: &mut Random| {
        let len = random.below(longest) >> random.pick(&[0, 0, 3, 7]);
        let (width, other) = (random.pick(&[2, 4, 8]), random.below(11));
        let seed = random.below(1 << 30) as u64;
        match random.pick(&[usual, usual, other]) {
            0 => random.noise(len),
            1 => vec![7; len],
            2 => random.halving(250, len),
            3 => random.integers(width, len),
            4 => random.floats(width, len),
            5 => sparse(len, seed, 0, 40),
            6 | 7 => Array::random(&mut fastrand::Rng::with_seed(seed)).bytes(len, seed),
            _ => random.text(len),
        }
    };
    (0..1 + random.below(5)).map(|_| piece(random)).collect()
}

#[test]
fn the_reference_decodes_whatever_the_encoder_writes() {
    let (trained, mut met) = (Trained::on_text(), BTreeSet::new());
    let mut check = |name: &str, coded: &[u8], plain: &[u8]| {
        met.extend(trained.assert_decodes(name, coded, plain).features);
    };
    for seed in 0..400 {
        let random = &mut Random(seed);
        let (mut plain, mut coded) = (Vec::new(), Vec::new());
        for _ in 0..random.pick(&[1, 1, 1, 2]) {
            let pieces = random_pieces(random, if seed % 8 == 0 { 80_000 } else { 12_000 });
            coded.extend(encode(&pieces, random_options(random, trained)));
            plain.extend(pieces.concat());
        }
        check(&format!("seed {seed}"), &coded, &plain);
    }
    // Around the lengths at which an index appears, and at which it needs a second block.
    for len in [1, 128, 129].into_iter().flat_map(|spans| [0, 1].map(|more| 1024 * spans + more)) {
        let pieces = [Random(1).halving(0, len)];
        let coded = encode(&pieces, EncoderOptions::new().restart_span(1024).index(true));
        check(&format!("an index of {len} bytes"), &coded, &pieces[0]);
    }
    let pieces = [Random(1).text(300), Random(2).noise(20_000), Random(3).text(300)];
    let coded = encode(&pieces, EncoderOptions::new().method(Method::Arithmetic(Order::One)));
    check("noise between texts", &coded, &pieces.concat());
    for order in [Order::Zero, Order::One, Order::Two] {
        // Only the first revision leaves the encoder no choice but the range coder.
        let options = EncoderOptions::new().method(Method::Arithmetic(order));
        let pieces = [Random(1).text(5000)];
        check("four lanes", &encode(&pieces, options.revision(Revision::First)), &pieces[0]);
    }
    for seed in 0..40 {
        let array = Array::random(&mut fastrand::Rng::with_seed(seed));
        let (pieces, level) =
            ([array.bytes(40_000, seed)], Random(seed).pick(&[Level::Default, Level::Best]));
        check(
            &format!("{array:?}"),
            &encode(&pieces, EncoderOptions::new().level(level)),
            &pieces[0],
        );
    }
    assert_covers(&met, &[Feature::EmptyMessage, Feature::Skippable]);
    // The encoder need not use all of revision 2, but it must reach each mechanism.
    let mut mechanisms = vec![Feature::Depth(1), Feature::Depth(2), Feature::Lead];
    mechanisms.extend([Feature::Scale(1), Feature::Scale(2), Feature::Status(255)]);
    assert_met(&met, mechanisms);
}

#[test]
fn the_crate_decodes_tables_of_any_shape_in_both_layouts() {
    let trained = Trained::on_text();
    for seed in 0..300 {
        let longest = [40, 700, 5000, 70_000][if seed < 10 { 3 } else { seed % 3 }];
        let random = &mut Random(seed as u64);
        let (plain, coded) = forge::random_stream(random, &trained.lengths, longest);
        trained.assert_decodes(&format!("seed {seed}"), &coded, &plain);
    }
}

pub fn mutate(random: &mut Random, coded: &mut Vec<u8>) {
    // Heads and tables lie near the front.
    let reach = coded.len().min(random.pick(&[24, 80, usize::MAX, usize::MAX]));
    let at = random.below(reach);
    match random.below(10) {
        0 => drop(coded.remove(at)),
        1 => coded.insert(at, random.noise(1)[0]),
        2 => coded[at] = random.noise(1)[0],
        3 => coded[at] = random.pick(&[0, 0xFF]),
        _ => coded[at] ^= 1 << random.below(8),
    }
}

/// What both decoders made of damaged streams.
#[derive(Debug, Default)]
pub struct Verdicts {
    changed: u32,
    refused: u32,
}

impl Verdicts {
    /// Asserts that both decoders refuse `coded`, or give the same bytes. Before the damage it held
    /// `plain`. `case` is the seed and the round.
    pub fn judge(
        &mut self,
        coded: &[u8],
        trained: Option<&reference::Lengths>,
        plain: &[u8],
        case: (u64, u32),
    ) {
        match (Trained::on_text().decompress(coded), reference::decode(coded, trained)) {
            (Ok(ours), Ok(theirs)) if ours == theirs.plain => {
                self.changed += u32::from(ours != plain)
            }
            (Err(_), Err(_)) => self.refused += 1,
            (ours, theirs) => panic!("{case:?}: {:?}, {:?}", ours.err(), theirs.err()),
        }
    }

    pub fn assert_varied(&self) {
        assert!(self.changed > 1000 && self.refused > 1000, "{self:?}");
    }
}

#[test]
fn both_decoders_judge_damaged_unchecked_streams_alike() {
    let trained = Trained::on_text();
    let mut verdicts = Verdicts::default();
    for seed in 0..300 {
        let random = &mut Random(seed);
        let (plain, valid) = if seed % 3 == 0 {
            forge::random_stream(random, &trained.lengths, 300)
        } else {
            let pieces = random_pieces(random, if seed % 5 == 0 { 9000 } else { 600 });
            (pieces.concat(), encode(&pieces, random_options(random, trained).checksums(false)))
        };
        for round in 0..40 {
            let mut coded = valid.clone();
            (0..random.pick(&[1, 1, 2])).for_each(|_| mutate(random, &mut coded));
            verdicts.judge(&coded, Some(&trained.lengths), &plain, (seed, round));
        }
    }
    verdicts.assert_varied();
}

#[test]
fn both_decoders_judge_damaged_table_files_alike() {
    let (file, random) = (Trained::on_text().table.to_bytes(), &mut Random(1));
    for _ in 0..3000 {
        let mut file = file.to_vec();
        mutate(random, &mut file);
        let ours = huffstream::TrainedTable::from_bytes(&file).ok().map(|table| table.id());
        let theirs = reference::trained_table(&file).ok().map(|l| reference::trained_id(&l));
        assert_eq!(ours, theirs, "{file:02X?}");
    }
}
