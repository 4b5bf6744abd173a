//! Automata, and the named constraints as automata.

use std::collections::BTreeSet;

use crate::circuit::{Domains, Machine};
use crate::model::{Automaton, Beside, Transition};

/// The runs of an automaton (Pesant, 2004).
pub(super) struct Runs<'a> {
    automaton: &'a Automaton,
    outgoing: Vec<Vec<&'a Transition>>,
    is_ring: bool,
}

impl<'a> Runs<'a> {
    pub fn new(automaton: &'a Automaton, is_ring: bool) -> Self {
        let mut outgoing = vec![vec![]; automaton.states.len()];
        automaton.transitions.iter().for_each(|transition| outgoing[transition.from].push(transition));
        Runs { automaton, outgoing, is_ring }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RunState {
    now: u32,
    /// In a ring, the state where the run began and must end. Otherwise 0.
    first: u32,
}

impl Machine for Runs<'_> {
    type State = RunState;

    fn starts(&self) -> Vec<RunState> {
        if self.is_ring {
            return (0..self.outgoing.len() as u32).map(|now| RunState { now, first: now }).collect();
        }
        let distinct: BTreeSet<usize> = self.automaton.starts.iter().copied().collect();
        distinct.into_iter().map(|start| RunState { now: start as u32, first: 0 }).collect()
    }

    fn step(&self, _: usize, state: &RunState, mut go: impl FnMut(usize, RunState, i64)) {
        for transition in &self.outgoing[state.now as usize] {
            go(transition.symbol, RunState { now: transition.to as u32, ..*state }, transition.cost);
        }
    }

    fn accepts(&self, state: &RunState) -> bool {
        if self.is_ring {
            state.now == state.first
        } else {
            self.automaton.accepting[state.now as usize].is_some()
        }
    }

    fn final_cost(&self, state: &RunState) -> i64 {
        self.automaton.accepting[state.now as usize].unwrap_or(0)
    }

    fn name(&self, state: &RunState) -> Option<(&[String], usize)> {
        Some((&self.automaton.states, state.now as usize))
    }
}

/// A deterministic machine, given as a function that returns the next state for a position, state and symbol.
pub(crate) struct Steps<S, F, A> {
    pub symbols: usize,
    pub start: S,
    pub next: F,
    pub accepts: A,
}

impl<S, F, A> Machine for Steps<S, F, A>
where
    S: Clone + Eq + std::hash::Hash,
    F: Fn(usize, &S, usize) -> Option<S>,
    A: Fn(&S) -> bool,
{
    type State = S;

    fn starts(&self) -> Vec<S> {
        vec![self.start.clone()]
    }

    fn step(&self, position: usize, state: &S, mut go: impl FnMut(usize, S, i64)) {
        for symbol in 0..self.symbols {
            if let Some(next) = (self.next)(position, state, symbol) {
                go(symbol, next, 0);
            }
        }
    }

    fn accepts(&self, state: &S) -> bool {
        (self.accepts)(state)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Before,
    Within,
    After,
}

/// The cells with this symbol form one block (Maher, 2002).
pub(super) fn contiguity(block: usize, symbols: usize) -> impl Machine {
    let next = move |_, stage: &Stage, symbol| match (stage, symbol == block) {
        (Stage::Before, false) => Some(Stage::Before),
        (Stage::Before | Stage::Within, true) => Some(Stage::Within),
        (Stage::Within | Stage::After, false) => Some(Stage::After),
        (Stage::After, true) => None,
    };
    Steps { symbols, start: Stage::Before, next, accepts: |_: &Stage| true }
}

/// The listed symbols first appear in their order (Law and Lee, 2004). The state is how many have appeared.
pub(super) fn precedence(order: &[usize], symbols: usize) -> impl Machine {
    let next = |_, &seen: &usize, symbol| match order.iter().position(|&listed| listed == symbol) {
        Some(rank) => (rank <= seen).then_some(seen.max(rank + 1)),
        None => Some(seen),
    };
    Steps { symbols, start: 0, next, accepts: |_: &usize| true }
}

/// The state is the set of symbols taken, as bits.
pub(super) fn all_different(symbols: usize) -> impl Machine {
    let next = |_, taken: &Vec<u64>, symbol: usize| {
        let mut next = taken.clone();
        next[symbol / 64] |= 1 << (symbol % 64);
        (next != *taken).then_some(next)
    };
    Steps { symbols, start: vec![0; symbols.div_ceil(64)], next, accepts: |_: &Vec<u64>| true }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Comparison {
    Equal,
    /// Equal so far, and the first sequence has this symbol next.
    Holding(usize),
    Less,
}

/// Reads two sequences a cell from each in turn.
pub(super) fn lex(strict: bool, symbols: usize) -> impl Machine {
    let next = |_, state: &Comparison, symbol| match *state {
        Comparison::Equal => Some(Comparison::Holding(symbol)),
        Comparison::Holding(first) if first > symbol => None,
        Comparison::Holding(first) if first == symbol => Some(Comparison::Equal),
        Comparison::Holding(_) | Comparison::Less => Some(Comparison::Less),
    };
    let accepts = move |state: &Comparison| !strict || *state == Comparison::Less;
    Steps { symbols, start: Comparison::Equal, next, accepts }
}

/// `beside`: for each group of symbols that the first cell is in, some later cell is in it too.
pub(super) struct Mentors<'a> {
    pub beside: &'a Beside,
    pub symbols: usize,
}

impl Machine for Mentors<'_> {
    /// The groups of the first cell's symbol that no other cell has joined yet.
    type State = Vec<usize>;

    fn starts(&self) -> Vec<Self::State> {
        vec![(0..self.beside.groups.len()).collect()]
    }

    fn step(&self, position: usize, waiting: &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        for symbol in 0..self.symbols {
            // The first cell starts the wait of its groups, and a later one ends it.
            let still_waits = |&group: &usize| self.beside.groups[group].contains(&symbol) == (position == 0);
            go(symbol, waiting.iter().copied().filter(still_waits).collect(), 0);
        }
    }

    fn accepts(&self, waiting: &Self::State) -> bool {
        waiting.is_empty() || self.beside.under.is_some()
    }

    fn final_cost(&self, waiting: &Self::State) -> i64 {
        self.beside.under.unwrap_or(0).saturating_mul(waiting.len() as i64)
    }
}

/// The words within the domains that the lists allow.
pub(super) fn listed(lists: &[Option<Vec<usize>>], domains: &Domains) -> impl Machine {
    let next = |at: usize, (): &(), symbol| {
        lists.get(at)?.as_ref().is_none_or(|list| list.contains(&symbol)).then_some(())
    };
    let fits = lists.len() == domains.len();
    Steps { symbols: domains.symbols(), start: (), next, accepts: move |(): &()| fits }
}
