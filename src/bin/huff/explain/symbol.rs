//! A byte or a word, and how to show it.

/// The bytes of one symbol.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol(pub Vec<u8>);

impl Symbol {
    /// Visible text for the symbol: what would not print is escaped, as in Rust.
    pub fn label(&self) -> String {
        if self.0 == b" " {
            return "space".to_owned();
        }
        let mut label = String::new();
        for chunk in self.0.utf8_chunks() {
            match chunk.valid() {
                ascii if ascii.is_ascii() => label += &ascii.as_bytes().escape_ascii().to_string(),
                text => label.extend(text.escape_debug()),
            }
            label += &chunk.invalid().escape_ascii().to_string();
        }
        label.replace("\\'", "'").replace("\\\"", "\"")
    }
}
