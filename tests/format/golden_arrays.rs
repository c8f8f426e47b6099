//! The cases of the golden streams of revision 2. As with the others, their plain bytes may never
//! change, so they draw on nothing but [`Random`].

use huffstream::{ElementSize, EncoderOptions, Endianness, Shape};

use crate::common::Random;
use crate::forge::{self, Forge, lengths_from};
use crate::forge_arrays::{
    ARRAY, Array, Block, SPARSE, divisor, numbers, planes, random_block, run, sparse, stored,
};
use crate::golden::{Case, Origin, case};

/// `len` numbers from `start` on, each at most `pace` from the one before.
fn walk(random: &mut Random, start: i64, pace: usize, len: usize) -> Vec<i64> {
    let steps = (0..len).map(|_| random.below(pace + 1) as i64 - random.below(pace + 1) as i64);
    steps.scan(start, |at, step| Some(std::mem::replace(at, *at + step))).collect()
}

pub fn cases() -> Vec<Case> {
    let hinted = |shape| Origin::Flushed(EncoderOptions::new().shape(shape));
    let unaided = || Origin::Flushed(EncoderOptions::new());
    let stereo = Shape::new(ElementSize::Three).endianness(Endianness::Big).columns(2).header(5);
    vec![
        case("sparse", unaided(), |r| {
            let rare = |r: &mut Random| if r.below(200) == 0 { r.halving(1, 1)[0] } else { b'F' };
            vec![(0..70_001).map(|_| rare(r)).collect()]
        }),
        case("array-columns", hinted(stereo), |r| {
            let mut plain = r.text(5);
            for left in walk(r, 0, 100, 1000) {
                for sample in [left, left + r.below(4) as i64] {
                    plain.extend(&sample.to_be_bytes()[5..]);
                }
            }
            vec![[plain, r.text(2)].concat()]
        }),
        case("array-rows", hinted(Shape::new(ElementSize::Two).row(50)), |r| {
            let mut v = walk(r, 9000, 300, 50);
            (0..3010).for_each(|i| v.push(v[i] + r.below(3) as i64));
            vec![numbers(2, &v)]
        }),
        case("array-step", unaided(), |r| {
            vec![numbers(
                8,
                &walk(r, 28_000_000, 3, 2000).iter().map(|v| 60 * v + 7).collect::<Vec<_>>(),
            )]
        }),
        case("array-decimals", unaided(), |r| {
            let parse = |v: &i64| format!("{v}e-2").parse::<f64>().unwrap();
            let decimals: Vec<f64> = walk(r, 50, 9, 2000).iter().map(parse).collect();
            let mut narrow: Vec<i64> =
                decimals.iter().map(|&x| (x as f32).to_bits().into()).collect();
            let mut wide: Vec<i64> = decimals.iter().map(|x| x.to_bits() as i64).collect();
            // A NaN with a payload, twice, then negative zero, a subnormal and infinity.
            narrow[700..705].copy_from_slice(&[0x7F80_0123, 0x7F80_0123, 1 << 31, 999, 0xFF << 23]);
            wide[700..705].copy_from_slice(&[-0x123, -0x123, i64::MIN, 999, 0x7FF << 52]);
            vec![numbers(4, &narrow), numbers(8, &wide)]
        }),
        forged_arrays(),
        forged_mixtures(),
    ]
}

/// Random blocks with every element, predictor and scale. The generator is free to change, so the
/// file's own checks stand in for its plain bytes.
fn forged_arrays() -> Case {
    let make = || {
        let (random, mut stream) = (&mut Random(1), Forge::new(&[0x10, 0xAA]));
        for _ in 0..90 {
            let Block { kind, plain, payload } = random_block(random, 300);
            stream = stream.block(kind, &plain, &payload);
        }
        stream.end()
    };
    Case { name: "forged-arrays.huff".into(), pieces: Vec::new(), origin: Origin::Drawn(make) }
}

/// For each arithmetic order, a stream with all the kinds that revision 2 gives to it. Then a
/// range-coded block follows, which decodes only if they have updated the model.
fn forged_mixtures() -> Case {
    let (mut coded, mut pieces) = (Vec::new(), Vec::new());
    let lengths = lengths_from(b'a', &[1, 1]);
    let scales = [vec![1], divisor(4, 129, &[], &run(0))].concat();
    let body = [vec![0x01], planes(4, &[1, 1])].concat();
    let blocks = [
        (0x01, b"aaaaa".to_vec(), b"a".to_vec()),
        (0x02, b"abra".to_vec(), forge::planes(2, b"abra")),
        (
            0x08,
            b"abba".to_vec(),
            [forge::table(&lengths, 3), forge::sliced(&lengths, b"abba")].concat(),
        ),
        (SPARSE, b"aaca".to_vec(), sparse(b'a', &stored(&[4]), &run(b'c')).split_off(1)),
        (
            ARRAY,
            numbers(4, &[0x3F00_0000, 0x3F80_0000]),
            Array { element: 4, columns: 1, scales, body, ..Array::default() }.payload(),
        ),
    ];
    let last = b"abracadabra abracadabra";
    for method in 1..=3 {
        let mut stream = Forge::new(&[0x10 | method, 0x00]);
        let mut model = crate::reference::Model::new(method - 1);
        for (kind, plain, payload) in &blocks {
            stream = stream.block(*kind, plain, payload);
            model.update_with(plain);
            pieces.push(plain.clone());
        }
        coded.extend(stream.block(0x03, last, &model.encode(last)).end());
        pieces.push(last.to_vec());
    }
    Case { name: "forged-mixtures.huff".into(), pieces, origin: Origin::Forged(coded) }
}
