//! Reads every input format into a model.

mod benchmark;
mod clock;
mod instance;
mod json;
mod language;
mod plan;
mod sheet;
mod text;

use std::path::{Path, PathBuf};

pub use instance::{Constraint, Instance};
use serde_json::{Value, json};
pub(crate) use text::read_text;

use self::benchmark::{nurse, retail, shoe};
use self::language::{automaton, grammar};
use self::sheet::{demand, lone, roster, shift};
use crate::base::{Error, Guard, Limits, Result, Stop};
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
    Csv,
    Shoe,
    Nurse,
    Retail,
}

/// Reads an instance, a grammar, an automaton, a demand table or a benchmark file. `-` is standard input.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    let path = path.as_ref();
    let mut model = parse_text(&read_text(path)?, path, options).map_err(|error| error.in_file(path))?;
    model.files.push(path.to_owned());
    Ok(model)
}

/// Like [`read`], for contents in memory. `name` tells the format by its extension, and where paths start from.
pub fn parse(contents: &[u8], name: impl AsRef<Path>, options: &ReadOptions) -> Result<Model> {
    parse_text(&text::decode(contents.to_vec())?, name.as_ref(), options)
}

/// Reads the rows of a solution, from JSON or from a roster in CSV.
pub fn read_solution(model: &Model, path: impl AsRef<Path>) -> Result<Vec<Vec<String>>> {
    let path = path.as_ref();
    let is_named_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    roster::parse(model, &read_text(path)?, is_named_json).map_err(|error| error.in_file(path))
}

fn parse_text(text: &str, path: &Path, options: &ReadOptions) -> Result<Model> {
    let format = detect(text, path)?;
    let (is_shift, is_language) =
        (matches!(format, Format::Csv | Format::Shoe), matches!(format, Format::Grammar | Format::Automaton));
    if options.grammar.is_some() && !is_shift {
        return Err(Error::input(
            "--grammar replaces the shift rules of a CSV or shoe file, and this is neither",
        ));
    }
    Guard::run(&options.limits, &Stop::default(), |_| {
        let mut warnings = vec![];
        let mut source = to_instance(format, text, options, &mut warnings)?;
        if options.length.is_some_and(|length| source.get("length").is_some_and(|own| own != length)) {
            return Err(Error::input(format!(
                "--length disagrees with the file's length, {}",
                source["length"]
            )));
        }
        if let Some((rows, object)) = options.rows.zip(source.as_object_mut()) {
            let rows = instance::overridden(object.get("rows"), rows, &options.limits);
            object.insert("rows".into(), rows);
        }
        let folder = path.parent().filter(|_| format == Format::Instance).unwrap_or(Path::new(""));
        let mut model =
            instance::to_model(source, folder, is_shift, &options.limits).map_err(|mut error| {
                // The user wrote no JSON, so a path into it would only puzzle them.
                if let (Error::Input(error), true) = (&mut error, is_language) {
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
        model.warnings.extend(warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        Ok(model)
    })
}

fn detect(text: &str, path: &Path) -> Result<Format> {
    let extension = path.extension().and_then(|extension| extension.to_str()).map(str::to_lowercase);
    Ok(match extension.as_deref() {
        _ if text.trim().is_empty() => return Err(Error::input("the file is empty")),
        Some("json") => Format::Instance,
        Some("grammar") => Format::Grammar,
        Some("automaton") => Format::Automaton,
        Some("csv" | "tsv") => Format::Csv,
        _ if text.trim_start().starts_with('{') => Format::Instance,
        _ if shoe::is_shoe(text) => Format::Shoe,
        _ if retail::is_retail(text) => Format::Retail,
        _ if nurse::is_nurse(text) => Format::Nurse,
        _ if grammar::is_grammar(text) => Format::Grammar,
        _ if demand::is_demand(text) => Format::Csv,
        _ if automaton::is_automaton(text) => Format::Automaton,
        _ => {
            return Err(Error::input(
                "this is no JSON instance, grammar, automaton, demand table, or shoe, nurse or retail benchmark file",
            ));
        }
    })
}

fn to_instance(
    format: Format,
    text: &str,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Value> {
    let language = |key: &str| match options.length {
        Some(length) => Ok(json!({"version": 1, "length": length, "constraints": [{key: text}]})),
        None => Err(Error::input(format!("a bare {key} has no length; give one with --length N"))),
    };
    match format {
        Format::Instance => json::parse(text, &options.limits),
        Format::Grammar => language("grammar"),
        Format::Automaton => language("automaton"),
        Format::Csv => {
            let sheet = demand::split(text)?;
            lone::to_instance(&sheet, options.grammar.as_deref(), &options.limits, warnings)
                .map(|read| read.0)
        }
        Format::Shoe => shift::to_instance(&shoe::parse(text)?, options.grammar.as_deref()),
        Format::Retail => retail::to_instance(text, &options.limits),
        Format::Nurse => nurse::to_instance(text, &options.limits),
    }
}
