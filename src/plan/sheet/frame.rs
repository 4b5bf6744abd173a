//! Sheets that a program holds in memory, such as data frames.

use std::sync::Arc;

use super::table::{At, Origin, Row, Sheet};
use crate::base::{Limit, Limits, Result};

/// One of a plan's sheets, in memory. Its cells are written as they would be typed: `2027-02-01`, `09:30`, `80%`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Frame {
    /// Which sheet it is, such as `demand`.
    pub name: String,
    /// The heading of each column.
    pub headings: Vec<String>,
    /// The rows below the headings. A missing value is an empty cell.
    pub rows: Vec<Vec<String>>,
    /// What messages call each row. Without a label, a row has its number from 0.
    pub labels: Vec<String>,
}

impl Frame {
    /// With no labels.
    pub fn new(name: impl Into<String>, headings: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        Frame { name: name.into(), headings, rows, labels: vec![] }
    }

    pub(crate) fn to_sheet(&self, limits: &Limits) -> Result<Sheet> {
        let size = self.rows.iter().map(Vec::len).sum();
        limits.check(Limit::Cells, size, format_args!("the frame {}", self.name))?;
        let lines = [&self.headings].into_iter().chain(&self.rows).zip(1..);
        let rows =
            lines.filter_map(|(cells, line)| Row::new(line, cells.iter().map(String::as_str))).collect();
        let outline = Frame {
            name: self.name.clone(),
            headings: self.headings.clone(),
            rows: vec![],
            labels: self.labels.clone(),
        };
        Ok(Sheet { origin: Origin::Frame(Arc::new(outline)), separator: b',', rows, ..Sheet::default() })
    }

    /// A cell's place, in the frame's own terms.
    pub(super) fn address(&self, at: At) -> String {
        let column = match self.headings.get(at.column).filter(|heading| !heading.is_empty()) {
            Some(heading) => format!("column `{heading}`"),
            None => format!("column {}", at.column),
        };
        match at.line.checked_sub(2) {
            Some(row) => format!("row {}, {column}", self.labels.get(row).unwrap_or(&row.to_string())),
            None => column,
        }
    }
}
