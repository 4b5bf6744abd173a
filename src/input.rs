//! Reads instances, grammars, automata and benchmark files into a model.

mod benchmark;
pub(crate) mod days;
pub(crate) mod shift;

use std::path::{Path, PathBuf};

use self::benchmark::{nurse, retail, shoe};
use crate::base::{Error, Guard, Limit, Limits, Result, Stop};
use crate::files::file;
use crate::instance::{Document, Provenance, RowList, Source, Statement};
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
}

/// Reads the instance that gramsat has written into a formula.
pub(crate) fn of_formula(json: &str, limits: &Limits) -> Result<Model> {
    let provenance = Provenance { is_trusted: true, ..Provenance::default() };
    Guard::run(limits, &Stop::default(), |_| Document::from_json(json, limits)?.validated(provenance, limits))
}

pub(crate) fn of_text(text: &str, format: Format, path: &Path, options: &ReadOptions) -> Result<Model> {
    let limits = &options.limits;
    let file = Some(path.to_owned());
    match format {
        Format::Instance => {
            options.refuse_shift_rules()?;
            let provenance = Provenance { file: Some(path), ..Provenance::default() };
            options.applied_to(Document::from_json(text, limits)?)?.validated(provenance, limits)
        }
        Format::Grammar => of_language(Statement::Grammar(Source::Text(text.into(), file)), options),
        Format::Automaton => of_language(Statement::Automaton(Source::Text(text.into(), file)), options),
        Format::Shoe => of_demand(&shoe::parse(text)?, options),
        Format::Retail => of_generated(retail::to_instance(text, limits)?, options),
        Format::Nurse => of_generated(nurse::to_instance(text, limits)?, options),
    }
}

/// A grammar or an automaton by itself.
fn of_language(language: Statement, options: &ReadOptions) -> Result<Model> {
    options.refuse_shift_rules()?;
    let missing =
        || Error::input(format!("a bare {} has no length; give one with --length N", language.key()));
    let document = Document {
        length: options.length.ok_or_else(missing)?,
        alphabet: options.alphabet.clone(),
        rows: options.rows.map(RowList::from),
        constraints: vec![language.alone()],
        ..Document::default()
    };
    document.validated(Provenance::default(), &options.limits)
}

/// Demand by slot, under the shift rules.
pub(crate) fn of_demand(demand: &shift::SlotDemand, options: &ReadOptions) -> Result<Model> {
    let document = options.applied_to(demand.to_instance(options.grammar.as_deref())?)?;
    document.validated(Provenance { extends_alphabet: true, ..Provenance::default() }, &options.limits)
}

/// An instance that gramsat has made of a file.
pub(crate) fn of_generated(document: Document, options: &ReadOptions) -> Result<Model> {
    options.refuse_shift_rules()?;
    options.applied_to(document)?.validated(Provenance::default(), &options.limits).map_err(|mut error| {
        // The user wrote no constraints, so a path into them would only puzzle them.
        if let Error::Input(error) = &mut error {
            error.path.take_if(|path| path.starts_with("constraints"));
        }
        error
    })
}

impl ReadOptions {
    fn refuse_shift_rules(&self) -> Result<()> {
        let cause =
            "--grammar replaces the shift rules of a demand sheet or a shoe file, and this is neither";
        if self.grammar.is_some() { Err(Error::input(cause)) } else { Ok(()) }
    }

    /// For an instance that has its own length and symbols.
    fn applied_to(&self, mut document: Document) -> Result<Document> {
        if self.length.is_some_and(|length| length != document.length) {
            return Err(Error::input(format!(
                "--length disagrees with the file's length, {}",
                document.length
            )));
        }
        if self.alphabet.is_some() {
            return Err(Error::input(
                "--alphabet is for a bare grammar or automaton, and this file has its own symbols",
            ));
        }
        match (self.rows, &mut document.rows) {
            // Named rows keep their names, and further ones are numbered.
            (Some(Rows::Fixed(count)), Some(RowList::Names(names)))
                if count as u64 <= self.limits.get(Limit::Rows) =>
            {
                names.truncate(count);
                names.extend((names.len()..count).map(|row| format!("row {}", row + 1)));
            }
            (Some(rows), stated) => *stated = Some(rows.into()),
            (None, _) => {}
        }
        Ok(document)
    }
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
