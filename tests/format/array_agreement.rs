//! The crate and the reference decoder agree on sparse and array blocks that no encoder chose.

use std::collections::BTreeSet;

use crate::agreement::{Verdicts, mutate};
use crate::common::Random;
use crate::forge::Forge;
use crate::forge_arrays::{Block, random_block};
use crate::support::{Trained, array_features, assert_met};

#[test]
fn the_crate_decodes_any_valid_sparse_or_array_block() {
    let mut met = BTreeSet::new();
    for seed in 0..500 {
        let random = &mut Random(seed);
        let longest = if seed < 12 { 300_000 } else { random.pick(&[20, 300, 1500, 6000]) };
        // Blocks follow one another, so that one would meet what another left in the buffers.
        let (mut stream, mut whole) = (Forge::new(&[0x10, 0xAA]), Vec::new());
        for _ in 0..3 {
            let Block { kind, plain, payload } = random_block(random, longest);
            stream = stream.block(kind, &plain, &payload);
            whole.extend(plain);
        }
        let name = format!("seed {seed}");
        met.extend(Trained::on_text().assert_decodes(&name, &stream.end(), &whole).features);
    }
    assert_met(&met, array_features());
}

#[test]
fn both_decoders_judge_damaged_sparse_and_array_blocks_alike() {
    let mut verdicts = Verdicts::default();
    for seed in 0..400 {
        let random = &mut Random(seed);
        let longest = random.pick(&[40, 400, 2000]);
        let Block { kind, plain, payload } = random_block(random, longest);
        for round in 0..30 {
            // The frame stays sound, so that all of the damage reaches the block's decoder.
            let (mut payload, mut n) = (payload.clone(), plain.len());
            match random.below(10) {
                0 => n = (n + random.below(17)).saturating_sub(8),
                _ => (0..random.pick(&[1, 1, 2])).for_each(|_| mutate(random, &mut payload)),
            }
            let coded = Forge::new(&[0x20, 0x77]).block(kind, &vec![0; n], &payload).end();
            verdicts.judge(&coded, None, &plain, (seed, round));
        }
    }
    verdicts.assert_varied();
}
