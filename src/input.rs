//! Reads every input format into a model.

mod benchmark;
mod clock;
mod file;
mod instance;
mod json;
mod language;
mod plan;
mod sheet;
mod text;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use instance::{Constraint, Instance};
use serde_json::{Value, json};
pub(crate) use text::read_text;

use self::benchmark::{nurse, retail, shoe};
use self::language::{automaton, grammar};
use self::plan::Sheets;
use self::sheet::table::{Sheet, plain};
use self::sheet::workbook::Workbook;
use self::sheet::{demand, lone, roster, shift};
use crate::base::{Error, Guard, Limits, Result, Stop};
use crate::model::plan::Plan;
use crate::model::{Model, Rows};

/// What a caller adds to an input, or changes in it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The length, for a grammar or an automaton.
    pub length: Option<usize>,
    /// Overrides the input's row count.
    pub rows: Option<Rows>,
    /// A grammar file that replaces the built-in shift rules, for a shoe benchmark or CSV file.
    pub grammar: Option<PathBuf>,
    /// The limits, which stay with the model.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Instance,
    Grammar,
    Automaton,
    Demand,
    Plan,
    Shoe,
    Nurse,
    Retail,
}

/// A planner wants a good roster soon, and over several days a proof may take far longer.
const TIME_FOR_A_PLANNER: Duration = Duration::from_secs(60);

/// An input as a JSON instance, with what else its reader knows.
struct Source {
    instance: Value,
    format: Format,
    warnings: Vec<String>,
    summary: Vec<String>,
    plan: Option<Plan>,
    usual_time_limit: Option<Duration>,
}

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

/// Reads the rows of a solution: from JSON, or from a roster in CSV or in a workbook.
pub fn read_solution(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Vec<String>>> {
    read_roster(roster::Reader { model, is_earlier: false }, path.as_ref())
}

/// Like [`read_solution`], for [`SolveOptions::near`](crate::SolveOptions::near): people may have joined or left.
pub fn read_earlier_roster(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Vec<String>>> {
    read_roster(roster::Reader { model, is_earlier: true }, path.as_ref())
}

impl Model {
    /// Whether a file at `path` would be taken for one of the sheets of this model, a plan in a folder.
    pub fn would_read(&self, path: &Path) -> bool {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let is_own = |own: &PathBuf| {
            own.canonicalize().is_ok_and(|own| folder.canonicalize().is_ok_and(|it| it == own))
        };
        Sheets::is_sheet_file(path) && self.files.iter().any(is_own)
    }
}

fn read_roster(reader: roster::Reader, path: &Path) -> Result<Vec<Vec<String>>> {
    let is_named_json = file::Name::of(path).extension == "json";
    let bytes = file::read_any(path, &reader.model.limits)?;
    reader.read(bytes, is_named_json).map_err(|error| error.in_file(path))
}

fn read_folder(folder: &Path, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| {
        let mut warnings = vec![];
        let sheets = Sheets::of_folder(folder, &options.limits, &mut warnings)?;
        let model = to_model(of_plan(&sheets, warnings, options)?, folder, options)?;
        Ok(Model { files: sheets.files, ..model })
    })
}

fn parse_bytes(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| {
        let source = if text::is_archive(&bytes) {
            of_workbook(Workbook::open(&bytes, &options.limits)?, options)?
        } else {
            of_text(&text::decode(bytes)?, path, options)?
        };
        to_model(source, path, options)
    })
}

fn to_model(source: Source, path: &Path, options: &ReadOptions) -> Result<Model> {
    let Source { mut instance, format, warnings, summary, plan, usual_time_limit } = source;
    let (is_shift, is_language) = (
        matches!(format, Format::Demand | Format::Shoe),
        matches!(format, Format::Grammar | Format::Automaton),
    );
    if options.grammar.is_some() && !is_shift {
        return Err(Error::input(
            "--grammar replaces the shift rules of a demand sheet or a shoe file, and this is neither",
        ));
    }
    if options.length.is_some_and(|length| instance.get("length").is_some_and(|own| own != length)) {
        return Err(Error::input(format!(
            "--length disagrees with the file's length, {}",
            instance["length"]
        )));
    }
    if let Some((rows, object)) = options.rows.zip(instance.as_object_mut()) {
        let rows = instance::overridden(object.get("rows"), rows, &options.limits);
        object.insert("rows".into(), rows);
    }
    let folder = path.parent().filter(|_| format == Format::Instance).unwrap_or(Path::new(""));
    let mut model =
        instance::to_model(instance, folder, is_shift, &options.limits).map_err(|mut error| {
            // The user wrote no JSON, so a path into it would only puzzle them.
            if let (Error::Input(error), true) = (&mut error, is_language || format == Format::Plan) {
                error.path = error.path.take().filter(|path| !path.starts_with("constraints"));
            }
            error
        })?;
    for warning in
        model.warnings.iter_mut().filter(|warning| is_language || warning.starts_with("constraints"))
    {
        let cause =
            warning.split_once(": ").filter(|_| is_language).map_or(warning.as_str(), |(_, cause)| cause);
        *warning = format!("{}: {cause}", path.display());
    }
    if let Some(plan) = &plan {
        // Its grammars are not the user's, and the hours after its last midnight add no day.
        model.warnings.clear();
        model.presentation.clock = Some(plan.clock);
    }
    model.warnings.extend(warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    Ok(Model { summary, plan: plan.map(Into::into), usual_time_limit, ..model })
}

fn detect(text: &str, path: &Path) -> Result<Format> {
    Ok(match file::Name::of(path).extension.as_str() {
        _ if text.trim().is_empty() => return Err(Error::input("the file is empty")),
        "json" => Format::Instance,
        "grammar" => Format::Grammar,
        "automaton" => Format::Automaton,
        "csv" | "tsv" => Format::Demand,
        _ if text.trim_start().starts_with('{') => Format::Instance,
        _ if shoe::is_shoe(text) => Format::Shoe,
        _ if retail::is_retail(text) => Format::Retail,
        _ if nurse::is_nurse(text) => Format::Nurse,
        _ if grammar::is_grammar(text) => Format::Grammar,
        _ if demand::is_demand(text) => Format::Demand,
        _ if automaton::is_automaton(text) => Format::Automaton,
        _ => {
            return Err(Error::input(
                "this is no JSON instance, grammar, automaton, demand table, or shoe, nurse or retail benchmark file",
            ));
        }
    })
}

fn of_text(text: &str, path: &Path, options: &ReadOptions) -> Result<Source> {
    let language = |key: &str| match options.length {
        Some(length) => Ok(json!({"version": 1, "length": length, "constraints": [{key: text}]})),
        None => Err(Error::input(format!("a bare {key} has no length; give one with --length N"))),
    };
    let format = detect(text, path)?;
    let instance = match format {
        Format::Instance => json::parse(text, &options.limits),
        Format::Grammar => language("grammar"),
        Format::Automaton => language("automaton"),
        Format::Demand | Format::Plan => return of_demand(&demand::split(text)?, vec![], options),
        Format::Shoe => shift::to_instance(&shoe::parse(text)?, options.grammar.as_deref()),
        Format::Retail => retail::to_instance(text, &options.limits),
        Format::Nurse => nurse::to_instance(text, &options.limits),
    };
    Ok(Source {
        instance: instance?,
        format,
        warnings: vec![],
        summary: vec![],
        plan: None,
        usual_time_limit: None,
    })
}

fn of_demand(sheet: &Sheet, mut warnings: Vec<String>, options: &ReadOptions) -> Result<Source> {
    let lone::Reading { instance, summary, spans_days } =
        lone::to_instance(sheet, options.grammar.as_deref(), &options.limits, &mut warnings)?;
    let usual_time_limit = spans_days.then_some(TIME_FOR_A_PLANNER);
    Ok(Source { instance, format: Format::Demand, warnings, summary, plan: None, usual_time_limit })
}

fn of_plan(sheets: &Sheets, mut warnings: Vec<String>, options: &ReadOptions) -> Result<Source> {
    let (plan, instance, summary) = plan::read(sheets, &options.limits, &mut warnings)?;
    if options.rows.is_some_and(|rows| rows != Rows::Fixed(plan.staff.len())) {
        return Err(Error::input(
            "a plan's rows are its staff, so --rows cannot change them; edit the Staff sheet",
        ));
    }
    Ok(Source {
        instance,
        format: Format::Plan,
        warnings,
        summary,
        plan: Some(plan),
        usual_time_limit: Some(TIME_FOR_A_PLANNER),
    })
}

/// If it is no plan, its demand is on the sheet of that name, or else on the first that holds anything.
fn of_workbook(mut workbook: Workbook, options: &ReadOptions) -> Result<Source> {
    if Sheets::are_in(&workbook) {
        let mut warnings = vec![];
        return of_plan(&Sheets::of_workbook(workbook, &mut warnings)?, warnings, options);
    }
    let mut order: Vec<usize> = (0..workbook.names.len()).collect();
    order.sort_by_key(|&index| plain(&workbook.names[index]) != "demand");
    for (place, &index) in order.iter().enumerate() {
        let sheet = workbook.sheet(index)?;
        if !sheet.rows.is_empty() {
            let left_out = order[place + 1..]
                .iter()
                .map(|&other| format!("the sheet {} is left out", workbook.names[other]));
            return of_demand(&sheet, left_out.collect(), options);
        }
    }
    Err(Error::input("the workbook is empty"))
}
