//! Builds an instance in code. It passes through the same validation as one from a file.

use std::ops::RangeInclusive;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::base::{Guard, Limits, Result, Stop};
use crate::model::{Model, Rows, Scope};

/// One constraint, not yet checked against an alphabet.
///
/// The common kinds have a function each. [`Constraint::from_json`] reaches every kind and option.
#[derive(Clone, Debug)]
pub struct Constraint(Value);

impl Constraint {
    /// A constraint as it is written in an instance.
    pub fn from_json(text: &str) -> Result<Self> {
        let value = crate::files::json::parse(text, &Limits::default())?;
        crate::files::json::Node::root(&value).entries().map(drop)?;
        Ok(Constraint(value))
    }

    /// The sequence is a word of this grammar.
    pub fn grammar(text: &str) -> Self {
        Constraint(json!({"grammar": text}))
    }

    /// The sequence matches this regular expression.
    pub fn regex(text: &str) -> Self {
        Constraint(json!({"regex": text}))
    }

    /// This automaton accepts the sequence.
    pub fn automaton(text: &str) -> Self {
        Constraint(json!({"automaton": text}))
    }

    /// The sequence is one of the tuples. An entry is a symbol, a set, or `None` for any symbol.
    pub fn table(tuples: &[Vec<Option<&str>>]) -> Self {
        Constraint(json!({"table": tuples}))
    }

    /// The number of positions at which a match of the expression ends is in `range`.
    pub fn matches(regex: &str, range: RangeInclusive<usize>) -> Self {
        Constraint(json!({"matches": {"regex": regex, "min": range.start(), "max": range.end()}}))
    }

    /// Each longest run of a listed symbol, or of any symbols of a listed set, has a length in its range.
    pub fn stretch(lengths: &[(&str, RangeInclusive<usize>)]) -> Self {
        let entry = |(name, range): &(&str, RangeInclusive<usize>)| {
            (name.to_string(), json!([range.start(), range.end()]))
        };
        Constraint(json!({"stretch": {"lengths": lengths.iter().map(entry).collect::<Map<_, _>>()}}))
    }

    /// The number of cells that take one of `symbols` is in `range`.
    pub fn among(symbols: &[&str], range: RangeInclusive<usize>) -> Self {
        Constraint(json!({"among": {"symbols": symbols, "min": range.start(), "max": range.end()}}))
    }

    /// The weights of the cells' symbols add up to a value in `range`.
    pub fn linear(weights: &[(&str, i64)], range: RangeInclusive<i64>) -> Self {
        Constraint(json!({"linear": {"weights": table(weights), "min": range.start(), "max": range.end()}}))
    }

    /// The sequences' weighted counts differ by at most `max`, and `weight` times their spread is a cost.
    pub fn balance(weights: &[(&str, i64)], max: Option<usize>, weight: i64) -> Self {
        let mut balance = json!({"balance": {"weights": table(weights)}, "weight": weight});
        max.into_iter().for_each(|max| balance["max"] = max.into());
        Constraint(balance)
    }

    /// Wherever the first sequence takes one of `symbols`, one of the others takes the same. For a set's name, any
    /// symbol of the set is company for any other.
    pub fn beside(symbols: &[&str]) -> Self {
        Constraint(json!({"beside": symbols}))
    }

    /// At each position, at least that many rows take `symbol`, which may also name a set.
    pub fn demand(symbol: &str, counts: &[usize]) -> Self {
        Constraint(json!({"demand": {symbol: counts}}))
    }

    /// All of the parts hold.
    pub fn and(parts: impl IntoIterator<Item = Constraint>) -> Self {
        Constraint(json!({"and": parts.into_iter().map(|part| part.0).collect::<Value>()}))
    }

    /// At least one of the parts holds.
    pub fn or(parts: impl IntoIterator<Item = Constraint>) -> Self {
        Constraint(json!({"or": parts.into_iter().map(|part| part.0).collect::<Value>()}))
    }

    /// Applies the constraint to these sequences, instead of to each row.
    #[must_use]
    pub fn on(mut self, scope: Scope) -> Self {
        self.0["on"] = scope_json(scope);
        self
    }

    /// Applies the constraint to each window of `length` cells. Windows start `step` apart.
    #[must_use]
    pub fn every(mut self, length: usize, step: usize) -> Self {
        self.0["every"] = json!({"length": length, "step": step});
        self
    }

    /// After [`Constraint::every`]: the first window starts at this position, from 1.
    #[must_use]
    pub fn starting_at(mut self, position: usize) -> Self {
        self.0["every"]["start"] = position.into();
        self
    }

    /// For a `balance`: each sequence's share.
    #[must_use]
    pub fn shares(mut self, shares: &[i64]) -> Self {
        self.0["shares"] = shares.into();
        self
    }

    /// For a `balance`: what is added to each sequence's count.
    #[must_use]
    pub fn offsets(mut self, offsets: &[i64]) -> Self {
        self.0["offsets"] = offsets.into();
        self
    }

    /// For a demand: at each position, at most that many rows take `symbol`. `None` is no maximum.
    #[must_use]
    pub fn at_most(mut self, symbol: &str, counts: &[Option<usize>]) -> Self {
        if !self.0["max"].is_object() {
            self.0["max"] = json!({});
        }
        self.0["max"][symbol] = json!(counts);
        self
    }

    /// For a demand, an `among`, a `linear`, `matches`, a `stretch` or a `beside`: allows a shortfall, at this cost for each unit.
    #[must_use]
    pub fn under(mut self, cost: i64) -> Self {
        self.0["under"] = cost.into();
        self
    }

    /// Like [`Constraint::under`], for an excess, or for the spread of a `balance` above its maximum.
    #[must_use]
    pub fn over(mut self, cost: i64) -> Self {
        self.0["over"] = cost.into();
        self
    }

    /// Makes a shortfall or an excess of k cost k² times as much.
    #[must_use]
    pub fn squared(mut self) -> Self {
        self.0["squared"] = true.into();
        self
    }

    /// Names the constraint in messages.
    #[must_use]
    pub fn named(mut self, name: &str) -> Self {
        self.0["name"] = name.into();
        self
    }
}

impl std::ops::Not for Constraint {
    type Output = Self;

    fn not(self) -> Self {
        Constraint(json!({"not": self.0}))
    }
}

fn table(entries: &[(&str, i64)]) -> Map<String, Value> {
    entries.iter().map(|&(symbol, number)| (symbol.to_owned(), number.into())).collect()
}

fn scope_json(scope: Scope) -> Value {
    match scope {
        Scope::EachRow => "rows".into(),
        Scope::EachColumn => "columns".into(),
        Scope::All => "all".into(),
        Scope::Rows(rows) => json!({"rows": rows}),
        Scope::Columns(columns) => json!({"columns": columns}),
        Scope::Cells(cells) => json!({"cells": cells}),
    }
}

/// A model under construction.
///
/// ```
/// use gramsat::{Constraint, Instance, Rows, SolveOptions, Status};
///
/// let model = Instance::new(&["work", "off"], 6)
///     .rows(Rows::Min)
///     .require(Constraint::regex("off* work{3} off*"))
///     .require(Constraint::demand("work", &[1, 1, 2, 1, 1, 0]))
///     .minimize(&[("work", 1)], gramsat::Scope::EachRow)
///     .build()?;
/// let outcome = gramsat::solve(&model, &SolveOptions::default(), |_| {})?;
/// assert_eq!((outcome.status, outcome.rows.len(), outcome.objective), (Status::Optimal, 2, Some(6)));
/// # Ok::<(), gramsat::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Instance {
    source: Value,
    limits: Limits,
}

impl Instance {
    /// One row of `length` cells, with no constraints.
    pub fn new(alphabet: &[&str], length: usize) -> Self {
        let source =
            json!({"version": 1, "alphabet": alphabet, "length": length, "constraints": [], "minimize": []});
        Instance { source, limits: Limits::default() }
    }

    /// Sets the number of rows.
    pub fn rows(mut self, rows: Rows) -> Self {
        self.source["rows"] = super::overridden(None, rows, &self.limits);
        self
    }

    /// Declares a set of symbols, for grammars and demand to use.
    pub fn set(mut self, name: &str, symbols: &[&str]) -> Self {
        self.source["sets"][name] = symbols.into();
        self
    }

    /// Declares a window of positions, for grammars to use.
    pub fn window(mut self, name: &str, ranges: &[RangeInclusive<usize>]) -> Self {
        self.source["windows"][name] =
            ranges.iter().map(|range| json!([range.start(), range.end()])).collect();
        self
    }

    /// Shows positions as times: `minutes` each, from `start` (`"06:00"`) on `date` (`"2027-02-01"`).
    pub fn clock(mut self, date: Option<&str>, start: &str, minutes: usize) -> Self {
        self.source["clock"] = json!({"start": start, "minutes": minutes});
        date.into_iter().for_each(|date| self.source["clock"]["date"] = date.into());
        self
    }

    /// Adds a constraint.
    pub fn require(self, constraint: Constraint) -> Self {
        self.push("constraints", constraint.0)
    }

    /// Adds to the objective a cost for each cell of `scope` that takes one of these symbols.
    pub fn minimize(self, costs: &[(&str, i64)], scope: Scope) -> Self {
        self.push("minimize", json!({"costs": table(costs), "on": scope_json(scope)}))
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Instance { limits, ..self }
    }

    /// Checks everything, and gives the model.
    pub fn build(self) -> Result<Model> {
        let Instance { source, limits } = self;
        Guard::run(&limits, &Stop::default(), |_| {
            super::to_model(source, Path::new(""), Default::default(), &limits)
        })
    }

    fn push(mut self, key: &str, value: Value) -> Self {
        if let Value::Array(list) = &mut self.source[key] {
            list.push(value);
        }
        self
    }
}
