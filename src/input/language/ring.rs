//! Rules taken round a ring, as automata that accept when a run ends in the state where it began.
//!
//! A ring reads as its cells repeated for ever.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::positions::Positions;
use crate::base::{Distinct, Limit, Limits, Result};
use crate::model::{Automaton, Stretch, Transition};

pub(crate) struct Rings<'a> {
    pub symbols: usize,
    pub limits: &'a Limits,
}

impl Rings<'_> {
    /// All that can be reached from the seeds. `step` gives a state's moves, each with a symbol and a cost.
    fn explore<S: Clone + Eq + Hash>(
        &self,
        seeds: Vec<S>,
        step: impl Fn(&S) -> Vec<(usize, S, i64)>,
    ) -> Result<Automaton> {
        let mut states = Distinct::default();
        seeds.into_iter().for_each(|seed| _ = states.number(seed));
        let mut transitions = vec![];
        let mut from = 0;
        while from < states.values.len() {
            for (symbol, target, cost) in step(&states.values[from]) {
                transitions.push(Transition { from, symbol, to: states.number(target), cost });
            }
            self.limits.check(
                Limit::States,
                states.values.len().max(transitions.len()),
                "the ring's automaton",
            )?;
            from += 1;
        }
        Ok(on_cycles(transitions))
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
    pub(in crate::input) fn words(&self, expression: &Positions) -> Result<Automaton> {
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
    pub(in crate::input) fn avoiding(&self, expression: &Positions, cost: Option<i64>) -> Result<Automaton> {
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
        let counts = [first, second].map(|automaton| automaton.states.len());
        self.limits.check(Limit::States, counts[0].saturating_mul(counts[1]), "the ring's automaton")?;
        let [first, second] = [first, second].map(|automaton| {
            let mut outgoing = vec![vec![]; automaton.states.len()];
            automaton.transitions.iter().for_each(|arc| outgoing[arc.from].push(*arc));
            outgoing
        });
        let pairs = (0..counts[0]).flat_map(|this| (0..counts[1]).map(move |other| (this, other)));
        self.explore(pairs.collect(), |&(this, other)| {
            let pairs = first[this].iter().flat_map(|a| second[other].iter().map(move |b| (a, b)));
            pairs
                .filter(|(a, b)| a.symbol == b.symbol)
                .map(|(a, b)| (a.symbol, (a.to, b.to), a.cost.saturating_add(b.cost)))
                .collect()
        })
    }
}

/// The automaton of the transitions that lie on a cycle. No others can be part of a ring.
fn on_cycles(mut transitions: Vec<Transition>) -> Automaton {
    let graph = petgraph::graph::DiGraph::<(), ()>::from_edges(
        transitions.iter().map(|arc| (arc.from as u32, arc.to as u32)),
    );
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    let component: FxHashMap<usize, usize> = components
        .flat_map(|(number, states)| states.into_iter().map(move |state| (state.index(), number)))
        .collect();
    transitions.retain(|arc| component[&arc.from] == component[&arc.to]);
    let kept: Vec<usize> =
        transitions.iter().map(|arc| arc.from).collect::<BTreeSet<_>>().into_iter().collect();
    let number = |state| kept.partition_point(|&other| other < state);
    Automaton {
        states: (1..=kept.len()).map(|state| format!("q{state}")).collect(),
        starts: vec![],
        accepting: vec![None; kept.len()],
        transitions: transitions
            .into_iter()
            .map(|arc| Transition { from: number(arc.from), to: number(arc.to), ..arc })
            .collect(),
    }
}
