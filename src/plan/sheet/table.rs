//! A sheet as rows of text, and the places in it that messages name. CSV is split whatever its separator.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDate;
use unicode_normalization::UnicodeNormalization;

use super::frame::Frame;
use crate::base::{Error, Limit, Limits, Result};

#[derive(Clone)]
pub(crate) struct Row {
    /// From 1.
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<String>,
    /// The number of cells with those.
    pub width: usize,
}

/// The place of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct At {
    pub line: usize,
    pub column: usize,
}

/// Text that opens its row, in cells that are merged across it.
#[derive(Clone, Copy)]
pub(crate) struct Banner {
    pub at: At,
    pub last_column: usize,
}

#[derive(Clone, Default)]
pub(crate) enum Origin {
    /// The file that was asked for.
    #[default]
    Text,
    /// A file in a plan's folder.
    File(PathBuf),
    /// A workbook in a plan's folder.
    WorkbookFile(PathBuf),
    /// The sheet of this name in a workbook.
    Workbook(String),
    /// A frame, without its rows.
    Frame(Arc<Frame>),
}

#[derive(Clone, Default)]
pub(crate) struct Sheet {
    pub origin: Origin,
    pub separator: u8,
    /// Without the empty ones.
    pub rows: Vec<Row>,
    pub banners: Vec<Banner>,
    /// Why cells of a workbook cannot be read as anything, by where the user sees them.
    pub flaws: BTreeMap<At, String>,
    /// The first entry that a planner may believe to be gone, and why.
    pub unseen: Option<(At, &'static str)>,
    /// The date that a workbook stores as 0, if it is not the usual one.
    pub epoch: Option<NaiveDate>,
    /// If rows and columns have traded places: the line that each column was.
    pub turned: Option<Vec<usize>>,
}

impl Row {
    /// `None` for a row with nothing in it.
    pub fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Option<Row> {
        let is_padding = |c: char| c.is_whitespace() || c == '\u{200b}';
        let mut cells: Vec<String> = cells.map(|cell| cell.trim_matches(is_padding).to_owned()).collect();
        let width = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        (!cells.is_empty()).then_some(Row { line, cells, width })
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn at(&self, column: usize) -> At {
        At { line: self.line, column }
    }

    /// The cells that hold something, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

impl Display for At {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let places = std::iter::successors(Some(self.column), |rest| (rest / 26).checked_sub(1));
        let letters: Vec<char> = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
        write!(f, "{}{}", letters.iter().rev().collect::<String>(), self.line)
    }
}

/// What spreadsheets show for a formula that fails. They keep it when they save CSV.
const ERRORS: [&str; 12] = [
    "#N/A",
    "#REF!",
    "#DIV/0!",
    "#VALUE!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#DATA!",
    "#ERROR!",
    "#GETTING_DATA",
];

fn is_error(cell: &str) -> bool {
    ERRORS.contains(&cell) || cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
}

/// A heading or a keyword in lower case and composed form, with single spaces between its words and no mark at its end.
pub(crate) fn plain(text: &str) -> String {
    let words = text.trim_end_matches([':', '*']).split(|c: char| c.is_whitespace() || c == '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").to_lowercase().nfc().collect()
}

/// Like [`plain`], without a unit or a remark in brackets at the end.
pub(crate) fn heading(text: &str) -> String {
    plain(text.split_once(['(', '[']).filter(|_| text.ends_with([')', ']'])).map_or(text, |(name, _)| name))
}

/// Whether a sheet or a column of this name is only for people to read.
pub(crate) fn is_remark(name: &str) -> bool {
    const REMARKS: [&str; 9] =
        ["note", "notes", "remark", "remarks", "comment", "comments", "reason", "help", "readme"];
    name.trim_start().starts_with('#') || REMARKS.contains(&heading(name).as_str())
}

/// How to mend a sheet or a column that is not known.
pub(crate) const TO_PASS_OVER: &str = "to have it passed over, put # before its name";

impl Sheet {
    /// Whether its cells were stored as values, and not split from lines of text.
    pub fn has_typed_cells(&self) -> bool {
        !matches!(self.origin, Origin::Text | Origin::File(_))
    }

    /// What the user calls the cell that they see there.
    pub fn address(&self, at: At) -> String {
        match &self.origin {
            Origin::Frame(frame) => frame.address(at),
            _ => format!("cell {at}"),
        }
    }

    /// Where the user sees a cell.
    pub fn shown(&self, at: At) -> At {
        self.turned
            .as_ref()
            .map_or(at, |lines| At { line: lines[at.column.min(lines.len() - 1)], column: at.line - 1 })
    }

    /// An error about the whole sheet.
    pub fn place(&self, error: Error) -> Error {
        match &self.origin {
            Origin::Text => error,
            Origin::File(path) | Origin::WorkbookFile(path) => error.in_file(path),
            Origin::Workbook(name) => error.at_path(&format!("sheet {name}")),
            Origin::Frame(frame) => error.at_path(&format!("frame {}", frame.name)),
        }
    }

    pub fn cell(&self, at: At) -> &str {
        let row = self.rows.binary_search_by_key(&at.line, |row| row.line);
        row.map_or("", |row| self.rows[row].cell(at.column))
    }

    /// Why a cell cannot be read as anything.
    pub fn flaw(&self, at: At) -> Option<String> {
        match self.cell(at) {
            cell if is_error(cell) => Some(format!("`{cell}` is a spreadsheet's error; mend the formula")),
            _ => self.flaws.get(&self.shown(at)).cloned(),
        }
    }

    /// For a cell that is read. A flaw in any other does no harm.
    pub fn refuse_flaw(&self, at: At) -> Result<()> {
        self.flaw(at).map_or(Ok(()), |flaw| Err(self.fail(at, flaw)))
    }

    /// Whether a hidden or struck entry counts is anybody's guess.
    pub fn refuse_unseen(&self) -> Result<()> {
        let Some((at, cause)) = self.unseen else { return Ok(()) };
        Err(self.fail(at, format!("{cause}; delete it to leave it out, or show it plainly to have it count")))
    }

    /// Whether the first column only numbers the rows from `first` on, as a data frame's index does.
    pub fn has_index(&self, header: &Row, first: usize) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let is_new_number = |row: &Row| row.cell(0).parse::<u64>().is_ok_and(|number| seen.insert(number));
        header.cell(0).is_empty() && self.rows[first..].iter().all(is_new_number)
    }

    /// A cell's flaw is the better cause, where it has one.
    pub fn fail(&self, at: At, cause: impl Display) -> Error {
        let cause = self.flaw(at).unwrap_or_else(|| cause.to_string());
        let message = format!("{}: {cause}", self.address(self.shown(at)));
        self.place(if self.has_typed_cells() {
            Error::input(message)
        } else {
            Error::on_line(self.shown(at).line, message)
        })
    }

    pub fn warning(&self, at: At, cause: impl Display) -> String {
        let file = |path: &PathBuf| path.file_name().unwrap_or_default().display().to_string();
        let line = self.shown(at).line;
        let place = match &self.origin {
            Origin::Text => format!("line {line}"),
            Origin::File(path) => format!("{}: line {line}", file(path)),
            Origin::WorkbookFile(path) => file(path),
            Origin::Workbook(name) => format!("sheet {name}"),
            Origin::Frame(frame) => format!("frame {}", frame.name),
        };
        format!("{place}: {}: {cause}", self.address(self.shown(at)))
    }

    /// The rows from `first` on, as columns.
    pub fn turned(&self, first: usize, limits: &Limits) -> Result<Sheet> {
        let rows = &self.rows[first..];
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        limits
            .check(Limit::Cells, width.saturating_mul(rows.len()), "the table")
            .map_err(|error| self.place(error))?;
        let lines: Vec<usize> = rows.iter().map(|row| row.line).collect();
        let row = |column: usize| {
            let width = rows.iter().position(|row| row.width <= column).unwrap_or(rows.len());
            Row::new(column + 1, rows.iter().map(|row| row.cell(column))).map(|row| Row { width, ..row })
        };
        Ok(Sheet {
            origin: self.origin.clone(),
            separator: self.separator,
            rows: (0..width).filter_map(row).collect(),
            flaws: self.flaws.clone(),
            epoch: self.epoch,
            turned: Some(lines),
            ..Sheet::default()
        })
    }
}

/// Takes the separator under which most rows pass `is_data`. A comma comes last, since it may be a decimal mark.
pub(crate) fn split(text: &str, is_data: impl Fn(&Row) -> bool) -> Result<Sheet> {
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

fn split_at(text: &str, separator: u8) -> Result<Sheet> {
    let tidy = tidy_quotes(text, char::from(separator));
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(separator).has_headers(false).flexible(true).from_reader(tidy.as_bytes());
    let mut rows = vec![];
    for record in reader.records() {
        let record = record.map_err(|error| Error::input(error.to_string()))?;
        let Some(position) = record.position() else { continue };
        // The position is that of the blank lines before the record.
        let blank =
            tidy.as_bytes().iter().skip(position.byte() as usize).take_while(|&&b| b == b'\n').count();
        let row = Row::new(position.line() as usize + blank, record.iter());
        // A table that was copied from a page or a chat may still have its code fence or its ruled line.
        let is_decoration = |cell: &String| {
            cell.starts_with("```") || (cell.len() > 2 && cell.bytes().all(|b| b"-:".contains(&b)))
        };
        rows.extend(row.filter(|row| !row.cells.iter().all(|cell| cell.is_empty() || is_decoration(cell))));
    }
    Ok(Sheet { separator, rows, ..Sheet::default() })
}

/// Drops the spaces before an opening quote, which would otherwise make it an ordinary character.
fn tidy_quotes(text: &str, separator: char) -> String {
    let mut tidy = String::with_capacity(text.len());
    let mut is_quoted = false;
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
