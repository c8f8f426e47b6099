//! Length tables, trained tables and the public modules, each against a naive model.

#![no_main]

mod arithmetic;
mod bits;
mod code;
mod greedy;
mod tables;

use arbitrary::Arbitrary;

#[derive(Arbitrary, Debug)]
enum Case {
    Tables(tables::Case),
    Bits(bits::Case),
    Code(code::Case),
    Greedy(greedy::Case),
    Arithmetic(arithmetic::Case),
}

libfuzzer_sys::fuzz_target!(|case: Case| match case {
    Case::Tables(case) => case.check(),
    Case::Bits(case) => case.check(),
    Case::Code(case) => case.check(),
    Case::Greedy(case) => case.check(),
    Case::Arithmetic(case) => case.check(),
});

/// A count of any magnitude, up to the largest.
#[derive(Arbitrary, Clone, Copy, Debug)]
struct Count {
    digits: u8,
    shift: u8,
}

impl Count {
    fn get(self) -> u64 {
        u64::from(self.digits).saturating_mul(1 << (self.shift % 64))
    }
}
