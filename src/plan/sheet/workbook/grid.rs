//! Gathers the cells of one sheet of a workbook, within the limits.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use calamine::{Data, Dimensions};

use super::cell::{Cell, Traits};
use crate::base::{Limit, Limits, Result};
use crate::plan::sheet::table::{At, Banner, Row, Sheet};

/// A row and a column, from 0.
pub(super) type Place = (u32, u32);

/// How a sheet is shown, which calamine does not tell with its values.
#[derive(Clone, Default)]
pub(super) struct Looks {
    pub merged: Vec<Dimensions>,
    /// In order, and without those that a filter hides.
    pub hidden_rows: Vec<Range<u32>>,
    pub hidden_columns: Vec<Range<u32>>,
    /// The cells of which some of the text is struck through.
    pub partly_struck: BTreeSet<Place>,
}

/// How much of a sheet is in use.
#[derive(Default)]
pub(super) struct Extent {
    pub rows: usize,
    pub columns: usize,
    pub bytes: usize,
}

impl Extent {
    pub fn include(&mut self, at: At, bytes: usize, limits: &Limits) -> Result<()> {
        self.rows = self.rows.max(at.line);
        self.columns = self.columns.max(at.column.saturating_add(1));
        self.bytes = self.bytes.saturating_add(bytes);
        let what = format_args!("cell {at} may be a stray: with it, the sheet");
        limits.check(Limit::Cells, self.rows.saturating_mul(self.columns), what)?;
        limits.check(Limit::Unpacked, self.bytes, "the text of the sheet")
    }
}

pub(super) struct Grid<'a> {
    cells: BTreeMap<Place, Cell>,
    struck: BTreeSet<Place>,
    extent: Extent,
    limits: &'a Limits,
}

fn at((row, column): Place) -> At {
    At { line: row as usize + 1, column: column as usize }
}

fn is_among(ranges: &[Range<u32>], index: u32) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= index)).is_some_and(|range| range.contains(&index))
}

impl<'a> Grid<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Grid { cells: BTreeMap::new(), struck: BTreeSet::new(), extent: Extent::default(), limits }
    }

    pub fn add(&mut self, place: Place, value: Data, traits: Traits) -> Result<()> {
        let cell = Cell::new(value, traits);
        if cell.text.trim().is_empty() {
            return Ok(());
        }
        self.struck.extend(traits.is_struck.then_some(place));
        self.put(place, cell)
    }

    fn put(&mut self, place: Place, cell: Cell) -> Result<()> {
        self.extent.include(at(place), cell.text.len(), self.limits)?;
        self.cells.insert(place, cell);
        Ok(())
    }

    /// Fills `sheet` with what was gathered.
    pub fn finish(mut self, looks: &Looks, sheet: &mut Sheet) -> Result<()> {
        sheet.unseen = self.unseen(looks);
        self.spread(&looks.merged, sheet)?;
        sheet.rows = self.rows();
        sheet.flaws =
            self.cells.into_iter().filter_map(|(place, cell)| Some((at(place), cell.flaw?))).collect();
        Ok(())
    }

    fn unseen(&self, looks: &Looks) -> Option<(At, &'static str)> {
        let cause = |place: &Place| match () {
            () if is_among(&looks.hidden_rows, place.0) => Some("this row is hidden"),
            () if is_among(&looks.hidden_columns, place.1) => Some("this column is hidden"),
            () if self.struck.contains(place) || looks.partly_struck.contains(place) => {
                Some("this is struck through")
            }
            () => None,
        };
        self.cells.keys().find_map(|place| Some((at(*place), cause(place)?)))
    }

    /// Copies what a merged block shows into each of its cells, unless it is a banner.
    fn spread(&mut self, blocks: &[Dimensions], sheet: &mut Sheet) -> Result<()> {
        let mut copies = 0;
        for block in blocks {
            let Some(cell) = self.cells.get(&block.start).cloned() else { continue };
            if cell.text.parse::<f64>().is_err() && self.is_banner(block) {
                sheet.banners.push(Banner { at: at(block.start), last_column: block.end.1 as usize });
                continue;
            }
            for row in block.start.0..=block.end.0 {
                for column in block.start.1..=block.end.1 {
                    copies += 1;
                    self.limits.check(Limit::Cells, copies, "the number of merged cells")?;
                    self.put((row, column), cell.clone())?;
                }
            }
        }
        Ok(())
    }

    /// Whether a block opens its row and runs across it. A tall one must have its rows to itself.
    fn is_banner(&self, &Dimensions { start, end }: &Dimensions) -> bool {
        let mut in_its_rows = self.cells.range((start.0, 0)..=(end.0.max(start.0), u32::MAX));
        let opens_row = in_its_rows.next().is_some_and(|(&place, _)| place == start);
        opens_row && end.1 > start.1 && (start.0 == end.0 || in_its_rows.next().is_none())
    }

    fn rows(&self) -> Vec<Row> {
        let cells: Vec<_> = self.cells.iter().collect();
        let row = |cells: &[(&Place, &Cell)]| {
            let mut texts = vec![""; self.extent.columns];
            for (place, cell) in cells {
                texts[place.1 as usize] = &cell.text;
            }
            Row::new(at(*cells[0].0).line, texts.into_iter())
        };
        cells.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(row).collect()
    }
}
