use huffstream::{EncoderOptions, Level, Revision, compress_with_options};

use crate::common::{noise, skewed};
use crate::data::{entropy, size};

const BLOCK: usize = 128 << 10;

fn best() -> EncoderOptions {
    EncoderOptions::new().level(Level::Best)
}

#[test]
fn both_levels_come_close_to_the_entropy() {
    let plain = skewed(3 * BLOCK, 1, b' ', 0.9);
    assert!((size(&plain, EncoderOptions::new()) as f64) < entropy(&plain) * 1.02);
    assert!((size(&plain, best()) as f64) < entropy(&plain) * 1.012);
}

#[test]
fn noise_is_stored_and_a_repeated_byte_is_a_run() {
    assert_eq!(size(&noise(BLOCK, 1), EncoderOptions::new()), BLOCK + 22);
    assert_eq!(size(&vec![7; BLOCK], EncoderOptions::new()), 23);
}

#[test]
fn best_splits_a_block_where_the_statistics_change() {
    let parts = [skewed(40 << 10, 1, 0, 0.7), skewed(88 << 10, 2, 100, 0.7)];
    let apart: usize = parts.iter().map(|part| size(part, best())).sum();
    assert!(size(&parts.concat(), best()) <= apart);
    assert!(size(&parts.concat(), EncoderOptions::new()) > apart * 12 / 10);
}

#[test]
fn bytes_that_the_sample_missed_are_still_coded() {
    // A sample sees one byte in sixteen, so it misses most of these strays.
    for background in [vec![0; BLOCK - 3], skewed(BLOCK - 3, 1, 0, 0.5)] {
        for at in (0..BLOCK - 3).step_by(4099).chain(BLOCK - 12..BLOCK - 3) {
            let mut plain = background.clone();
            plain[at] = 200;
            assert!(size(&plain, EncoderOptions::new()) < BLOCK * 27 / 100);
        }
    }
}

/// The default level's size over the exact level's, at worst. Both are kept from coding the
/// patterns as arrays, which leaves next to nothing of them and needs no sample of counts.
fn worst_loss(periods: impl Iterator<Item = usize>) -> (f64, usize, usize) {
    let mut worst = (0.0, 0, 0);
    for period in periods {
        let patterns = [
            skewed(period, period as u64, 0, 0.9),
            (0..period).map(|i| (i * 64 / period) as u8).collect(),
            (0..period)
                .map(|i| if i < period / 8 { i as u8 } else { b'0' + (i % 3) as u8 })
                .collect(),
        ];
        for (kind, pattern) in patterns.iter().enumerate() {
            let plain = &pattern.repeat(BLOCK.div_ceil(period))[..BLOCK];
            let len = |options: EncoderOptions| {
                compress_with_options(plain, options.revision(Revision::First)).len() as f64
            };
            let loss = len(EncoderOptions::new()) / len(best());
            if loss > worst.0 {
                worst = (loss, period, kind);
            }
        }
    }
    worst
}

#[test]
fn periodic_data_does_not_fool_the_sample() {
    let near_powers = (1..=12).flat_map(|bits| [(1 << bits) - 1, 1 << bits, 3 << bits >> 2]);
    let worst = worst_loss(near_powers);
    assert!(worst.0 <= 1.03, "{worst:?}");
}

#[test]
#[ignore = "slow without --release"]
fn no_period_up_to_4096_fools_the_sample() {
    let worst = worst_loss(1..=4096);
    println!("worst loss, period and pattern: {worst:?}");
    assert!(worst.0 <= 1.03, "{worst:?}");
}
