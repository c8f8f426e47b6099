//! Streams that every release must decode. The encoder may change its choices, so it is never
//! compared with them, and a file in `golden/` is never changed or removed.
//!
//! To add one, add its case and run
//! `cargo test --features codec --test format -- --ignored add_missing_files`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use huffstream::{EncoderOptions, Level, Method, Order, Planes};

use crate::common::Random;
use crate::forge::{self, Forge};
use crate::reference::{self, Feature};
use crate::support::{Trained, array_features, assert_covers, assert_met};

const TABLE_FILE: &str = "text.table";

pub struct Case {
    pub name: String,
    pub pieces: Vec<Vec<u8>>,
    pub origin: Origin,
}

/// How a file was made from its pieces.
#[cfg_attr(not(feature = "codec"), expect(dead_code, reason = "making files needs the codec"))]
pub enum Origin {
    /// One stream, with a flush between each two pieces.
    Flushed(EncoderOptions),
    /// A stream for each piece.
    Concatenated(Vec<EncoderOptions>),
    /// A message of the codec for each piece.
    Messages(EncoderOptions),
    Forged(Vec<u8>),
    /// Forged at random, with checks. There are no pieces.
    Drawn(fn() -> Vec<u8>),
}

pub fn case(name: &str, origin: Origin, pieces: impl Fn(&mut Random) -> Vec<Vec<u8>>) -> Case {
    Case { name: format!("{name}.huff"), pieces: pieces(&mut Random(1)), origin }
}

fn cases(trained: &Trained) -> Vec<Case> {
    use Origin::*;
    let new = EncoderOptions::new;
    let with_table = || new().table(trained.table.clone());
    let short_spans = || new().restart_span(1024);
    let mixed = |r: &mut Random| {
        vec![r.text(900), r.text(700), r.noise(200), vec![7; 300], r.text(6001), r.text(5000)]
    };
    let messages =
        |r: &mut Random| vec![vec![], r.text(300), r.text(1), vec![], r.text(2500), r.text(90)];

    let mut cases = vec![
        case("empty", Flushed(new()), |_| vec![]),
        case("flushes", Flushed(new()), mixed),
        case("unchecked", Flushed(new().checksums(false)), mixed),
        case("restarts", Flushed(new().block_size(1024).restart_span(4096)), mixed),
        case("best", Flushed(new().level(Level::Best).planes(Planes::Off)), |r| {
            vec![[r.text(16_384), r.halving(0, 16_384)].concat()]
        }),
        case("slices", Flushed(new()), |r| vec![r.halving(250, 70_001)]),
        case("largest-sizes", Flushed(new().block_size(1 << 20).restart_span(16 << 20)), |r| {
            vec![vec![0; 1 << 20], r.text(100)]
        }),
        case("trained", Flushed(with_table()), |r| vec![r.text(40), r.text(200), r.text(4100)]),
        case("index", Flushed(short_spans().index(true)), |r| vec![r.text(3072)]),
        case("index-blocks", Flushed(short_spans().index(true)), |r| {
            vec![r.text(1500), vec![1; 130 << 10], r.text(99)]
        }),
        case("messages", Messages(short_spans()), messages),
        case("messages-trained", Messages(with_table().checksums(false)), messages),
        case("messages-order-1", Messages(arithmetic(Order::One)), messages),
        case(
            "concatenated",
            Concatenated(vec![
                short_spans().index(true),
                new(),
                arithmetic(Order::Two),
                with_table(),
            ]),
            |r| vec![r.text(1100), vec![], r.text(500), r.text(60)],
        ),
        forged_layouts(trained),
        forged_planes(),
    ];
    for (width, planes) in [(2, Planes::Two), (4, Planes::Four), (8, Planes::Eight)] {
        cases.push(case(&format!("planes-{width}"), Flushed(new().planes(planes)), |r| {
            vec![r.integers(width, 8195), r.floats(width, 8195)]
        }));
    }
    for (number, order) in [Order::Zero, Order::One, Order::Two].into_iter().enumerate() {
        let options = arithmetic(order).restart_span(32_768).checksums(order != Order::Zero);
        // Stored blocks to learn from, with one lane and four, and both sides of the lane limit.
        cases.push(case(&format!("order-{number}"), Flushed(options), |r| {
            let stored = [r.noise(50), r.noise(4101)];
            let coded = [r.text(4095), r.text(4096), r.text(20_003), r.text(1000)];
            stored.into_iter().chain(coded).collect()
        }));
    }
    cases.push(case("noise", Flushed(arithmetic(Order::One)), |r| {
        vec![r.text(500), r.noise(16_400), r.text(500)]
    }));
    cases.extend(crate::golden_arrays::cases());
    cases
}

fn arithmetic(order: Order) -> EncoderOptions {
    EncoderOptions::new().method(Method::Arithmetic(order))
}

/// Both layouts with every source, code words of every length, and skippable blocks.
fn forged_layouts(trained: &Trained) -> Case {
    let random = &mut Random(1);
    let deep = forge::lengths_from(0, &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15]);
    let wide = forge::lengths_from(0, &[&[3, 3, 3][..], &[5; 11], &[9; 144]].concat());
    let mut stream = Forge::new(&[&[0x50, 0x00], &trained.table.id().to_le_bytes()[..]].concat());
    let mut pieces = Vec::new();
    // The block that serves once comes between the new table and its reuse.
    for (number, kind) in [0x05, 0x08, 0x0A, 0x07, 0x09, 0x04, 0x0B, 0x06].into_iter().enumerate() {
        let (lengths, plain) = match kind & 3 {
            0 => (&wide, (0..158).step_by(2).collect()),
            3 => (&trained.lengths, random.text(101)),
            _ => (&deep, (0..99).map(|_| random.below(16) as u8).collect()),
        };
        let table = if kind & 3 < 2 { forge::table(lengths, number % 4) } else { Vec::new() };
        let layout = if kind < 8 { forge::packed } else { forge::sliced };
        stream = stream.block(kind, &plain, &[table, layout(lengths, &plain)].concat());
        stream = stream.skippable(0x71 + number as u8 % 7, &plain[..number]);
        pieces.push(plain);
    }
    Case { name: "forged-layouts.huff".into(), pieces, origin: Origin::Forged(stream.end()) }
}

/// Every shape, with every kind of plane, with planes of unequal lengths and with empty ones.
fn forged_planes() -> Case {
    let (mut stream, mut pieces) = (Forge::new(&[0x10, 0x22]), Vec::new());
    for shape in [2, 3, 4, 5, 8, 9] {
        for len in [1, 3, 301] {
            let plain = Random(1).integers(usize::from(shape & !1), len);
            stream = stream.block(0x02, &plain, &forge::planes(shape, &plain));
            pieces.push(plain);
        }
    }
    Case { name: "forged-planes.huff".into(), pieces, origin: Origin::Forged(stream.end()) }
}

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format/golden").join(name)
}

fn read(name: &str) -> Vec<u8> {
    fs::read(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

#[test]
fn golden_streams_decode_and_cover_the_whole_format() {
    let (trained, mut met) = (Trained::load(&read(TABLE_FILE)), BTreeSet::new());
    for Case { name, pieces, origin } in cases(&trained) {
        let coded = read(&name);
        if let Origin::Messages(_) = origin {
            let decoded = reference::decode_messages(&coded, Some(&trained.lengths)).unwrap();
            assert!(decoded.messages() == pieces, "{name}");
            met.extend(decoded.features);
        } else if let Origin::Drawn(_) = origin {
            let plain = trained.decompress(&coded).unwrap();
            met.extend(trained.assert_decodes(&name, &coded, &plain).features);
        } else {
            met.extend(trained.assert_decodes(&name, &coded, &pieces.concat()).features);
        }
    }
    assert_covers(&met, &[]);
    assert_met(&met, array_features());
    for method in 1..=3 {
        assert_met(&met, [1, 2, 8, 13, 14].map(|kind| Feature::Block { method, kind }).to_vec());
    }
}

#[test]
fn golden_arrays_hold_the_mechanisms_that_they_are_named_after() {
    use Feature::*;
    let floats = [4, 8].map(|size| Divisor { size, is_binary: false });
    for (name, wanted) in [
        ("sparse.huff", vec![Depth(1), Depth(2)]),
        ("array-columns.huff", vec![Element(0x83), Lead, Tail, PreviousColumn]),
        ("array-rows.huff", vec![Differences { along: 0, across: 1 }]),
        ("array-step.huff", vec![Element(8), Scale(2)]),
        ("array-decimals.huff", [&floats[..], &[Status(255)]].concat()),
    ] {
        assert_met(&reference::decode(&read(name), None).unwrap().features, wanted);
    }
}

#[test]
fn golden_indexes_lead_to_the_right_bytes() {
    use std::io::{Cursor, Read, Seek, SeekFrom};

    let cases = cases(&Trained::load(&read(TABLE_FILE)));
    for name in ["index.huff", "index-blocks.huff"] {
        let plain = cases.iter().find(|case| case.name == name).unwrap().pieces.concat();
        let mut reader = huffstream::SeekableReader::new(Cursor::new(read(name)));
        for start in (0..plain.len() - 100).rev().step_by(1000) {
            let mut bytes = [0; 100];
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            reader.read_exact(&mut bytes).unwrap();
            assert_eq!(bytes, plain[start..][..100], "{name} at {start}");
        }
    }
}

#[test]
fn every_golden_file_has_its_case() {
    let cases = cases(&Trained::load(&read(TABLE_FILE)));
    for entry in fs::read_dir(path("")).unwrap() {
        let name = entry.unwrap().file_name();
        assert!(name == TABLE_FILE || cases.iter().any(|case| name == *case.name), "{name:?}");
    }
}

#[cfg(feature = "codec")]
mod with_the_codec {
    use bytes::{Bytes, BytesMut};
    use huffstream::codec::HuffmanCodec;
    use huffstream::{Backend, DecoderOptions, compress_with_options};
    use tokio_util::codec::{Decoder, Encoder};

    use super::*;
    use crate::support::encode;

    #[test]
    fn golden_messages_keep_their_boundaries() {
        let trained = Trained::load(&read(TABLE_FILE));
        for case in cases(&trained).iter().filter(|case| matches!(case.origin, Origin::Messages(_)))
        {
            for backend in Backend::available() {
                let options = DecoderOptions::new().table(trained.table.clone()).backend(backend);
                let mut codec = HuffmanCodec::with_options(EncoderOptions::new(), options);
                let mut coded = BytesMut::from(&read(&case.name)[..]);
                let messages = std::iter::from_fn(|| codec.decode_eof(&mut coded).unwrap());
                assert!(messages.eq(case.pieces.clone()), "{} on {backend}", case.name);
            }
        }
    }

    #[test]
    #[ignore = "writes into the source tree"]
    fn add_missing_files() {
        let add = |name: &str, bytes: &[u8]| {
            if !path(name).exists() {
                fs::write(path(name), bytes).unwrap();
            }
        };
        add(TABLE_FILE, &Trained::on_text().table.to_bytes());
        for Case { name, pieces, origin } in cases(&Trained::load(&read(TABLE_FILE))) {
            add(&name, &make(&pieces, origin));
        }
    }

    fn make(pieces: &[Vec<u8>], origin: Origin) -> Vec<u8> {
        match origin {
            Origin::Flushed(options) => encode(pieces, options),
            Origin::Concatenated(options) => {
                let streams = pieces.iter().zip(options);
                streams.flat_map(|(piece, options)| compress_with_options(piece, options)).collect()
            }
            Origin::Messages(options) => {
                let mut codec = HuffmanCodec::with_options(options, DecoderOptions::new());
                let mut coded = BytesMut::new();
                for piece in pieces {
                    codec.encode(Bytes::from(piece.clone()), &mut coded).unwrap();
                }
                coded.to_vec()
            }
            Origin::Forged(coded) => coded,
            Origin::Drawn(make) => make(),
        }
    }
}
