//! Draws the first Markdown table of its input as an SVG bar chart.
//!
//! ```text
//! cargo run --bin chart < README.md > docs/performance.svg
//! ```
//!
//! The columns are a group, a coder and then figures. A row with no group is in the one above, and
//! the bars of each group have a scale of their own.

use std::error::Error;
use std::io;

// In pixels.
const ROW: usize = 22;
const GROUP_GAP: usize = 12;
const TOP: usize = 34;
const GROUPS: usize = 190;
const LABELS: usize = GROUPS + 95;
const PANEL: usize = 190;
const LONGEST_BAR: f64 = 130.0;

fn main() -> Result<(), Box<dyn Error>> {
    let page = io::read_to_string(io::stdin())?;
    let is_row = |line: &&str| line.starts_with('|');
    let lines = page.lines().skip_while(|line| !is_row(line)).take_while(is_row);
    let table: Vec<Vec<_>> = lines.map(cells).collect();
    let [titles, _, rows @ ..] = &table[..] else { return Err("the input has no table".into()) };
    let titles = titles.get(2..).ok_or("the table has no figures")?;

    let (mut body, mut y) = (String::new(), TOP);
    for (panel, title) in titles.iter().enumerate() {
        body += &text(LABELS + PANEL * panel, 6, r#" font-weight="bold""#, title);
    }
    for group in rows.chunk_by(|_, next| next[0].is_empty()) {
        body += &text(8, y, r#" font-weight="bold""#, group[0][0]);
        for (i, row) in group.iter().enumerate() {
            body += &text(LABELS - 8, y + ROW * i, r#" text-anchor="end""#, row[1]);
        }
        for panel in 0..titles.len() {
            body += &bars(group, 2 + panel, LABELS + PANEL * panel, y)?;
        }
        y += ROW * group.len() + GROUP_GAP;
    }
    let width = LABELS + PANEL * titles.len();
    println!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {y}" width="{width}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="{width}" height="{y}" fill="#fff"/>
{body}</svg>"##
    );
    Ok(())
}

fn cells(line: &str) -> Vec<&str> {
    let inner = line.trim_end().strip_prefix('|').and_then(|line| line.strip_suffix('|'));
    inner.unwrap_or(line).split('|').map(|cell| cell.trim().trim_matches('*')).collect()
}

/// The bars of one `column` of a group, from the corner at `x` and `top`.
fn bars(
    group: &[Vec<&str>],
    column: usize,
    x: usize,
    top: usize,
) -> Result<String, Box<dyn Error>> {
    let figures = group.iter().map(|row| row[column].replace(',', "").parse());
    let figures = figures.collect::<Result<Vec<f64>, _>>()?;
    let most = figures.iter().copied().fold(0.0, f64::max);
    let mut svg = String::new();
    for (i, (row, figure)) in group.iter().zip(figures).enumerate() {
        let (y, bar) = (top + ROW * i, (LONGEST_BAR * figure / most).ceil() as usize);
        let colour = if row[1] == "huffstream" { "#1f6fb2" } else { "#a8adb3" };
        svg += &format!(r#"<rect x="{x}" y="{y}" width="{bar}" height="18" fill="{colour}"/>"#);
        svg += &text(x + bar + 5, y, "", row[column]);
    }
    Ok(svg)
}

/// A label in the row whose top is at `y`.
fn text(x: usize, y: usize, attributes: &str, label: &str) -> String {
    format!("<text x=\"{x}\" y=\"{}\"{attributes}>{label}</text>\n", y + 14)
}
