//! Finds a plan's sheets, in a workbook or as the CSV files of a folder.

use std::path::{Path, PathBuf};

use crate::base::{Error, Limit, Limits, Result, nearest};
use crate::input::{file, text};
use crate::plan::sheet::demand;
use crate::plan::sheet::table::{self, Origin, Row, Sheet, heading, plain};
use crate::plan::sheet::workbook::Workbook;

const NAMES: [&str; 5] = ["Demand", "Staff", "Shifts", "Requests", "Rules"];
/// Sheets that are only for people to read.
const REMARKS: [&str; 3] = ["help", "notes", "readme"];

/// The extensions of the files that a plan's folder is searched for.
const EXTENSIONS: [&str; 6] = ["csv", "tsv", "txt", "xlsx", "xlsm", "ods"];

pub(crate) struct Sheets {
    pub demand: Sheet,
    pub staff: Sheet,
    pub shifts: Option<Sheet>,
    pub requests: Option<Sheet>,
    pub rules: Option<Sheet>,
    /// Those of a folder.
    pub files: Vec<PathBuf>,
}

/// For each of [`NAMES`], its index among `found`. Leaving out a misspelt sheet would give a wrong roster.
fn matched(found: &[String], kind: &str, warnings: &mut Vec<String>) -> Result<[Option<usize>; 5]> {
    let mut places = [None; 5];
    let slot = |name: &str| NAMES.iter().position(|known| plain(known) == plain(name));
    for (index, name) in found.iter().enumerate() {
        if let Some(other) = slot(name).and_then(|slot| places[slot].replace(index)) {
            return Err(Error::input(format!("`{}` and `{name}` name the same {kind}", found[other])));
        }
    }
    for name in found.iter().filter(|name| slot(name).is_none() && !REMARKS.contains(&plain(name).as_str())) {
        let missing = NAMES.into_iter().zip(places).filter(|(_, place)| place.is_none()).map(|own| own.0);
        match nearest(name.trim(), missing) {
            Some(near) => {
                return Err(Error::input(format!("a plan has no {kind} `{name}`; did you mean `{near}`?")));
            }
            None => warnings.push(format!("the {kind} {name} is left out")),
        }
    }
    Ok(places)
}

impl Sheets {
    /// Whether a workbook holds more than demand.
    pub fn are_in(workbook: &Workbook) -> bool {
        let is_of_plan = |name: &String| nearest(name.trim(), NAMES[1..].iter().copied()).is_some();
        workbook.names.len() > 1 && workbook.names.iter().any(is_of_plan)
    }

    /// Whether a file in a plan's folder is one of its sheets, by its name.
    pub fn is_sheet_file(path: &Path) -> bool {
        let name = file::Name::of(path);
        EXTENSIONS.contains(&name.extension.as_str())
            && NAMES.iter().any(|own| plain(own) == plain(&name.stem))
    }

    pub fn of_workbook(mut workbook: Workbook, warnings: &mut Vec<String>) -> Result<Sheets> {
        let places = matched(&workbook.names, "sheet", warnings)?;
        let sheets = places.iter().map(|place| place.map(|index| workbook.sheet(index)).transpose());
        Sheets::new(sheets.collect::<Result<_>>()?, vec![], |name| format!("sheet {name}"))
    }

    pub fn of_folder(folder: &Path, limits: &Limits, warnings: &mut Vec<String>) -> Result<Sheets> {
        let paths = csv_files(folder).map_err(|cause| Error::Read { path: folder.to_owned(), cause })?;
        let stem = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let places = matched(&paths.iter().map(stem).collect::<Vec<_>>(), "file", warnings)?;
        let sheets = places.iter().zip(NAMES).map(|(place, name)| {
            place.map(|index| read_csv(&paths[index], name == "Demand", limits)).transpose()
        });
        let files = places.iter().flatten().map(|&index| paths[index].clone()).collect();
        Sheets::new(sheets.collect::<Result<_>>()?, files, |name| format!("{}.csv", name.to_lowercase()))
    }

    fn new(mut found: Vec<Option<Sheet>>, files: Vec<PathBuf>, called: fn(&str) -> String) -> Result<Sheets> {
        let mut take = |slot: usize| found[slot].take().filter(|sheet| !sheet.rows.is_empty());
        let missing = |slot: usize| {
            Error::input(format!("a plan needs {}, and it is missing or empty", called(NAMES[slot])))
        };
        Ok(Sheets {
            demand: take(0).ok_or_else(|| missing(0))?,
            staff: take(1).ok_or_else(|| missing(1))?,
            shifts: take(2),
            requests: take(3),
            rules: take(4),
            files,
        })
    }
}

/// In order, without hidden files and the locks that spreadsheets leave.
fn csv_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = vec![];
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        let lower = name.to_string_lossy().to_lowercase();
        if (lower.ends_with(".csv") || lower.ends_with(".tsv")) && !lower.starts_with(['.', '~']) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}

fn read_csv(path: &Path, is_demand: bool, limits: &Limits) -> Result<Sheet> {
    let is_header =
        |row: &Row| row.filled().any(|(_, cell)| ["name", "shift", "rule"].contains(&heading(cell).as_str()));
    let bytes = file::read(path, Limit::Unpacked, limits)?;
    let read = || {
        let text = text::decode(bytes)?;
        let sheet = if is_demand { demand::split(&text)? } else { table::split(&text, is_header)? };
        limits.check(Limit::Cells, sheet.rows.iter().map(|row| row.cells.len()).sum(), "the table")?;
        Ok(Sheet { origin: Origin::File(path.to_owned()), ..sheet })
    };
    read().map_err(|error: Error| error.in_file(path))
}
