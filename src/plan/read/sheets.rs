//! Finds a plan's sheets, in a workbook or as the files of a folder.

use std::path::{Path, PathBuf};

use crate::base::{Error, Limit, Limits, Result, hint, nearest};
use crate::files::{file, text};
use crate::plan::sheet::demand;
use crate::plan::sheet::frame::Frame;
use crate::plan::sheet::table::{self, Origin, Row, Sheet, TO_PASS_OVER, heading, is_remark, plain};
use crate::plan::sheet::workbook::Workbook;

const NAMES: [&str; 5] = ["Demand", "Staff", "Shifts", "Requests", "Rules"];

/// For each of [`NAMES`], a heading that it cannot do without. A plan needs the first two, whatever they hold.
const KEY_HEADINGS: [&str; 5] = ["", "name", "shift", "name", "rule"];

/// A rota may be kept in its plan's folder.
const ROTAS: [&str; 2] = ["rota", "roster"];

/// Any file of the first kind in a folder is a sheet. One of the second is if it has a sheet's name.
const TEXT_EXTENSIONS: [&str; 2] = ["csv", "tsv"];
const OTHER_EXTENSIONS: [&str; 4] = ["txt", "xlsx", "xlsm", "ods"];

pub(crate) struct Sheets {
    pub demand: Sheet,
    pub staff: Sheet,
    pub shifts: Option<Sheet>,
    pub requests: Option<Sheet>,
    pub rules: Option<Sheet>,
    /// Those of a folder.
    pub files: Vec<PathBuf>,
}

/// Its index in [`NAMES`].
fn slot_of(name: &str) -> Option<usize> {
    NAMES.iter().position(|known| plain(known) == plain(name))
}

fn slot_near(name: &str) -> Option<usize> {
    slot_of(nearest(name.trim(), NAMES)?)
}

/// Whether a sheet's headings bear out a slip in its name. `Rates` is near `Rules`, but has no column `Rule`.
fn is_meant_for(slot: usize, sheet: Result<Sheet>) -> bool {
    let is_key = |cell: &String| heading(cell).trim_end_matches('s') == KEY_HEADINGS[slot];
    slot == 0 || sheet.is_ok_and(|sheet| sheet.rows.iter().take(50).any(|row| row.cells.iter().any(is_key)))
}

/// Sheets under any names, which are loaded when they are needed.
struct Found<'a> {
    names: Vec<String>,
    /// "sheet", "file" or "frame".
    kind: &'a str,
    load: &'a mut dyn FnMut(usize) -> Result<Sheet>,
}

impl Found<'_> {
    /// For each of [`NAMES`], its index among those found.
    fn places(&mut self) -> Result<[Option<usize>; 5]> {
        let kind = self.kind;
        let mut places = [None; 5];
        for (index, name) in self.names.iter().enumerate() {
            if let Some(other) = slot_of(name).and_then(|slot| places[slot].replace(index)) {
                return Err(Error::input(format!(
                    "`{}` and `{name}` name the same {kind}",
                    self.names[other]
                )));
            }
        }
        for (index, name) in self.names.iter().enumerate() {
            if slot_of(name).is_some() || is_remark(name) || (self.load)(index)?.rows.is_empty() {
                continue;
            }
            let missing = (0..NAMES.len()).filter(|&slot| places[slot].is_none()).map(|slot| NAMES[slot]);
            let hint = hint(name.trim(), missing);
            let advice = if hint.is_empty() {
                format!("; it may have {}; {TO_PASS_OVER}", NAMES.join(", "))
            } else {
                format!("{hint} If not, {TO_PASS_OVER}")
            };
            return Err(Error::input(format!("a plan has no {kind} `{name}`{advice}")));
        }
        Ok(places)
    }

    /// `called` names a sheet that is missing.
    fn sheets(&mut self, places: [Option<usize>; 5], called: fn(&str) -> String) -> Result<Sheets> {
        let mut take = |slot: usize| -> Result<Option<Sheet>> {
            let sheet = places[slot].map(&mut self.load).transpose()?;
            sheet.iter().try_for_each(Sheet::refuse_unseen)?;
            Ok(sheet.filter(|sheet| !sheet.rows.is_empty()))
        };
        let missing = |slot: usize| {
            Error::input(format!("a plan needs {}, and it is missing or empty", called(NAMES[slot])))
        };
        Ok(Sheets {
            demand: take(0)?.ok_or_else(|| missing(0))?,
            staff: take(1)?.ok_or_else(|| missing(1))?,
            shifts: take(2)?,
            requests: take(3)?,
            rules: take(4)?,
            files: vec![],
        })
    }
}

impl Sheets {
    /// Whether a workbook holds more than demand.
    pub fn are_in(workbook: &mut Workbook) -> bool {
        let names = workbook.names.clone();
        let mut is_of_plan = |index: usize| match slot_near(&names[index]) {
            None | Some(0) => false,
            Some(slot) => slot_of(&names[index]).is_some() || is_meant_for(slot, workbook.sheet(index)),
        };
        names.len() > 1 && (0..names.len()).any(&mut is_of_plan)
    }

    /// Whether a file in a plan's folder is one of its sheets, by its name.
    pub fn is_sheet_file(path: &Path) -> bool {
        let name = file::Name::of(path);
        let mut extensions = TEXT_EXTENSIONS.iter().chain(&OTHER_EXTENSIONS);
        extensions.any(|known| *known == name.extension) && slot_of(&name.stem).is_some()
    }

    pub fn of_workbook(mut workbook: Workbook) -> Result<Sheets> {
        let mut found =
            Found { names: workbook.names.clone(), kind: "sheet", load: &mut |index| workbook.sheet(index) };
        let places = found.places()?;
        found.sheets(places, |name| format!("sheet {name}"))
    }

    pub fn of_frames(frames: &[Frame], limits: &Limits) -> Result<Sheets> {
        let names = frames.iter().map(|frame| frame.name.clone()).collect();
        let mut found = Found { names, kind: "frame", load: &mut |index| frames[index].to_sheet(limits) };
        let places = found.places()?;
        found.sheets(places, |name| format!("the frame {}", name.to_lowercase()))
    }

    pub fn of_folder(folder: &Path, limits: &Limits) -> Result<Sheets> {
        let files = files_in(folder).map_err(|cause| Error::Read { path: folder.to_owned(), cause })?;
        let paths = candidates(&files)?;
        let names = paths.iter().map(|path| file::Name::of(path).stem).collect();
        let mut found = Found { names, kind: "file", load: &mut |index| read_file(paths[index], limits) };
        let places = found.places()?;
        let sheets = found.sheets(places, |name| format!("{}.csv", name.to_lowercase()))?;
        Ok(Sheets { files: places.iter().flatten().map(|&index| paths[index].clone()).collect(), ..sheets })
    }
}

/// In order, without hidden files and the locks that spreadsheets leave.
fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = vec![];
    for entry in std::fs::read_dir(folder)? {
        let name = entry?.file_name();
        if !name.to_string_lossy().starts_with(['.', '~']) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}

/// The files that may be sheets.
fn candidates(files: &[PathBuf]) -> Result<Vec<&PathBuf>> {
    let mut chosen = vec![];
    for path in files {
        let name = file::Name::of(path);
        let words = || name.stem.split(|c: char| !c.is_alphabetic());
        if is_remark(&name.stem) || words().any(|word| ROTAS.contains(&plain(word).as_str())) {
            continue;
        }
        let is_text = path
            .extension()
            .is_some_and(|it| TEXT_EXTENSIONS.iter().any(|known| it.eq_ignore_ascii_case(known)));
        if is_text || Sheets::is_sheet_file(path) {
            chosen.push(path);
        } else if words().any(|word| slot_of(word).is_some()) {
            let cause = "this cannot be read: a sheet is one file, named as requests.csv or requests.xlsx is";
            return Err(Error::input(format!("{cause}; {TO_PASS_OVER}")).in_file(path));
        }
    }
    Ok(chosen)
}

fn read_file(path: &Path, limits: &Limits) -> Result<Sheet> {
    let bytes = file::read(path, Limit::Unpacked, limits)?;
    let name = file::Name::of(path).stem;
    let sheet = match text::is_archive(&bytes) {
        true => read_workbook(&bytes, &name, limits)
            .map(|sheet| Sheet { origin: Origin::WorkbookFile(path.into()), ..sheet }),
        false => {
            read_text(bytes, &name, limits).map(|sheet| Sheet { origin: Origin::File(path.into()), ..sheet })
        }
    };
    sheet.map_err(|error| error.in_file(path))
}

fn read_workbook(bytes: &[u8], name: &str, limits: &Limits) -> Result<Sheet> {
    Workbook::open(bytes, limits)?.only_sheet(name)
}

fn read_text(bytes: Vec<u8>, name: &str, limits: &Limits) -> Result<Sheet> {
    let is_header =
        |row: &Row| row.filled().any(|(_, cell)| KEY_HEADINGS[1..].contains(&heading(cell).as_str()));
    let text = text::decode(bytes)?;
    let sheet =
        if slot_of(name) == Some(0) { demand::split(&text)? } else { table::split(&text, is_header)? };
    limits.check(Limit::Cells, sheet.rows.iter().map(|row| row.cells.len()).sum(), "the table")?;
    Ok(sheet)
}
