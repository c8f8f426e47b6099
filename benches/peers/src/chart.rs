//! The results as an SVG bar chart.

use crate::race::Score;

const ROW: usize = 24;
const TOP: usize = 36;
const LABELS: usize = 215;
const PANEL: usize = 230;
const LONGEST_BAR: f64 = 170.0;

/// `memcpy` would dwarf the rest, and the call size is no coder of its own.
const LEFT_OUT: [&str; 2] = ["memcpy", "huffstream, 8 KiB calls"];

pub fn draw(results: &[(String, Score)]) -> String {
    let rows: Vec<_> =
        results.iter().filter(|(name, _)| !LEFT_OUT.contains(&name.as_str())).collect();
    let (width, height) = (LABELS + 3 * PANEL, TOP + ROW * rows.len() + 8);
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="{width}" height="{height}" fill="#fff"/>
"##
    );
    for (row, (name, _)) in rows.iter().enumerate() {
        svg += &format!(
            "<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{name}</text>\n",
            LABELS - 8,
            TOP + ROW * row + 14
        );
    }
    let figures =
        |pick: fn(&Score) -> f64| rows.iter().map(|(_, score)| pick(score)).collect::<Vec<_>>();
    let panels = [
        ("Encode, MB/s", 0, figures(|score| score.encode)),
        ("Decode, MB/s", 0, figures(|score| score.decode)),
        ("Size, % (less is better)", 1, figures(|score| score.size)),
    ];
    for (panel, (title, decimals, figures)) in panels.into_iter().enumerate() {
        let (x, most) = (LABELS + PANEL * panel, figures.iter().copied().fold(0.0, f64::max));
        svg += &format!("<text x=\"{x}\" y=\"22\" font-weight=\"bold\">{title}</text>\n");
        for (row, ((name, _), figure)) in rows.iter().zip(figures).enumerate() {
            let (y, bar) = (TOP + ROW * row, (LONGEST_BAR * figure / most).ceil() as usize);
            let colour = if name.starts_with("huffstream") { "#1f6fb2" } else { "#a8adb3" };
            svg += &format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"{bar}\" height=\"18\" fill=\"{colour}\"/>"
            );
            svg += &format!(
                "<text x=\"{}\" y=\"{}\">{figure:.decimals$}</text>\n",
                x + bar + 5,
                y + 14
            );
        }
    }
    svg + "</svg>\n"
}
