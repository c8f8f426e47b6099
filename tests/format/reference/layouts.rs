//! "The packed layout" and "The sliced layout".

use std::collections::BTreeMap;

use super::{Input, Lengths, Refusal};

pub const SLICE_LEN: usize = 32_768;

/// The byte value of each code word, by the word's length and number.
type Words = BTreeMap<(usize, usize), u8>;

pub fn canonical_words(lengths: &Lengths) -> Words {
    let (mut words, mut next) = (Words::new(), 0);
    for length in 1..=15 {
        for value in values_of_length(lengths, length) {
            words.insert((length, next), value);
            next += 1;
        }
        next *= 2;
    }
    words
}

/// Decodes `n` bytes from the rest of `payload`.
pub fn packed(payload: &mut Input, lengths: &Lengths, n: usize) -> Result<Vec<u8>, Refusal> {
    let words = canonical_words(lengths);
    let front = half(payload, &words, n.div_ceil(2))?;
    let reversed: Vec<u8> = payload.rest().iter().rev().copied().collect();
    let mut backwards = Input::new(&reversed);
    let back = half(&mut backwards, &words, n / 2)?;
    payload.take(backwards.offset())?;
    Ok([front, back].concat())
}

fn half(input: &mut Input, words: &Words, n: usize) -> Result<Vec<u8>, Refusal> {
    let mut plain = Vec::new();
    let (mut length, mut number) = (0, 0);
    while plain.len() < n {
        (length, number) = (length + 1, 2 * number + input.bits_downwards(1)?);
        if let Some(&value) = words.get(&(length, number)) {
            plain.push(value);
            (length, number) = (0, 0);
        }
    }
    input.skip_padding();
    Ok(plain)
}

pub enum Node {
    Group { width: usize, values: Vec<u8> },
    Fork(Box<[Node; 2]>),
}

/// The root of the sliced layout's tree.
pub fn tree(lengths: &Lengths) -> Node {
    let mut groups_by_depth = vec![Vec::new(); 16];
    for length in 1..=15 {
        let mut values = values_of_length(lengths, length);
        while !values.is_empty() {
            let width = (values.len().ilog2() as usize).min(6);
            let group: Vec<u8> = values.drain(..1 << width).collect();
            groups_by_depth[length - width].push((width, group));
        }
    }
    // From the deepest level up, so that a fork finds its sides already built.
    let mut nodes = Vec::new();
    for mut groups in groups_by_depth.into_iter().rev() {
        groups.sort_by_key(|(width, _)| *width);
        let mut below = nodes.into_iter();
        nodes = groups.into_iter().map(|(width, values)| Node::Group { width, values }).collect();
        while let (Some(zero), Some(one)) = (below.next(), below.next()) {
            nodes.push(Node::Fork(Box::new([zero, one])));
        }
    }
    nodes.remove(0)
}

pub fn sliced(payload: &mut Input, lengths: &Lengths, n: usize) -> Result<Vec<u8>, Refusal> {
    let root = tree(lengths);
    let mut plain = Vec::new();
    while plain.len() < n {
        plain.extend(sequence(payload, &root, SLICE_LEN.min(n - plain.len()))?);
    }
    Ok(plain)
}

/// The `n` bytes that `node` encodes.
fn sequence(input: &mut Input, node: &Node, n: usize) -> Result<Vec<u8>, Refusal> {
    match node {
        Node::Group { width, values } => {
            Ok(padded_numbers(input, *width, n)?.iter().map(|&index| values[index]).collect())
        }
        Node::Fork(sides) => {
            let bits = padded_numbers(input, 1, n)?;
            let ones: usize = bits.iter().sum();
            let zero_side = sequence(input, &sides[0], n - ones)?;
            let one_side = sequence(input, &sides[1], ones)?;
            let mut sides = [zero_side.into_iter(), one_side.into_iter()];
            Ok(bits.iter().map(|&bit| sides[bit].next().unwrap()).collect())
        }
    }
}

fn padded_numbers(input: &mut Input, width: usize, n: usize) -> Result<Vec<usize>, Refusal> {
    let numbers = (0..n).map(|_| input.bits_upwards(width)).collect();
    input.skip_padding();
    numbers
}

fn values_of_length(lengths: &Lengths, length: usize) -> Vec<u8> {
    (0..=255).filter(|&value| usize::from(lengths[usize::from(value)]) == length).collect()
}
