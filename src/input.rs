//! Reads instances, grammars, automata and benchmark files into a model.

mod benchmark;
pub(crate) mod days;
pub(crate) mod shift;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use self::benchmark::{nurse, retail, shoe};
use crate::base::{Error, Guard, Limits, Result, Stop};
use crate::files::{file, json};
use crate::instance;
use crate::language::{automaton, grammar};
use crate::model::{Model, Rows};

/// What a caller adds to an input, or changes in it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The length, for a grammar or an automaton.
    pub length: Option<usize>,
    /// The symbols, for a grammar or an automaton.
    pub alphabet: Option<Vec<String>>,
    /// Overrides the input's row count.
    pub rows: Option<Rows>,
    /// A grammar file that replaces the built-in shift rules, for a shoe benchmark or CSV file.
    pub grammar: Option<PathBuf>,
    /// The limits, which stay with the model.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Instance,
    Grammar,
    Automaton,
    Shoe,
    Nurse,
    Retail,
    /// A caller wrote the instance, as demand under the shift rules.
    Demand,
    /// A caller wrote all of the instance.
    Generated,
}

/// Reads the instance that gramsat has written into a formula.
pub(crate) fn of_json(text: &str, options: &ReadOptions) -> Result<Model> {
    Guard::run(&options.limits, &Stop::default(), |_| {
        let provenance = instance::Provenance { is_trusted: true, ..Default::default() };
        instance::to_model(json::parse(text, &options.limits)?, Path::new(""), provenance, &options.limits)
    })
}

/// Validates an instance, and words its faults for the format that the user wrote.
pub(crate) fn to_model(
    mut instance: Value,
    format: Format,
    path: &Path,
    options: &ReadOptions,
) -> Result<Model> {
    let is_shift = matches!(format, Format::Demand | Format::Shoe);
    let is_language = matches!(format, Format::Grammar | Format::Automaton);
    if options.grammar.is_some() && !is_shift {
        return Err(Error::input(
            "--grammar replaces the shift rules of a demand sheet or a shoe file, and this is neither",
        ));
    }
    if options.length.is_some_and(|length| instance.get("length").is_some_and(|stated| stated != length)) {
        return Err(Error::input(format!(
            "--length disagrees with the file's length, {}",
            instance["length"]
        )));
    }
    match &options.alphabet {
        Some(symbols) if is_language => instance["alphabet"] = symbols.clone().into(),
        Some(_) => {
            return Err(Error::input(
                "--alphabet is for a bare grammar or automaton, and this file has its own symbols",
            ));
        }
        None => {}
    }
    if let Some((rows, object)) = options.rows.zip(instance.as_object_mut()) {
        let rows = instance::overridden(object.get("rows"), rows, &options.limits);
        object.insert("rows".into(), rows);
    }
    let folder = path.parent().filter(|_| format == Format::Instance).unwrap_or(Path::new(""));
    let provenance = instance::Provenance {
        extends_alphabet: is_shift,
        is_trusted: format == Format::Generated,
        is_bare_language: is_language,
    };
    let mut model =
        instance::to_model(instance, folder, provenance, &options.limits).map_err(|mut error| {
            // The user wrote no JSON, so a path into it would only puzzle them.
            if let (Error::Input(error), true) = (&mut error, is_language || format == Format::Generated) {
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
    Ok(model)
}

/// `None` for a table, which the caller reads. `is_table` knows one by its text.
pub(crate) fn detect(text: &str, path: &Path, is_table: fn(&str) -> bool) -> Result<Option<Format>> {
    Ok(Some(match file::Name::of(path).extension.as_str() {
        _ if text.trim().is_empty() => return Err(Error::input("the file is empty")),
        "json" => Format::Instance,
        "grammar" => Format::Grammar,
        "automaton" => Format::Automaton,
        "csv" | "tsv" => return Ok(None),
        _ if text.trim_start().starts_with('{') => Format::Instance,
        _ if shoe::is_shoe(text) => Format::Shoe,
        _ if retail::is_retail(text) => Format::Retail,
        _ if nurse::is_nurse(text) => Format::Nurse,
        _ if grammar::is_grammar(text) => Format::Grammar,
        _ if is_table(text) => return Ok(None),
        _ if automaton::is_automaton(text) => Format::Automaton,
        _ => {
            return Err(Error::input(
                "this is no JSON instance, grammar, automaton, demand table, or shoe, nurse or retail benchmark file",
            ));
        }
    }))
}

pub(crate) fn of_text(text: &str, format: Format, path: &Path, options: &ReadOptions) -> Result<Model> {
    let language = |key: &str| match options.length {
        Some(length) => Ok(json!({"version": 1, "length": length, "constraints": [{key: text}]})),
        None => Err(Error::input(format!("a bare {key} has no length; give one with --length N"))),
    };
    let instance = match format {
        Format::Instance | Format::Demand | Format::Generated => json::parse(text, &options.limits),
        Format::Grammar => language("grammar"),
        Format::Automaton => language("automaton"),
        Format::Shoe => shift::to_instance(&shoe::parse(text)?, options.grammar.as_deref()),
        Format::Retail => retail::to_instance(text, &options.limits),
        Format::Nurse => nurse::to_instance(text, &options.limits),
    };
    to_model(instance?, format, path, options)
}
