//! Seeded data, and the methods to try it with.

use huffstream::{DecoderOptions, EncoderOptions, Level, TrainedTable};

pub use crate::common::{noise, text};

/// Quarters of text, one repeated byte, noise and an array, which call for different block kinds.
pub fn mixed(len: usize) -> Vec<u8> {
    let part = len / 4;
    let mut bytes = [text(part, 1), vec![b'='; part], noise(part, 2)].concat();
    let array = noise(part + 4, 3).into_iter().flat_map(|byte| [byte, byte % 4, 0, 0x40]);
    bytes.extend(array.take(len - 3 * part));
    bytes
}

/// The options of both sides for one way to code.
#[derive(Clone)]
pub struct Setup {
    pub name: &'static str,
    pub encoder: EncoderOptions,
    pub decoder: DecoderOptions,
}

/// Every method, with the default sizes.
pub fn methods() -> Vec<Setup> {
    let (base, table) = (EncoderOptions::new, TrainedTable::train([text(4000, 0)]));
    let setup = |name, encoder| Setup { name, encoder, decoder: DecoderOptions::new() };
    #[cfg(feature = "arithmetic")]
    let arithmetic = |order| base().method(huffstream::Method::Arithmetic(order));
    vec![
        setup("Huffman", base()),
        setup("Huffman, best", base().level(Level::Best)),
        Setup {
            name: "Huffman, trained",
            encoder: base().table(table.clone()),
            decoder: DecoderOptions::new().table(table),
        },
        #[cfg(feature = "arithmetic")]
        setup("order 0", arithmetic(huffstream::Order::Zero)),
        #[cfg(feature = "arithmetic")]
        setup("order 1", arithmetic(huffstream::Order::One)),
        #[cfg(feature = "arithmetic")]
        setup("order 2", arithmetic(huffstream::Order::Two)),
    ]
}
