//! The public encoder and decoder.

use std::ops::Range;

use huffstream::arithmetic::{Decoder, Encoder, Error, MAX_TOTAL, Model, StaticModel};
use proptest::{collection::vec, prelude::*};

use crate::support::{encode, round_trip, seeded};

/// Has one symbol, and gives the same answer whatever it is asked.
#[derive(Clone, Debug)]
struct Fixed(Range<u32>, u32);

impl Model for Fixed {
    type Symbol = ();

    fn total(&self) -> u32 {
        self.1
    }

    fn interval(&self, (): &()) -> Option<Range<u32>> {
        Some(self.0.clone())
    }

    fn find(&self, _: u32) -> Option<((), Range<u32>)> {
        Some(((), self.0.clone()))
    }
}

fn thirds() -> StaticModel<u8> {
    StaticModel::new([(0, 1), (1, 1), (2, 1)].into()).unwrap()
}

#[test]
fn abaabcda_narrows_to_the_textbook_interval() {
    let model = StaticModel::new([(b'a', 4), (b'b', 2), (b'c', 1), (b'd', 1)].into()).unwrap();
    let (mut start, mut width) = (0.0, 1.0);
    for symbol in b"abaabcda" {
        let interval = model.interval(symbol).unwrap();
        width /= f64::from(model.total());
        start += width * f64::from(interval.start);
        width *= interval.len() as f64;
    }
    assert_eq!((start, width), (2231.0 / 8192.0, 1.0 / 16384.0));

    let message = round_trip(&model, b"abaabcda").try_into().unwrap();
    assert_eq!(f64::from(u16::from_be_bytes(message)) / 65536.0, start);
}

#[test]
fn a_99_percent_symbol_costs_its_entropy_where_huffman_spends_a_bit() {
    let mut symbols = [vec![false; 99_000], vec![true; 1_000]].concat();
    fastrand::Rng::with_seed(1).shuffle(&mut symbols);
    let counts = huffstream::code::count(symbols.iter().copied());
    assert_eq!(huffstream::code::Tree::new(counts.clone()).cost(), 12_500 * 8);
    let size = round_trip(&StaticModel::new(counts).unwrap(), &symbols).len();
    assert!((1_009..=1_011).contains(&size), "{size} bytes");
}

#[test]
fn no_symbols_make_an_empty_message() {
    assert_eq!(round_trip(&thirds(), &[]), []);
}

/// The symbols of a number just above 1/2 keep the interval's start at 0x7F, 0xFF, 0xFF and so on,
/// until one carry turns all of that into 0x80, 0, 0.
#[test]
fn a_carry_runs_through_thousands_of_bytes() {
    for message in [vec![0x80], [&[0x80][..], &[0; 5_000], &[1]].concat()] {
        let (mut decoder, mut model) = (Decoder::new(&message).unwrap(), thirds());
        let mut symbols = Vec::new();
        while symbols.len() < 30_000 {
            symbols.push(decoder.decode(&mut model).unwrap());
        }
        assert_eq!(round_trip(&model, &symbols), message);
    }
}

#[test]
fn an_unknown_symbol_leaves_the_encoder_usable() {
    let (mut encoder, mut model) = (Encoder::new(), thirds());
    encoder.encode(&mut model, &2).unwrap();
    assert_eq!(encoder.encode(&mut model, &3), Err(Error::UnknownSymbol));
    encoder.encode(&mut model, &1).unwrap();
    assert_eq!(encoder.finish(), encode(model, &[2, 1]));
}

#[test]
fn a_faulty_model_is_refused_on_both_sides() {
    let interval = |start, end| {
        (Fixed(Range { start, end }, 8), Error::InvalidInterval { start, end, total: 8 })
    };
    let total = |total| (Fixed(0..1, total), Error::InvalidTotal { total });
    for (mut model, error) in
        [total(0), total(MAX_TOTAL + 1), interval(0, 0), interval(5, 2), interval(0, 9)]
    {
        assert_eq!(Encoder::new().encode(&mut model, &()), Err(error));
        assert_eq!(Decoder::new(&[]).unwrap().decode(&mut model), Err(error));
    }
    let (mut misses_the_point, error) = interval(3, 4);
    assert_eq!(Decoder::new(&[]).unwrap().decode(&mut misses_the_point), Err(error));
}

#[test]
fn a_message_outside_every_interval_is_refused() {
    assert_eq!(Decoder::new(&[0xFF; 5]).unwrap_err(), Error::InvalidMessage);
    let mut decoder = Decoder::new(&[0xFF; 4]).unwrap();
    assert_eq!(decoder.decode(&mut Fixed(0..MAX_TOTAL, MAX_TOTAL)), Err(Error::InvalidMessage));
}

fn any_interval() -> impl Strategy<Value = Fixed> {
    let total = prop_oneof![1..10u32, 1u32..=MAX_TOTAL, Just(MAX_TOTAL)];
    (total, any::<u32>(), any::<u32>(), 0..32u32).prop_map(|(total, start, width, shift)| {
        let width: u32 = 1 + (width >> shift) % total;
        let start = start % (total - width + 1);
        Fixed(start..start + width, total)
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_intervals_round_trip_within_a_byte_of_their_information(mut models in vec(any_interval(), 0..300)) {
        let mut encoder = Encoder::new();
        models.iter_mut().try_for_each(|model| encoder.encode(model, &()))?;
        let message = encoder.finish();
        let bits = |Fixed(interval, total): &Fixed| (f64::from(*total) / interval.len() as f64).log2();
        let bound = models.iter().map(|model| bits(model) + 0.001).sum::<f64>() / 8.0 + 1.0;
        prop_assert!(message.len() as f64 <= bound);

        let mut decoder = Decoder::new(&message)?;
        models.iter_mut().try_for_each(|model| decoder.decode(model))?;
        decoder.finish()?;
    }

    #[test]
    fn finish_accepts_exactly_what_the_encoder_writes(message in vec(prop_oneof![Just(0), 0..255u8], 0..4)) {
        let (mut decoder, mut model) = (Decoder::new(&message)?, thirds());
        let mut symbols = Vec::new();
        for _ in 0..24 {
            prop_assert_eq!(decoder.clone().finish().is_ok(), encode(&model, &symbols) == message);
            symbols.push(decoder.decode(&mut model)?);
        }
    }
}
