//! Automata whose states are made as they are reached, and the way to write one out.

use std::collections::BTreeSet;
use std::hash::Hash;

use crate::base::{Distinct, Result};
use crate::model::{Automaton, Transition};

/// An automaton with costs, deterministic or not, whose states are made as they are reached.
pub(crate) trait Machine {
    type State: Clone + Eq + Hash;

    fn starts(&self) -> Vec<Self::State>;

    /// Calls `go(symbol, next, cost)` for each transition.
    fn step(&self, position: usize, state: &Self::State, go: impl FnMut(usize, Self::State, i64));

    fn accepts(&self, state: &Self::State) -> bool;

    /// What it costs to end in an accepting state.
    fn final_cost(&self, _state: &Self::State) -> i64 {
        0
    }

    /// The user's names for the states, and which one a state has.
    fn name<'a>(&'a self, _state: &Self::State) -> Option<(&'a [String], usize)> {
        None
    }
}

impl Automaton {
    /// All that a machine reaches, breadth first. Its steps must not depend on the position.
    ///
    /// `check` is given the numbers of states and transitions as they grow, and may end the work.
    pub fn of<M: Machine>(machine: &M, check: impl Fn(usize, usize) -> Result<()>) -> Result<Automaton> {
        let mut states = Distinct::default();
        let starts = machine.starts().into_iter().map(|start| states.number(start)).collect();
        let mut transitions = vec![];
        let mut accepting = vec![];
        while let Some(state) = states.values.get_index(accepting.len()).cloned() {
            let from = accepting.len();
            machine.step(0, &state, |symbol, next, cost| {
                transitions.push(Transition { from, symbol, to: states.number(next), cost });
            });
            accepting.push(machine.accepts(&state).then(|| machine.final_cost(&state)));
            check(states.values.len(), transitions.len())?;
        }
        Ok(Automaton::numbered(starts, accepting, transitions))
    }

    /// With states called `q0`, `q1` and so on.
    pub fn numbered(starts: Vec<usize>, accepting: Vec<Option<i64>>, transitions: Vec<Transition>) -> Self {
        let states = (0..accepting.len()).map(|state| format!("q{state}")).collect();
        Automaton { states, starts, accepting, transitions }
    }

    /// By state: the transitions that leave it.
    pub fn outgoing(&self) -> Vec<Vec<Transition>> {
        let mut outgoing = vec![vec![]; self.states.len()];
        for transition in &self.transitions {
            outgoing[transition.from].push(*transition);
        }
        outgoing
    }
}

/// The runs of an automaton (Pesant, 2004).
pub(crate) struct Runs<'a> {
    automaton: &'a Automaton,
    outgoing: Vec<Vec<Transition>>,
    is_ring: bool,
}

impl<'a> Runs<'a> {
    pub fn new(automaton: &'a Automaton, is_ring: bool) -> Self {
        Runs { automaton, outgoing: automaton.outgoing(), is_ring }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct RunState {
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

/// A deterministic machine with no costs. `next` takes a position, a state and a symbol.
pub(crate) struct Steps<S, F, A> {
    pub symbols: usize,
    pub start: S,
    pub next: F,
    pub accepts: A,
}

impl<S, F, A> Machine for Steps<S, F, A>
where
    S: Clone + Eq + Hash,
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

/// Any machine that does not depend on the position.
pub(crate) struct Moves<'a, S> {
    pub starts: Vec<S>,
    /// A state's transitions, each as a symbol, the next state and a cost.
    pub from: &'a dyn Fn(&S) -> Vec<Move<S>>,
    /// What it costs to end in a state, if a run may.
    pub ending: &'a dyn Fn(&S) -> Option<i64>,
}

pub(crate) type Move<S> = (usize, S, i64);

impl<S: Clone + Eq + Hash> Machine for Moves<'_, S> {
    type State = S;

    fn starts(&self) -> Vec<S> {
        self.starts.clone()
    }

    fn step(&self, _: usize, state: &S, mut go: impl FnMut(usize, S, i64)) {
        for (symbol, next, cost) in (self.from)(state) {
            go(symbol, next, cost);
        }
    }

    fn accepts(&self, state: &S) -> bool {
        (self.ending)(state).is_some()
    }

    fn final_cost(&self, state: &S) -> i64 {
        (self.ending)(state).unwrap_or(0)
    }
}

impl Automaton {
    /// Both automata side by side, from these pairs of states. The costs add up.
    pub fn product_from(
        &self,
        other: &Automaton,
        starts: Vec<(usize, usize)>,
        check: impl Fn(usize, usize) -> Result<()>,
    ) -> Result<Automaton> {
        let ours = self.outgoing();
        let mut theirs = other.outgoing();
        for transitions in &mut theirs {
            transitions.sort_by_key(|transition| transition.symbol);
        }
        let from = |&(our_state, their_state): &(usize, usize)| {
            let theirs = &theirs[their_state];
            let mut moves = vec![];
            for our in &ours[our_state] {
                let same = &theirs[theirs.partition_point(|their| their.symbol < our.symbol)..];
                for their in same.iter().take_while(|their| their.symbol == our.symbol) {
                    moves.push((our.symbol, (our.to, their.to), our.cost.saturating_add(their.cost)));
                }
            }
            moves
        };
        let ending = |&(our, their): &(usize, usize)| {
            Some(self.accepting[our]?.saturating_add(other.accepting[their]?))
        };
        Automaton::of(&Moves { starts, from: &from, ending: &ending }, check)
    }
}
