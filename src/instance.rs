//! Turns a JSON instance into a model. Every other format is first written as such an instance.

mod builder;
mod constraint;
mod demand;
mod matrix;
mod presentation;
mod rule;

use std::path::{Path, PathBuf};

pub use builder::{Constraint, Instance};
use serde_json::Value;

use self::matrix::Extent;
use crate::base::{Error, Limit, Limits, Numbering, Result, summed};
use crate::files::json::Node;
use crate::language::names::Vocabulary;
use crate::model::{Amount, Model, Profile, Rows, Weights};

const KEYS: &[&str] = &[
    "version",
    "alphabet",
    "length",
    "rows",
    "sets",
    "windows",
    "constraints",
    "minimize",
    "description",
    "clock",
    "labels",
    "shifts",
    "$schema",
];

struct Reader<'a> {
    vocabulary: Vocabulary,
    limits: &'a Limits,
    /// Where the instance's paths start from.
    folder: &'a Path,
    length: usize,
    rows: Rows,
    row_names: Numbering,
    is_bare_language: bool,
    /// Each `{"file": PATH}` that was read, by its place in the document, with its text.
    included: Vec<(*const Value, PathBuf, String)>,
}

/// How an instance came to be, which decides how it is read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance {
    /// Whether symbols that the constraints bring join the ones listed.
    pub extends_alphabet: bool,
    /// Whether gramsat wrote all its text, or has read it before.
    pub is_trusted: bool,
    /// Whether its one language is a file of the user's.
    pub is_bare_language: bool,
}

pub(crate) fn to_model(
    source: Value,
    folder: &Path,
    provenance: Provenance,
    limits: &Limits,
) -> Result<Model> {
    let (model, is_final) = read(source, folder, provenance, limits)?;
    if is_final {
        return Ok(model);
    }
    // A complement was taken before all symbols were known. The model's source now lists them.
    let provenance = Provenance { is_trusted: true, ..provenance };
    let (again, _) = read(Value::clone(&model.source), folder, provenance, limits)?;
    Ok(Model { constraints: again.constraints, ..model })
}

/// Also says whether each `[^…]` was read with the whole alphabet.
fn read(mut source: Value, folder: &Path, provenance: Provenance, limits: &Limits) -> Result<(Model, bool)> {
    let top = Node::root(&source);
    if let Some(version) = top.get("version").filter(|version| version.value.as_f64() != Some(1.0)) {
        return Err(version.expected("version 1, the only one that this release reads"));
    }
    top.allow(KEYS)?;
    top.get("description").map(Node::text).transpose()?;
    let mut reader = Reader::new(top, folder, limits)?;
    reader.vocabulary.is_open = provenance.extends_alphabet || top.get("alphabet").is_none();
    reader.vocabulary.trusts_text = provenance.is_trusted;
    reader.is_bare_language = provenance.is_bare_language;
    reader.declare_sets_and_windows(top)?;
    reader.vocabulary.declared = reader.vocabulary.symbols.names.len();

    let mut number = 0;
    let constraints = optional_list(top, "constraints", |node| {
        number += 1;
        reader.constraint(node, number)
    })?;
    let costs: Vec<_> =
        optional_list(top, "minimize", |node| reader.costs(node))?.into_iter().flatten().collect();
    let has_objective = top.get("minimize").is_some_and(|terms| terms.value != &Value::Array(vec![]))
        || constraints.iter().any(|constraint| constraint.kind.has_costs());
    let presentation = reader.presentation(top, &constraints)?;

    let is_alphabet_inferred = top.get("alphabet").is_none();
    let Reader { vocabulary, length, rows, included, .. } = reader;
    let alphabet = vocabulary.symbols.to_vec();
    if alphabet.is_empty() {
        return Err(Error::input("there are no symbols; list them under \"alphabet\""));
    }
    if vocabulary.has_empty_epsilon && vocabulary.symbols.get("ε").is_some() {
        return Err(Error::input(
            "`ε` is a symbol here, so write '' for an empty move, and 'ε' for the symbol",
        ));
    }
    write_in(&mut source, &included);
    source["alphabet"] = alphabet.clone().into();
    let is_final = vocabulary.size_at_complement.is_none_or(|size| size == alphabet.len());
    let model = Model {
        alphabet,
        is_alphabet_inferred,
        length,
        rows,
        constraints,
        costs,
        has_objective,
        presentation,
        origin: None,
        usual_time_limit: None,
        limits: limits.clone(),
        source: source.into(),
        files: included.into_iter().map(|(_, path, _)| path).collect(),
        warnings: vocabulary.warnings,
        summary: vec![],
    };
    Ok((model, is_final))
}

fn optional_list<'a, T>(top: Node<'a>, key: &str, item: impl FnMut(Node<'a>) -> Result<T>) -> Result<Vec<T>> {
    top.get(key).map_or(Ok(vec![]), |node| node.list(item))
}

fn optional_entries<'a>(
    top: Node<'a>,
    key: &str,
) -> Result<impl Iterator<Item = (&'a str, Node<'a>)> + use<'a>> {
    Ok(top.get(key).map(Node::entries).transpose()?.into_iter().flatten())
}

/// Puts each included file's text in the place of its name.
fn write_in(value: &mut Value, included: &[(*const Value, PathBuf, String)]) {
    let is_reference = value.get("file").is_some();
    match included.iter().take_while(|_| is_reference).find(|(place, ..)| std::ptr::eq(*place, value)) {
        Some((.., text)) => *value = text.as_str().into(),
        None => match value {
            Value::Array(items) => items.iter_mut().for_each(|item| write_in(item, included)),
            Value::Object(map) => map.values_mut().for_each(|item| write_in(item, included)),
            _ => {}
        },
    }
}

fn distinct_names(list: Node) -> Result<Numbering> {
    let mut names = Numbering::default();
    list.list(|item| match &*item.name()? {
        "" => Err(item.fail("a name cannot be empty")),
        name if names.get(name).is_some() => Err(item.fail(format!("`{name}` is listed twice"))),
        name => Ok(names.add(name)),
    })?;
    Ok(names)
}

impl<'a> Reader<'a> {
    fn new(top: Node, folder: &'a Path, limits: &'a Limits) -> Result<Self> {
        let at_least_one = |node: Node, limit| match node.limited(limit, limits)? {
            count if count < 1 => Err(node.expected("a number from 1 up")),
            count => Ok(count as usize),
        };
        let length = at_least_one(top.require("length")?, Limit::Length)?;
        let mut row_names = Numbering::default();
        let rows = match top.get("rows") {
            None => Rows::Fixed(1),
            Some(node) if node.value == "min" => Rows::Min,
            Some(node) if node.value.is_number() => Rows::Fixed(at_least_one(node, Limit::Rows)?),
            Some(node) if node.value.as_array().is_some_and(|names| !names.is_empty()) => {
                node.list(Node::text)?;
                row_names = distinct_names(node)?;
                limits.check(Limit::Rows, row_names.names.len(), "the list of rows")?;
                Rows::Fixed(row_names.names.len())
            }
            Some(node) => return Err(node.expected("a number, a list of names or \"min\"")),
        };
        let symbols = top.get("alphabet").map(distinct_names).transpose()?.unwrap_or_default();
        let vocabulary = Vocabulary { symbols, ..Vocabulary::default() };
        Ok(Reader {
            vocabulary,
            limits,
            folder,
            length,
            rows,
            row_names,
            is_bare_language: false,
            included: vec![],
        })
    }

    fn declare_sets_and_windows(&mut self, top: Node) -> Result<()> {
        for (name, members) in optional_entries(top, "sets")? {
            let members = self.symbols(members)?;
            self.vocabulary.sets.push((name.to_owned(), members));
        }
        for (name, ranges) in optional_entries(top, "windows")? {
            let mut ranges = ranges.list(|range| {
                let (first, last) = range.pair("a range, [first, last]")?;
                match (self.position(first)?, self.position(last)?) {
                    (first, last) if first > last => Err(range.fail("the range runs backwards")),
                    ends => Ok(ends),
                }
            })?;
            ranges.sort_unstable();
            ranges.dedup_by(|next, kept| {
                let touches = next.0 <= kept.1 + 1;
                kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
                touches
            });
            self.vocabulary.windows.push((name.to_owned(), ranges.into_iter().map(|(a, b)| a..=b).collect()));
        }
        Ok(())
    }

    fn named_symbol(&mut self, name: &str, place: Node) -> Result<usize> {
        self.vocabulary.symbol(name).map_err(|cause| place.fail(cause))
    }

    fn symbol(&mut self, node: Node) -> Result<usize> {
        self.named_symbol(&node.name()?, node)
    }

    /// A symbol, or each of a set's.
    fn members(&mut self, name: &str, place: Node) -> Result<Vec<usize>> {
        self.vocabulary.members(name).map_err(|cause| place.fail(cause))
    }

    /// A table of symbols and sets, each with its weight. A symbol that is named twice has both.
    fn weights(&mut self, table: Node, extent: Extent) -> Result<Profile> {
        let mut terms = vec![];
        let mut length = None;
        for (name, weight) in table.entries()? {
            let amount = self.amount(weight, extent)?;
            if let Amount::ByPosition(list) = &amount
                && *length.get_or_insert(list.len()) != list.len()
            {
                return Err(weight.fail("the lists of weights differ in length"));
            }
            terms.extend(self.members(name, table)?.into_iter().map(|symbol| (symbol, amount.clone())));
        }
        let at = |position| {
            Weights::new(summed(
                terms.iter().map(|(symbol, amount)| (*symbol, amount.at(position))).collect(),
            ))
        };
        let Some(length) = length else { return Ok(Profile::Even(at(0))) };
        let each: Vec<Weights> = (0..length).map(at).collect();
        Ok(match (each.first(), extent) {
            (Some(first), Extent::Known(_)) if each.iter().all(|weights| weights == first) => {
                Profile::Even(first.clone())
            }
            _ => Profile::ByPosition(each.into()),
        })
    }

    /// The `weight` beside a constraint, or 0.
    fn weight(&self, node: Node) -> Result<i64> {
        Ok(self.price(node, "weight")?.unwrap_or(0))
    }

    /// A cost beside a constraint that cannot be negative.
    fn price(&self, node: Node, key: &str) -> Result<Option<i64>> {
        node.get(key)
            .map(|cost| cost.cost(self.limits).and_then(|price| cost.natural().map(|_| price)))
            .transpose()
    }

    /// A list of symbols and sets, as one set.
    fn symbols(&mut self, list: Node) -> Result<Vec<usize>> {
        let mut symbols = list.list(|item| self.members(&item.name()?, item))?.concat();
        symbols.sort_unstable();
        symbols.dedup();
        Ok(symbols)
    }
}

/// The new value of `rows`. Named rows keep their names, and further ones are numbered.
pub(crate) fn overridden(old: Option<&Value>, rows: Rows, limits: &Limits) -> Value {
    match (rows, old.and_then(Value::as_array)) {
        (Rows::Min, _) => "min".into(),
        (Rows::Fixed(count), Some(names)) if count as u64 <= limits.get(Limit::Rows) => (0..count)
            .map(|row| names.get(row).cloned().unwrap_or_else(|| format!("row {}", row + 1).into()))
            .collect(),
        (Rows::Fixed(count), _) => count.into(),
    }
}
