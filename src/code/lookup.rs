//! The table that decodes a short code word with one look-up.

use alloc::boxed::Box;

use super::word::{CompactWord, Word};
use crate::bits::BitOrder;

/// Words of up to this many bits are in the table. In a code made from counts a longer word stands
/// for about one symbol in 4,096 or fewer, and at 4 KiB the table stays in the first-level cache.
pub(super) const LOOKUP_BITS: u8 = 11;

/// The low bits of a slot hold a word's length, and the others its rank.
const LENGTH_BITS: u32 = 4;

const _: () = assert!(LOOKUP_BITS < 1 << LENGTH_BITS && LOOKUP_BITS as u32 + LENGTH_BITS <= 16);

/// For each value of the next [`LOOKUP_BITS`] bits of input, the word that they begin with.
#[derive(Clone)]
pub(super) struct Lookup {
    /// A table for `Lsb` and one for `Msb`. A slot is 0 if no short word begins its bits.
    slots: Box<[[u16; 1 << LOOKUP_BITS]; 2]>,
}

impl Lookup {
    /// `words` is a prefix code, shortest word first. A word's position in it is its rank.
    pub fn new(words: &[CompactWord]) -> Self {
        let mut slots = Box::new([[0; _]; _]);
        let [lsb_first, msb_first] = &mut *slots;
        let short = words.iter().take_while(|word| word.length <= LOOKUP_BITS);
        for (rank, &word) in short.enumerate() {
            let slot = (rank as u16) << LENGTH_BITS | u16::from(word.length);
            // Any bits may follow the word. They are the low bits of the index for `Msb`, so the
            // word's slots are adjacent, and the high bits for `Lsb`, so they are evenly spaced.
            let following = LOOKUP_BITS - word.length;
            msb_first[(word.bits as usize) << following..][..1 << following].fill(slot);
            let places = lsb_first[Word::from(word).reversed() as usize..].iter_mut();
            places.step_by(1 << word.length).for_each(|place| *place = slot);
        }
        Self { slots }
    }

    /// The rank and length of the word that begins `bits`, a field of [`LOOKUP_BITS`] bits read in
    /// the order `O`. `None` if that word is longer, or there is none.
    #[inline]
    pub fn find<O: BitOrder>(&self, bits: u64) -> Option<(usize, u32)> {
        let slot = self.slots[usize::from(O::MSB_FIRST)][bits as usize];
        let length = u32::from(slot) % (1 << LENGTH_BITS);
        (length > 0).then_some((usize::from(slot >> LENGTH_BITS), length))
    }
}
