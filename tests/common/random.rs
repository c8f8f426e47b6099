//! The generator. The golden streams decode to its data, so no function here may ever change its
//! output.

/// The SplitMix64 generator.
pub struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Bytes that nothing compresses.
    pub fn noise(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.next() as u8).collect()
    }

    /// Values from `base` up, each half as common as the one before.
    pub fn halving(&mut self, base: u8, len: usize) -> Vec<u8> {
        (0..len).map(|_| base.wrapping_add(self.next().trailing_zeros() as u8)).collect()
    }

    /// Words of one fixed, made-up language, so that context helps to predict a byte.
    pub fn text(&mut self, len: usize) -> Vec<u8> {
        let mut text = Vec::new();
        while text.len() < len {
            let rarity = 1 + self.below(200);
            let mut word = Random(self.below(rarity) as u64);
            for _ in 0..2 + word.below(6) {
                let rarity = 1 + word.below(26);
                text.push(b'a' + word.below(rarity) as u8);
            }
            text.push(self.pick(b"        ,\n"));
        }
        text.truncate(len);
        text
    }

    /// An array of `width`-byte integers: a noisy byte, a skewed one, and constants above them.
    pub fn integers(&mut self, width: usize, len: usize) -> Vec<u8> {
        self.array(width, len, |random| {
            let skewed = u64::from(random.halving(0, 1)[0]);
            0x7766_5544_3322_0000 | (skewed << 8) | (random.next() & 0xFF)
        })
    }

    /// An array whose elements have a random sign, a skewed 8-bit exponent and a random fraction.
    pub fn floats(&mut self, width: usize, len: usize) -> Vec<u8> {
        self.array(width, len, |random| {
            let exponent = u64::from(random.halving(120, 1)[0]);
            ((random.next() & !(0xFF << 55)) | (exponent << 55)) >> (64 - 8 * width)
        })
    }

    fn array(&mut self, width: usize, len: usize, element: impl Fn(&mut Self) -> u64) -> Vec<u8> {
        let elements = std::iter::repeat_with(|| element(self).to_le_bytes());
        elements.flat_map(|bytes| bytes.into_iter().take(width)).take(len).collect()
    }
}
