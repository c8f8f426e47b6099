//! The whole tree in Graphviz's language.

use std::io::{self, Write};

use huffstream::code::Tree;

use super::symbol::Symbol;

/// Names each node by its path from the root.
pub fn write(tree: &Tree<Symbol>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;\n  edge [arrowhead=none];")?;
    for node in tree.nodes() {
        let (path, weight) = (node.word(), node.weight());
        match node.symbol().map(|symbol| escape(&symbol.label())) {
            Some(label) => writeln!(out, r#"  n{path} [shape=box, label="{label}\n{weight}"];"#)?,
            None => writeln!(out, r#"  n{path} [label="{weight}"];"#)?,
        }
        for child in node.children().map(|child| child.word()) {
            writeln!(out, r#"  n{path} -> n{child} [label="{}"];"#, child.bits() & 1)?;
        }
    }
    writeln!(out, "}}")
}

/// Graphviz expands entities even in a plain quoted string.
fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', r#"\""#).replace('&', "&amp;")
}
