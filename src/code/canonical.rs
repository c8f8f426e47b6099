//! From code lengths to code words, by the rule of RFC 1951, section 3.2.2.

use core::cmp::Ordering;

use super::MAX_LENGTH;

/// Whether lengths of at most [`MAX_LENGTH`] leave code words unused (`Less`), make a complete code
/// (`Equal`), or ask for more words than there are (`Greater`). A length of 0 takes no word.
pub(crate) fn kraft(lengths: &[u8]) -> Ordering {
    // The Kraft sum adds up 2^-length, here in fixed point. A length of 0 would add a whole 1,
    // which `% WHOLE` turns into 0.
    const WHOLE: u64 = 1 << MAX_LENGTH;
    let shares = lengths.iter().map(|&length| (WHOLE >> length) % WHOLE);
    shares.fold(0, u64::saturating_add).cmp(&WHOLE)
}

/// The code word for each length, first bit highest, and 0 for a length of 0.
///
/// Shorter words come first, and words of one length go in the order given. The lengths are at most
/// [`MAX_LENGTH`] and not over-subscribed.
pub(crate) fn canonical_words(lengths: &[u8]) -> impl Iterator<Item = u32> {
    let mut next = [0u32; MAX_LENGTH as usize + 1];
    for &length in lengths {
        next[usize::from(length)] += u32::from(length > 0);
    }
    // Turn the number of words of each length into the first word of that length. The arithmetic
    // wraps only past the last word of a complete code, and no symbol gets such a value.
    let mut first = 0u32;
    for slot in &mut next {
        let count = core::mem::replace(slot, first);
        first = first.wrapping_add(count) << 1;
    }
    lengths.iter().map(move |&length| {
        let word = next[usize::from(length)];
        next[usize::from(length)] = word.wrapping_add(u32::from(length > 0));
        word
    })
}
