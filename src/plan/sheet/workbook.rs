//! Reads the sheets of an .xlsx or .ods workbook as text, within the limits.

mod survey;

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use calamine::{Data, Dimensions, ExcelDateTime, Ods, Reader, Xlsx};

use super::table::{At, Origin, Row, Sheet};
use crate::base::{Error, Limit, Limits, Result};

/// A serial number below this is a time or a length of time. No plan is for the first days of 1900.
const FIRST_DATE: f64 = 10.0;

type Bytes<'a> = Cursor<&'a [u8]>;

enum Format<'a> {
    Xlsx(Box<Xlsx<Bytes<'a>>>),
    /// With the merged blocks of each sheet.
    Ods(Box<Ods<Bytes<'a>>>, Vec<Vec<Dimensions>>),
}

pub(crate) struct Workbook<'a> {
    format: Format<'a>,
    pub names: Vec<String>,
    limits: &'a Limits,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the workbook is damaged: {cause}"))
}

/// Unpacks everything once, since an archive may lie about its sizes.
fn check_size(archive: &mut zip::ZipArchive<Bytes>, limits: &Limits) -> Result<()> {
    let mut size = 0;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(limits.get(Limit::Unpacked) + 1 - size);
        size += std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        limits.check(Limit::Unpacked, size as usize, "the size of the workbook")?;
    }
    Ok(())
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], limits: &'a Limits) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        check_size(&mut archive, limits)?;
        let (names, format) = if let Ok(content) = archive.by_name("content.xml") {
            let merged = survey::merged_blocks(std::io::BufReader::new(content), limits)?;
            let ods = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
            (ods.sheet_names(), Format::Ods(Box::new(ods), merged))
        } else {
            let not_one = |cause| Error::input(format!("this archive is no .xlsx or .ods workbook: {cause}"));
            let xlsx = Xlsx::new(Cursor::new(bytes)).map_err(not_one)?;
            (xlsx.sheet_names(), Format::Xlsx(Box::new(xlsx)))
        };
        Ok(Workbook { format, names, limits })
    }

    pub fn sheet(&mut self, index: usize) -> Result<Sheet> {
        let name = &self.names[index];
        let mut grid = Grid { cells: BTreeMap::new(), extent: Extent::default(), limits: self.limits };
        let merged = match &mut self.format {
            Format::Xlsx(xlsx) => grid.read_xlsx(xlsx, name),
            Format::Ods(ods, merged) => {
                grid.read_ods(ods, name).map(|()| merged.get(index).cloned().unwrap_or_default())
            }
        };
        let blank = Sheet { origin: Origin::Workbook(name.clone()), separator: b',', ..Sheet::default() };
        let merged = merged.and_then(|blocks| grid.spread(&blocks)).map_err(|error| blank.place(error))?;
        Ok(Sheet { rows: grid.rows(), merged, ..blank })
    }
}

/// How much of a sheet is in use.
#[derive(Default)]
struct Extent {
    rows: usize,
    columns: usize,
    bytes: usize,
}

impl Extent {
    fn include(&mut self, at: At, bytes: usize, limits: &Limits) -> Result<()> {
        (self.rows, self.columns) = (self.rows.max(at.line), self.columns.max(at.column.saturating_add(1)));
        self.bytes = self.bytes.saturating_add(bytes);
        let what = format_args!("cell {at} may be a stray: with it, the sheet");
        limits.check(Limit::Cells, self.rows.saturating_mul(self.columns), what)?;
        limits.check(Limit::Unpacked, self.bytes, "the text of the sheet")
    }
}

struct Grid<'a> {
    /// By row and column, from 0.
    cells: BTreeMap<(u32, u32), String>,
    extent: Extent,
    limits: &'a Limits,
}

fn at((row, column): (u32, u32)) -> At {
    At { line: row as usize + 1, column: column as usize }
}

impl Grid<'_> {
    fn put(&mut self, place: (u32, u32), text: String) -> Result<()> {
        if !text.trim().is_empty() {
            self.extent.include(at(place), text.len(), self.limits)?;
            self.cells.insert(place, text);
        }
        Ok(())
    }

    /// Cell by cell, so that a stray one is met before room is made for it. Returns the merged blocks.
    fn read_xlsx(&mut self, xlsx: &mut Xlsx<Bytes>, name: &str) -> Result<Vec<Dimensions>> {
        let mut reader = match xlsx.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(vec![]),
            reader => reader.map_err(damaged)?,
        };
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let text = match (Data::from(cell.value), cell.formula) {
                (Data::Empty, Some(_)) => "=…".into(),
                (value, _) => text(value),
            };
            self.put(cell.pos, text)?;
        }
        drop(reader);
        xlsx.merge_cells_by_sheet_name(name).map_err(damaged)
    }

    fn read_ods(&mut self, ods: &mut Ods<Bytes>, name: &str) -> Result<()> {
        let range = ods.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, value)| {
            self.put((top + row as u32, left + column as u32), text(value.clone()))
        })
    }

    /// Copies what a merged block shows into each of its cells. Returns the blocks that hold a number.
    fn spread(&mut self, blocks: &[Dimensions]) -> Result<Vec<At>> {
        let (mut numbers, mut copies) = (vec![], 0);
        for &Dimensions { start, end } in blocks {
            let Some(text) = self.cells.get(&start).cloned() else { continue };
            let is_number = text.parse::<f64>().is_ok();
            let opens_row = self.cells.range((start.0, 0)..start).next().is_none();
            // A title across the table is no row of it.
            if start.0 == end.0 && opens_row && !is_number {
                continue;
            }
            numbers.extend(is_number.then_some(at(start)));
            for place in (start.0..=end.0).flat_map(|row| (start.1..=end.1).map(move |column| (row, column)))
            {
                copies += 1;
                self.limits.check(Limit::Cells, copies, "the number of merged cells")?;
                self.put(place, text.clone())?;
            }
        }
        Ok(numbers)
    }

    fn rows(&self) -> Vec<Row> {
        let cells: Vec<_> = self.cells.iter().collect();
        let row = |own: &[(&(u32, u32), &String)]| {
            let mut texts = vec![""; self.extent.columns];
            own.iter().for_each(|(place, text)| texts[place.1 as usize] = text);
            Row::new(at(*own[0].0).line, texts.into_iter())
        };
        cells.chunk_by(|a, b| a.0.0 == b.0.0).filter_map(row).collect()
    }
}

/// A value as it would be typed: dates as 2027-02-01, and times as 09:30.
fn text(value: Data) -> String {
    match value {
        // Past nine decimals there is only the noise of binary arithmetic, which would round people up.
        Data::Float(number) => format!("{number:.9}").trim_end_matches('0').trim_end_matches('.').into(),
        Data::DateTime(moment) => serial_text(moment),
        Data::DateTimeIso(moment) => {
            moment.trim_start_matches("1899-12-30T").trim_end_matches("T00:00:00").into()
        }
        Data::DurationIso(length) => {
            let fields: Vec<_> = length
                .trim_start_matches("PT")
                .split_terminator(['H', 'M', 'S'])
                .map(str::parse::<f64>)
                .collect();
            match fields[..] {
                [Ok(hours), Ok(minutes), Ok(seconds)] => {
                    clock_text(3600.0 * hours + 60.0 * minutes + seconds)
                }
                _ => length,
            }
        }
        other => other.to_string(),
    }
}

fn clock_text(seconds: f64) -> String {
    let seconds = seconds.round() as i64;
    let rest = if seconds % 60 == 0 { String::new() } else { format!(":{:02}", seconds % 60) };
    format!("{:02}:{:02}{rest}", seconds / 3600, seconds / 60 % 60)
}

fn serial_text(moment: ExcelDateTime) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || days < FIRST_DATE {
        return clock_text(days * 86_400.0);
    }
    // A time that was filled down by a formula may be a moment early.
    let rounded =
        (days < 3e6).then(|| moment.as_datetime()?.checked_add_signed(chrono::TimeDelta::milliseconds(500)));
    rounded.flatten().map_or_else(
        || days.to_string(),
        |moment| moment.format("%Y-%m-%d %H:%M:%S").to_string().trim_end_matches(" 00:00:00").into(),
    )
}
