//! Constraints on one sequence.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Automaton, Band, Expr, Grammar, Profile, Weights};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    Grammar(Grammar),
    Automaton(Automaton),
    /// The symbols allowed at each position; `None` allows any.
    Domains(Vec<Option<Vec<usize>>>),
    And(Vec<Rule>),
    Or(Vec<Rule>),
    Not(Box<Rule>),
    Soft(Box<Soft>),
    /// The rule holds at a cost of at most this, which does not join the objective.
    Budget(Box<Rule>, i64),
    /// The sequence is a word for which the rule holds, and then padding. The rule knows no padding.
    Padded(Box<Rule>),
    Wrap(Box<Rule>),
    Rotations(Box<Rule>),
    Ring(Automaton),
    /// Both `among` and `linear`.
    Sum(Sum),
    /// A `linear` whose weights differ by position.
    Linear(Sum<Profile>),
    Matches(Matches),
    Stretch(Stretch),
    Table(Arc<Table>),
    Contiguity(usize),
    Precedence(Vec<usize>),
    AllDifferent,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Soft {
    pub rule: Rule,
    pub distance: Distance,
    pub max: Option<usize>,
    pub weight: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Distance {
    Hamming,
    Edit,
}

/// A weighted count of symbols, and its range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sum<W = Weights> {
    pub weights: W,
    pub band: Band,
}

impl Sum {
    /// The number of cells that take one symbol.
    pub fn count(symbol: usize, min: i64, max: i64) -> Self {
        Sum { weights: Weights::counting(&[symbol]), band: Band::hard(min, max) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    pub runs: Vec<Run>,
    /// In order.
    pub changes: Option<Vec<(usize, usize)>>,
    /// Symbols that come before the sequence. Nothing that ends among them breaks a limit or has a cost.
    pub before: Vec<usize>,
    /// Whether a run may be short for free where it touches the start, or the end.
    pub is_open_at_start: bool,
    pub is_open_at_end: bool,
}

/// The number of positions at which a match of an expression ends, and its range. No match is empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Matches {
    /// With no rules and no costs.
    pub pattern: Expr,
    pub band: Band,
    /// Symbols that come before the sequence. A match may begin among them, but not end.
    pub before: Vec<usize>,
}

/// The sequence is one of the tuples.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Table {
    /// What may stand in a tuple: some symbols, or `None` for any.
    pub entries: Vec<Option<Vec<usize>>>,
    /// As indices into `entries`.
    pub tuples: Vec<Vec<u32>>,
}

/// Limits on each longest run of cells that take any of some symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    /// The symbol's or the set's.
    pub name: String,
    /// In order.
    pub symbols: Vec<usize>,
    pub lengths: RangeInclusive<usize>,
    /// The cost of each cell too few, and of each too many, or `None` where that is forbidden. Never negative.
    pub under: Option<i64>,
    pub over: Option<i64>,
}

impl Run {
    /// From a run of `length` cells, or 0 outside one: the length after `symbol`, and the cost of that step.
    /// A length is counted only as far as matters.
    pub fn step(&self, length: usize, symbol: usize) -> Option<(usize, i64)> {
        let &shortest = self.lengths.start();
        let &longest = self.lengths.end();
        if self.symbols.binary_search(&symbol).is_err() {
            return Some((0, self.cost_of_ending(length)?));
        }
        match longest {
            usize::MAX => Some(((length + 1).min(shortest.max(1)), 0)),
            _ if length < longest => Some((length + 1, 0)),
            _ => Some((length, self.over?)),
        }
    }

    pub fn cost_of_ending(&self, length: usize) -> Option<i64> {
        match self.lengths.start().saturating_sub(length) {
            missing if length == 0 || missing == 0 => Some(0),
            missing => Some(self.under?.saturating_mul(missing as i64)),
        }
    }
}

impl Stretch {
    pub fn may_follow(&self, last: usize, next: usize) -> bool {
        last == next
            || self.changes.as_ref().is_none_or(|changes| changes.binary_search(&(last, next)).is_ok())
    }
}

impl Rule {
    /// The rules in it that have no rule inside them.
    pub fn atoms(&self) -> Vec<&Rule> {
        match self {
            Rule::And(parts) | Rule::Or(parts) => parts.iter().flat_map(Rule::atoms).collect(),
            Rule::Not(inner) | Rule::Wrap(inner) | Rule::Rotations(inner) => inner.atoms(),
            Rule::Budget(inner, _) | Rule::Padded(inner) => inner.atoms(),
            Rule::Soft(soft) => soft.rule.atoms(),
            atom => vec![atom],
        }
    }

    /// The rules directly inside it.
    pub fn parts_mut(&mut self) -> &mut [Rule] {
        match self {
            Rule::And(parts) | Rule::Or(parts) => parts,
            Rule::Not(inner) | Rule::Wrap(inner) | Rule::Rotations(inner) => std::slice::from_mut(inner),
            Rule::Budget(inner, _) | Rule::Padded(inner) => std::slice::from_mut(inner),
            Rule::Soft(soft) => std::slice::from_mut(&mut soft.rule),
            _ => &mut [],
        }
    }

    /// The most cells that any part of it reads, on a sequence of this length. Each `rotations` multiplies them.
    pub fn cells_read(&self, length: usize) -> usize {
        match self {
            Rule::And(parts) | Rule::Or(parts) => {
                parts.iter().map(|part| part.cells_read(length)).max().unwrap_or(0)
            }
            Rule::Not(inner) | Rule::Budget(inner, _) | Rule::Padded(inner) => inner.cells_read(length),
            Rule::Wrap(inner) => inner.cells_read(length + 1),
            Rule::Rotations(inner) => inner.cells_read(length).saturating_mul(length),
            Rule::Soft(soft) => soft.rule.cells_read(length),
            _ => length,
        }
    }

    /// Whether the rule adds to the objective.
    pub fn has_costs(&self) -> bool {
        match self {
            Rule::Grammar(grammar) => grammar.has_costs(),
            Rule::Automaton(automaton) | Rule::Ring(automaton) => automaton.has_costs(),
            Rule::And(parts) | Rule::Or(parts) => parts.iter().any(Rule::has_costs),
            Rule::Soft(soft) => soft.weight != 0,
            Rule::Sum(Sum { band, .. })
            | Rule::Linear(Sum { band, .. })
            | Rule::Matches(Matches { band, .. }) => band.has_costs(),
            Rule::Wrap(rule) | Rule::Padded(rule) => rule.has_costs(),
            Rule::Stretch(stretch) => {
                stretch.runs.iter().flat_map(|run| [run.under, run.over]).flatten().any(|cost| cost != 0)
            }
            _ => false,
        }
    }
}
