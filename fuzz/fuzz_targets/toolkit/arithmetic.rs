//! The arithmetic coder: round trips at the size that the model predicts, and any bytes as a message.

use arbitrary::Arbitrary;
use huffstream::arithmetic::{AdaptiveModel, Decoder, Encoder, Error, Model, StaticModel};

use crate::Count;

#[derive(Arbitrary, Debug)]
pub struct Case {
    adaptive: bool,
    /// How often the symbols repeat, as a power of two, so that counts get halved.
    repeats: u8,
    counts: Vec<Count>,
    /// Taken as symbols, and then as a message.
    bytes: Vec<u8>,
}

impl Case {
    pub fn check(&self) {
        let counts = self.counts.iter().map(|count| count.get()).enumerate();
        let alphabet: Vec<_> = counts.clone().filter(|&(_, n)| n > 0).map(|(i, _)| i).collect();
        let checked = if self.adaptive {
            AdaptiveModel::new(alphabet.clone()).map(|model| self.code(&model, &alphabet))
        } else {
            StaticModel::new(counts.collect()).map(|model| self.code(&model, &alphabet))
        };
        assert_eq!(checked.err(), alphabet.is_empty().then_some(Error::NoSymbols));
    }

    fn code<M: Model<Symbol = usize> + Clone>(&self, fresh: &M, alphabet: &[usize]) {
        let symbols = self.bytes.iter().map(|&byte| usize::from(byte) % (self.counts.len() + 1));
        let symbols = symbols.cycle().take((self.bytes.len() << (self.repeats % 10)).min(5000));
        let (mut model, mut encoder) = (fresh.clone(), Encoder::new());
        let (mut sent, mut bits) = (Vec::new(), 0.0);
        for symbol in symbols {
            let share =
                model.interval(&symbol).map(|at| at.len() as f64 / f64::from(model.total()));
            let result = encoder.encode(&mut model, &symbol);
            if alphabet.binary_search(&symbol).is_ok() {
                result.unwrap();
                sent.push(symbol);
                bits += 0.001 - share.unwrap().log2();
            } else {
                assert_eq!(result, Err(Error::UnknownSymbol));
            }
        }
        let message = encoder.finish();
        assert!(message.len() as f64 <= bits / 8.0 + 2.0, "{} for {bits} bits", message.len());
        let (mut model, mut decoder) = (fresh.clone(), Decoder::new(&message).unwrap());
        for symbol in sent {
            assert_eq!(decoder.decode(&mut model), Ok(symbol));
        }
        decoder.finish().unwrap();

        // Any bytes pass for a whole message just when the symbols so far encode to them.
        let Ok(mut decoder) = Decoder::new(&self.bytes) else { return };
        let (mut model, mut twin, mut encoder) = (fresh.clone(), fresh.clone(), Encoder::new());
        for _ in 0..32 {
            assert_eq!(decoder.clone().finish().is_ok(), encoder.clone().finish() == self.bytes);
            match decoder.decode(&mut model) {
                Ok(symbol) => encoder.encode(&mut twin, &symbol).unwrap(),
                Err(error) => return assert_eq!(error, Error::InvalidMessage),
            }
        }
    }
}
