//! Which format a file's extension asks for, and the files that a solution goes to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::{Format, Model, Outcome, View};
use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use super::destination::{Destination, Draft, format_extension};
use super::{UsageError, args, keeping, say};

/// A way to write a solution.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text(View),
    Workbook,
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
                outputs.push(Output {
                    destination: Destination::new(Some(&path), model, inputs)?,
                    form,
                    row,
                });
            }
        }
        Ok(outputs)
    }

    pub fn standard(view: View) -> Output {
        Output { destination: Destination::standard_output(), form: Form::Text(view), row: None }
    }

    /// Only JSON can say that there is no solution.
    pub fn can_show(&self, outcome: &Outcome) -> bool {
        outcome.has_solution() || !outcome.rows.is_empty() || self.form == Form::Text(View::Json)
    }

    pub fn draft(&self, model: &Model, outcome: &Outcome) -> Result<Draft> {
        let contents = match self.form {
            Form::Text(View::Calendar) => {
                crate::calendar(model, outcome, self.row, &self.destination.text_now())?.into_bytes()
            }
            Form::Text(view) => crate::render(model, outcome, view)?.into_bytes(),
            Form::Workbook => keeping::sealed(crate::workbook(model, outcome)?),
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
    Ok(model.row_names().iter().enumerate().map(file).collect())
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
