//! Recovery agrees with a reader up to the first fault, accounts for every byte after it, and puts
//! none in the wrong place.

#![no_main]

use arbitrary::Arbitrary;
use huffstream::{Error, recover};
use huffstream_fuzz::input::{Input, Promise};
use huffstream_fuzz::outcome::{Outcome, typed};
use huffstream_fuzz::recipe::Len;
use huffstream_fuzz::settings::{AMPLE, Receiving};

/// Damage of the kinds that disks and copies do, on top of the input's own.
#[derive(Arbitrary, Clone, Copy, Debug)]
enum Fault {
    Fill { at: u16, len: Len, byte: u8 },
    Drop { at: u16, len: Len },
}

#[derive(Arbitrary, Debug)]
struct Case<'a> {
    faults: [Option<Fault>; 2],
    receiving: Receiving,
    input: Input<'a>,
}

libfuzzer_sys::fuzz_target!(|case: Case<'_>| {
    let options = case.receiving.options();
    let mut built = case.input.build(&options);
    case.faults.iter().flatten().for_each(|fault| fault.apply(&mut built.coded));
    let ordinary = Outcome::of(&built.coded, options.clone(), 64 << 10);

    let (mut saved, mut losses) = (Vec::new(), Vec::new());
    let result = recover(&built.coded[..], &mut saved, options, |loss| losses.push(loss));
    assert!(saved.len() as u64 <= case.receiving.limit().unwrap_or(AMPLE));
    let error = match result.map_err(typed) {
        Ok(written) => {
            assert_eq!(written, saved.len() as u64);
            None
        }
        // The zeros that reached the limit are in no loss.
        Err(Error::OutputLimit { .. }) => return,
        Err(error) => {
            assert!(saved.is_empty() && losses.is_empty());
            Some(error)
        }
    };

    let first_cause = losses.first().map(|loss| loss.cause.clone()).or(error);
    if !matches!(first_cause, Some(Error::NoChecksums { .. })) {
        let intact = losses.first().map_or(saved.len(), |loss| loss.range.start as usize);
        assert!(saved[..intact] == ordinary.plain);
        assert_eq!(first_cause, ordinary.error);
    }

    // With two streams, the second can pass for the rest of the first until its end mark.
    let mut is_in_place = case.input.is_one_stream() && built.promise >= Promise::NoSilentLoss;
    let mut done = 0;
    for loss in &losses {
        let (start, end) = (loss.range.start as usize, loss.range.end as usize);
        assert!(saved[start..end].iter().all(|&byte| byte == 0));
        let verified = &saved[done..start];
        if is_in_place {
            built.assert_right(done as u64, verified);
        }
        (is_in_place, done) = (is_in_place && loss.is_exact, end);
    }
    if is_in_place {
        built.assert_right(done as u64, &saved[done..]);
        assert!(saved.len() == built.original.len() || first_cause.is_some() && losses.is_empty());
    }
});

impl Fault {
    fn apply(self, coded: &mut Vec<u8>) {
        let (Self::Fill { at, len, .. } | Self::Drop { at, len }) = self;
        let start = (coded.len() * usize::from(at)) >> u16::BITS;
        let range = start..coded.len().min(start + len.get());
        match self {
            Self::Fill { byte, .. } => coded[range].fill(byte),
            Self::Drop { .. } => drop(coded.drain(range)),
        }
    }
}
