//! Determinising, and what a deterministic automaton makes easy: differences, complements and shortest words.
//! All of it drops costs.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{EmptyMove, Moves};
use crate::base::{Guard, Limit, Result};
use crate::model::{Automaton, Transition, Word};

/// So many members of subsets count as one state or transition of the result.
const MEMBERS_PER_STATE: usize = 16;

fn within_limit(guard: &Guard) -> impl Fn(usize, usize) -> Result<()> {
    |states, transitions| guard.check(Limit::States, states + transitions, "the automaton")
}

impl Automaton {
    /// The subset construction of Rabin and Scott, for this automaton with these empty moves.
    pub fn determinised(&self, empty_moves: &[EmptyMove], guard: &Guard) -> Result<Automaton> {
        let outgoing = self.outgoing();
        let mut jumps = vec![vec![]; outgoing.len()];
        for step in empty_moves {
            jumps[step.from].push(step.to);
        }
        let members = Cell::new(0);
        // Only a state that reads or accepts tells two subsets apart.
        let closure = |mut waiting: Vec<usize>| {
            let mut reached = BTreeSet::new();
            while let Some(state) = waiting.pop() {
                if reached.insert(state) {
                    waiting.extend(&jumps[state]);
                }
            }
            members.set(members.get() + reached.len());
            reached
                .into_iter()
                .filter(|&state| !outgoing[state].is_empty() || self.accepting[state].is_some())
                .collect()
        };
        let from = |subset: &Vec<usize>| {
            let mut targets = BTreeMap::<usize, Vec<usize>>::new();
            for step in subset.iter().flat_map(|&state| &outgoing[state]) {
                targets.entry(step.symbol).or_default().push(step.to);
            }
            let mut closures = FxHashMap::<Vec<usize>, Vec<usize>>::default();
            let mut closed =
                |next| closures.entry(next).or_insert_with_key(|next| closure(next.clone())).clone();
            targets.into_iter().map(|(symbol, next)| (symbol, closed(next), 0)).collect()
        };
        let ending =
            |subset: &Vec<usize>| subset.iter().any(|&state| self.accepting[state].is_some()).then_some(0);
        let machine = Moves { starts: vec![closure(self.starts.clone())], from: &from, ending: &ending };
        Automaton::of(&machine, |states, transitions| {
            within_limit(guard)(states + members.get() / MEMBERS_PER_STATE, transitions)
        })
    }

    /// All words over so many symbols.
    pub fn universal(symbols: usize) -> Automaton {
        let loops = (0..symbols).map(|symbol| Transition { from: 0, symbol, to: 0, cost: 0 });
        Automaton::numbered(vec![0], vec![Some(0)], loops.collect())
    }

    /// Its words that the other automaton does not accept. Both must be deterministic.
    pub fn without(&self, other: &Automaton, guard: &Guard) -> Result<Automaton> {
        let ours = self.outgoing();
        let theirs: FxHashMap<_, _> =
            other.transitions.iter().map(|step| ((step.from, step.symbol), step.to)).collect();
        let from = |&(our, their): &(usize, Option<usize>)| {
            let beside = |symbol: usize| theirs.get(&(their?, symbol)).copied();
            ours[our].iter().map(|step| (step.symbol, (step.to, beside(step.symbol)), 0)).collect()
        };
        let ending = |&(our, their): &(usize, Option<usize>)| {
            let is_theirs = their.is_some_and(|their| other.accepting[their].is_some());
            (self.accepting[our].is_some() && !is_theirs).then_some(0)
        };
        let starts = self.starts.iter().map(|&start| (start, other.starts.first().copied())).collect();
        Ok(Automaton::of(&Moves { starts, from: &from, ending: &ending }, within_limit(guard))?.minimal())
    }

    /// For a deterministic automaton over so many symbols.
    pub fn complement(&self, symbols: usize, guard: &Guard) -> Result<Automaton> {
        Automaton::universal(symbols).without(self, guard)
    }

    /// The words of both. They must be deterministic.
    pub fn intersection(&self, other: &Automaton, guard: &Guard) -> Result<Automaton> {
        let starts = self.starts.iter().copied().zip(other.starts.iter().copied()).collect();
        Ok(self.product_from(other, starts, within_limit(guard))?.minimal())
    }

    /// For a minimal automaton.
    pub fn has_no_word(&self) -> bool {
        self.starts.is_empty()
    }

    /// A shortest word among those of these lengths.
    pub fn shortest_word(&self, lengths: &RangeInclusive<usize>, guard: &Guard) -> Result<Option<Word>> {
        let outgoing = self.outgoing();
        // Each state reached, with the index of the one before it and the symbol between them.
        let mut reached: Vec<(usize, Option<(usize, usize)>)> =
            self.starts.iter().map(|&start| (start, None)).collect();
        let mut seen = FxHashSet::default();
        let mut layer = 0..reached.len();
        for length in 0..=*lengths.end() {
            let accepted = layer.clone().find(|&index| self.accepting[reached[index].0].is_some());
            if let Some(last) = accepted.filter(|_| lengths.contains(&length)) {
                let backwards = std::iter::successors(reached[last].1, |&(before, _)| reached[before].1);
                let mut word: Word = backwards.map(|(_, symbol)| symbol).collect();
                word.reverse();
                return Ok(Some(word));
            }
            // While words are too short, a state counts anew at each length.
            if length < *lengths.start() {
                seen.clear();
            }
            for index in layer.clone() {
                for step in outgoing[reached[index].0].iter().filter(|step| seen.insert(step.to)) {
                    reached.push((step.to, Some((index, step.symbol))));
                }
            }
            guard.check(Limit::Circuit, reached.len(), "the search for a word")?;
            layer = layer.end..reached.len();
        }
        Ok(None)
    }
}
