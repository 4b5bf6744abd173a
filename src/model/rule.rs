//! Constraints on one sequence.

use std::ops::RangeInclusive;

use super::{Automaton, Grammar};

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Grammar(Grammar),
    Automaton(Automaton),
    /// The symbols allowed at each position; `None` allows any.
    Domains(Vec<Option<Vec<usize>>>),
    And(Vec<Rule>),
    Or(Vec<Rule>),
    Not(Box<Rule>),
    Soft(Box<Soft>),
    Wrap(Box<Rule>),
    Rotations(Box<Rule>),
    Ring(Automaton),
    /// Both `among` and `linear`.
    Sum(Sum),
    Stretch(Stretch),
    Contiguity(usize),
    Precedence(Vec<usize>),
    AllDifferent,
}

#[derive(Clone, Debug)]
pub(crate) struct Soft {
    pub rule: Rule,
    pub distance: Distance,
    pub max: Option<usize>,
    pub weight: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Distance {
    Hamming,
    Edit,
}

/// A weighted count of symbols, and its range. Missing ends are the extremes of `i64`.
#[derive(Clone, Debug)]
pub(crate) struct Sum {
    /// By symbol, as far as the last one with a weight.
    pub weights: Vec<i64>,
    pub min: i64,
    pub max: i64,
}

impl Sum {
    /// The number of cells that take one symbol.
    pub fn count(symbol: usize, min: i64, max: i64) -> Self {
        Sum { weights: (0..=symbol).map(|other| i64::from(other == symbol)).collect(), min, max }
    }

    pub fn weight(&self, symbol: usize) -> i64 {
        self.weights.get(symbol).copied().unwrap_or(0)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub lengths: Vec<(usize, RangeInclusive<usize>)>,
    pub changes: Option<Vec<(usize, usize)>>,
}

impl Rule {
    /// Whether the rule adds to the objective.
    pub fn has_costs(&self) -> bool {
        match self {
            Rule::Grammar(grammar) => grammar.has_costs(),
            Rule::Automaton(automaton) | Rule::Ring(automaton) => automaton.has_costs(),
            Rule::And(parts) | Rule::Or(parts) => parts.iter().any(Rule::has_costs),
            Rule::Soft(soft) => soft.weight != 0,
            Rule::Wrap(rule) => rule.has_costs(),
            _ => false,
        }
    }
}
