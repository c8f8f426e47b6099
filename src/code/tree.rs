//! The Huffman tree as something to walk and measure.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::{borrow::Borrow, fmt};

use super::Word;
use super::merge::{Joins, LOOKAHEAD, Weight};

/// A Huffman tree: the two lightest nodes are joined until one is left.
///
/// The lighter of the two goes on the 0 branch. Between equal weights a leaf counts as lighter than
/// a joined node, an older node than a newer one, and a greater symbol than a lesser one.
///
/// A tree's words have no length limit and are not canonical, and it decodes a bit at a time.
/// A [`Codebook`](super::Codebook) is the faster coder.
///
/// ```
/// use huffstream::code::{self, Tree};
///
/// let tree = Tree::new(code::count("abracadabra".chars()));
/// assert_eq!((tree.cost(), tree.fixed_cost()), (23, 33));
/// assert_eq!(tree.word(&'a').unwrap().to_string(), "0");
///
/// for node in tree.nodes() {
///     let indent = usize::from(node.word().length());
///     println!("{:indent$}{} {:?}", "", node.weight(), node.symbol());
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree<S> {
    /// In ascending order. The leaf of symbol `i` is vertex `i`.
    symbols: Vec<S>,
    /// The leaves and then the joined nodes, children before parents.
    vertices: Vec<Vertex>,
}

/// What the tree stores for a node. The public [`Node`] is a reference to one of these.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Vertex {
    weight: u128,
    word: Word,
    children: [Option<usize>; 2],
}

impl Vertex {
    fn new(weight: u128, children: [Option<usize>; 2]) -> Self {
        Self { weight, word: Word::default(), children }
    }
}

impl<S> Tree<S> {
    /// Builds the tree of the symbols whose count is not zero, in O(n log n).
    ///
    /// With no such symbol the tree is empty. With one, the root has only a 0 branch.
    pub fn new(counts: BTreeMap<S, u64>) -> Self {
        let (symbols, mut vertices): (Vec<_>, Vec<_>) = counts
            .into_iter()
            .filter(|&(_, count)| count > 0)
            .map(|(symbol, count)| (symbol, Vertex::new(count.into(), [None; 2])))
            .unzip();
        match &vertices[..] {
            [] => {}
            [lone] => vertices.push(Vertex::new(lone.weight, [Some(0), None])),
            _ => join_leaves(&mut vertices),
        }
        for parent in (symbols.len()..vertices.len()).rev() {
            let Vertex { word, children, .. } = vertices[parent];
            for (child, bit) in children.into_iter().flatten().zip([false, true]) {
                vertices[child].word = word.followed_by(bit);
            }
        }
        Self { symbols, vertices }
    }

    /// The root, unless the tree is empty.
    pub fn root(&self) -> Option<Node<'_, S>> {
        Some(Node { tree: self, index: self.vertices.len().checked_sub(1)? })
    }

    /// Every node, depth first: a node, then all under its 0 branch, then all under its 1 branch.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_, S>> {
        let mut pending = Vec::from_iter(self.root());
        core::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children().rev());
            Some(node)
        })
    }

    /// Every symbol with its word, in the order of the symbols.
    pub fn words(&self) -> impl ExactSizeIterator<Item = (&S, Word)> {
        self.symbols.iter().zip(self.leaves().iter().map(|leaf| leaf.word))
    }

    /// The word for `symbol`, if it has one.
    pub fn word<Q: Ord + ?Sized>(&self, symbol: &Q) -> Option<Word>
    where
        S: Borrow<Q>,
    {
        let index = self.symbols.binary_search_by(|probe| probe.borrow().cmp(symbol)).ok()?;
        Some(self.vertices[index].word)
    }

    /// The sum of all counts.
    pub fn weight(&self) -> u128 {
        self.root().map_or(0, Node::weight)
    }

    /// The bits that this code takes for all the symbols counted: the sum of count times depth.
    pub fn cost(&self) -> u128 {
        self.leaves().iter().map(|leaf| leaf.weight * u128::from(leaf.word.length)).sum()
    }

    /// The bits that the shortest code with words of one length, at least 1, would take.
    pub fn fixed_cost(&self) -> u128 {
        self.weight() * u128::from(self.symbols.len().max(2).next_power_of_two().ilog2())
    }

    /// The cost in bits per symbol, or 0 for an empty tree.
    pub fn mean_length(&self) -> f64 {
        self.cost() as f64 / self.weight().max(1) as f64
    }

    /// The entropy of the counts in bits per symbol, or 0 for an empty tree. No code has a lower
    /// mean length, and this one's is at most a bit higher.
    #[cfg(feature = "std")]
    pub fn entropy(&self) -> f64 {
        let total = self.weight() as f64;
        let counts = self.leaves().iter().map(|leaf| leaf.weight as f64);
        counts.fold(0.0, |sum, count| sum + count / total * (total / count).log2())
    }

    fn leaves(&self) -> &[Vertex] {
        &self.vertices[..self.symbols.len()]
    }
}

/// Runs Huffman's algorithm on `vertices`, which are two or more leaves, and appends the new nodes.
fn join_leaves(vertices: &mut Vec<Vertex>) {
    let len = vertices.len();
    // Reversed before the stable sort, so that of equal weights the greater symbol comes first.
    let mut order: Vec<usize> = (0..len).rev().collect();
    order.sort_by_key(|&leaf| vertices[leaf].weight);
    let weights = order.iter().map(|&leaf| vertices[leaf].weight);
    let weights: Vec<u128> = weights.chain([u128::END; LOOKAHEAD]).collect();

    let (mut nodes, mut nodes_used) = (vec![u128::END; weights.len()], vec![0; len]);
    let joins = Joins::new(&weights, &mut nodes, &mut nodes_used);
    for step in 0..len - 1 {
        let (weight, leaves, nodes) = joins.node(step);
        let mut taken = leaves.map(|rank| order[rank]).chain(nodes.map(|node| len + node));
        let mut children = [taken.next(), taken.next()];
        children.sort_by_key(|child| child.map(|index| vertices[index].weight));
        vertices.push(Vertex::new(weight, children));
    }
}

/// A place in a [`Tree`]: a leaf with a symbol, or a joined node with children.
pub struct Node<'a, S> {
    tree: &'a Tree<S>,
    index: usize,
}

impl<'a, S> Node<'a, S> {
    /// The symbol, if this is a leaf.
    pub fn symbol(self) -> Option<&'a S> {
        self.tree.symbols.get(self.index)
    }

    /// The sum of the counts at and under this node.
    pub fn weight(self) -> u128 {
        self.tree.vertices[self.index].weight
    }

    /// The path from the root, whose length is the node's depth. No two nodes have the same.
    pub fn word(self) -> Word {
        self.tree.vertices[self.index].word
    }

    /// The node on the 1 branch if `bit` is set, and else the one on the 0 branch.
    pub fn child(self, bit: bool) -> Option<Self> {
        let index = self.tree.vertices[self.index].children[usize::from(bit)]?;
        Some(Self { index, ..self })
    }

    /// The node on the 0 branch and then the one on the 1 branch, as far as they exist.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        [false, true].into_iter().filter_map(move |bit| self.child(bit))
    }
}

impl<S> Clone for Node<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Node<'_, S> {}

impl<S: fmt::Debug> fmt::Debug for Node<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node")
            .field("word", &self.word())
            .field("weight", &self.weight())
            .field("symbol", &self.symbol())
            .finish()
    }
}
