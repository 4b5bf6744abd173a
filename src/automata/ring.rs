//! Rules taken round a ring, as automata that accept when a run ends in the state where it began.
//!
//! A ring reads as its cells repeated for ever.

use std::collections::BTreeSet;
use std::hash::Hash;

use super::machine::Move;
use super::{Moves, Positions};
use crate::base::{Limit, Limits, Result, components};
use crate::model::{Automaton, Stretch};

pub(crate) struct Rings<'a> {
    pub symbols: usize,
    pub limits: &'a Limits,
}

impl Rings<'_> {
    fn check_size(&self, states: usize, transitions: usize) -> Result<()> {
        self.limits.check(Limit::States, states.max(transitions), "the ring's automaton")
    }

    /// All the cycles that can be reached from the seeds.
    fn explore<S: Clone + Eq + Hash>(
        &self,
        seeds: Vec<S>,
        step: impl Fn(&S) -> Vec<Move<S>>,
    ) -> Result<Automaton> {
        let machine = Moves { starts: seeds, from: &step, ending: &|_| None };
        Automaton::of(&machine, |states, transitions| self.check_size(states, transitions)).map(on_cycles)
    }

    /// The state is the last symbol and the length of each kind of run, counted only as far as matters.
    pub fn stretch(&self, stretch: &Stretch) -> Result<Automaton> {
        let read = |lengths: &[usize], symbol: usize| {
            let steps = stretch.runs.iter().zip(lengths).map(|(run, &length)| run.step(length, symbol));
            let (lengths, costs): (Vec<usize>, Vec<i64>) = steps.collect::<Option<_>>()?;
            Some((symbol, (symbol, lengths), costs.into_iter().fold(0, i64::saturating_add)))
        };
        let outside = vec![0; stretch.runs.len()];
        let starts = (0..self.symbols).filter_map(|symbol| read(&outside, symbol)).map(|(_, state, _)| state);
        self.explore(starts.collect(), |(last, lengths)| {
            let followers = (0..self.symbols).filter(|&next| stretch.may_follow(*last, next));
            followers.filter_map(|next| read(lengths, next)).collect()
        })
    }

    /// The ring is words of the expression, one after another. The state is the position last read.
    pub(crate) fn words(&self, expression: &Positions) -> Result<Automaton> {
        self.explore((0..expression.len()).collect(), |&last| {
            let again = expression.first.iter().filter(|_| expression.last.contains(&last));
            let next: BTreeSet<usize> = expression.follow[last].iter().chain(again).copied().collect();
            next.into_iter()
                .flat_map(|to| expression.symbols[to].iter().map(move |&symbol| (symbol, to, 0)))
                .collect()
        })
    }

    /// No neighbouring cells spell a word of the expression, or each cell where one ends has a cost.
    /// The state is the positions that matches have reached.
    ///
    /// Those only grow from one turn to the next, so they come to a set that a turn leaves as it is.
    pub(crate) fn avoiding(&self, expression: &Positions, cost: Option<i64>) -> Result<Automaton> {
        self.explore(vec![BTreeSet::<usize>::new()], |reached| {
            let next = || {
                reached
                    .iter()
                    .flat_map(|&position| &expression.follow[position])
                    .chain(&expression.first)
                    .copied()
            };
            let after = |symbol| {
                next().filter(|&to| expression.symbols[to].contains(&symbol)).collect::<BTreeSet<_>>()
            };
            let step = |symbol| {
                let reached = after(symbol);
                let cost = if reached.is_disjoint(&expression.last) { 0 } else { cost? };
                Some((symbol, reached, cost))
            };
            (0..self.symbols).filter_map(step).collect()
        })
    }

    pub fn anything(&self) -> Result<Automaton> {
        self.explore(vec![()], |()| (0..self.symbols).map(|symbol| (symbol, (), 0)).collect())
    }

    pub fn both(&self, first: &Automaton, second: &Automaton) -> Result<Automaton> {
        let (ours, theirs) = (first.states.len(), second.states.len());
        self.check_size(ours.saturating_mul(theirs), 0)?;
        let pairs = (0..ours).flat_map(|our| (0..theirs).map(move |their| (our, their))).collect();
        first
            .product_from(second, pairs, |states, transitions| self.check_size(states, transitions))
            .map(on_cycles)
    }
}

/// The automaton of the transitions that lie on a cycle. No others can be part of a ring.
fn on_cycles(mut automaton: Automaton) -> Automaton {
    let states = automaton.states.len();
    let mut component_of = vec![0; states];
    let edges = automaton.transitions.iter().map(|transition| (transition.from, transition.to));
    for (component, members) in components(states, edges).into_iter().enumerate() {
        for state in members {
            component_of[state] = component;
        }
    }
    automaton.transitions.retain(|transition| component_of[transition.from] == component_of[transition.to]);
    let mut is_on_cycle = vec![false; states];
    for transition in &automaton.transitions {
        is_on_cycle[transition.from] = true;
    }
    Automaton { starts: vec![], ..automaton.restricted_to(&is_on_cycle) }
}
