use huffstream::{DecoderOptions, EncoderOptions};

use crate::common::{noise, skewed};
use crate::data::{entropy, flushed_sizes};

const MESSAGE: usize = 48;

/// A head of three bytes, a check, and padding.
const FRAMING: f64 = 8.0;

fn sizes(plain: &[u8]) -> Vec<usize> {
    flushed_sizes(plain.chunks(MESSAGE), EncoderOptions::new(), DecoderOptions::new())
}

fn assert_near_entropy(sizes: &[usize], plain: &[u8]) {
    let payload = sizes.iter().sum::<usize>() as f64 - FRAMING * sizes.len() as f64;
    assert!(payload < entropy(plain) * 1.06, "{payload} against {}", entropy(plain));
}

#[test]
fn short_messages_come_to_share_a_table() {
    let plain = skewed(1000 * MESSAGE, 1, b' ', 0.92);
    assert_near_entropy(&sizes(&plain)[100..], &plain[100 * MESSAGE..]);
}

#[test]
fn the_table_follows_a_change_in_the_messages() {
    let plain = [skewed(1000 * MESSAGE, 1, 0, 0.9), skewed(5000 * MESSAGE, 2, 128, 0.9)].concat();
    assert_near_entropy(&sizes(&plain)[5000..], &plain[5000 * MESSAGE..]);
}

#[test]
fn a_byte_that_the_table_lacks_costs_only_its_own_message() {
    let mut plain = skewed(400 * MESSAGE, 1, b' ', 0.8);
    plain[300 * MESSAGE] = 0;
    let sizes = sizes(&plain);
    assert!(sizes[300] <= MESSAGE + 7);
    assert_near_entropy(&sizes[301..], &plain[301 * MESSAGE..]);
}

#[test]
fn incompressible_messages_never_pay_for_a_table() {
    assert!(sizes(&noise(2000 * MESSAGE, 1))[1..].iter().all(|&size| size == MESSAGE + 6));
}

#[test]
fn a_short_message_reuses_the_table_of_a_long_block() {
    let plain = skewed(50_000, 1, b' ', 0.9);
    let sizes =
        flushed_sizes([&plain[..], &plain[..100]], EncoderOptions::new(), DecoderOptions::new());
    assert!(sizes[1] < 75, "{sizes:?}");
}
