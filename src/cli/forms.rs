//! Which format a file's extension asks for.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;
use gramsat::{Format, Model, Outcome, View};

use super::destination::format_extension;
use super::{UsageError, args};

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

    /// Only JSON can say that there is no solution.
    pub fn can_show(self, outcome: &Outcome) -> bool {
        outcome.has_solution() || self == Form::Text(View::Json)
    }

    pub fn contents(self, model: &Model, outcome: &Outcome) -> gramsat::Result<Vec<u8>> {
        match self {
            Form::Text(view) => gramsat::render(model, outcome, view).map(String::into_bytes),
            Form::Workbook => gramsat::workbook(model, outcome),
        }
    }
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
