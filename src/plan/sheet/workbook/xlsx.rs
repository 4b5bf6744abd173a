//! Reads the cells of an .xlsx workbook, with their traits.

use calamine::{Data, Reader, Style, XlsxError};
use quick_xml::events::BytesStart;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::{Traits, is_percentage};
use super::grid::{Grid, Looks, Place};
use super::xml::{self, Piece, attribute};
use super::{Archive, Bytes, damaged};
use crate::base::{Error, Result};

pub(super) struct Xlsx<'a> {
    pub reader: calamine::Xlsx<Bytes<'a>>,
    archive: Archive<'a>,
    /// The part of the archive for each sheet.
    parts: Vec<String>,
    /// Some writers store 0 for every formula, and ask whoever opens the file to work them out.
    awaits_calculation: bool,
    /// The numbers of the shared strings of which a part is struck through.
    struck_strings: FxHashSet<usize>,
}

fn is_set(element: &BytesStart, flag: &str) -> bool {
    attribute(element, flag).is_some_and(|value| value == "1" || value == "true")
}

fn traits_of(style: &Style) -> Traits {
    Traits {
        is_percentage: style.number_format.as_ref().is_some_and(|format| is_percentage(&format.format_code)),
        is_struck: style.font.as_ref().is_some_and(|font| font.has_strikethrough()),
        is_uncalculated: false,
    }
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>) -> Result<Self> {
        let not_one = |cause| Error::input(format!("this archive is no .xlsx or .ods workbook: {cause}"));
        let reader = calamine::Xlsx::new(Bytes::new(bytes)).map_err(not_one)?;
        let mut targets = FxHashMap::default();
        xml::elements(&mut archive, "xl/_rels/workbook.xml.rels", |_, element| {
            targets.extend(attribute(element, "Id").zip(attribute(element, "Target")));
        })?;
        let mut parts = vec![];
        let mut awaits_calculation = false;
        xml::elements(&mut archive, "xl/workbook.xml", |name, element| match name {
            "calcPr" => awaits_calculation = is_set(element, "fullCalcOnLoad"),
            "sheet" => {
                let target = attribute(element, "id").and_then(|id| targets.remove(&id)).unwrap_or_default();
                parts.push(target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned));
            }
            _ => {}
        })?;
        let struck_strings = struck_strings(&mut archive)?;
        Ok(Xlsx { reader, archive, parts, awaits_calculation, struck_strings })
    }

    /// Cell by cell, so that a stray one is met before room is made for it.
    pub fn read(&mut self, index: usize, name: &str, grid: &mut Grid) -> Result<Looks> {
        let Some(styled) = self.styled_cells(name)? else { return Ok(Looks::default()) };
        let mut cells = self.reader.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = Data::from(cell.value);
            let is_placeholder = self.awaits_calculation && matches!(value, Data::Float(0.0) | Data::Int(0));
            let is_uncalculated = cell.formula.is_some() && (value == Data::Empty || is_placeholder);
            let traits = styled.get(&cell.pos).copied().unwrap_or_default();
            grid.add(cell.pos, value, Traits { is_uncalculated, ..traits })?;
        }
        drop(cells);
        self.looks(index, name)
    }

    /// Those whose style matters. `None` for a sheet that is only a chart.
    fn styled_cells(&mut self, name: &str) -> Result<Option<FxHashMap<Place, Traits>>> {
        let mut cells = match self.reader.worksheet_cells_reader(name) {
            Err(XlsxError::NotAWorksheet(_)) => return Ok(None),
            cells => cells.map_err(damaged)?,
        };
        let styles: Vec<Traits> = cells.styles().iter().map(traits_of).collect();
        let mut styled = FxHashMap::default();
        while let Some((row, column, style)) = cells.next_style_id().map_err(damaged)? {
            let traits = styles.get(style).filter(|&&traits| traits != Traits::default());
            styled.extend(traits.map(|&traits| ((row, column), traits)));
        }
        Ok(Some(styled))
    }

    fn looks(&mut self, index: usize, name: &str) -> Result<Looks> {
        let merged = self.reader.merge_cells_by_sheet_name(name).map_err(damaged)?;
        let mut survey = Survey { looks: Looks { merged, ..Looks::default() }, ..Survey::default() };
        let part = self.parts.get(index).map_or("", String::as_str);
        xml::walk(&mut self.archive, part, |piece| {
            match piece {
                Piece::Element(element) => survey.element(element),
                Piece::Text(text) => survey.text(text, &self.struck_strings),
            }
            Ok(())
        })?;
        Ok(survey.looks)
    }
}

fn is_strike(element: &BytesStart) -> bool {
    let is_on = attribute(element, "val").is_none() || is_set(element, "val");
    element.local_name().as_ref() == "strike" && is_on
}

fn struck_strings(archive: &mut Archive) -> Result<FxHashSet<usize>> {
    let mut struck = FxHashSet::default();
    let mut count: usize = 0;
    xml::elements(archive, "xl/sharedStrings.xml", |name, element| {
        count += usize::from(name == "si");
        struck.extend(count.checked_sub(1).filter(|_| is_strike(element)));
    })?;
    Ok(struck)
}

/// The place of a cell such as `B12`.
fn place_of(reference: &str) -> Option<Place> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let mut digits_of_column = letters.chars().map(|letter| letter.to_digit(36)?.checked_sub(9));
    let column = digits_of_column.try_fold(0u32, |sum, digit| sum.checked_mul(26)?.checked_add(digit?))?;
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

/// Gathers a sheet's looks from its XML.
#[derive(Default)]
struct Survey {
    looks: Looks,
    line: u32,
    /// The cell being read, and whether its value is the number of a shared string.
    cell: Option<(Place, bool)>,
    /// The rows under the headings of the filter being read.
    filtered: Option<std::ops::RangeInclusive<u32>>,
}

impl Survey {
    fn element(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            "row" => {
                self.line = xml::number(element, "r").unwrap_or(self.line + 1);
                self.looks.hidden_rows.extend(is_set(element, "hidden").then_some(self.line - 1..self.line));
            }
            "col" if is_set(element, "hidden") => {
                let ends = xml::number(element, "min").zip(xml::number(element, "max"));
                self.looks.hidden_columns.extend(ends.map(|(first, last)| first - 1..last));
            }
            "c" => {
                let is_shared = attribute(element, "t").as_deref() == Some("s");
                self.cell = attribute(element, "r").and_then(|name| Some((place_of(&name)?, is_shared)));
            }
            "autoFilter" => {
                let area = attribute(element, "ref").unwrap_or_default();
                let corners = area.split_once(':').and_then(|(from, to)| place_of(from).zip(place_of(to)));
                self.filtered = corners.map(|(from, to)| from.0 + 1..=to.0);
            }
            // The filter comes after the rows, and hides none unless it has a condition.
            "filterColumn" => {
                if let Some(filtered) = self.filtered.take() {
                    self.looks.hidden_rows.retain(|rows| !filtered.contains(&rows.start));
                }
            }
            _ if is_strike(element) => self.looks.partly_struck.extend(self.cell.map(|(place, _)| place)),
            _ => {}
        }
    }

    fn text(&mut self, text: &str, struck_strings: &FxHashSet<usize>) {
        if let Some((place, true)) = self.cell
            && text.parse().is_ok_and(|number| struck_strings.contains(&number))
        {
            self.looks.partly_struck.insert(place);
        }
    }
}
