//! The smallest form of a deterministic automaton, by refining partitions as in Valmari and Lehtinen, *Efficient
//! Minimization of DFAs with Partial Transition Functions* (STACS 2008).

use std::hash::Hash;
use std::ops::Range;

use crate::base::{Distinct, grouped};
use crate::model::{Automaton, Transition};

impl Automaton {
    /// Without the states from which no run is accepted, and with one state for all that have the same future.
    /// A cost counts as a part of its symbol. States keep the order of their first members.
    pub fn minimal(&self) -> Automaton {
        let trimmed = self.trimmed();
        let blocks = trimmed.equivalent_states();
        let mut numbers = Distinct::default();
        let mut first_members = vec![];
        let mut merged = vec![];
        for state in 0..trimmed.states.len() {
            merged.push(numbers.number(blocks.set_of[state]));
            first_members.resize(numbers.values.len(), state);
        }
        let is_kept = |transition: &&Transition| first_members[merged[transition.from]] == transition.from;
        let renamed = |old: &Transition| Transition { from: merged[old.from], to: merged[old.to], ..*old };
        Automaton::numbered(
            trimmed.starts.iter().map(|&start| merged[start]).collect(),
            first_members.iter().map(|&state| trimmed.accepting[state]).collect(),
            trimmed.transitions.iter().filter(is_kept).map(renamed).collect(),
        )
    }

    /// By state: the indices of the transitions that enter it.
    fn incoming(&self) -> Vec<Vec<usize>> {
        let mut incoming = vec![vec![]; self.states.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            incoming[transition.to].push(index);
        }
        incoming
    }

    fn trimmed(&self) -> Automaton {
        let incoming = self.incoming();
        let mut is_live = vec![false; self.states.len()];
        let mut waiting: Vec<usize> =
            (0..is_live.len()).filter(|&state| self.accepting[state].is_some()).collect();
        while let Some(state) = waiting.pop() {
            if !std::mem::replace(&mut is_live[state], true) {
                waiting.extend(incoming[state].iter().map(|&index| self.transitions[index].from));
            }
        }
        self.restricted_to(&is_live)
    }

    /// With only some of its states, and the transitions between those.
    pub(super) fn restricted_to(&self, is_kept: &[bool]) -> Automaton {
        let kept: Vec<usize> = (0..is_kept.len()).filter(|&state| is_kept[state]).collect();
        let mut numbers = vec![None; is_kept.len()];
        for (number, &state) in kept.iter().enumerate() {
            numbers[state] = Some(number);
        }
        let renamed =
            |old: &Transition| Some(Transition { from: numbers[old.from]?, to: numbers[old.to]?, ..*old });
        Automaton::numbered(
            self.starts.iter().filter_map(|&start| numbers[start]).collect(),
            kept.iter().map(|&state| self.accepting[state]).collect(),
            self.transitions.iter().filter_map(renamed).collect(),
        )
    }

    /// Blocks of states and cords of transitions split each other, until each cord has one label and enters one
    /// block, and all or none of a block's states leave by it.
    fn equivalent_states(&self) -> Partition {
        let incoming = self.incoming();
        let mut blocks = Partition::by_key(self.accepting.iter());
        let mut cords = Partition::by_key(self.transitions.iter().map(|step| (step.symbol, step.cost)));
        // What all other blocks leave of a cord enters the first, so that one need not split any.
        let mut block = 1;
        let mut cord = 0;
        while cord < cords.sets.len() {
            blocks.split_off(cords.members(cord).iter().map(|&index| self.transitions[index].from));
            cord += 1;
            while block < blocks.sets.len() {
                cords.split_off(blocks.members(block).iter().flat_map(|&state| &incoming[state]).copied());
                block += 1;
            }
        }
        blocks
    }
}

/// The numbers from 0, in sets that can be split in time proportional to the smaller part.
struct Partition {
    /// Each set's members stand together.
    members: Vec<usize>,
    /// By number: where it stands, and its set.
    place_of: Vec<usize>,
    set_of: Vec<usize>,
    sets: Vec<Range<usize>>,
    /// By set: how many of its first members are marked for a split.
    marked: Vec<usize>,
}

impl Partition {
    fn by_key<K: Eq + Hash>(keys: impl Iterator<Item = K>) -> Self {
        let groups = grouped(keys.zip(0..));
        let members: Vec<usize> = groups.concat();
        let mut place_of = vec![0; members.len()];
        let mut set_of = vec![0; members.len()];
        let mut sets: Vec<Range<usize>> = vec![];
        for group in &groups {
            let first = sets.last().map_or(0, |set| set.end);
            for (place, &member) in (first..).zip(group) {
                place_of[member] = place;
                set_of[member] = sets.len();
            }
            sets.push(first..first + group.len());
        }
        Partition { members, place_of, set_of, marked: vec![0; sets.len()], sets }
    }

    fn members(&self, set: usize) -> &[usize] {
        &self.members[self.sets[set].clone()]
    }

    /// Parts these members, which are all different, from the rest of their sets.
    fn split_off(&mut self, members: impl Iterator<Item = usize>) {
        let mut touched = vec![];
        for member in members {
            let set = self.set_of[member];
            if self.marked[set] == 0 {
                touched.push(set);
            }
            self.mark(member, set);
        }
        for set in touched {
            self.split(set);
        }
    }

    fn mark(&mut self, member: usize, set: usize) {
        let from = self.place_of[member];
        let to = self.sets[set].start + self.marked[set];
        debug_assert!(from >= to, "the automaton is deterministic");
        self.members.swap(from, to);
        self.place_of[self.members[from]] = from;
        self.place_of[member] = to;
        self.marked[set] += 1;
    }

    /// The smaller part becomes a new set.
    fn split(&mut self, set: usize) {
        let Range { start, end } = self.sets[set];
        let middle = start + std::mem::take(&mut self.marked[set]);
        if middle == end {
            return;
        }
        let (smaller, larger) = if middle - start <= end - middle {
            (start..middle, middle..end)
        } else {
            (middle..end, start..middle)
        };
        for &member in &self.members[smaller.clone()] {
            self.set_of[member] = self.sets.len();
        }
        self.sets[set] = larger;
        self.sets.push(smaller);
        self.marked.push(0);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// The words of up to six symbols that are accepted from a state, each with its cost.
    fn future(automaton: &Automaton, state: usize, depth: usize) -> BTreeSet<(Vec<usize>, i64)> {
        let mut words: BTreeSet<_> =
            automaton.accepting[state].map(|cost| (vec![], cost)).into_iter().collect();
        for step in automaton.transitions.iter().filter(|step| step.from == state && depth < 6) {
            let later = future(automaton, step.to, depth + 1).into_iter();
            words.extend(later.map(|(word, cost)| ([&[step.symbol], &word[..]].concat(), cost)));
        }
        words
    }

    #[test]
    fn each_future_is_left_with_one_state() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut transitions = vec![];
            for (from, symbol) in (0..6).flat_map(|from| [(from, 0), (from, 1)]) {
                let to = random.usize(..8);
                transitions.extend((to < 6).then_some(Transition { from, symbol, to, cost: 0 }));
            }
            let accepting = (0..6).map(|_| random.choice([None, None, Some(0), Some(0), Some(1)]).unwrap());
            let automaton = Automaton::numbered(vec![0], accepting.collect(), transitions);
            let futures = |automaton: &Automaton| -> Vec<_> {
                (0..automaton.states.len()).map(|state| future(automaton, state, 0)).collect()
            };
            let mut expected = Distinct::default();
            for words in futures(&automaton).into_iter().filter(|words| !words.is_empty()) {
                expected.number(words);
            }
            assert_eq!(futures(&automaton.minimal()), expected.into_vec(), "seed {seed}");
        }
    }
}
