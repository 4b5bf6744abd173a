//! Makes a model of a planner's files: a plan in a folder or a workbook, or a sheet of demand by itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::base::{Error, Result};
use crate::input::{self, ReadOptions};
use crate::model::{Model, Presentation, Rows, ShiftTime};
use crate::plan::read::{self as read, Sheets};
use crate::plan::sheet::frame::Frame;
use crate::plan::sheet::table::{Sheet, plain};
use crate::plan::sheet::workbook::Workbook;
use crate::plan::sheet::{demand, lone};
use crate::plan::terms::{Job, Meaning, NamedShift, Plan};
use crate::plan::write;

/// A planner wants a good roster soon, and over several days a proof may take far longer.
const TIME_FOR_A_PLANNER: Duration = Duration::from_secs(60);

impl Model {
    /// Whether a file at `path` would be taken for one of the sheets of this model, a plan in a folder.
    pub fn would_read(&self, path: &Path) -> bool {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let is_own = |source: &PathBuf| {
            source.canonicalize().is_ok_and(|source| folder.canonicalize().is_ok_and(|it| it == source))
        };
        Sheets::is_sheet_file(path) && self.files.iter().any(is_own)
    }
}

/// A plan with a file for each sheet.
pub(crate) fn folder(path: &Path, options: &ReadOptions) -> Result<Model> {
    let sheets = Sheets::of_folder(path, &options.limits)?;
    let model = of_plan(&sheets, path, options)?;
    Ok(Model { files: sheets.files, ..model })
}

/// If it is no plan, its demand is on the sheet of that name, or else on the first that holds anything.
pub(crate) fn workbook(bytes: &[u8], path: &Path, options: &ReadOptions) -> Result<Model> {
    let mut workbook = Workbook::open(bytes, &options.limits)?;
    if Sheets::are_in(&mut workbook) {
        return of_plan(&Sheets::of_workbook(workbook)?, path, options);
    }
    of_demand(&workbook.only_sheet("Demand")?, path, options)
}

/// A plan with a frame for each sheet, or a frame of demand by itself.
pub(crate) fn frames(frames: &[Frame], options: &ReadOptions) -> Result<Model> {
    let path = Path::new("");
    match frames {
        [demand] if plain(&demand.name) == "demand" => {
            of_demand(&demand.to_sheet(&options.limits)?, path, options)
        }
        _ => of_plan(&Sheets::of_frames(frames, &options.limits)?, path, options),
    }
}

/// A table of demand, as text.
pub(crate) fn table(text: &str, path: &Path, options: &ReadOptions) -> Result<Model> {
    of_demand(&demand::split(text)?, path, options)
}

fn of_demand(sheet: &Sheet, path: &Path, options: &ReadOptions) -> Result<Model> {
    let mut warnings = vec![];
    let lone::Reading { demand, summary, spans_days } = lone::on_grid(sheet, options, &mut warnings)?;
    let mut model = input::of_demand(&demand, options)?;
    model.warnings.extend(in_file(&warnings, path));
    Ok(Model { summary, usual_time_limit: spans_days.then_some(TIME_FOR_A_PLANNER), ..model })
}

fn of_plan(sheets: &Sheets, path: &Path, options: &ReadOptions) -> Result<Model> {
    let mut warnings = vec![];
    let (mut plan, summary) = read::read(sheets, options, &mut warnings)?;
    if options.rows.is_some_and(|rows| rows != Rows::Fixed(plan.staff.len())) {
        return Err(Error::input(
            "a plan's rows are its staff, so --rows cannot change them; edit the Staff sheet",
        ));
    }
    write::choose_symbols(&mut plan, &options.limits)?;
    Ok(Model { warnings: in_file(&warnings, path), summary, ..model_of(plan, options)? })
}

/// Its grammars are not the user's, so it has none of their warnings.
fn model_of(mut plan: Plan, options: &ReadOptions) -> Result<Model> {
    plan.credit_earlier_cover();
    let instance = write::instance(&mut plan, &options.limits)?;
    let mut model = input::of_generated(instance, options)?;
    present(&plan, &mut model.presentation);
    Ok(Model {
        warnings: vec![],
        usual_time_limit: Some(TIME_FOR_A_PLANNER),
        origin: Some(Arc::new(plan)),
        ..model
    })
}

/// The same model, written anew from its plan after a change.
pub(super) fn rewritten(model: &Model, plan: Plan) -> Result<Model> {
    let Model { files, warnings, summary, limits, .. } = model;
    let written = model_of(plan, &ReadOptions { limits: limits.clone(), ..ReadOptions::default() })?;
    Ok(Model { files: files.clone(), warnings: warnings.clone(), summary: summary.clone(), ..written })
}

/// Adds what an instance cannot say about how to show a plan.
fn present(plan: &Plan, shown: &mut Presentation) {
    // The hours after its last midnight add no day.
    shown.clock = Some(plan.clock.clone());
    shown.hidden_cells = plan.row_length() - plan.length;
    shown.leading_days = plan.leading_days;
    shown.weekend = Some(plan.weekend);
    shown.paid_pauses.extend(plan.symbol(Meaning::Break { is_paid: true }));
    for (symbol, job) in
        plan.meanings.iter().enumerate().filter_map(|(symbol, meaning)| Some((symbol, meaning.job()?)))
    {
        let plain = plan.symbol(Meaning::Work(Job { is_opener: false, ..job })).filter(|_| job.is_opener);
        shown.openers.extend(plain.map(|plain| (symbol, plain)));
        let time = |shift: &NamedShift| ShiftTime { parts: shift.parts.clone(), minutes: shift.usual_paid() };
        shown.shifts[symbol] = job.shift.map(|shift| time(&plan.shifts[shift]));
    }
}

fn in_file(warnings: &[String], path: &Path) -> Vec<String> {
    let prefix = if path == Path::new("") { String::new() } else { format!("{}: ", path.display()) };
    warnings.iter().map(|warning| format!("{prefix}{warning}")).collect()
}
