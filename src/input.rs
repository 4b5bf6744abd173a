//! Reads instances, grammars, automata and benchmark files into a model.

mod benchmark;
pub(crate) mod days;
pub(crate) mod shift;

use std::path::{Path, PathBuf};

use self::benchmark::{nurse, retail, shoe};
use crate::base::{Error, Guard, Limit, Limits, Result, Stop};
use crate::files::file;
use crate::instance::{Document, Lengths, Provenance, Reading, RowList, Source, Statement, Symbols};
use crate::language::{Notation, automaton, grammar};
use crate::model::{Model, Rows};

/// What a caller adds to an input, or changes in it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The length, for a grammar or an automaton.
    pub length: Option<usize>,
    /// With `length`: lets a word be as short as this.
    pub shortest: Option<usize>,
    /// The symbols, for a grammar or an automaton.
    pub alphabet: Option<Vec<String>>,
    /// In place of `alphabet`: a class of characters, such as `[ -~]`.
    pub characters: Option<String>,
    /// The notation of a grammar, where its extension does not tell.
    pub notation: Option<Notation>,
    /// The rule that a grammar starts at.
    pub rule: Option<String>,
    /// With no `length`, a grammar or an automaton takes words up to this long.
    pub(crate) fallback_length: Option<usize>,
    /// Overrides the input's row count.
    pub rows: Option<Rows>,
    /// A grammar file that replaces the built-in shift rules, for a shoe benchmark or CSV file.
    pub grammar: Option<PathBuf>,
    /// The columns of a demand sheet that hold people. The others are passed over.
    pub activities: Option<Vec<String>>,
    /// The limits, which stay with the model.
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Instance,
    /// With the notation, if one is named.
    Grammar(Option<Notation>),
    Automaton,
    Shoe,
    Nurse,
    Retail,
}

/// Reads the instance that gramsat has written into a formula.
pub(crate) fn of_formula(json: &str, limits: &Limits) -> Result<Model> {
    let provenance = Provenance { is_trusted: true, ..Provenance::default() };
    Guard::run(limits, &Stop::default(), |guard| {
        Document::from_json(json, limits)?.validated(provenance, guard)
    })
}

pub(crate) fn of_text(text: &str, format: Format, path: &Path, options: &ReadOptions) -> Result<Model> {
    let limits = &options.limits;
    let file = Some(path.to_owned());
    if !matches!(format, Format::Grammar(_)) && options.rule.is_some() {
        return Err(Error::input(
            "--rule is for a bare grammar; in an instance, write \"rule\" beside its \"file\"",
        ));
    }
    match format {
        Format::Instance => {
            options.refuse_shift_rules()?;
            let provenance = Provenance { file: Some(path), ..Provenance::default() };
            options.validated(options.applied_to(Document::from_json(text, limits)?)?, provenance)
        }
        Format::Grammar(notation) => {
            let reading = Reading { notation, rule: options.rule.clone() };
            of_language(Statement::Grammar(Source::Text(text.into(), file, reading)), options)
        }
        Format::Automaton => {
            of_language(Statement::Automaton(Source::Text(text.into(), file, Reading::default())), options)
        }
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
        length: options
            .lengths()
            .or(options.fallback_length.map(|most| Lengths::new(0, most)))
            .ok_or_else(missing)?,
        alphabet: options.symbols(),
        rows: options.rows.map(RowList::from),
        constraints: vec![language.alone()],
        ..Document::default()
    };
    options.validated(document, Provenance::default())
}

/// Demand by slot, under the shift rules.
pub(crate) fn of_demand(demand: &shift::SlotDemand, options: &ReadOptions) -> Result<Model> {
    let document = options.applied_to(demand.to_instance(options.grammar.as_deref())?)?;
    options.validated(document, Provenance { extends_alphabet: true, ..Provenance::default() })
}

/// An instance that gramsat has made of a file.
pub(crate) fn of_generated(document: Document, options: &ReadOptions) -> Result<Model> {
    options.refuse_shift_rules()?;
    options.validated(options.applied_to(document)?, Provenance::default()).map_err(|mut error| {
        // The user wrote no constraints, so a path into them would only puzzle them.
        if let Error::Input(error) = &mut error {
            error.path.take_if(|path| path.starts_with("constraints"));
        }
        error
    })
}

impl ReadOptions {
    fn lengths(&self) -> Option<Lengths> {
        self.length.map(|longest| Lengths::new(self.shortest.unwrap_or(longest), longest))
    }

    fn symbols(&self) -> Option<Symbols> {
        self.characters.clone().map(Symbols::Class).or(self.alphabet.clone().map(Symbols::Listed))
    }

    fn validated(&self, document: Document, provenance: Provenance) -> Result<Model> {
        Guard::run(&self.limits, &Stop::default(), |guard| document.validated(provenance, guard))
    }

    fn refuse_shift_rules(&self) -> Result<()> {
        let cause =
            "--grammar replaces the shift rules of a demand sheet or a shoe file, and this is neither";
        if self.grammar.is_some() { Err(Error::input(cause)) } else { Ok(()) }
    }

    /// For an instance that has its own length and symbols.
    fn applied_to(&self, mut document: Document) -> Result<Document> {
        if self.lengths().is_some_and(|lengths| lengths != document.length) {
            let own = match document.length {
                Lengths::Exactly(length) => length.to_string(),
                Lengths::Between(shortest, longest) => format!("{shortest}..{longest}"),
            };
            return Err(Error::input(format!("--length disagrees with the file's length, {own}")));
        }
        if self.symbols().is_some() {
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
pub(crate) fn detect(
    text: &str,
    path: &Path,
    options: &ReadOptions,
    is_table: fn(&str) -> bool,
) -> Result<Option<Format>> {
    let notation = options.notation.or(Notation::of_file(path, text));
    Ok(Some(match file::Name::of(path).extension.as_str() {
        _ if text.trim().is_empty() => return Err(Error::input("the file is empty")),
        _ if notation.is_some() => Format::Grammar(notation),
        "json" => Format::Instance,
        "grammar" => Format::Grammar(None),
        "automaton" => Format::Automaton,
        "csv" | "tsv" => return Ok(None),
        _ if text.trim_start().starts_with('{') => Format::Instance,
        _ if shoe::is_shoe(text) => Format::Shoe,
        _ if retail::is_retail(text) => Format::Retail,
        _ if nurse::is_nurse(text) => Format::Nurse,
        _ if grammar::is_grammar(text) => Format::Grammar(None),
        _ if is_table(text) => return Ok(None),
        _ if automaton::is_automaton(text) => Format::Automaton,
        _ => {
            let cause = "this is no JSON instance, grammar, automaton, demand table, or shoe, nurse or retail benchmark file";
            return Err(Notation::suggest(text, Error::input(cause)));
        }
    }))
}
