//! Every back end writes what the portable one writes, and reads or refuses what it does.

#![no_main]

use arbitrary::Arbitrary;
use huffstream::Backend;
use huffstream_fuzz::input::Input;
use huffstream_fuzz::outcome::{Outcome, encode};
use huffstream_fuzz::recipe::Recipe;
use huffstream_fuzz::settings::Receiving;

#[derive(Arbitrary, Debug)]
enum Case<'a> {
    Decode(Receiving, Input<'a>),
    Encode(Recipe),
}

fn others() -> impl Iterator<Item = Backend> {
    Backend::available().filter(|&backend| backend != Backend::PORTABLE)
}

libfuzzer_sys::fuzz_target!(|case: Case<'_>| match case {
    Case::Decode(receiving, input) => {
        let built = input.build(&receiving.options());
        let room = if built.original.is_empty() { 4096 } else { built.original.len() };
        let decode =
            |backend| Outcome::of(&built.coded, receiving.options().backend(backend), room);
        let portable = decode(Backend::PORTABLE);
        built.assert_right(0, &portable.plain);
        others().for_each(|backend| assert_eq!(decode(backend), portable, "{backend}"));
    }
    Case::Encode(recipe) => {
        let plain = recipe.plain().into_boxed_slice();
        let parts = recipe.parts(&plain);
        let encode = |backend| encode(&parts, recipe.sending.options().backend(backend)).0;
        let portable = encode(Backend::PORTABLE);
        others().for_each(|backend| assert!(encode(backend) == portable, "{backend}"));
        for backend in Backend::available() {
            let options = recipe.sending.counterpart().backend(backend);
            Outcome::of(&portable, options, plain.len()).assert_is(&plain);
        }
    }
});
