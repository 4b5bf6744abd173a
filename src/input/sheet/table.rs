//! Splits CSV text into rows of cells, whatever its separator.

use crate::base::{Error, Result};

pub(super) struct Row {
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub(super) struct Table {
    pub separator: u8,
    /// Without the empty ones.
    pub rows: Vec<Row>,
}

/// Takes the separator under which most rows pass `is_data`. A comma comes last, since it may be a decimal mark.
pub(super) fn split(text: &str, is_data: impl Fn(&Row) -> bool) -> Result<Table> {
    // A spreadsheet's own note of the separator is no row.
    let text = match text.split_once('\n') {
        Some((first, _)) if first.trim_matches('"').starts_with("sep=") => &text[first.len()..],
        _ => text,
    };
    let mut best = (0, split_at(text, b',')?);
    for separator in *b",|;\t" {
        let table = split_at(text, separator)?;
        let score = table.rows.iter().filter(|row| row.cells.len() > 1 && is_data(row)).count();
        if score >= best.0.max(1) {
            best = (score, table);
        }
    }
    Ok(best.1)
}

fn split_at(text: &str, separator: u8) -> Result<Table> {
    let tidy = tidy_quotes(text, char::from(separator));
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(separator).has_headers(false).flexible(true).from_reader(tidy.as_bytes());
    let mut rows = vec![];
    for record in reader.records() {
        let record = record.map_err(|error| Error::input(error.to_string()))?;
        let is_padding = |c: char| c.is_whitespace() || c == '\u{200b}';
        let mut cells: Vec<String> =
            record.iter().map(|cell| cell.trim_matches(is_padding).to_owned()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if let Some(position) = record.position().filter(|_| !cells.is_empty()) {
            // The position is that of the blank lines before the record.
            let blank =
                tidy.as_bytes().iter().skip(position.byte() as usize).take_while(|&&b| b == b'\n').count();
            rows.push(Row { line: position.line() as usize + blank, cells });
        }
    }
    Ok(Table { separator, rows })
}

/// Drops the spaces before an opening quote, which would otherwise make it an ordinary character.
fn tidy_quotes(text: &str, separator: char) -> String {
    let (mut tidy, mut is_quoted) = (String::with_capacity(text.len()), false);
    let mut cell_start = 0;
    for c in text.chars() {
        match c {
            '"' if is_quoted => is_quoted = false,
            '"' if tidy[cell_start..].starts_with('"') => is_quoted = true,
            '"' if tidy[cell_start..].trim_start().is_empty() => {
                tidy.truncate(cell_start);
                is_quoted = true;
            }
            _ if !is_quoted && (c == separator || c == '\n') => cell_start = tidy.len() + 1,
            _ => {}
        }
        tidy.push(c);
    }
    tidy
}
