//! Encoding with the crate, and decoding with both decoders.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::LazyLock;

use huffstream::{Backend, DecoderOptions, EncoderOptions, Error, HuffmanWriter, TrainedTable};

use crate::common::Random;
use crate::reference::{self, Decoded, Feature, Lengths};

/// A trained table as each of the two decoders holds it.
pub struct Trained {
    pub table: TrainedTable,
    pub lengths: Lengths,
}

impl Trained {
    pub fn load(file: &[u8]) -> Self {
        let table = TrainedTable::from_bytes(file).unwrap();
        Self { table, lengths: reference::trained_table(file).unwrap() }
    }

    pub fn on_text() -> &'static Self {
        static ON_TEXT: LazyLock<Trained> = LazyLock::new(|| {
            Trained::load(&TrainedTable::train([&Random(0).text(20_000)[..]]).to_bytes())
        });
        &ON_TEXT
    }

    /// What the crate makes of `coded`, which must be the same on every back end.
    #[track_caller]
    pub fn decompress(&self, coded: &[u8]) -> Result<Vec<u8>, Error> {
        let on = |backend| {
            let options = DecoderOptions::new().table(self.table.clone()).backend(backend);
            huffstream::decompress_with_options(coded, options)
        };
        let result = on(Backend::default());
        for backend in Backend::available() {
            assert!(on(backend) == result, "{backend} differs on {coded:02X?}");
        }
        result
    }

    /// Asserts that both decoders give `plain`.
    #[track_caller]
    pub fn assert_decodes(&self, name: &str, coded: &[u8], plain: &[u8]) -> Decoded {
        let by_crate = self.decompress(coded).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(by_crate == plain, "{name}: the crate gives other bytes");
        let decoded = reference::decode(coded, Some(&self.lengths))
            .unwrap_or_else(|refusal| panic!("{name}: {refusal}"));
        assert!(decoded.plain == plain, "{name}: the reference gives other bytes");
        decoded
    }
}

/// One stream, with a flush between each two pieces.
pub fn encode(pieces: &[Vec<u8>], options: EncoderOptions) -> Vec<u8> {
    let mut writer = HuffmanWriter::with_options(Vec::new(), options);
    for (number, piece) in pieces.iter().enumerate() {
        if number > 0 {
            writer.flush().unwrap();
        }
        writer.write_all(piece).unwrap();
    }
    writer.finish().unwrap()
}

/// Asserts that `met` has every feature of revision 1, but for the `excused` ones.
#[track_caller]
pub fn assert_covers(met: &BTreeSet<Feature>, excused: &[Feature]) {
    use Feature::*;
    let mut all = vec![Checks(true), Checks(false), Restart { method: 0 }, SeveralSlices];
    all.extend([EmptyMessage, Skippable, Index, SeveralIndexBlocks, Concatenation]);
    all.extend([0, 1, 2, 4, 5, 6, 7, 8, 9, 10, 11].map(|kind| Block { method: 0, kind }));
    all.extend([2, 3, 4, 5, 8, 9].map(Shape));
    all.extend([0, 1, 8].map(Plane));
    all.push(Block { method: 2, kind: 0x0C });
    for method in 1..=3 {
        all.extend([0, 3].map(|kind| Block { method, kind }));
        all.extend([Lanes { method }, CodedAfterStored { method }, Restart { method }]);
    }
    all.retain(|feature| !excused.contains(feature));
    assert_met(met, all);
}

/// Every feature of sparse and array blocks.
pub fn array_features() -> Vec<Feature> {
    use Feature::*;
    let mut all = vec![Lead, Tail, PreviousColumn, Base];
    all.extend([0x0D, 0x0E].map(|kind| Block { method: 0, kind }));
    all.extend([0x00, 0x01, 0x08, 0x0D].map(NestedPlane));
    all.extend([1, 2, 3, 4].map(Depth));
    all.extend([1, 2, 3, 4, 8, 0x81, 0x82, 0x83, 0x84, 0x88].map(Element));
    all.extend(
        (0..4).flat_map(|along| (0..4 - along).map(move |across| Differences { along, across })),
    );
    all.extend([0, 1, 2].map(Fold));
    all.extend([0, 1, 2, 3].map(Scale));
    all.extend(
        [4, 8]
            .into_iter()
            .flat_map(|size| [false, true].map(|is_binary| Divisor { size, is_binary })),
    );
    all.extend([0, 1, 2, 254, 255].map(Status));
    all
}

#[track_caller]
pub fn assert_met(met: &BTreeSet<Feature>, mut wanted: Vec<Feature>) {
    wanted.retain(|feature| !met.contains(feature));
    assert!(wanted.is_empty(), "never met: {wanted:?}");
}
