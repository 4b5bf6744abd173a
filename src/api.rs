//! The calls that take a model of any origin: each joins the core's part of the work to a plan's.

#[cfg(feature = "plans")]
pub(crate) mod plans;

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::base::{Error, Guard, Result, Stop};
use crate::check::Verdict;
use crate::export::{self, EncodeOptions};
use crate::files::{file, text};
use crate::input::{self, ReadOptions};
use crate::model::{Model, Outcome, Status};
use crate::plan;
use crate::report::{self, Roster, Rota};
use crate::solve::{Listener, Progress, SolveOptions};

/// Reads an instance, a grammar, an automaton, a demand table, a plan or a benchmark file.
///
/// `-` is standard input. A folder is a plan of CSV files.
///
/// ```
/// let model = gramsat::read("instances/staff.json", &gramsat::ReadOptions::default())?;
/// assert!(model.warnings().is_empty());
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] gives the file, the place and the cause of bad input. [`Error::Limit`] refuses what is too large.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    let path = path.as_ref();
    let model = if path.is_dir() {
        Guard::run(&options.limits, &Stop::default(), |_| plan::read_folder(path, options))
    } else {
        parse_bytes(file::read_any(path, &options.limits)?, path, options)
    };
    let mut model = model.map_err(|error| error.in_file(path))?;
    model.files.push(path.to_owned());
    Ok(model)
}

/// Like [`read`], for contents in memory. `name` tells the format by its extension, and where paths start from.
///
/// ```
/// let mut options = gramsat::ReadOptions::default();
/// options.length = Some(4);
/// let model = gramsat::parse(b"S -> a S b | a b", "nested.grammar", &options)?;
/// assert_eq!(model.alphabet(), ["a", "b"]);
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// As for [`read`].
pub fn parse(contents: &[u8], name: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    parse_bytes(contents.to_vec(), name.as_ref(), options)
}

fn parse_bytes(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| {
        if text::is_archive(&bytes) {
            return plan::read_workbook(&bytes, path, options);
        }
        let text = text::decode(bytes)?;
        match input::detect(&text, path, options, plan::is_demand)? {
            Some(format) => input::of_text(&text, format, path, options),
            None => plan::read_table(&text, path, options),
        }
    })
}

/// Says whether `rows` solve the model, and what they cost.
///
/// ```
/// use gramsat::{Constraint, Instance};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).build()?;
/// let rows = [["b", "a", "b"].map(String::from).to_vec()];
/// assert_eq!(gramsat::check(&model, &rows)?.violations.len(), 1);
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// Only a limit makes it fail. Rows that break a rule, or that have the wrong shape, are violations.
pub fn check(model: &Model, rows: &[Vec<String>]) -> Result<Verdict> {
    crate::check::check_with(model, rows, |words, verdict| plan::confirm(model, words, verdict))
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
///
/// # Errors
/// It fails if the format cannot say what the model does, past a limit, when stopped, or if `out` fails.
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
///
/// ```
/// use gramsat::{Constraint, Instance, Scope, SolveOptions};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).minimize(&[("a", 1)], Scope::EachRow).build()?;
/// let outcome = gramsat::solve(&model, &SolveOptions::default(), |_progress| {})?;
/// assert_eq!(outcome.rows, [["a", "b", "b"]]);
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// It fails if the model is past a limit, or if the solver is not there or fails. A [`Stop`] is no error: the
/// outcome then has the best that was found.
pub fn solve(
    model: &Model,
    options: &SolveOptions,
    mut report: impl FnMut(&Progress) + Send,
) -> Result<Outcome> {
    solve_reporting(model, options, &mut report)
}

/// The search is compiled once, and not again for each caller's type.
fn solve_reporting(model: &Model, options: &SolveOptions, report: Listener) -> Result<Outcome> {
    options.solver.check_available()?;
    let outcome =
        Guard::run(&model.limits, &options.stop, |guard| plan::solve(model, options, report, guard))?;
    // The search checks the instance. This also checks a plan by its own rules, and text by its characters.
    if (model.origin.is_some() || model.is_text()) && outcome.has_solution() {
        check(model, &outcome.rows)?;
    }
    Ok(outcome)
}

/// For a model that has no solution: requirements that conflict, one to a line, in the model's own terms.
///
/// Given time, none of them can be left out. When stopped, it returns the smallest set proved so far.
///
/// ```
/// use gramsat::{Constraint, Instance, SolveOptions};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).require(Constraint::regex("b .*")).build()?;
/// assert_eq!(gramsat::explain(&model, &SolveOptions::default())?.len(), 2);
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// It fails if the model is past a limit.
pub fn explain(model: &Model, options: &SolveOptions) -> Result<Vec<String>> {
    Guard::run(&model.limits, &options.stop, |guard| match plan::plain_cause(model, guard) {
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
    /// The planner's summary as a page. For a plan it has what the rota must not: money, causes and refused requests.
    Summary,
    /// The same as plain text.
    SummaryText,
}

impl View {
    /// Fails if no solution of the model could be shown this way.
    pub fn check(self, model: &Model) -> Result<()> {
        if self == View::Calendar { plan::check_dates(model) } else { Ok(()) }
    }
}

/// Shows an outcome of this model.
///
/// ```
/// use gramsat::{Constraint, Instance, SolveOptions, View};
///
/// let model = Instance::new(&["a", "b"], 3).require(Constraint::regex("a+ b+")).build()?;
/// let outcome = gramsat::solve(&model, &SolveOptions::default(), |_| {})?;
/// assert!(gramsat::render(&model, &outcome, View::Svg)?.contains("<svg"));
/// # Ok::<(), gramsat::Error>(())
/// ```
///
/// # Errors
/// It fails if the rows are not this model's, or for a calendar of a model with no dates.
pub fn render(model: &Model, outcome: &Outcome, view: View) -> Result<String> {
    let roster = &Roster::new(model, outcome, plan::account)?;
    let days = || Rota::new(roster).map(|rota| rota.filter(|_| roster.has_days()));
    Ok(match view {
        View::Text { width, color } => {
            report::terminal::render(roster, days()?.as_ref(), width.max(20), color)
        }
        View::Json => plan::to_json(roster)?,
        View::Csv => report::csv::render(roster)?,
        View::Svg => report::svg::render(roster, days()?.as_ref().filter(|rota| !rota.clock.is_daily())),
        View::Html => report::html::render(roster)?,
        View::Calendar => plan::to_calendar(roster)?,
        View::Summary => report::html::summary_page(&report::summary::report(roster)?),
        View::SummaryText => report::summary::as_text(&report::summary::report(roster)?),
    })
}

/// The model as a JSON instance that needs no other file, whatever format it was read from.
pub fn instance_json(model: &Model) -> String {
    crate::files::json::in_lines(&model.to_json())
}
