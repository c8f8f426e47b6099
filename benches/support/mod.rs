//! Generated data for the benchmarks.

/// About 4.7 bits a byte over some 90 values, much as English text has.
pub fn skewed(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..len).map(|_| b' '.wrapping_add((1.0 - rng.f64()).log(0.9) as u8)).collect()
}
