//! Where each node of a tree goes in a picture.
//!
//! Two subtrees are pushed together until their outlines meet, and their parent is centred above
//! them, after Reingold and Tilford, "Tidier Drawings of Trees" (1981).

use std::cmp::Reverse;

use huffstream::code::{self, Tree, Word};
use unicode_width::UnicodeWidthStr;

use super::symbol::Symbol;

type Node<'a> = code::Node<'a, Symbol>;

/// A tree of up to this many symbols is drawn whole, so every tree of bytes is.
const MAX_WHOLE: usize = 256;

/// A larger tree shows the ways to this many of its commonest symbols, and the rest is folded.
const COMMONEST: usize = 24;

const MAX_LABEL_CHARS: usize = 24;

/// Of a monospaced character at the picture's font size, rounded up.
const CHAR_WIDTH: i32 = 9;
const PADDING: i32 = 16;
const MIN_WIDTH: i32 = 42;
const GAP: i32 = 14;

pub enum Kind {
    Branch,
    /// With its symbol's label.
    Leaf(String),
    /// With a label that counts the symbols inside.
    Folded(String),
}

/// A node, placed relative to its parent.
pub struct Shape {
    pub kind: Kind,
    pub weight: u128,
    pub word: Word,
    pub width: i32,
    /// From the parent's centre to this one's.
    pub offset: i32,
    pub children: Vec<Shape>,
}

/// For each level of a subtree, how far it reaches to the left and right of its root's centre.
pub type Outline = Vec<(i32, i32)>;

/// `None` for an empty tree.
pub fn arrange(tree: &Tree<Symbol>) -> Option<(Shape, Outline)> {
    let mut leaves: Vec<_> = tree.nodes().filter(|node| node.symbol().is_some()).collect();
    if leaves.len() > MAX_WHOLE {
        leaves.sort_by_key(|leaf| Reverse(leaf.weight()));
        leaves.truncate(COMMONEST);
    }
    let shown: Vec<_> = leaves.into_iter().map(Node::word).collect();
    Some(place(tree.root()?, &shown))
}

fn leads_to(path: Word, leaf: Word) -> bool {
    let below = leaf.length().checked_sub(path.length());
    below.is_some_and(|below| leaf.bits() >> below == path.bits())
}

/// Recurses to the tree's depth, which 64-bit counts keep under 100.
fn place(node: Node<'_>, shown: &[Word]) -> (Shape, Outline) {
    let (weight, word) = (node.weight(), node.word());
    let kind = match node.symbol() {
        Some(symbol) => Kind::Leaf(shorten(symbol.label())),
        None if shown.iter().any(|&leaf| leads_to(word, leaf)) => Kind::Branch,
        None => Kind::Folded(format!("{} others", count_leaves(node))),
    };
    let (label_width, (children, mut outline)) = match &kind {
        Kind::Branch => (0, side_by_side(node.children().map(|c| place(c, shown)).collect())),
        Kind::Leaf(label) | Kind::Folded(label) => (label.width(), Default::default()),
    };
    let chars = label_width.max(weight.to_string().len()) as i32;
    let width = (chars * CHAR_WIDTH + PADDING).max(MIN_WIDTH);
    outline.insert(0, (-width / 2, width / 2));
    (Shape { kind, weight, word, width, offset: 0, children }, outline)
}

/// Sets a branch's one or two subtrees as close as they can be, and gives their joint outline.
fn side_by_side(subtrees: Vec<(Shape, Outline)>) -> (Vec<Shape>, Outline) {
    let overlap = match &subtrees[..] {
        [(_, left), (_, right)] => left.iter().zip(right).map(|(l, r)| l.1 - r.0).max(),
        _ => None,
    };
    let reach = overlap.map_or(0, |overlap| (overlap + GAP) / 2);
    let (mut shapes, mut joint) = (Vec::new(), Outline::new());
    for ((shape, outline), offset) in subtrees.into_iter().zip([-reach, reach]) {
        shapes.push(Shape { offset, ..shape });
        for (level, (left, right)) in outline.into_iter().enumerate() {
            match joint.get_mut(level) {
                Some(extent) => extent.1 = right + offset,
                None => joint.push((left + offset, right + offset)),
            }
        }
    }
    (shapes, joint)
}

fn count_leaves(node: Node<'_>) -> usize {
    node.children().map(count_leaves).sum::<usize>().max(1)
}

fn shorten(label: String) -> String {
    match label.chars().count() > MAX_LABEL_CHARS {
        true => label.chars().take(MAX_LABEL_CHARS - 1).chain(['…']).collect(),
        false => label,
    }
}
