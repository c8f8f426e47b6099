//! Where each node of a tree goes in a picture.
//!
//! Two subtrees are pushed together until their outlines meet, and their parent is centred above
//! them, after Reingold and Tilford, "Tidier Drawings of Trees" (1981).

use std::cmp::Reverse;

use huffstream::code::{Node, Tree, Word};
use unicode_width::UnicodeWidthStr;

use super::symbol::Symbol;

/// In pixels. With its margins, a picture this wide can be read on a laptop's screen.
const MAX_WIDTH: i32 = 1400;

/// No more leaves than this are tried, since more hardly ever fit [`MAX_WIDTH`].
const MAX_LEAVES: usize = 48;

/// Longer words are cut, so that one of them can't take up the picture.
const MAX_LABEL_CHARS: usize = 24;

/// The pixels of a monospaced character at the picture's font size, rounded up.
pub const CHAR_WIDTH: i32 = 9;
/// Around a node's text, both sides together.
const PADDING: i32 = 16;
/// The same as a node's height, so that a branch with a short count is a circle.
const MIN_WIDTH: i32 = 42;
/// Between neighbouring nodes.
const GAP: i32 = 14;

pub enum NodeKind {
    Branch,
    /// With its symbol's label.
    Leaf(String),
    /// With a label that counts the symbols inside.
    Folded(String),
}

/// A node, placed relative to its parent.
pub struct Shape {
    pub kind: NodeKind,
    pub weight: u128,
    pub word: Word,
    pub width: i32,
    /// From the parent's centre to this one's.
    pub offset: i32,
    pub children: Vec<Shape>,
}

/// For each level of a subtree, how far it reaches to the left and right of its root's centre.
type Outline = Vec<(i32, i32)>;

/// A tree, or as much of it as fits.
pub struct Layout {
    pub root: Shape,
    /// How far the picture reaches to the left of the root's centre.
    pub left: i32,
    pub width: i32,
    pub levels: i32,
    /// How many of the commonest symbols are sure to be drawn, if others are folded away.
    pub commonest: Option<usize>,
}

/// Lays out the paths to as many of the commonest symbols as fit, and folds the other branches.
/// `None` for an empty tree.
pub fn arrange(tree: &Tree<Symbol>) -> Option<Layout> {
    let root = tree.root()?;
    let mut leaves: Vec<_> = tree.nodes().filter(|node| node.symbol().is_some()).collect();
    leaves.sort_by_key(|leaf| Reverse(leaf.weight()));
    let words: Vec<_> = leaves.iter().take(MAX_LEAVES).map(|leaf| leaf.word()).collect();
    let layouts = (1..=words.len()).map(|shown| {
        let (root, outline) = place(root, &words[..shown]);
        let (left, right) =
            outline.iter().fold((0, 0), |all, one| (one.0.min(all.0), one.1.max(all.1)));
        let commonest = is_folded(&root).then_some(shown);
        Layout { root, left: -left, width: right - left, levels: outline.len() as i32, commonest }
    });
    // The path to the commonest symbol is drawn even if it is too wide.
    let fitting = layouts.enumerate().take_while(|(i, it)| *i == 0 || it.width <= MAX_WIDTH);
    fitting.map(|(_, layout)| layout).last()
}

fn is_folded(shape: &Shape) -> bool {
    matches!(shape.kind, NodeKind::Folded(_)) || shape.children.iter().any(is_folded)
}

/// Whether the code word `leaf` starts with the bits of `path`.
fn leads_to(path: Word, leaf: Word) -> bool {
    let below = leaf.length().checked_sub(path.length());
    below.is_some_and(|below| leaf.bits() >> below == path.bits())
}

/// Recurses to the tree's depth, which 64-bit counts keep under 100.
fn place(node: Node<'_, Symbol>, shown: &[Word]) -> (Shape, Outline) {
    let (weight, word) = (node.weight(), node.word());
    let kind = match node.symbol() {
        Some(symbol) => NodeKind::Leaf(shorten(symbol.label())),
        None if shown.iter().any(|&leaf| leads_to(word, leaf)) => NodeKind::Branch,
        None => NodeKind::Folded(format!("{} others", count_leaves(node))),
    };
    let (label_width, (children, mut outline)) = match &kind {
        NodeKind::Branch => (0, side_by_side(node.children().map(|c| place(c, shown)).collect())),
        NodeKind::Leaf(label) | NodeKind::Folded(label) => (label.width(), Default::default()),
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

fn count_leaves(node: Node<'_, Symbol>) -> usize {
    node.children().map(count_leaves).sum::<usize>().max(1)
}

fn shorten(label: String) -> String {
    match label.chars().count() > MAX_LABEL_CHARS {
        true => label.chars().take(MAX_LABEL_CHARS - 1).chain(['…']).collect(),
        false => label,
    }
}
