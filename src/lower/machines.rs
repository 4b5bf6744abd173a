//! The named constraints as automata.

use crate::automata::{Machine, Steps};
use crate::circuit::Domains;
use crate::model::Beside;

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
