//! Memory on arrays, which take the encoder's search and the most working space.

use allocation_counter::measure;
use fastrand::Rng;
use huffstream::Endianness;

use crate::generated::{Array, Content, sparse};
use crate::samples::methods;
use crate::usage::{Pair, model};
use crate::{MIB, assert_within};

/// Each mechanism in turn, for long enough to fill a block, so that every buffer has to grow.
fn arrays() -> Vec<u8> {
    let mut arrays = vec![
        Array::new(Content::Field { row: 16 << 10 }, 1, 1),
        Array::new(Content::Walk, 1, 64),
        Array { endianness: Endianness::Big, ..Array::new(Content::Walk, 3, 1) },
        Array::new(Content::Clock { stride: 60 }, 8, 1),
        Array::new(Content::Decimal { digits: 2 }, 4, 1),
        Array::new(Content::Decimal { digits: 2 }, 8, 2),
    ];
    arrays.push(Array::random(&mut Rng::with_seed(1)));
    let arrays = arrays.iter().flat_map(|array| array.bytes(256 << 10, 1));
    arrays.chain(sparse(128 << 10, 1, 0, 12)).chain(sparse(128 << 10, 1, 0, 500)).collect()
}

#[test]
fn a_pair_that_passes_arrays_is_bounded_and_stops_allocating() {
    let plain = arrays();
    for setup in methods() {
        let mut pair = None;
        let usage = measure(|| pair.insert(Pair::new(&setup)).pass(&plain));
        let limit = 3 * MIB / 2 + 2 * model(&setup);
        assert_within(&format!("{}, arrays", setup.name), usage.bytes_current as u64, limit);
        assert_within(&format!("{}, arrays, at the peak", setup.name), usage.bytes_max, limit);
        let mut pair = pair.unwrap();
        assert_eq!(measure(|| pair.pass(&plain)).count_total, 0, "{}", setup.name);
    }
}
