//! Reads a position out of a checksum.
//!
//! The first block after a restart point, where decoding can begin afresh, doesn't state its
//! position, but its check is the CRC of the header, the position and the block. The plain way is
//! to try one position after another. A CRC is linear, though: changing some bits of a message
//! changes the CRC by those bits times a power of `x`, modulo its polynomial. So one trial at any
//! position is enough. Dividing the difference of the checks by that power gives the bits in which
//! the position was wrong.

use crc32fast::Hasher;

/// The CRC's polynomial is primitive, so the powers of `x` repeat after this many.
const PERIOD: u64 = u32::MAX as u64;

/// The inverse of 8 modulo [`PERIOD`]: appending this many zero bytes multiplies by `x` once.
const BYTES_PER_BIT: u64 = 1 << 29;

/// The position under which a check would have passed, given the `difference` between the check
/// that is stored and the one computed for the position `tried`. The CRC ran over `covered` more
/// bytes after the position.
///
/// The answer differs from `tried` only in the 32 bits from `lowest_bit` up. There always is one,
/// for garbage too, so it means something only where few answers are plausible.
pub(super) fn solve(tried: u64, difference: u32, covered: usize, lowest_bit: u32) -> u64 {
    let bits_behind = u64::from(u64::BITS - lowest_bit) + 8 * covered as u64;
    // Dividing by a power of `x` is multiplying by the rest of the period.
    let zero_bytes = (PERIOD - bits_behind) * BYTES_PER_BIT % PERIOD;
    let mut product = Hasher::new_with_initial(difference);
    product.combine(&Hasher::new_with_initial_len(0, zero_bytes));
    tried ^ u64::from(product.finalize()) << lowest_bit
}

#[cfg(test)]
mod tests {
    use std::vec;

    #[test]
    fn any_position_is_found_from_one_trial_even_past_4_gib() {
        let mut rng = fastrand::Rng::with_seed(13);
        for lowest_bit in [0, 10, 20, 24] {
            let block = vec![rng.u8(..); rng.usize(..5000)];
            let check =
                |at: u64| crc32fast::hash(&[b"head", &at.to_le_bytes()[..], &block].concat());
            let [tried, actual] = [(); 2].map(|()| u64::from(rng.u32(..)) << lowest_bit);
            let difference = check(tried) ^ check(actual);
            assert_eq!(super::solve(tried, difference, block.len(), lowest_bit), actual);
        }
    }
}
