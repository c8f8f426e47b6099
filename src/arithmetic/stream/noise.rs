//! Spotting blocks that are not worth the model's time, such as data that is already compressed.

/// How much of a block that looks like noise is coded as a trial. Bytes that are evenly spread may
/// still be predictable from their context, and only the model can tell.
pub(crate) const TRIAL_LEN: usize = 8 << 10;

/// One byte in this many is counted. A prime, so that every byte position of an array is seen.
const STRIDE: usize = 13;

/// In noise, two bytes picked at random are equal one time in 256. While that happens less than
/// once in this many times, a model without context could save only about 1%.
const NOISE_COLLISION_ODDS: u64 = 240;

/// Whether `plain` is long, and all byte values are about equally common in it.
pub(crate) fn looks_like_noise(plain: &[u8]) -> bool {
    if plain.len() < 2 * TRIAL_LEN {
        return false;
    }
    let mut counts = [0_u32; 256];
    plain.iter().step_by(STRIDE).for_each(|&byte| counts[usize::from(byte)] += 1);
    let pairs = |count: u64| count * count.saturating_sub(1);
    let equal_pairs: u64 = counts.iter().map(|&count| pairs(count.into())).sum();
    NOISE_COLLISION_ODDS * equal_pairs < pairs(plain.len().div_ceil(STRIDE) as u64)
}
