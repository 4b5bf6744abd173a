//! Grammars and automata as transition networks, which the checker runs on a word.

use crate::base::{Guard, Limit, Result};
use crate::model::{Automaton, Condition, Expr, Grammar};

/// The state in which a call, or the whole word, may end.
pub(super) const RETURN: usize = 0;

#[derive(Clone, Copy)]
pub(super) enum Edge<'a> {
    /// Reads one of the symbols; `None` is any.
    Read {
        symbols: Option<&'a [usize]>,
        to: usize,
        cost: i64,
    },
    Jump {
        to: usize,
        cost: i64,
    },
    /// Runs from `entry` to [`RETURN`], and goes on at `to` if the span meets the condition.
    Call {
        entry: usize,
        condition: Option<&'a Condition>,
        to: usize,
    },
}

pub(super) struct Network<'a> {
    pub edges: Vec<Vec<Edge<'a>>>,
    /// The rule or automaton state that each state belongs to, for messages.
    pub owners: Vec<&'a str>,
    pub noun: &'static str,
    pub start: usize,
    /// By state: a bit for each symbol that could be read next, by [`bit`], and [`MAY_RETURN`].
    pub ahead: Vec<u64>,
}

/// In [`Network::ahead`]: the state may return without reading.
pub(super) const MAY_RETURN: u64 = 1 << 63;
/// A network that takes more passes than this over its states gets no look-ahead.
const MOST_PASSES: usize = 64;

/// Symbols may share a bit, which only makes the look-ahead let more through.
pub(super) fn bit(symbol: usize) -> u64 {
    1 << (symbol % 63)
}

impl<'a> Network<'a> {
    /// State `q` of the automaton is `q + 1`. The start state leads to the automaton's own.
    pub fn of_automaton(automaton: &'a Automaton) -> Self {
        let start = automaton.states.len() + 1;
        let mut edges = vec![vec![]; start + 1];
        for t in &automaton.transitions {
            let symbols = Some(std::slice::from_ref(&t.symbol));
            edges[t.from + 1].push(Edge::Read { symbols, to: t.to + 1, cost: t.cost });
        }
        for (state, cost) in automaton.accepting.iter().enumerate() {
            edges[state + 1].extend(cost.map(|cost| Edge::Jump { to: RETURN, cost }));
        }
        edges[start].extend(automaton.starts.iter().map(|state| Edge::Jump { to: state + 1, cost: 0 }));
        let owners =
            [""].into_iter().chain(automaton.states.iter().map(String::as_str)).chain([""]).collect();
        Network { edges, owners, noun: "state", start, ahead: vec![] }
    }

    /// Nonterminal `n` is entered at state `n + 1`.
    pub fn of_grammar(grammar: &'a Grammar, guard: &Guard) -> Result<Self> {
        let owners: Vec<&str> =
            [""].into_iter().chain((0..grammar.names.len()).map(|name| grammar.written_name(name))).collect();
        let mut network =
            Network { edges: vec![vec![]; owners.len()], owners, noun: "rule", start: 1, ahead: vec![] };
        for (body, entry) in grammar.bodies.iter().zip(1..) {
            network.connect(entry, body, RETURN, guard)?;
        }
        network.ahead = network.look_ahead().unwrap_or_default();
        Ok(network)
    }

    fn look_ahead(&self) -> Option<Vec<u64>> {
        let mut ahead = vec![0; self.edges.len()];
        ahead[RETURN] = MAY_RETURN;
        for _ in 0..MOST_PASSES {
            let before = ahead.clone();
            for (state, edges) in self.edges.iter().enumerate().rev() {
                ahead[state] |= edges.iter().fold(0, |all, edge| {
                    all | match *edge {
                        Edge::Read { symbols, .. } => symbols.map_or(!MAY_RETURN, |listed| {
                            listed.iter().fold(0, |bits, &symbol| bits | bit(symbol))
                        }),
                        Edge::Jump { to, .. } => ahead[to],
                        Edge::Call { entry, to, .. } if ahead[entry] & MAY_RETURN != 0 => {
                            ahead[entry] & !MAY_RETURN | ahead[to]
                        }
                        Edge::Call { entry, .. } => ahead[entry],
                    }
                });
            }
            if ahead == before {
                return Some(ahead);
            }
        }
        None
    }

    fn state_beside(&mut self, state: usize) -> usize {
        self.edges.push(vec![]);
        self.owners.push(self.owners[state]);
        self.edges.len() - 1
    }

    fn jump(&mut self, from: usize, to: usize, cost: i64) {
        self.edges[from].push(Edge::Jump { to, cost });
    }

    /// Adds the paths from `from` to `to` that spell `expr`. None of them enters `from` or leaves `to`.
    fn connect(&mut self, from: usize, expr: &'a Expr, to: usize, guard: &Guard) -> Result<()> {
        guard.check(Limit::States, self.edges.len() / 2, "the grammar, with its repetitions written out,")?;
        match expr {
            Expr::Symbols(symbols) if symbols.is_empty() => {}
            Expr::Symbols(symbols) => {
                self.edges[from].push(Edge::Read { symbols: Some(symbols), to, cost: 0 })
            }
            Expr::AnySymbol => self.edges[from].push(Edge::Read { symbols: None, to, cost: 0 }),
            // A call in last place needs no return, which keeps right recursion linear.
            Expr::Nonterminal(name) if to == RETURN => self.jump(from, name + 1, 0),
            Expr::Nonterminal(name) => {
                self.edges[from].push(Edge::Call { entry: name + 1, condition: None, to })
            }
            Expr::Choice(options) => {
                options.iter().try_for_each(|option| self.connect(from, option, to, guard))?
            }
            Expr::Sequence(parts) => match parts.split_last() {
                Some((last, others)) => {
                    let before_last =
                        others.iter().try_fold(from, |at, part| self.follow(at, part, guard))?;
                    self.connect(before_last, last, to, guard)?;
                }
                None => self.jump(from, to, 0),
            },
            Expr::Repeat { body, min, max: Some(max) } => {
                let mut at = from;
                for done in 0..*max {
                    if done >= *min {
                        self.jump(at, to, 0);
                    }
                    at = self.follow(at, body, guard)?;
                }
                self.jump(at, to, 0);
            }
            Expr::Repeat { body, min, max: None } => {
                let before = (1..*min).try_fold(from, |at, _| self.follow(at, body, guard))?;
                let again = self.state_beside(from);
                let after = self.follow(again, body, guard)?;
                self.jump(before, again, 0);
                self.jump(after, again, 0);
                self.jump(after, to, 0);
                if *min == 0 {
                    self.jump(from, to, 0);
                }
            }
            Expr::Span(body, condition) => {
                let entry = self.state_beside(from);
                self.connect(entry, body, RETURN, guard)?;
                self.edges[from].push(Edge::Call { entry, condition: Some(condition), to });
            }
            Expr::Cost(body, cost) => {
                let paid = self.state_beside(from);
                self.jump(from, paid, *cost);
                self.connect(paid, body, to, guard)?;
            }
        }
        Ok(())
    }

    fn follow(&mut self, from: usize, expr: &'a Expr, guard: &Guard) -> Result<usize> {
        let to = self.state_beside(from);
        self.connect(from, expr, to, guard).map(|()| to)
    }
}
