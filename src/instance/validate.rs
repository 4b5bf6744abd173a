//! The one validation: it gives names their numbers, holds everything to the limits, and makes the model.

mod at;
mod constraint;
mod demand;
mod languages;
mod matrix;
mod presentation;
mod ring;
mod rule;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::at::At;
use super::{Document, RowList};
use crate::base::{Error, Limit, Limits, Numbering, Result};
use crate::language::names::Vocabulary;
use crate::model::{Model, Rows, merged_ranges};

/// How an instance came to be, which decides how it is read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance<'a> {
    /// The JSON file that holds it. The paths in it start from there.
    pub file: Option<&'a Path>,
    /// Whether symbols that the constraints bring join the ones listed.
    pub extends_alphabet: bool,
    /// Whether gramsat has read its text before, so that nothing in it is in doubt.
    pub is_trusted: bool,
}

struct Validator<'a> {
    vocabulary: Vocabulary,
    limits: &'a Limits,
    file: Option<&'a Path>,
    length: usize,
    rows: Rows,
    row_names: Numbering,
}

impl Document {
    pub fn validated(mut self, provenance: Provenance, limits: &Limits) -> Result<Model> {
        let folder = provenance.file.and_then(Path::parent).unwrap_or(Path::new(""));
        let mut files: Vec<PathBuf> = vec![];
        for constraint in &mut self.constraints {
            constraint.read_files(folder, limits, &mut files)?;
        }
        let mut validator = Validator::new(&self, provenance, limits)?;
        let mut model = validator.model(&self)?;
        self.alphabet = Some(model.alphabet.clone());
        if validator.vocabulary.size_at_complement.is_some_and(|size| size < model.alphabet.len()) {
            // A `[^…]` was read before all the symbols were known.
            let provenance = Provenance { is_trusted: true, ..provenance };
            model.constraints = Validator::new(&self, provenance, limits)?.model(&self)?.constraints;
        }
        Ok(Model { stated: Some(Arc::new(self)), files, ..model })
    }
}

impl<'a> Validator<'a> {
    /// With the instance's shape, and the names that it declares.
    fn new(document: &Document, provenance: Provenance<'a>, limits: &'a Limits) -> Result<Self> {
        let top = At::TOP;
        let length = top.key("length").size(document.length, Limit::Length, limits)?;
        let (rows, row_names) = rows(document.rows.as_ref(), top.key("rows"), limits)?;
        let vocabulary = Vocabulary {
            symbols: distinct_names(document.alphabet.as_deref().unwrap_or_default(), top.key("alphabet"))?,
            is_open: provenance.extends_alphabet || document.alphabet.is_none(),
            trusts_text: provenance.is_trusted,
            ..Vocabulary::default()
        };
        let mut validator = Validator { vocabulary, limits, file: provenance.file, length, rows, row_names };
        validator.declare_sets(document)?;
        validator.declare_windows(document)?;
        validator.vocabulary.declared = validator.vocabulary.symbols.names.len();
        Ok(validator)
    }

    fn declare_sets(&mut self, document: &Document) -> Result<()> {
        for (name, members) in document.sets.iter() {
            let members = self.symbols(members, At::TOP.key("sets").key(name))?;
            self.vocabulary.sets.push((name.clone(), members));
        }
        Ok(())
    }

    fn declare_windows(&mut self, document: &Document) -> Result<()> {
        for (name, ranges) in document.windows.iter() {
            At::TOP.key("windows").key(name).each(ranges, |&(first, last), at| {
                if self.position(first, at.item(0))? > self.position(last, at.item(1))? {
                    return Err(at.fail("the range runs backwards"));
                }
                Ok(())
            })?;
            self.vocabulary.windows.push((name.clone(), merged_ranges(ranges)));
        }
        Ok(())
    }

    fn model(&mut self, document: &Document) -> Result<Model> {
        let top = At::TOP;
        let mut constraints = vec![];
        for (index, constraint) in document.constraints.iter().enumerate() {
            constraints.push(self.constraint(constraint, index + 1, top.key("constraints").item(index))?);
        }
        let costs = top.key("minimize").each(&document.minimize, |costs, at| self.costs(costs, at))?.concat();
        let has_costs = constraints.iter().any(|constraint| constraint.kind.has_costs());
        let presentation = self.presentation(document, &constraints)?;
        Ok(Model {
            alphabet: self.alphabet()?,
            is_alphabet_inferred: document.alphabet.is_none(),
            length: self.length,
            rows: self.rows,
            constraints,
            costs,
            has_objective: has_costs || !document.minimize.is_empty(),
            presentation,
            origin: None,
            usual_time_limit: None,
            limits: self.limits.clone(),
            stated: None,
            files: vec![],
            warnings: std::mem::take(&mut self.vocabulary.warnings),
            summary: vec![],
        })
    }

    /// Once every constraint has been read.
    fn alphabet(&self) -> Result<Vec<String>> {
        let Vocabulary { symbols, has_empty_epsilon, .. } = &self.vocabulary;
        if symbols.names.is_empty() {
            return Err(Error::input("there are no symbols; list them under \"alphabet\""));
        }
        if *has_empty_epsilon && symbols.get("ε").is_some() {
            return Err(Error::input(
                "`ε` is a symbol here, so write '' for an empty move, and 'ε' for the symbol",
            ));
        }
        Ok(symbols.to_vec())
    }

    fn symbol(&mut self, name: &str, at: At) -> Result<usize> {
        self.vocabulary.symbol(name).map_err(|cause| at.fail(cause))
    }

    /// A symbol, or each of a set's.
    fn members(&mut self, name: &str, at: At) -> Result<Vec<usize>> {
        self.vocabulary.members(name).map_err(|cause| at.fail(cause))
    }

    /// A list of symbols and sets, as one set.
    fn symbols(&mut self, names: &[String], at: At) -> Result<Vec<usize>> {
        let mut symbols = at.each(names, |name, at| self.members(name, at))?.concat();
        symbols.sort_unstable();
        symbols.dedup();
        Ok(symbols)
    }

    /// How a warning names a place in the instance.
    fn place_of(&self, at: At) -> String {
        self.file.map_or_else(|| at.to_string(), |file| format!("{}: {at}", file.display()))
    }
}

fn rows(rows: Option<&RowList>, at: At, limits: &Limits) -> Result<(Rows, Numbering)> {
    Ok(match rows {
        None => (Rows::Fixed(1), Numbering::default()),
        Some(RowList::Min) => (Rows::Min, Numbering::default()),
        Some(&RowList::Count(count)) => {
            (Rows::Fixed(at.size(count, Limit::Rows, limits)?), Numbering::default())
        }
        Some(RowList::Names(names)) => {
            limits.check(Limit::Rows, names.len(), "the list of rows")?;
            (Rows::Fixed(names.len()), distinct_names(names, at)?)
        }
    })
}

fn distinct_names(names: &[String], at: At) -> Result<Numbering> {
    let mut numbering = Numbering::default();
    at.each(names, |name, at| match name.as_str() {
        "" => Err(at.fail("a name cannot be empty")),
        name if numbering.get(name).is_some() => Err(at.fail(format!("`{name}` is listed twice"))),
        name => Ok(numbering.add(name)),
    })?;
    Ok(numbering)
}
