//! The calls that take a model of any origin: each joins the core's part of the work to a plan's.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::base::{Error, Guard, Result, Stop};
use crate::check::Verdict;
use crate::export::{self, EncodeOptions};
use crate::files::{file, text};
use crate::input::{self, ReadOptions};
use crate::model::{Model, Outcome, Status};
use crate::plan::report::{calendar, json};
use crate::plan::{self, Audit, Frame, Plan, RosterReader, counting, earlier, open};
use crate::report::{self, Roster, Rota};
use crate::solve::{Progress, SolveOptions};

/// Reads an instance, a grammar, an automaton, a demand table, a plan or a benchmark file.
///
/// `-` is standard input. A folder is a plan of CSV files.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    let path = path.as_ref();
    let model = if path.is_dir() {
        read_folder(path, options)
    } else {
        parse_bytes(file::read_any(path, &options.limits)?, path, options)
    };
    let mut model = model.map_err(|error| error.in_file(path))?;
    model.files.push(path.to_owned());
    Ok(model)
}

/// Like [`read`], for contents in memory. `name` tells the format by its extension, and where paths start from.
pub fn parse(contents: &[u8], name: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    parse_bytes(contents.to_vec(), name.as_ref(), options)
}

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

/// A plan in which the shifts of `rows` that start before a date, such as `2027-02-01`, stay as they are.
///
/// A breach that lies wholly before that date no longer counts.
pub fn with_past(plan: &Model, rows: &[Vec<String>], from: &str) -> Result<Model> {
    Guard::run(&plan.limits, &Stop::default(), |_| earlier::with_past(plan, rows, from))
}

fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| open::folder(folder, options))
}

fn parse_bytes(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| {
        if text::is_archive(&bytes) {
            return open::workbook(&bytes, path, options);
        }
        let text = text::decode(bytes)?;
        match input::detect(&text, path, plan::is_demand)? {
            Some(format) => input::of_text(&text, format, path, options),
            None => open::table(&text, path, options),
        }
    })
}

fn read_roster(reader: RosterReader, path: &Path) -> Result<Vec<Vec<String>>> {
    let is_named_json = file::Name::of(path).extension == "json";
    let bytes = file::read_any(path, &reader.model.limits)?;
    reader.read(bytes, is_named_json).map_err(|error| error.in_file(path))
}

/// Says whether `rows` solve the model, and what they cost.
pub fn check(model: &Model, rows: &[Vec<String>]) -> Result<Verdict> {
    crate::check::check_with(model, rows, |words, verdict| match Audit::new(model, words) {
        Some(audit) => audit.confirm(verdict),
        None => Ok(verdict),
    })
}

/// Rows from elsewhere as an outcome, so that they can be shown. If they are no solution, the reports say what they break.
pub fn outcome_of(model: &Model, rows: &[Vec<String>]) -> Result<Outcome> {
    let Verdict { violations, cost, .. } = check(model, rows)?;
    let status = if violations.is_empty() { Status::Feasible } else { Status::Unknown };
    let violations = violations.into_iter().map(|violation| violation.message).collect();
    Ok(Outcome { objective: cost, rows: rows.to_vec(), violations, ..Outcome::empty(status) })
}

/// Writes the model as a formula. The same model and options give the same bytes.
///
/// ```
/// use gramsat::{Constraint, EncodeOptions, Instance};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).build()?;
/// let mut dimacs = Vec::new();
/// gramsat::encode(&model, &EncodeOptions::default(), &mut dimacs)?;
/// assert!(String::from_utf8_lossy(&dimacs).contains("c cell 1 1 1 a\n"));
/// # Ok::<(), gramsat::Error>(())
/// ```
pub fn encode(model: &Model, options: &EncodeOptions, out: impl Write + Send) -> Result<()> {
    Guard::run(&model.limits, &options.stop, |guard| {
        // The writers are compiled once, and not again for each caller's type.
        let mut out = BufWriter::with_capacity(1 << 16, Box::new(out) as Box<dyn Write>);
        if options.for_proof {
            crate::solve::write_for_proof(model, &mut out, guard)?;
        } else {
            export::write(model, options, &mut out, guard)?;
        }
        Ok(out.flush()?)
    })
}

/// Writes the formula, in OPB, that [`certify`](crate::certify) proves things about.
///
/// It depends on nothing but the model and its limits. Fails if the row count is not fixed.
pub fn encode_for_proof(model: &Model, out: impl Write + Send) -> Result<()> {
    encode(model, &EncodeOptions { for_proof: true, ..EncodeOptions::default() }, out)
}

/// Finds the best solution. `report` hears of each better solution and bound.
///
/// Every solution has passed the independent checker. All threads have ended when this returns.
pub fn solve(model: &Model, options: &SolveOptions, report: impl FnMut(&Progress) + Send) -> Result<Outcome> {
    options.solver.check_available()?;
    Guard::run(&model.limits, &options.stop, |guard| {
        if counting::refutation(model, guard)?.is_some() {
            return Ok(Outcome::empty(Status::Infeasible));
        }
        let mut outcome = match Plan::of(model) {
            Some(plan) => plan::search(model, plan, options, report, guard)?,
            None => crate::solve::search(model, options, None, report, guard)?,
        };
        if outcome.has_solution() {
            outcome.notes.extend(counting::shortages(model, guard)?);
        }
        // The search checks the instance. This also checks a plan by its own rules.
        if model.is_plan() && outcome.has_solution() {
            check(model, &outcome.rows)?;
        }
        Ok(outcome)
    })
}

/// For a model that has no solution: requirements that conflict, one to a line, in the model's own terms.
///
/// Given time, none of them can be left out. When stopped, it returns the smallest set proved so far.
pub fn explain(model: &Model, options: &SolveOptions) -> Result<Vec<String>> {
    Guard::run(&model.limits, &options.stop, |guard| match counting::plain_cause(model, guard) {
        Ok(Some(cause)) => Ok(vec![cause]),
        Ok(None) | Err(Error::Stopped) => crate::solve::conflict(model, options, guard),
        Err(error) => Err(error),
    })
}

/// A way to show a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// For a terminal.
    Text {
        /// The most columns that a line may take.
        width: usize,
        /// Whether to use ANSI colours.
        color: bool,
    },
    /// The object that `solve --json` prints.
    Json,
    /// A table for a spreadsheet, which [`read_solution`](crate::read_solution) reads back.
    Csv,
    /// A picture.
    Svg,
    /// One page that needs no other file: a wall rota where the model has days, or else the picture and tables.
    Html,
    /// Calendar events, for a model with dates.
    Calendar,
}

impl View {
    /// Fails if no solution of the model could be shown this way.
    pub fn check(self, model: &Model) -> Result<()> {
        if self == View::Calendar { calendar::first_date(model).map(drop) } else { Ok(()) }
    }
}

/// Shows an outcome of this model.
pub fn render(model: &Model, outcome: &Outcome, view: View) -> Result<String> {
    let roster = &Roster::new(model, outcome, plan::account)?;
    let days = || Rota::new(roster).map(|rota| rota.filter(|_| roster.has_days()));
    Ok(match view {
        View::Text { width, color } => {
            report::terminal::render(roster, days()?.as_ref(), width.max(20), color)
        }
        View::Json => json::render(roster)?,
        View::Csv => report::csv::render(roster)?,
        View::Svg => report::svg::render(roster, days()?.as_ref().filter(|rota| !rota.clock.is_daily())),
        View::Html => report::html::render(roster)?,
        View::Calendar => calendar::render(roster, None, "")?,
    })
}

/// An outcome as an `.xlsx` workbook, which [`read_solution`](crate::read_solution) reads back.
pub fn workbook(model: &Model, outcome: &Outcome) -> Result<Vec<u8>> {
    plan::report::workbook::render(&Roster::new(model, outcome, plan::account)?)
}

/// Like [`View::Calendar`], for everyone or for the row with this index from 0.
///
/// `earlier` is the calendar that it replaces, or empty. This model's events there are updated or cancelled, and others dropped.
pub fn calendar(model: &Model, outcome: &Outcome, row: Option<usize>, earlier: &str) -> Result<String> {
    calendar::render(&Roster::new(model, outcome, plan::account)?, row, earlier)
}
