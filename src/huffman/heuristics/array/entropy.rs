//! What the planes of some numbers cost, judged from a few hundred of them.
//!
//! So few bytes seem much more predictable than they are, as most values never occur. The estimator
//! of P. Grassberger (2003, arXiv:physics/0307138) corrects for that: the entropy of `n` bytes is
//! `n G(n)` less the same for the count of each value, where `G` is close to the logarithm.

use core::f64::consts::LN_2;

/// The most numbers in a sample.
pub(super) const MAX_SAMPLE: usize = 2048;

/// The fraction bits of [`WEIGHTS`].
const PRECISION: u32 = 8;

/// What a constant plane costs, in bits: its kind and its byte.
const RUN_COST: usize = 16;

/// What any other costs beyond its entropy: its kind, padding and the fixed part of its table.
const PLANE_OVERHEAD: usize = 160;

/// And for each byte value in the sample, with some more for those that the sample misses.
const VALUE_COST: usize = 5;

/// `n G(n)` in bits, for each count `n`.
static WEIGHTS: [i32; MAX_SAMPLE + 1] = {
    const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;
    let (mut weights, mut g, mut n) = ([0; MAX_SAMPLE + 1], -EULER_GAMMA - LN_2, 1);
    while n <= MAX_SAMPLE {
        if n % 2 == 0 {
            g += 2.0 / (n - 1) as f64;
        }
        weights[n] = (n as f64 * g / LN_2 * (1 << PRECISION) as f64) as i32;
        n += 1;
    }
    weights
};

/// About the bits that the planes of `len` numbers take, given a `sample` of an even length.
#[inline(always)]
pub(super) fn of_planes(sample: &[u64], size: usize, len: usize) -> usize {
    let varying = sample.iter().fold(0, |varying, number| varying | number ^ sample[0]);
    let mut bits = 0;
    for shift in (0..size).map(|significance| 8 * significance) {
        if (varying >> shift) as u8 == 0 {
            bits += RUN_COST;
            continue;
        }
        // With two sets of counts, a common byte waits for its last increment half as often.
        let mut counts = [[0_u16; 256]; 2];
        for pair in sample.as_chunks::<2>().0 {
            counts[0][usize::from((pair[0] >> shift) as u8)] += 1;
            counts[1][usize::from((pair[1] >> shift) as u8)] += 1;
        }
        let ([mut counts, more], mut values) = (counts, 0_u16);
        for (count, more) in counts.iter_mut().zip(more) {
            *count += more;
            values += u16::from(*count > 0);
        }
        let known: i32 =
            counts.iter().map(|&count| WEIGHTS[usize::from(count).min(MAX_SAMPLE)]).sum();
        let entropy = (WEIGHTS[sample.len()] - known).max(0) as u64;
        let coded = (entropy * len as u64 / sample.len() as u64) >> PRECISION;
        bits += (coded as usize + PLANE_OVERHEAD + VALUE_COST * usize::from(values)).min(8 * len);
    }
    bits
}
