//! "Byte planes".

use super::layouts::sliced;
use super::table::length_table;
use super::{Feature, Features, Input, Refusal, require};

pub fn planes(payload: &mut Input, n: usize, features: &mut Features) -> Result<Vec<u8>, Refusal> {
    let shape = payload.byte()?;
    let (width, is_rotated) = (usize::from(shape & !1), shape & 1 == 1);
    require([2, 4, 8].contains(&width), "an unknown shape")?;
    features.insert(Feature::Shape(shape));

    let mut r = vec![0; n];
    for j in 0..width {
        let places: Vec<usize> = (j..n).step_by(width).collect();
        let kind = payload.byte()?;
        let plane = match kind {
            0x00 => payload.take(places.len())?.to_vec(),
            0x01 => vec![payload.byte()?; places.len()],
            0x08 => {
                let lengths = length_table(payload)?;
                sliced(payload, &lengths, places.len())?
            }
            _ => return Err("an unknown kind of plane"),
        };
        features.insert(Feature::Plane(kind));
        for (place, byte) in places.into_iter().zip(plane) {
            r[place] = byte;
        }
    }
    Ok(if is_rotated { (0..n).map(|i| (r[i] >> 1) | (r[(i + 1) % n] << 7)).collect() } else { r })
}
