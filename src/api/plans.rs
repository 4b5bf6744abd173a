//! The calls that need the feature `plans`.

use std::path::Path;

use crate::base::{Guard, Result, Stop};
use crate::files::file;
use crate::input::ReadOptions;
use crate::model::{Model, Outcome};
use crate::plan::report::calendar;
use crate::plan::{self, Frame, RosterReader, earlier, open};
use crate::report::Roster;

/// Reads a plan whose sheets are in memory, or a sheet of demand by itself.
pub fn read_frames(frames: &[Frame], options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| open::frames(frames, options))
}

/// Reads the rows of a solution: from JSON, or from a roster in CSV or in a workbook.
pub fn read_solution(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Vec<String>>> {
    read_roster(RosterReader { model, is_earlier: false }, path.as_ref())
}

/// Like [`read_solution`], for [`SolveOptions::near`](crate::SolveOptions::near): people may have joined or left.
pub fn read_earlier_roster(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Vec<String>>> {
    read_roster(RosterReader { model, is_earlier: true }, path.as_ref())
}

/// A plan with the rota of the days before it as history. That may be a workbook, CSV, or what `solve --json` prints.
pub fn with_history(plan: &Model, rota: impl AsRef<Path>) -> Result<Model> {
    let rota = rota.as_ref();
    Guard::run(&plan.limits, &Stop::default(), |_| earlier::with_history(plan, rota))
}

/// A plan in which each absence that is typed into one of its rotas, such as `sick`, is a day of leave.
///
/// Any other model stays as it is.
pub fn with_absences(plan: &Model, rota: impl AsRef<Path>) -> Result<Model> {
    let rota = rota.as_ref();
    Guard::run(&plan.limits, &Stop::default(), |_| earlier::with_absences(plan, rota))
}

/// A plan in which the shifts of `rows` that start before a date, such as `2027-02-01`, stay as they are.
///
/// A breach that lies wholly before that date no longer counts.
pub fn with_past(plan: &Model, rows: &[Vec<String>], from: &str) -> Result<Model> {
    Guard::run(&plan.limits, &Stop::default(), |_| earlier::with_past(plan, rows, from))
}

fn read_roster(reader: RosterReader, path: &Path) -> Result<Vec<Vec<String>>> {
    let is_named_json = file::Name::of(path).extension == "json";
    let bytes = file::read_any(path, &reader.model.limits)?;
    reader.read(bytes, is_named_json).map_err(|error| error.in_file(path))
}

/// An outcome as an `.xlsx` workbook, which [`read_solution`](crate::read_solution) reads back.
pub fn workbook(model: &Model, outcome: &Outcome) -> Result<Vec<u8>> {
    plan::report::workbook::render(&Roster::new(model, outcome, plan::account)?)
}

/// [`View::Summary`](crate::View::Summary) as an `.xlsx` workbook.
pub fn summary_workbook(model: &Model, outcome: &Outcome) -> Result<Vec<u8>> {
    plan::report::workbook::summary(&Roster::new(model, outcome, plan::account)?)
}

/// Like [`View::Calendar`](crate::View::Calendar), for everyone or for the row with this index from 0.
///
/// `earlier` is the calendar that it replaces, or empty. This model's events on its dates are updated or cancelled, and
/// all others are kept.
pub fn calendar(model: &Model, outcome: &Outcome, row: Option<usize>, earlier: &str) -> Result<String> {
    calendar::render(&Roster::new(model, outcome, plan::account)?, row, earlier)
}
