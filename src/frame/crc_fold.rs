//! Shortens bytes without changing their CRC-32, for WebAssembly, which has no instruction for one.
//!
//! A CRC is a remainder, so the bytes can first be divided by any multiple of its polynomial. One
//! multiple has only five terms: x³⁰⁰ + x¹⁵⁵ + x¹¹⁷ + x⁸⁹ + 1. Squaring that only doubles the
//! exponents, so x can stand for a word instead of a bit. The long division is then four XORs of
//! earlier bytes into each byte, which the compiler vectorizes. The idea is that of Chorba
//! (S. Russell, arXiv:2412.16398).

/// The bytes that x stands for: a power of two. Fewer leave a shorter remainder, but are slower.
const WORD: usize = 4;

/// The length that is left.
const REMAINDER_LEN: usize = 300 * WORD;

/// Folding fewer bytes saves less time than it takes.
pub(super) const LEAST_WORTH_FOLDING: usize = 2 * REMAINDER_LEN;

/// How far each lower term lies behind the highest, in bytes.
const LAGS: [usize; 4] = [(300 - 155) * WORD, (300 - 117) * WORD, (300 - 89) * WORD, 300 * WORD];

/// The bytes in one step. It is within the least lag, so they do not depend on each other.
const STEP: usize = 128 * WORD;

/// The bytes between moves of the latest quotient bytes to the front of their buffer.
const RUN: usize = 8 * STEP;

/// Gives bytes that, continued from a CRC of all ones, have the CRC that `bytes` have continued from
/// `crc`. `bytes` must be at least as long as the result.
pub(super) fn fold(crc: u32, bytes: &[u8]) -> [u8; REMAINDER_LEN] {
    let (body, &(mut remainder)) = bytes.split_last_chunk().expect("the caller checks the length");
    // The CRC's state belongs on the first four bytes. The longest lag takes it there.
    let mut quotient = [0; REMAINDER_LEN + RUN];
    quotient[..4].copy_from_slice(&(!crc).to_le_bytes());

    for run in body.chunks(RUN) {
        for (i, step) in run.chunks(STEP).enumerate() {
            let (earlier, next) = quotient.split_at_mut(REMAINDER_LEN + i * STEP);
            let [a, b, c, d] = LAGS.map(|lag| &earlier[earlier.len() - lag..][..step.len()]);
            for (at, next) in next[..step.len()].iter_mut().enumerate() {
                *next = step[at] ^ a[at] ^ b[at] ^ c[at] ^ d[at];
            }
        }
        quotient.copy_within(run.len()..run.len() + REMAINDER_LEN, 0);
    }
    for lag in LAGS {
        for (byte, earlier) in remainder.iter_mut().zip(&quotient[REMAINDER_LEN - lag..][..lag]) {
            *byte ^= earlier;
        }
    }
    remainder
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::frame::check::Check;

    #[test]
    fn keeps_the_crc_at_every_length() {
        let longest = REMAINDER_LEN + 2 * RUN + STEP;
        let bytes: Vec<u8> =
            (0..longest as u32).map(|i| crc32fast::hash(&i.to_le_bytes()) as u8).collect();
        for len in REMAINDER_LEN..=longest {
            let start = Check((len as u32).wrapping_mul(0x9E37_79B9));
            let folded = Check(u32::MAX).over(&fold(start.0, &bytes[..len]));
            assert_eq!(folded.0, start.over(&bytes[..len]).0, "{len} bytes");
        }
    }
}
