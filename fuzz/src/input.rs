//! Coded input for a decoder: any bytes, or valid streams with edits.

use arbitrary::{Arbitrary, Unstructured};
use huffstream::{DecoderOptions, Error, decompress_with_options};

use crate::outcome::{encode, encode_messages};
use crate::pick;
use crate::recipe::Recipe;
use crate::wire::{Edit, Stream};

/// The most block checks that are repaired, since each costs a decoding.
const MAX_REPAIRS: usize = 4;

/// It takes the rest of the fuzzer's bytes, so it comes last in a case.
#[derive(Debug)]
pub enum Input<'a> {
    Raw(&'a [u8]),
    Edited(Box<Edited>),
}

impl<'a> Arbitrary<'a> for Input<'a> {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        match bytes.arbitrary::<u8>()? % 8 {
            7 => bytes.bytes(bytes.len()).map(Self::Raw),
            _ => bytes.arbitrary().map(Self::Edited),
        }
    }
}

#[derive(Arbitrary, Debug)]
pub struct Edited {
    /// Whether skippable blocks and end marks get the right checks after the edits.
    seal: bool,
    /// Whether blocks do.
    repair: bool,
    first: Part,
    second: Option<Part>,
    damage: Option<Damage>,
}

#[derive(Arbitrary, Debug)]
struct Part {
    /// Whether the codec writes it, with no end mark.
    messages: bool,
    recipe: Recipe,
    edits: Vec<(i8, Edit)>,
}

/// Something done to the whole input, last of all.
#[derive(Arbitrary, Debug)]
enum Damage {
    Cut(u16),
    Flip { at: u16, bit: u8 },
    Append(Vec<u8>),
}

/// What can be expected of a decoder, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Promise {
    Nothing,
    /// It may stop anywhere, but each byte that it hands out is the original's at that position.
    NoWrongBytes,
    /// It also gives an error, unless it hands out all of the original.
    NoSilentLoss,
    /// The input is valid.
    Everything,
}

pub struct Built {
    pub coded: Vec<u8>,
    /// What it held before the edits.
    pub original: Vec<u8>,
    pub promise: Promise,
}

impl Built {
    /// Checks the `bytes` that a reader handed out from `position` on.
    #[track_caller]
    pub fn assert_right(&self, position: u64, bytes: &[u8]) {
        if self.promise >= Promise::NoWrongBytes && !bytes.is_empty() {
            let original = self.original.get(position as usize..).unwrap_or_default();
            assert!(original.starts_with(bytes), "wrong bytes from {position} on");
        }
    }
}

impl Input<'_> {
    pub fn is_one_stream(&self) -> bool {
        matches!(self, Self::Edited(edited) if edited.second.is_none())
    }

    /// `options` are those of the decoder that it is meant for.
    pub fn build(&self, options: &DecoderOptions) -> Built {
        match self {
            Self::Raw(coded) => {
                Built { coded: coded.to_vec(), original: Vec::new(), promise: Promise::Nothing }
            }
            Self::Edited(edited) => edited.build(options),
        }
    }
}

impl Edited {
    fn parts(&self) -> impl Iterator<Item = &Part> {
        [&self.first].into_iter().chain(&self.second)
    }

    fn build(&self, options: &DecoderOptions) -> Built {
        let (mut coded, mut original, mut checks) = (Vec::new(), Vec::new(), Vec::new());
        for Part { messages, recipe, edits } in self.parts() {
            let plain = recipe.plain();
            let encode = if *messages { encode_messages } else { encode };
            let mut stream =
                Stream::parse(&encode(&recipe.parts(&plain), recipe.sending.options()).0);
            edits.iter().for_each(|(target, edit)| stream.edit(*target, edit));
            checks.extend(stream.write(&mut coded, self.seal));
            original.extend_from_slice(&plain);
        }
        if self.repair && self.parts().any(|part| !part.edits.is_empty()) {
            repair(&mut coded, &checks, options);
        }
        match self.damage {
            Some(Damage::Cut(len)) => coded.truncate(coded.len() - usize::from(len) % coded.len()),
            Some(Damage::Flip { at, bit }) => *pick(&mut coded, at).unwrap() ^= 1 << (bit % 8),
            Some(Damage::Append(ref bytes)) => coded.extend_from_slice(bytes),
            None => {}
        }
        Built { coded, original, promise: self.promise() }
    }

    fn promise(&self) -> Promise {
        let edits = || self.parts().flat_map(|part| &part.edits);
        let (edited, alone) = (edits().next().is_some(), self.second.is_none());
        let checked = self.parts().all(|part| part.recipe.sending.checksums)
            && !edits().any(|(_, edit)| matches!(edit, Edit::Header { .. }));
        match self.damage {
            None if !edited && self.parts().all(|part| !part.messages) => Promise::Everything,
            Some(Damage::Append(_)) => Promise::Nothing,
            // A sealed end mark can move the stream after it.
            _ if !checked || edited && (self.repair || self.seal && !alone) => Promise::Nothing,
            _ if edited && self.seal => Promise::NoWrongBytes,
            // A cut can fall between streams.
            Some(Damage::Cut(_)) if !alone => Promise::NoWrongBytes,
            _ => Promise::NoSilentLoss,
        }
    }
}

/// A block's check covers what it decodes to, which only a decoder knows. Its error tells.
fn repair(coded: &mut [u8], checks: &[(u64, usize)], options: &DecoderOptions) {
    for _ in 0..MAX_REPAIRS.min(checks.len()) {
        if let Err(Error::ChecksumMismatch { offset, computed, .. }) =
            decompress_with_options(coded, options.clone())
            && let Some(&(_, check)) = checks.iter().find(|&&(start, _)| start == offset)
        {
            coded[check..][..4].copy_from_slice(&computed.to_le_bytes());
        } else {
            break;
        }
    }
}
