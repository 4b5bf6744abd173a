//! Which format a file's extension asks for, and the files that a solution goes to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::{Format, Model, Outcome, View};
use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use super::destination::{Destination, Draft, folder_of, format_extension, text_in};
use super::{UsageError, args, keeping, say};
use crate::plan::report::calendar::{Holder, holder, parsed};

/// A way to write a solution.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text(View),
    Workbook,
    SummaryWorkbook,
}

impl Form {
    /// With `is_list`, the file is to hold many solutions.
    pub fn of(path: &Path, is_list: bool) -> Result<Form> {
        let form = match format_extension(path).as_str() {
            "json" | "jsonl" => Some(Form::Text(View::Json)),
            "txt" => Some(Form::Text(View::Text { width: 110, color: false })),
            _ if is_list => None,
            "csv" => Some(Form::Text(View::Csv)),
            "svg" => Some(Form::Text(View::Svg)),
            "html" | "htm" => Some(Form::Text(View::Html)),
            "ics" => Some(Form::Text(View::Calendar)),
            "xlsx" => Some(Form::Workbook),
            _ => None,
        };
        let choices = if is_list {
            "with --all, .json or .txt"
        } else {
            ".json, .csv, .xlsx, .ics, .svg, .html or .txt"
        };
        Ok(form.ok_or_else(|| {
            UsageError(format!("{}: the extension must tell the format: {choices}", path.display()))
        })?)
    }

    pub fn of_summary(path: &Path) -> Result<Form> {
        match format_extension(path).as_str() {
            "html" | "htm" => Ok(Form::Text(View::Summary)),
            "txt" => Ok(Form::Text(View::SummaryText)),
            "xlsx" => Ok(Form::SummaryWorkbook),
            _ => bail!(UsageError(format!("{}: a summary is .html, .xlsx or .txt", path.display()))),
        }
    }
}

/// In the name of a calendar, it stands for each person's.
const EACH_NAME: &str = "{name}";

/// A file that a solution is written to.
pub struct Output {
    pub destination: Destination,
    pub form: Form,
    /// For a calendar of one person.
    row: Option<usize>,
}

impl Output {
    /// Fails now for a file that could not be written after a search. `inputs` must stay as they are.
    pub fn all(paths: &[PathBuf], is_list: bool, model: &Model, inputs: &[PathBuf]) -> Result<Vec<Output>> {
        let mut outputs = vec![];
        for path in paths {
            let form = Form::of(path, is_list)?;
            if let Form::Text(view) = form {
                view.check(model).with_context(|| path.display().to_string())?;
            }
            for (path, row) in with_each_name(path, form, model)? {
                let destination = Destination::new(Some(&path), model, inputs)?;
                if form == Form::Text(View::Calendar) {
                    parsed(&destination.text_now()).map_err(|error| error.in_file(&path))?;
                }
                outputs.push(Output { destination, form, row });
            }
        }
        Ok(outputs)
    }

    /// The planner's summary, which must not take the place of one of the `rotas`.
    pub fn summary(path: &Path, model: &Model, inputs: &[PathBuf], rotas: &[PathBuf]) -> Result<Output> {
        if rotas.iter().any(|rota| std::path::absolute(rota).ok() == std::path::absolute(path).ok()) {
            bail!(UsageError(format!("{}: the rota and the summary need a file each", path.display())));
        }
        let form = Form::of_summary(path)?;
        Ok(Output { destination: Destination::new(Some(path), model, inputs)?, form, row: None })
    }

    pub fn standard(view: View) -> Output {
        Output { destination: Destination::standard_output(), form: Form::Text(view), row: None }
    }

    /// Only JSON and a summary can say that there is no solution.
    pub fn can_show(&self, outcome: &Outcome) -> bool {
        let needs_no_rows = matches!(
            self.form,
            Form::Text(View::Json | View::Summary | View::SummaryText) | Form::SummaryWorkbook
        );
        outcome.has_solution() || !outcome.rows.is_empty() || needs_no_rows
    }

    pub fn draft(&self, model: &Model, outcome: &Outcome) -> Result<Draft> {
        let contents = match self.form {
            Form::Text(View::Calendar) => {
                crate::calendar(model, outcome, self.row, &self.destination.text_now())?.into_bytes()
            }
            Form::Text(view) => crate::render(model, outcome, view)?.into_bytes(),
            Form::Workbook => keeping::sealed(crate::workbook(model, outcome)?),
            Form::SummaryWorkbook => keeping::sealed(crate::summary_workbook(model, outcome)?),
        };
        self.destination.draft(|out| Ok(out.write_all(&contents)?))
    }
}

/// The files that a path stands for, each with its row if it is for one.
fn with_each_name(path: &Path, form: Form, model: &Model) -> Result<Vec<(PathBuf, Option<usize>)>> {
    let Some(pattern) =
        path.to_str().filter(|text| text.contains(EACH_NAME) && form == Form::Text(View::Calendar))
    else {
        return Ok(vec![(path.to_owned(), None)]);
    };
    if model.row_names().is_empty() {
        bail!("{pattern}: the rows have no names to put in place of {EACH_NAME}");
    }
    let mut taken = HashSet::new();
    let file = |(row, name): (usize, &String)| {
        let mut safe: String =
            name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).take(60).collect();
        // Some file systems do not tell capitals apart.
        while !taken.insert(safe.to_lowercase()) {
            safe += &format!("_{}", row + 1);
        }
        (pattern.replace(EACH_NAME, &safe).into(), Some(row))
    };
    let mut files: Vec<(PathBuf, Option<usize>)> = model.row_names().iter().enumerate().map(file).collect();
    let nobody = Some(files.len());
    files.extend(calendars_of_leavers(pattern, model)?.into_iter().map(|path| (path, nobody)));
    Ok(files)
}

/// Those that fit the pattern, and still hold shifts of somebody who has left.
fn calendars_of_leavers(pattern: &str, model: &Model) -> Result<Vec<PathBuf>> {
    let pattern = Path::new(pattern);
    let name = pattern.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let (Some((before, after)), Ok(entries)) =
        (name.split_once(EACH_NAME), std::fs::read_dir(folder_of(pattern)))
    else {
        return Ok(vec![]);
    };
    let mut paths = vec![];
    for entry in entries {
        let name = entry?.file_name();
        let slot = name.to_str().and_then(|name| name.strip_prefix(before)?.strip_suffix(after));
        let path = pattern.with_file_name(&name);
        if slot.is_none_or(|slot| slot.contains('.')) || !path.is_file() {
            continue;
        }
        match holder(model, &text_in(&path))? {
            Holder::NoLeaver => {}
            Holder::LeaverOfThisPlan => paths.push(path),
            Holder::Stranger(person) => bail!(
                "{}: this has shifts on these dates for {person}, who is not on the staff; move it, or name the calendars otherwise",
                path.display()
            ),
        }
    }
    Ok(paths)
}

/// Each file is written or reported, whatever becomes of the others. The last failure is returned.
pub fn publish<'a>(
    outputs: impl IntoIterator<Item = &'a Output>,
    model: &Model,
    outcome: &Outcome,
) -> Result<()> {
    let mut failures = vec![];
    for output in outputs {
        if output.can_show(outcome) || output.destination.is_standard_output() {
            failures.extend(output.draft(model, outcome).and_then(Draft::publish).err());
        } else {
            output.destination.report_unwritten("no solution was found");
        }
    }
    let last = failures.pop();
    for failure in &failures {
        say(format_args!("error: {failure:#}"));
    }
    last.map_or(Ok(()), Err)
}

/// The format that was chosen, or else the one that the extension names. With neither, it is DIMACS.
pub fn formula_format(chosen: Option<args::Format>, extension: &str) -> Result<Format> {
    Ok(match chosen.or_else(|| args::Format::from_str(extension, true).ok()) {
        None if !extension.is_empty() => Err(UsageError(format!(
            "the extension .{extension} names no format; use .cnf, .opb, .wcnf, .lp or .asp, or give --format"
        )))?,
        None | Some(args::Format::Dimacs) => Format::Dimacs,
        Some(args::Format::Opb) => Format::Opb,
        Some(args::Format::Wcnf) => Format::Wcnf,
        Some(args::Format::Lp) => Format::Lp,
        Some(args::Format::Asp) => Format::Asp,
    })
}
