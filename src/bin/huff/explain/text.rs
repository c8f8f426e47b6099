//! The report on standard output.

use std::cmp::Reverse;
use std::io::{self, Write};

use huffstream::code::Tree;
use unicode_width::UnicodeWidthStr;

use super::Study;
use super::symbol::Symbol;
use crate::report::percent;

const LONGEST_BAR: u128 = 24;

/// A wider symbol pushes its own row out of line instead of widening every row.
const WIDEST_COLUMN: usize = 20;

pub fn write(name: &str, study: &Study, out: &mut dyn Write) -> io::Result<()> {
    let Study { len, unit, ref tree, ref streams } = *study;
    let (symbols, distinct) = (tree.weight(), tree.words().len());
    writeln!(out, "{name}: {symbols} {unit}s, {distinct} distinct")?;
    writeln!(out, "entropy: {:.3} bits per {unit}", tree.entropy())?;

    let per_symbol = format!("bits/{unit}");
    let heading = |title| {
        format!("\n{title:<22}{:>14}{:>13}{per_symbol:>11}{:>9}", "bits", "bytes", "of file")
    };
    let row = |label: &str, bits: u128| {
        let bytes = bits.div_ceil(8) as u64;
        let mean = match symbols {
            0 => "-".to_owned(),
            _ => format!("{:.3}", bits as f64 / symbols as f64),
        };
        format!("  {label:<20}{bits:>14}{bytes:>13}{mean:>11}{:>9}", percent(bytes, len))
    };
    writeln!(out, "{}", heading("Code words alone"))?;
    writeln!(out, "{}", row("entropy bound", (tree.entropy() * symbols as f64).ceil() as u128))?;
    writeln!(out, "{}", row("fixed-length code", tree.fixed_cost()))?;
    writeln!(out, "{}", row("Huffman code", tree.cost()))?;
    writeln!(out, "{}", heading("Whole file as a stream"))?;
    for &(command, bytes) in streams {
        writeln!(out, "{}", row(command, 8 * u128::from(bytes)))?;
    }
    write_code(tree, unit, out)
}

/// One row for each symbol, the commonest first.
fn write_code(tree: &Tree<Symbol>, unit: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut leaves: Vec<_> = tree.nodes().filter_map(|node| Some((node.symbol()?, node))).collect();
    leaves.sort_by_key(|&(symbol, node)| (Reverse(node.weight()), symbol));
    let rows: Vec<_> = leaves.into_iter().map(|(symbol, node)| (symbol.label(), node)).collect();
    let Some(most) = rows.first().map(|(_, node)| node.weight()) else { return Ok(()) };

    let widths = rows.iter().map(|(label, _)| label.width());
    let label_width = widths.fold(unit.len(), usize::max).min(WIDEST_COLUMN);
    let count_width = most.to_string().len().max("count".len());
    let lengths = rows.iter().map(|(_, node)| usize::from(node.word().length()));
    let code_width = lengths.fold("code".len(), usize::max);

    writeln!(out, "\n{unit:label_width$}  {:>count_width$}   share  code", "count")?;
    for (label, node) in rows {
        let (count, code) = (node.weight(), node.word());
        let padding = " ".repeat(label_width.saturating_sub(label.width()));
        let share = percent(count as u64, tree.weight() as u64);
        let bar = "#".repeat((count * LONGEST_BAR).div_ceil(most) as usize);
        writeln!(
            out,
            "{label}{padding}  {count:count_width$}  {share:>6}  {code:code_width$}  {bar}"
        )?;
    }
    Ok(())
}
