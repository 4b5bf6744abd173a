//! The `new` command: one of the sample plans, moved to the coming week.

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, bail};
use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta};
use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::args::{NewArgs, PlanKind};
use super::destination::{Destination, folder_of};
use super::signals::handle_interrupts;
use super::{Exit, UsageError, say};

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
const HELP: &str = include_str!("new_help.csv");

pub fn run(args: NewArgs) -> Result<Exit> {
    let path = &args.file;
    let is_folder = match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        None => true,
        Some(extension) if extension == "xlsx" => false,
        _ => bail!(UsageError(format!(
            "{}: a plan is an .xlsx file, or a folder with no extension",
            path.display()
        ))),
    };
    if path.exists()
        && !std::fs::read_dir(path).is_ok_and(|mut entries| is_folder && entries.next().is_none())
    {
        bail!("{}: this exists, and will not be overwritten; choose another name", path.display());
    }
    handle_interrupts(None);
    let mut sheets = moved(if matches!(args.kind, PlanKind::Shop) { SHOP } else { WARD }, coming_monday())?;
    if is_folder {
        write_folder(path, &sheets).with_context(|| format!("cannot write {}", path.display()))?;
    } else {
        sheets.push(("Help", cells(HELP)?));
        let bytes = workbook(&sheets)?;
        Destination::at(path)?.write(|out| Ok(out.write_all(&bytes)?))?;
    }
    say(format_args!(
        "wrote {0}, a made-up plan; edit it, then run: gramsat solve {0} -o rota.html",
        path.display()
    ));
    Ok(Exit::Done)
}

fn coming_monday() -> NaiveDate {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    let today = chrono::DateTime::from_timestamp(seconds as i64, 0).unwrap_or_default().date_naive();
    today + TimeDelta::days((7 - today.weekday().num_days_from_monday()).into())
}

fn cells(text: &str) -> Result<Vec<Vec<String>>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.records().map(|record| Ok(record?.iter().map(str::to_owned).collect())).collect()
}

/// With every date moved, so that the first is this one.
fn moved(sample: &[(&'static str, &str)], first: NaiveDate) -> Result<Vec<Sheet>> {
    let mut sheets =
        sample.iter().map(|&(name, text)| Ok((name, cells(text)?))).collect::<Result<Vec<Sheet>>>()?;
    let mut delay = None;
    for cell in sheets.iter_mut().flat_map(|(_, rows)| rows).flatten() {
        if let Ok(date) = cell.parse::<NaiveDate>() {
            *cell = (date + *delay.get_or_insert(first - date)).to_string();
        }
    }
    Ok(sheets)
}

/// The folder appears whole or not at all.
fn write_folder(path: &Path, sheets: &[Sheet]) -> Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let scratch = tempfile::Builder::new().prefix(".gramsat-").tempdir_in(folder_of(path))?;
    let folder = scratch.path().join("plan");
    std::fs::create_dir(&folder)?;
    for (name, rows) in sheets {
        let mut writer = csv::Writer::from_path(folder.join(format!("{}.csv", name.to_lowercase())))?;
        rows.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()?;
    }
    Ok(std::fs::rename(folder, path)?)
}

fn workbook(sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name)?.set_freeze_panes(1, 0)?;
        sheet.write_row_with_format(
            0,
            0,
            &rows[0],
            &Format::new().set_bold().set_background_color(0xe2e2e2),
        )?;
        for (line, row) in (1..).zip(&rows[1..]) {
            (0..).zip(row).try_for_each(|(column, cell)| write_cell(sheet, line, column, cell))?;
        }
        for column in 0..rows[0].len() {
            let widest = rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
            sheet.set_column_width(column as u16, widest.unwrap_or(0).max(9) as f64 + 6.0)?;
        }
    }
    book.save_to_buffer()
}

/// As a spreadsheet would store it, had it been typed.
fn write_cell(sheet: &mut Worksheet, line: u32, column: u16, cell: &str) -> Result<(), XlsxError> {
    let shown_as = |pattern: &str| Format::new().set_num_format(pattern).set_align(FormatAlign::Left);
    match (cell.parse::<NaiveDate>(), NaiveTime::parse_from_str(cell, "%H:%M"), cell.parse::<f64>()) {
        (Ok(date), ..) => sheet.write_datetime_with_format(line, column, date, &shown_as("ddd yyyy-mm-dd")),
        (_, Ok(time), _) => sheet.write_datetime_with_format(line, column, time, &shown_as("hh:mm")),
        (.., Ok(number)) => sheet.write_number_with_format(line, column, number, &shown_as("General")),
        _ => sheet.write_string(line, column, cell),
    }
    .map(drop)
}
