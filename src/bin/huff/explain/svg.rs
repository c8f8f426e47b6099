//! The tree as a picture that needs no other program.

use std::io::{self, Write};

use huffstream::code::Tree;

use super::layout::{self, Kind, Shape};
use super::symbol::Symbol;

const MARGIN: i32 = 16;
const LEVEL_HEIGHT: i32 = 80;
const NODE_HEIGHT: i32 = 42;

const INK: &str = "#1f2933";
const LINE: &str = "#7b8794";
const BIT: &str = "#b4400f";

const BRANCH_STYLE: &str = r##"rx="21" fill="#f0f2f5""##;
const LEAF_STYLE: &str = r##"rx="4" fill="#dcecff""##;
const FOLDED_STYLE: &str = r#"rx="4" fill="white" stroke-dasharray="4 3""#;

pub fn write(tree: &Tree<Symbol>, out: &mut dyn Write) -> io::Result<()> {
    let (root, outline) = layout::arrange(tree).unzip();
    let outline = outline.unwrap_or_default();
    let (left, right) =
        outline.iter().fold((0, 0), |all, one| (one.0.min(all.0), one.1.max(all.1)));
    let width = right - left + 2 * MARGIN;
    let height = (outline.len() as i32 - 1).max(0) * LEVEL_HEIGHT + NODE_HEIGHT + 2 * MARGIN;

    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}""#)?;
    write!(out, r#" width="{width}" height="{height}" fill="{INK}""#)?;
    writeln!(out, r#" font-family="monospace" font-size="14" text-anchor="middle">"#)?;
    writeln!(out, "<title>Huffman tree</title>")?;
    // Without a background of its own, the picture would vanish on a dark page.
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    if let Some(root) = root {
        draw(&root, MARGIN - left, MARGIN, out)?;
    }
    writeln!(out, "</svg>")
}

/// Draws `shape`, with the middle of its top edge at `x` and `y`, and all below it.
fn draw(shape: &Shape, x: i32, y: i32, out: &mut dyn Write) -> io::Result<()> {
    for child in &shape.children {
        let (to_x, from_y, to_y) = (x + child.offset, y + NODE_HEIGHT, y + LEVEL_HEIGHT);
        let (bit, mid_x, mid_y) = (child.word.bits() & 1, (x + to_x) / 2, (from_y + to_y) / 2);
        writeln!(out, r#"<path d="M{x} {from_y}L{to_x} {to_y}" stroke="{LINE}"/>"#)?;
        writeln!(out, r#"<circle cx="{mid_x}" cy="{mid_y}" r="8" fill="white"/>"#)?;
        writeln!(out, r#"<text x="{mid_x}" y="{}" fill="{BIT}">{bit}</text>"#, mid_y + 5)?;
        draw(child, to_x, to_y, out)?;
    }

    let (label, style) = match &shape.kind {
        Kind::Branch => (None, BRANCH_STYLE),
        Kind::Leaf(label) => (Some(escape(label)), LEAF_STYLE),
        Kind::Folded(label) => (Some(escape(label)), FOLDED_STYLE),
    };
    let (left, width) = (x - shape.width / 2, shape.width);
    write!(out, r#"<rect x="{left}" y="{y}" width="{width}" height="{NODE_HEIGHT}""#)?;
    writeln!(out, r#" {style} stroke="{LINE}"/>"#)?;
    if let Some(label) = &label {
        writeln!(out, r#"<text x="{x}" y="{}" font-weight="bold">{label}</text>"#, y + 17)?;
    }
    let baseline = y + if label.is_some() { 34 } else { 26 };
    writeln!(out, r#"<text x="{x}" y="{baseline}">{}</text>"#, shape.weight)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
