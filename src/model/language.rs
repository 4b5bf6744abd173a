//! Grammars and automata, as written.

use std::ops::RangeInclusive;

/// What messages call the one rule of a regular expression.
const EXPRESSION: &str = "regex";

/// What follows a rule's name in those of its helpers. No notation has a space in a name.
const HELPER: &str = " (part ";

/// The rules of each nonterminal. The first is the start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Grammar {
    pub names: Vec<String>,
    pub bodies: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// Any one of these symbols.
    Symbols(Vec<usize>),
    AnySymbol,
    Nonterminal(usize),
    /// With no parts, the empty word.
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Repeat {
        body: Box<Expr>,
        min: usize,
        max: Option<usize>,
    },
    Span(Box<Expr>, Box<Condition>),
    Cost(Box<Expr>, i64),
}

/// A restriction on the span of an item. Positions count from 1, and an empty span ends just before it starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Condition {
    pub len: RangeInclusive<usize>,
    pub start: RangeInclusive<usize>,
    pub end: RangeInclusive<usize>,
    /// Each window is a list of ranges that neither overlap nor touch.
    pub windows: Vec<Vec<RangeInclusive<usize>>>,
    pub text: String,
}

/// Ranges, each a first and a last position, as a window has them.
pub(crate) fn merged_ranges(ranges: &[(usize, usize)]) -> Vec<RangeInclusive<usize>> {
    let mut sorted = ranges.to_vec();
    sorted.sort_unstable();
    let mut merged: Vec<RangeInclusive<usize>> = vec![];
    for (first, last) in sorted {
        match merged.last_mut().filter(|before| first <= before.end() + 1) {
            Some(before) => *before = *before.start()..=last.max(*before.end()),
            None => merged.push(first..=last),
        }
    }
    merged
}

impl Expr {
    /// The expressions directly inside it.
    pub fn parts(&self) -> &[Expr] {
        match self {
            Expr::Sequence(parts) | Expr::Choice(parts) => parts,
            Expr::Repeat { body, .. } | Expr::Span(body, _) | Expr::Cost(body, _) => {
                std::slice::from_ref(body)
            }
            Expr::Symbols(_) | Expr::AnySymbol | Expr::Nonterminal(_) => &[],
        }
    }

    /// Each use of a nonterminal, in order.
    pub fn nonterminals(&self) -> Vec<usize> {
        match self {
            Expr::Nonterminal(name) => vec![*name],
            _ => self.parts().iter().flat_map(Expr::nonterminals).collect(),
        }
    }

    pub fn has_costs(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Cost(_, cost) if *cost != 0))
    }

    pub fn has_conditions(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Span(..)))
    }

    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }
}

impl Grammar {
    pub fn of_expression(body: Expr) -> Self {
        Grammar { names: vec![EXPRESSION.into()], bodies: vec![body] }
    }

    /// The names that the user gave. A regular expression has none.
    pub fn nonterminals(&self) -> &[String] {
        if self.names == [EXPRESSION] { &[] } else { &self.names }
    }

    /// By nonterminal: whether the start leads to it.
    pub fn reachable(&self) -> Vec<bool> {
        self.reachable_from(0)
    }

    /// Each rule with each one that it uses.
    pub fn uses(&self) -> Vec<(usize, usize)> {
        let uses = self.bodies.iter().enumerate();
        uses.flat_map(|(name, body)| body.nonterminals().into_iter().map(move |used| (name, used))).collect()
    }

    /// Adds a rule for a part of another one.
    pub fn add_helper(&mut self, owner: usize, body: Expr) -> usize {
        self.names.push(format!("{}{HELPER}{})", self.written_name(owner), self.names.len()));
        self.bodies.push(body);
        self.names.len() - 1
    }

    /// The name of a rule, or for a helper that of the rule which it is a part of.
    pub fn written_name(&self, name: usize) -> &str {
        self.names[name].split(HELPER).next().unwrap_or_default()
    }

    pub fn is_helper(&self, name: usize) -> bool {
        self.names[name].contains(HELPER)
    }

    pub fn reachable_from(&self, start: usize) -> Vec<bool> {
        let mut is_reached = vec![false; self.names.len()];
        let mut waiting = vec![start];
        while let Some(name) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[name], true) {
                waiting.extend(self.bodies[name].nonterminals());
            }
        }
        is_reached
    }

    pub fn has_costs(&self) -> bool {
        self.bodies.iter().any(Expr::has_costs)
    }

    pub fn has_conditions(&self) -> bool {
        self.bodies.iter().any(Expr::has_conditions)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Automaton {
    pub states: Vec<String>,
    pub starts: Vec<usize>,
    /// By state: what it costs to end there, if a run may.
    pub accepting: Vec<Option<i64>>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Transition {
    pub from: usize,
    pub symbol: usize,
    pub to: usize,
    pub cost: i64,
}

impl Automaton {
    pub fn has_costs(&self) -> bool {
        self.transitions.iter().any(|transition| transition.cost != 0) || self.has_final_costs()
    }

    pub fn has_final_costs(&self) -> bool {
        self.accepting.iter().flatten().any(|&cost| cost != 0)
    }
}
