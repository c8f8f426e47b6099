//! The report on standard output: a list of sections, each made by one function.

use std::cmp::Reverse;

use huffstream::{Finding, Method, Order};
use unicode_width::UnicodeWidthStr;

use super::study::{Study, Unit};
use crate::report::percent;

/// A code of up to this many symbols is listed whole, so that of an alphabet is.
const MAX_WHOLE_TABLE: usize = 32;

/// The rows listed of a larger code, few enough to leave the summary on a screen of 40 lines.
const COMMONEST_ROWS: usize = 12;

/// The shapes of array that are described. A file may have as many as it has blocks.
const LARGEST_ARRAYS: usize = 3;

/// An arithmetic stream that beats the Huffman stream of an array by less than one part in this many
/// is taken to consist of the same blocks.
const SAME_CODING: u64 = 100;

/// The `#`s beside the commonest symbol.
const LONGEST_BAR: u128 = 24;

/// A wider symbol pushes its own row out of line instead of widening every row.
const WIDEST_COLUMN: usize = 20;

/// The lines of one section. A section with nothing to say has none.
type Section = Vec<String>;

pub struct Report<'a> {
    pub name: &'a str,
    pub study: &'a Study,
    /// Whether to list every symbol and every array, however many.
    pub verbose: bool,
}

impl Report<'_> {
    pub fn text(&self) -> String {
        let sections = [
            self.summary(),
            self.single_codes(),
            self.streams(),
            self.arrays(),
            self.why_below_the_bound(),
            self.code_table(),
        ];
        let sections = sections.iter().filter(|lines| !lines.is_empty());
        sections.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
    }

    fn summary(&self) -> Section {
        let (tree, unit) = (&self.study.tree, self.study.unit.name());
        vec![
            format!("{}: {} {unit}s, {} distinct", self.name, tree.weight(), tree.words().len()),
            format!("entropy: {:.3} bits per {unit}", tree.entropy()),
        ]
    }

    fn single_codes(&self) -> Section {
        let tree = &self.study.tree;
        let mut lines = vec![
            self.cost_heading("One code, no table"),
            self.cost_row("entropy bound", self.study.entropy_bound()),
            self.cost_row("fixed-length code", tree.fixed_cost()),
            self.cost_row("Huffman code", tree.cost()),
        ];
        if self.study.unit == Unit::Word {
            lines.push("  These leave out the white space and the list of words.".to_owned());
        }
        lines
    }

    fn streams(&self) -> Section {
        let rows = self.study.streams.iter();
        let rows = rows.map(|&(method, len)| self.cost_row(&command(method), 8 * u128::from(len)));
        [self.cost_heading("Whole file as a stream")].into_iter().chain(rows).collect()
    }

    fn cost_heading(&self, title: &str) -> String {
        let per_symbol = format!("bits/{}", self.study.unit.name());
        format!("{title:<22}{:>14}{:>13}{per_symbol:>11}{:>9}", "bits", "bytes", "of file")
    }

    fn cost_row(&self, label: &str, bits: u128) -> String {
        let bytes = bits.div_ceil(8) as u64;
        let mean = match self.study.tree.weight() {
            0 => "-".to_owned(),
            symbols => format!("{:.3}", bits as f64 / symbols as f64),
        };
        format!("  {label:<20}{bits:>14}{bytes:>13}{mean:>11}{:>9}", percent(bytes, self.study.len))
    }

    /// The shapes that cover most of the file, and what each step of coding them saved.
    fn arrays(&self) -> Section {
        if self.study.unit == Unit::Word {
            return Vec::new();
        }
        let mut arrays: Vec<_> = self.study.arrays.iter().collect();
        arrays.sort_by_key(|array| Reverse(array.len));
        let listed = if self.verbose { arrays.len() } else { LARGEST_ARRAYS.min(arrays.len()) };
        let (listed, rest) = arrays.split_at(listed);
        let mut lines = Vec::new();
        for array in listed {
            lines.push(format!("Array: {}", array.description()));
            let place = format!("{} bytes from {}", array.len, array.offset);
            lines.push(format!("  {place:<34}{:>13}{:>11}{:>9}", "bytes", "saved", "of them"));
            let mut before = array.len;
            for (step, size) in Finding::STEPS.into_iter().zip(array.sizes) {
                // A step that did nothing was not taken.
                if size != before {
                    let (saved, share) = (before as i64 - size as i64, percent(size, array.len));
                    lines.push(format!("  {step:<34}{size:>13}{saved:>11}{share:>9}"));
                }
                before = size;
            }
        }
        if !rest.is_empty() {
            let share = percent(rest.iter().map(|array| array.len).sum(), self.study.len);
            lines.push(format!("and {} more, which make up {share}; -v lists all", rest.len()));
        }
        lines
    }

    /// Says how each stream that is smaller than the entropy bound gets there.
    fn why_below_the_bound(&self) -> Section {
        let Study { len, unit, ref streams, without_planes, .. } = *self.study;
        let is_below = |size: u64| 8 * u128::from(size) < self.study.entropy_bound();
        let mut reasons = Vec::new();
        let huffman = streams.iter().find(|(method, _)| *method == Method::Huffman);
        let with_arrays = huffman.map(|&(_, size)| size).filter(|&size| size < without_planes);
        for &(method, size) in streams.iter().filter(|&&(_, size)| is_below(size)) {
            let is_like_arrays = with_arrays.is_some_and(|it| size >= it - it / SAME_CODING);
            let reason = match method {
                Method::Arithmetic(_) if is_like_arrays => {
                    "--arithmetic codes an array in the same way, if that is smaller.".to_owned()
                }
                Method::Arithmetic(Order::Zero) => {
                    "--arithmetic=0 follows the counts as they change along the file.".to_owned()
                }
                Method::Arithmetic(_) => {
                    "--arithmetic=1 and 2 predict each byte from those before it.".to_owned()
                }
                _ if size < without_planes => format!(
                    "In an array, each byte of an element, or of its residual, gets a code.\n    \
                     With --planes off, the stream takes {}.",
                    percent(without_planes, len)
                ),
                _ => "Each block gets a code of its own, or is stored as a run.".to_owned(),
            };
            reasons.push(format!("  - {reason}"));
        }
        reasons.dedup();
        if !reasons.is_empty() {
            let unit = unit.name();
            let limit = format!(
                "The entropy bound holds for one code that takes each {unit} by itself.\n\
                 The streams get below it by knowing more:"
            );
            reasons.insert(0, limit);
        }
        reasons
    }

    /// One row for each symbol, the commonest first.
    fn code_table(&self) -> Section {
        let (tree, unit) = (&self.study.tree, self.study.unit.name());
        let mut leaves: Vec<_> =
            tree.nodes().filter_map(|node| Some((node.symbol()?, node))).collect();
        leaves.sort_by_key(|&(symbol, node)| (Reverse(node.weight()), symbol));
        let whole = self.verbose || leaves.len() <= MAX_WHOLE_TABLE;
        let (listed, rest) = leaves.split_at(if whole { leaves.len() } else { COMMONEST_ROWS });
        let rows: Vec<_> = listed.iter().map(|(symbol, node)| (symbol.label(), node)).collect();
        let Some(most) = rows.first().map(|(_, node)| node.weight()) else { return Vec::new() };

        let widths = rows.iter().map(|(label, _)| label.width());
        let label_width = widths.fold(unit.len(), usize::max).min(WIDEST_COLUMN);
        let count_width = most.to_string().len().max("count".len());
        let lengths = rows.iter().map(|(_, node)| usize::from(node.word().length()));
        let code_width = lengths.fold("code".len(), usize::max);
        let share = |count: u128| percent(count as u64, tree.weight() as u64);

        let mut lines =
            vec![format!("{unit:label_width$}  {:>count_width$}   share  code", "count")];
        for (label, node) in rows {
            let (count, share, code) = (node.weight(), share(node.weight()), node.word());
            let padding = " ".repeat(label_width.saturating_sub(label.width()));
            let bar = "#".repeat((count * LONGEST_BAR).div_ceil(most) as usize);
            lines.push(format!(
                "{label}{padding}  {count:count_width$}  {share:>6}  {code:code_width$}  {bar}"
            ));
        }
        if !rest.is_empty() {
            let share = share(rest.iter().map(|(_, node)| node.weight()).sum());
            lines.push(format!("and {} more, which make up {share}; -v lists all", rest.len()));
        }
        lines
    }
}

/// The command that compresses by `method`.
fn command(method: Method) -> String {
    match method {
        Method::Arithmetic(order) => format!("huff --arithmetic={order}"),
        _ => "huff".to_owned(),
    }
}
