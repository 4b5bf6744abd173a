//! A first pass over an .ods workbook. Its reader makes room for every cell up to the last, and forgets which are merged.

use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::{Extent, damaged};
use crate::base::{Limit, Limits, Result};
use crate::plan::sheet::table::At;

#[derive(Default)]
struct Survey {
    name: String,
    /// By sheet.
    merged: Vec<Vec<Dimensions>>,
    extent: Extent,
    /// The cells of the sheets before this one.
    earlier: usize,
    /// The rows and the columns that the element being read stands for, each as its first and its count.
    rows: (usize, usize),
    columns: (usize, usize),
}

/// The merged blocks of each sheet, if the sheets are within the limits.
pub(super) fn merged_blocks(content: impl BufRead, limits: &Limits) -> Result<Vec<Vec<Dimensions>>> {
    let (mut reader, mut buffer, mut survey) =
        (quick_xml::Reader::from_reader(content), vec![], Survey::default());
    loop {
        let step = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => survey.element(&element, limits),
            Event::Text(text) if !text.trim().is_empty() && survey.columns.1 > 0 => {
                survey.fill(text.len(), limits)
            }
            Event::Eof => return Ok(survey.merged),
            _ => Ok(()),
        };
        step.map_err(|error| error.at_path(&format!("sheet {}", survey.name)))?;
        buffer.clear();
    }
}

impl Survey {
    fn element(&mut self, element: &BytesStart, limits: &Limits) -> Result<()> {
        let attribute = |name: &str| Some(element.try_get_attribute(name).ok()??.value.into_owned());
        let count = |name| {
            attribute(name)
                .and_then(|text| text.parse::<u64>().ok())
                .map_or(1, |n| n.clamp(1, 1 << 24) as usize)
        };
        match element.name().0 {
            "table:table" => {
                self.earlier += self.extent.rows * self.extent.columns;
                self.extent = Extent { bytes: self.extent.bytes, ..Extent::default() };
                (self.name, self.rows) = (attribute("table:name").unwrap_or_default(), (0, 0));
                self.merged.push(vec![]);
            }
            "table:table-row" => {
                self.rows = (self.rows.0 + self.rows.1, count("table:number-rows-repeated"));
                self.columns = (0, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.columns = (self.columns.0 + self.columns.1, count("table:number-columns-repeated"));
                let holds = |key: &str| {
                    key.ends_with("value") || key.ends_with("value-type") || key == "table:formula"
                };
                if element.attributes().flatten().any(|attribute| holds(attribute.key.0)) {
                    self.fill(element.len(), limits)?;
                    self.merge(count("table:number-rows-spanned"), count("table:number-columns-spanned"));
                }
            }
            "text:s" => self.fill(count("text:c"), limits)?,
            _ => {}
        }
        Ok(())
    }

    /// Notes so many bytes in the cell being read, and in each of its repeats.
    fn fill(&mut self, bytes: usize, limits: &Limits) -> Result<()> {
        let last =
            At { line: self.rows.0 + self.rows.1, column: (self.columns.0 + self.columns.1).max(1) - 1 };
        self.extent.include(last, bytes.saturating_mul(self.rows.1 * self.columns.1), limits)?;
        limits.check(Limit::Cells, self.earlier + self.extent.rows * self.extent.columns, "the workbook")
    }

    fn merge(&mut self, rows: usize, columns: usize) {
        let start = (self.rows.0 as u32, self.columns.0 as u32);
        let end = (start.0.saturating_add(rows as u32 - 1), start.1.saturating_add(columns as u32 - 1));
        if let Some(blocks) = self.merged.last_mut().filter(|_| start != end) {
            blocks.push(Dimensions { start, end });
        }
    }
}
