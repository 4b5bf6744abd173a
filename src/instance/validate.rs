//! The one validation: it gives names their numbers, holds everything to the limits, and makes the model.

mod at;
mod constraint;
mod demand;
mod languages;
mod lengths;
mod matrix;
mod presentation;
mod ring;
mod rule;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::at::At;
use super::{Document, RowList, Symbols};
use crate::base::{Error, Guard, Limit, Limits, Numbering, Result};
use crate::language::characters::{self, every_character, parse_class, representative};
use crate::language::names::Vocabulary;
use crate::model::{Characters, Model, Rows, merged_ranges};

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
    guard: &'a Guard,
    limits: &'a Limits,
    file: Option<&'a Path>,
    length: usize,
    range: Option<(usize, usize)>,
    rows: Rows,
    row_names: Numbering,
}

impl Document {
    pub fn validated(mut self, provenance: Provenance, guard: &Guard) -> Result<Model> {
        let folder = provenance.file.and_then(Path::parent).unwrap_or(Path::new(""));
        let mut files: Vec<PathBuf> = vec![];
        for constraint in &mut self.constraints {
            constraint.read_files(folder, &guard.limits, &mut files)?;
        }
        let mut validator = Validator::new(&self, None, provenance, guard)?;
        let mut model = validator.model(&self)?;
        let Vocabulary { census, size_at_complement, .. } = validator.vocabulary;
        if !census.is_empty() {
            let classes = self.classes(census, &model.alphabet, provenance)?;
            model = Validator::new(&self, Some(classes), provenance, guard)?.model(&self)?;
        } else {
            self.alphabet = Some(Symbols::Listed(model.alphabet.clone()));
            if size_at_complement.is_some_and(|size| size < model.alphabet.len()) {
                // A `[^…]` was read before all the symbols were known.
                let provenance = Provenance { is_trusted: true, ..provenance };
                model.constraints = Validator::new(&self, None, provenance, guard)?.model(&self)?.constraints;
            }
        }
        if model.alphabet.is_empty() {
            return Err(Error::input("there are no symbols; list them under \"alphabet\""));
        }
        Ok(Model { stated: Some(Arc::new(self)), files, ..lengths::padded(model) })
    }

    /// The symbols and their classes, after a census in which these symbols were `named`.
    fn classes(
        &self,
        census: characters::Census,
        named: &[String],
        provenance: Provenance,
    ) -> Result<(Vec<String>, Characters)> {
        let classes = match &self.alphabet {
            Some(Symbols::Listed(_)) if provenance.extends_alphabet => {
                return Err(Error::input("shift rules are about symbols, and not about characters"));
            }
            Some(Symbols::Listed(listed)) => return Ok((listed.clone(), characters::listed(listed))),
            Some(Symbols::Class(class)) => census.classes(&parse_class(class)?, named)?,
            None => census.classes(&every_character(), named)?,
        };
        Ok((classes.classes.iter().map(representative).collect(), classes))
    }
}

impl<'a> Validator<'a> {
    /// With the instance's shape, and the names that it declares.
    fn new(
        document: &Document,
        classes: Option<(Vec<String>, Characters)>,
        provenance: Provenance<'a>,
        guard: &'a Guard,
    ) -> Result<Self> {
        let (top, limits) = (At::TOP, &guard.limits);
        let (length, range) = lengths::checked(document.length, top.key("length"), limits)?;
        let (rows, row_names) = rows(document.rows.as_ref(), top.key("rows"), limits)?;
        let mut vocabulary = Vocabulary { trusts_text: provenance.is_trusted, ..Vocabulary::default() };
        match (classes, &document.alphabet) {
            (Some((names, classes)), _) => {
                vocabulary.symbols = distinct_names(&names, top.key("alphabet"))?;
                vocabulary.classes = Some(classes);
            }
            (None, Some(Symbols::Listed(names))) => {
                vocabulary.symbols = distinct_names(names, top.key("alphabet"))?;
                vocabulary.is_open = provenance.extends_alphabet;
            }
            (None, Some(Symbols::Class(class))) => {
                vocabulary
                    .characters(&parse_class(class).map_err(|error| top.key("alphabet").locate(error))?);
                // The census takes any name, and leaves doubts to the second reading.
                (vocabulary.is_open, vocabulary.trusts_text) = (true, true);
            }
            (None, None) => vocabulary.is_open = true,
        }
        let mut validator =
            Validator { vocabulary, guard, limits, file: provenance.file, length, range, rows, row_names };
        validator.declare_sets(document)?;
        validator.declare_windows(document)?;
        validator.vocabulary.declared = validator.vocabulary.symbols.names.len();
        Ok(validator)
    }

    fn declare_sets(&mut self, document: &Document) -> Result<()> {
        let sets = At::TOP.key("sets");
        for (name, members) in document.sets.iter() {
            match members {
                Symbols::Listed(members) => {
                    let members = self.symbols(members, sets.key(name))?;
                    self.vocabulary.sets.push((name.clone(), members));
                }
                Symbols::Class(class) => {
                    let class = parse_class(class).map_err(|error| sets.key(name).locate(error))?;
                    self.vocabulary.declare_class(name, &class);
                }
            }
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
            characters: self
                .vocabulary
                .classes
                .take()
                .filter(|all| all.classes.iter().all(|class| !class.is_empty()))
                .map(Arc::new),
            length: self.length,
            range: self.range,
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
