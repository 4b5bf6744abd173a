//! Reads the cells of an .ods workbook, with their traits.
//!
//! A survey comes first, since calamine makes room for every cell up to the last, and keeps only their values.

use std::collections::BTreeMap;
use std::ops::Range;

use calamine::{Data, Dimensions, Reader};
use chrono::NaiveDate;
use quick_xml::events::BytesStart;
use rustc_hash::FxHashSet;

use super::cell::Traits;
use super::grid::{Extent, Grid, Looks, Place};
use super::xml::{self, Piece, attribute};
use super::{Archive, Bytes, damaged};
use crate::base::{Limit, Limits, Result};
use crate::plan::sheet::table::At;

pub(super) struct Ods<'a> {
    pub reader: calamine::Ods<Bytes<'a>>,
    pub epoch: Option<NaiveDate>,
    sheets: Vec<Surveyed>,
}

#[derive(Default)]
struct Surveyed {
    name: String,
    looks: Looks,
    traits: BTreeMap<Place, Traits>,
}

impl<'a> Ods<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive, limits: &Limits) -> Result<Self> {
        let mut survey = Survey::default();
        xml::walk(&mut archive, "content.xml", |piece| {
            let step = match piece {
                Piece::Element(element) => survey.element(element, limits),
                Piece::Text(text) => survey.fill(text.len(), limits),
            };
            step.map_err(|error| error.at_path(&format!("sheet {}", survey.sheet.name)))
        })?;
        survey.end_sheet();
        let reader = calamine::Ods::new(Bytes::new(bytes)).map_err(damaged)?;
        // The first is what came before any sheet.
        Ok(Ods { reader, epoch: survey.epoch, sheets: survey.earlier.split_off(1) })
    }

    pub fn read(&mut self, index: usize, name: &str, grid: &mut Grid) -> Result<Looks> {
        let range = self.reader.worksheet_range(name).map_err(damaged)?;
        let sheet = self.sheets.get(index).ok_or_else(|| damaged("a sheet is missing"))?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            grid.add(place, value.clone(), sheet.traits.get(&place).copied().unwrap_or_default())?;
        }
        for (&place, &traits) in sheet.traits.iter().filter(|(_, traits)| traits.is_uncalculated) {
            grid.add(place, Data::Empty, traits)?;
        }
        Ok(sheet.looks.clone())
    }
}

#[derive(Default)]
struct Survey {
    epoch: Option<NaiveDate>,
    /// The style being read, and the names of those that strike text through.
    style: String,
    struck_styles: FxHashSet<String>,
    earlier: Vec<Surveyed>,
    earlier_cells: usize,
    sheet: Surveyed,
    extent: Extent,
    /// Where each run of columns ends, and whether its default style is struck through.
    column_styles: Vec<(u32, bool)>,
    /// What the element being read stands for, with its repeats.
    rows: Range<u32>,
    columns: Range<u32>,
}

/// The range that follows one which ends at `start`.
fn repeated(start: u32, element: &BytesStart, count: &str) -> Range<u32> {
    start..start.saturating_add(xml::number(element, count).unwrap_or(1))
}

fn is_hidden(element: &BytesStart) -> bool {
    attribute(element, "visibility").is_some_and(|visibility| visibility == "collapse")
}

impl Survey {
    fn element(&mut self, element: &BytesStart, limits: &Limits) -> Result<()> {
        match element.name().0 {
            "style:style" => self.style = attribute(element, "name").unwrap_or_default(),
            "style:text-properties" => {
                let is_struck =
                    attribute(element, "text-line-through-style").is_some_and(|line| line != "none");
                self.struck_styles.extend(is_struck.then(|| self.style.clone()));
            }
            "table:null-date" => {
                self.epoch = attribute(element, "date-value").and_then(|date| date.parse().ok())
            }
            "table:table" => {
                self.end_sheet();
                self.sheet.name = attribute(element, "name").unwrap_or_default();
            }
            "table:table-column" => self.column(element),
            "table:table-row" => self.row(element),
            "table:table-cell" | "table:covered-table-cell" => self.cell(element, limits)?,
            "text:p" => self.clear_uncalculated(),
            "text:span" if self.is_struck(element, "style-name") == Some(true) => {
                self.sheet.looks.partly_struck.insert((self.rows.start, self.columns.start));
            }
            "text:s" => self.fill(xml::number(element, "c").unwrap_or(1) as usize, limits)?,
            _ => {}
        }
        Ok(())
    }

    fn end_sheet(&mut self) {
        self.earlier.push(std::mem::take(&mut self.sheet));
        self.earlier_cells += self.extent.rows * self.extent.columns;
        self.extent = Extent { bytes: self.extent.bytes, ..Extent::default() };
        self.column_styles.clear();
        self.rows = 0..0;
    }

    fn is_struck(&self, element: &BytesStart, style: &str) -> Option<bool> {
        attribute(element, style).map(|name| self.struck_styles.contains(&name))
    }

    fn column(&mut self, element: &BytesStart) {
        let start = self.column_styles.last().map_or(0, |&(end, _)| end);
        let columns = repeated(start, element, "number-columns-repeated");
        self.column_styles
            .push((columns.end, self.is_struck(element, "default-cell-style-name") == Some(true)));
        self.sheet.looks.hidden_columns.extend(is_hidden(element).then_some(columns));
    }

    fn row(&mut self, element: &BytesStart) {
        self.rows = repeated(self.rows.end, element, "number-rows-repeated");
        self.columns = 0..0;
        self.sheet.looks.hidden_rows.extend(is_hidden(element).then(|| self.rows.clone()));
    }

    fn cell(&mut self, element: &BytesStart, limits: &Limits) -> Result<()> {
        self.columns = repeated(self.columns.end, element, "number-columns-repeated");
        let kind = attribute(element, "value-type");
        let has_value = element.attributes().flatten().any(|attribute| attribute.key.0.ends_with("value"));
        let is_formula = attribute(element, "formula").is_some();
        if kind.is_none() && !has_value && !is_formula {
            return Ok(());
        }
        self.fill(element.len(), limits)?;
        self.merge(element);
        let of_column = self.column_styles.partition_point(|&(end, _)| end <= self.columns.start);
        let by_default = self.column_styles.get(of_column).is_some_and(|&(_, is_struck)| is_struck);
        self.mark(Traits {
            is_percentage: kind.as_deref() == Some("percentage"),
            is_struck: self.is_struck(element, "style-name").unwrap_or(by_default),
            is_uncalculated: kind.is_none() && !has_value,
        });
        Ok(())
    }

    fn mark(&mut self, traits: Traits) {
        for row in self.rows.clone().filter(|_| traits != Traits::default()) {
            self.sheet.traits.extend(self.columns.clone().map(|column| ((row, column), traits)));
        }
    }

    /// A formula whose result is an empty text has no type, but it has a paragraph.
    fn clear_uncalculated(&mut self) {
        let traits = self.sheet.traits.get(&(self.rows.start, self.columns.start));
        if traits.is_some_and(|traits| traits.is_uncalculated) {
            for row in self.rows.clone() {
                for column in self.columns.clone() {
                    self.sheet.traits.remove(&(row, column));
                }
            }
        }
    }

    /// Notes so many bytes in the cell being read, and in each of its repeats.
    fn fill(&mut self, bytes: usize, limits: &Limits) -> Result<()> {
        if self.columns.is_empty() {
            return Ok(());
        }
        let last = At { line: self.rows.end as usize, column: self.columns.end as usize - 1 };
        self.extent.include(last, bytes.saturating_mul(self.rows.len() * self.columns.len()), limits)?;
        limits.check(
            Limit::Cells,
            self.earlier_cells + self.extent.rows * self.extent.columns,
            "the workbook",
        )
    }

    fn merge(&mut self, element: &BytesStart) {
        let start = (self.rows.start, self.columns.start);
        let rows = repeated(start.0, element, "number-rows-spanned");
        let columns = repeated(start.1, element, "number-columns-spanned");
        let end = (rows.end - 1, columns.end - 1);
        self.sheet.looks.merged.extend((start != end).then_some(Dimensions { start, end }));
    }
}
