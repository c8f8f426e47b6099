//! "Planes" and "Sparse planes" of `docs/format-arrays.md`.

use super::layouts::sliced;
use super::table::length_table;
use super::{Feature, Features, Input, Refusal, require};

/// A plane of `n` bytes, within something of the given depth.
pub fn plane(
    payload: &mut Input,
    n: usize,
    depth: u8,
    features: &mut Features,
) -> Result<Vec<u8>, Refusal> {
    let kind = payload.byte()?;
    features.insert(Feature::NestedPlane(kind));
    match kind {
        0x00 => Ok(payload.take(n)?.to_vec()),
        0x01 => Ok(vec![payload.byte()?; n]),
        0x08 => {
            let lengths = length_table(payload)?;
            sliced(payload, &lengths, n)
        }
        0x0D => sparse(payload, n, depth + 1, features),
        _ => Err("an unknown kind of plane"),
    }
}

pub fn sparse(
    payload: &mut Input,
    n: usize,
    depth: u8,
    features: &mut Features,
) -> Result<Vec<u8>, Refusal> {
    require(depth <= 4, "a depth over 4")?;
    features.insert(Feature::Depth(depth));
    let common = payload.byte()?;
    let bitmap = plane(payload, n.div_ceil(8), depth, features)?;
    let is_set = |i: usize| (bitmap[i / 8] >> (i % 8)) & 1 == 1;
    let set_bits = (0..n).filter(|&i| is_set(i)).count();
    let mut rest = plane(payload, set_bits, depth, features)?.into_iter();
    Ok((0..n).map(|i| if is_set(i) { rest.next().unwrap() } else { common }).collect())
}
