//! Automata, and the named constraints as automata.

use crate::circuit::{Domains, Machine};
use crate::model::{Automaton, Beside, Transition};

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

impl Machine for Runs<'_> {
    /// The state, and for a ring the one where it began.
    type State = (u32, u32);

    fn starts(&self) -> Vec<Self::State> {
        if self.is_ring {
            return (0..self.outgoing.len() as u32).map(|state| (state, state)).collect();
        }
        let starts: std::collections::BTreeSet<_> =
            self.automaton.starts.iter().map(|&s| (s as u32, 0)).collect();
        starts.into_iter().collect()
    }

    fn step(&self, _: usize, &(state, first): &Self::State, mut go: impl FnMut(usize, Self::State, i64)) {
        self.outgoing[state as usize].iter().for_each(|t| go(t.symbol, (t.to as u32, first), t.cost));
    }

    fn accepts(&self, &(state, first): &Self::State) -> bool {
        if self.is_ring { state == first } else { self.automaton.accepting[state as usize].is_some() }
    }

    fn final_cost(&self, &(state, _): &Self::State) -> i64 {
        self.automaton.accepting[state as usize].unwrap_or(0)
    }

    fn name(&self, &(state, _): &Self::State) -> Option<(&[String], usize)> {
        Some((&self.automaton.states, state as usize))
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
        (0..self.symbols)
            .for_each(|s| (self.next)(position, state, s).into_iter().for_each(|next| go(s, next, 0)));
    }

    fn accepts(&self, state: &S) -> bool {
        (self.accepts)(state)
    }
}

/// The state is the number of times that the sequence has entered or left the block.
pub(super) fn contiguity(block: usize, symbols: usize) -> impl Machine {
    let next = move |_, &edges: &u8, symbol| {
        Some(edges + u8::from((symbol == block) != (edges == 1))).filter(|&e| e < 3)
    };
    Steps { symbols, start: 0, next, accepts: |_: &u8| true }
}

/// The state is how many of the listed symbols have appeared.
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
        Comparison::Holding(first) if first >= symbol => (first == symbol).then_some(Comparison::Equal),
        _ => Some(Comparison::Less),
    };
    let accepts = move |state: &Comparison| !strict || *state == Comparison::Less;
    Steps { symbols, start: Comparison::Equal, next, accepts }
}

/// The state is the first cell's symbol, for as long as it waits for company.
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
