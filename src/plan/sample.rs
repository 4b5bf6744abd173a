//! Small synthetic plans for a planner to start from, moved to the coming week.

mod help;

use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta};
use rust_xlsxwriter::{DataValidation, Format, FormatAlign, Formula, Workbook, Worksheet, XlsxError};

use super::terms::Zone;
use crate::base::{Error, Result};

type Sheet = (&'static str, Vec<Vec<String>>);

macro_rules! sheets {
    ($folder:literal: $($name:literal $file:literal),*) => {
        &[$(($name, include_str!(concat!("../../instances/", $folder, "/", $file)))),*]
    };
}

const SHOP: &[(&str, &str)] = sheets!("bookshop": "Demand" "demand.csv", "Staff" "staff.csv", "Requests" "requests.csv", "Rules" "rules.csv");
const WARD: &[(&str, &str)] = sheets!(
    "care-home": "Demand" "demand.csv", "Staff" "staff.csv", "Shifts" "shifts.csv", "Requests" "requests.csv", "Rules" "rules.csv"
);
const ON_CALL: &[(&str, &str)] = sheets!(
    "on-call": "Demand" "demand.csv", "Staff" "staff.csv", "Shifts" "shifts.csv", "Requests" "requests.csv", "Rules" "rules.csv"
);

/// In characters. Longer text is wrapped.
const WIDEST: usize = 70;
/// A column of drop-down lists reaches so far down.
const LAST_LISTED_ROW: u32 = 999;

/// A small synthetic plan, which begins on the coming Monday.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SamplePlan {
    /// gramsat chooses the shifts' times.
    Shop,
    /// The shifts have names and fixed times.
    Ward,
    /// A quarter of calls of 24 hours, shared by FTE.
    OnCall,
}

impl SamplePlan {
    /// As an `.xlsx` workbook, with a sheet that explains the others.
    pub fn workbook(self) -> Result<Vec<u8>> {
        let mut sheets = self.sheets()?;
        let rows_of = |wanted: &str| sheets.iter().find(|(name, _)| *name == wanted).map(|(_, rows)| rows);
        let shifts = rows_of("Shifts").map(|rows| rows[1..].iter().map(|row| row[0].clone()).collect());
        // Without shifts, the activities follow Date, From and To.
        let kinds: Vec<String> =
            shifts.or_else(|| Some(rows_of("Demand")?[0][3..].to_vec())).unwrap_or_default();
        sheets.push(("Help", help::rows(&kinds)));
        workbook(&sheets).map_err(failed)
    }

    /// As the CSV files of a folder, each with its name.
    pub fn files(self) -> Result<Vec<(String, Vec<u8>)>> {
        let file = |(name, rows): Sheet| {
            let mut writer = csv::Writer::from_writer(vec![]);
            rows.iter().try_for_each(|row| writer.write_record(row)).map_err(failed)?;
            Ok((format!("{}.csv", name.to_lowercase()), writer.into_inner().map_err(failed)?))
        };
        self.sheets()?.into_iter().map(file).collect()
    }

    fn sheets(self) -> Result<Vec<Sheet>> {
        let sample = match self {
            SamplePlan::Shop => SHOP,
            SamplePlan::Ward => WARD,
            SamplePlan::OnCall => ON_CALL,
        };
        let mut sheets = moved(sample, coming_monday())?;
        if let Some((_, rules)) = sheets.iter_mut().find(|(name, _)| *name == "Rules") {
            rules.retain(|row| row[0] != "time zone");
            rules.splice(1..1, zone_rule(rules[0].len()));
        }
        Ok(sheets)
    }
}

/// A row of so many cells that names the machine's zone, so that the plan means the same elsewhere.
fn zone_rule(cells: usize) -> Option<Vec<String>> {
    let mut row = vec!["time zone".to_owned(), Zone::of_machine().name()?.to_owned()];
    row.resize(cells, String::new());
    Some(row)
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Internal(format!("a sample plan cannot be written: {cause}"))
}

fn coming_monday() -> NaiveDate {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let today = chrono::DateTime::from_timestamp(seconds as i64, 0).unwrap_or_default().date_naive();
    today + TimeDelta::days((7 - today.weekday().num_days_from_monday()).into())
}

fn cells(text: &str) -> Result<Vec<Vec<String>>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.records().map(|record| Ok(record.map_err(failed)?.iter().map(str::to_owned).collect())).collect()
}

/// With every date moved, so that the plan begins on this one.
fn moved(sample: &[(&'static str, &str)], first: NaiveDate) -> Result<Vec<Sheet>> {
    let mut sheets =
        sample.iter().map(|&(name, text)| Ok((name, cells(text)?))).collect::<Result<Vec<Sheet>>>()?;
    let rule = sheets.iter().flat_map(|(_, rows)| rows).find(|row| row[0] == "first day");
    let delay =
        first - rule.ok_or_else(|| failed("it has no first day"))?[1].parse::<NaiveDate>().map_err(failed)?;
    for cell in sheets.iter_mut().flat_map(|(_, rows)| rows).flatten() {
        if let Ok(date) = cell.parse::<NaiveDate>() {
            *cell = (date + delay).to_string();
        }
    }
    Ok(sheets)
}

fn workbook(sheets: &[Sheet]) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name)?.set_freeze_panes(1, 0)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
        sheet.write_row_with_format(
            0,
            0,
            &rows[0],
            &Format::new().set_bold().set_background_color(0xe2e2e2),
        )?;
        for (line, row) in (1..).zip(&rows[1..]) {
            (0..).zip(row).try_for_each(|(column, cell)| write_cell(sheet, line, column, cell))?;
        }
        for (column, heading) in (0..).zip(&rows[0]) {
            let widest =
                rows.iter().filter_map(|row| row.get(column as usize)).map(|cell| cell.chars().count()).max();
            sheet.set_column_width(column, widest.unwrap_or(0).clamp(9, WIDEST) as f64 + 6.0)?;
            if let Some(choices) =
                help::choices(heading, &sheets[sheets.len() - 1].1).filter(|_| *name != "Help")
            {
                // Other entries are right too, such as a list of shifts, so none is refused.
                let list =
                    DataValidation::new().allow_list_formula(Formula::new(choices)).show_error_message(false);
                sheet.add_data_validation(1, column, LAST_LISTED_ROW, column, &list)?;
            }
        }
    }
    book.save_to_buffer()
}

/// As a spreadsheet would store it, had it been typed.
fn write_cell(
    sheet: &mut Worksheet,
    line: u32,
    column: u16,
    cell: &str,
) -> std::result::Result<(), XlsxError> {
    let shown_as = |pattern: &str| Format::new().set_num_format(pattern).set_align(FormatAlign::Left);
    match (cell.parse::<NaiveDate>(), NaiveTime::parse_from_str(cell, "%H:%M"), cell.parse::<f64>()) {
        (Ok(date), ..) => sheet.write_datetime_with_format(line, column, date, &shown_as("ddd yyyy-mm-dd")),
        (_, Ok(time), _) => sheet.write_datetime_with_format(line, column, time, &shown_as("hh:mm")),
        (.., Ok(number)) => sheet.write_number_with_format(line, column, number, &shown_as("General")),
        _ if cell.chars().count() > WIDEST => {
            sheet.write_string_with_format(line, column, cell, &Format::new().set_text_wrap())
        }
        _ => sheet.write_string(line, column, cell),
    }
    .map(drop)
}
