//! Draws the Huffman tree as SVG, which unlike a `.dot` file needs no Graphviz to view.

use std::io::{self, Write};

use huffstream::code::Tree;

use super::layout::{self, CHAR_WIDTH, NodeKind, Shape};
use super::symbol::Symbol;

// Sizes, in pixels.
const MARGIN: i32 = 16;
const LEVEL_HEIGHT: i32 = 80;
const NODE_HEIGHT: i32 = 42;
const CAPTION_HEIGHT: i32 = 32;

// How far below the top of a node the baselines of its text lie: a label with a count under it, or
// a count alone.
const LABEL_BASELINE: i32 = 17;
const COUNT_BASELINE: i32 = 34;
const LONE_BASELINE: i32 = 26;
/// How far below the middle of a digit its baseline lies.
const HALF_DIGIT: i32 = 5;

const INK: &str = "#1f2933";
const LINE: &str = "#7b8794";
const BIT: &str = "#b4400f";

const BRANCH_STYLE: &str = r##"rx="21" fill="#f0f2f5""##;
const LEAF_STYLE: &str = r##"rx="4" fill="#dcecff""##;
const FOLDED_STYLE: &str = r#"rx="4" fill="white" stroke-dasharray="4 3""#;

pub fn write(tree: &Tree<Symbol>, out: &mut dyn Write) -> io::Result<()> {
    let layout = layout::arrange(tree);
    let (tree_width, levels) = layout.as_ref().map_or((0, 1), |it| (it.width, it.levels));
    let caption = layout.as_ref().and_then(|layout| layout.commonest).map(|shown| {
        let all = tree.words().len();
        format!("The {shown} commonest of {all} symbols. Dashed boxes hold the rest; a .dot file has all.")
    });
    let caption_width = caption.as_ref().map_or(0, |text| text.len() as i32 * CHAR_WIDTH);
    let top = MARGIN + if caption.is_some() { CAPTION_HEIGHT } else { 0 };
    let width = tree_width.max(caption_width) + 2 * MARGIN;
    let height = top + (levels - 1) * LEVEL_HEIGHT + NODE_HEIGHT + MARGIN;

    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}""#)?;
    write!(out, r#" width="{width}" height="{height}" fill="{INK}""#)?;
    writeln!(out, r#" font-family="monospace" font-size="14" text-anchor="middle">"#)?;
    writeln!(out, "<title>Huffman tree</title>")?;
    // Without a background of its own, the picture would vanish on a dark page.
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    if let Some(caption) = caption {
        writeln!(out, r#"<text x="{}" y="{}">{caption}</text>"#, width / 2, MARGIN + HALF_DIGIT)?;
    }
    if let Some(layout) = layout {
        draw(&layout.root, (width - tree_width) / 2 + layout.left, top, out)?;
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
        writeln!(out, r#"<text x="{mid_x}" y="{}" fill="{BIT}">{bit}</text>"#, mid_y + HALF_DIGIT)?;
        draw(child, to_x, to_y, out)?;
    }

    let (label, style) = match &shape.kind {
        NodeKind::Branch => (None, BRANCH_STYLE),
        NodeKind::Leaf(label) => (Some(escape(label)), LEAF_STYLE),
        NodeKind::Folded(label) => (Some(escape(label)), FOLDED_STYLE),
    };
    let (left, width) = (x - shape.width / 2, shape.width);
    write!(out, r#"<rect x="{left}" y="{y}" width="{width}" height="{NODE_HEIGHT}""#)?;
    writeln!(out, r#" {style} stroke="{LINE}"/>"#)?;
    if let Some(label) = &label {
        writeln!(
            out,
            r#"<text x="{x}" y="{}" font-weight="bold">{label}</text>"#,
            y + LABEL_BASELINE
        )?;
    }
    let baseline = y + if label.is_some() { COUNT_BASELINE } else { LONE_BASELINE };
    writeln!(out, r#"<text x="{x}" y="{baseline}">{}</text>"#, shape.weight)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
