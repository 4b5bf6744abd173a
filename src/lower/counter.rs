//! Finds the counter in a rule such as "at most 26 weekends": copies of a few states, one for each count.
//!
//! The few states and a sum say the same as the whole automaton, in a circuit that is that many times smaller.

use super::matcher::{self, Layer};
use crate::automata::Machine;
use crate::base::{Guard, Result};
use crate::circuit::Domains;
use crate::model::{Automaton, Band, Matches, Rule};

/// Finding the copies takes time up to the cube of the states.
const MOST_STATES: usize = 500;

/// By state and symbol: the next state.
type Moves = Vec<Vec<Option<usize>>>;

/// As a machine it reads twice the alphabet. Where the count rises it reads the symbol's twin, `symbols`
/// further on.
pub(crate) struct Counter {
    /// The moves at each position, or one layer for them all. A move says whether the count rises.
    layers: Vec<Layer>,
    /// By state, unless all are.
    accepting: Option<Vec<bool>>,
    start: usize,
    pub band: Band,
}

impl Counter {
    /// For a rule that is a few states and a count that can pass `least_copies`.
    pub fn of(rule: &Rule, domains: &Domains, least_copies: usize, guard: &Guard) -> Result<Option<Counter>> {
        let counter = match rule {
            Rule::Automaton(automaton) if automaton.states.len() > least_copies => {
                Counter::find(automaton, domains.symbols())
            }
            Rule::Matches(matches @ Matches { band, .. }) if copies(band) > least_copies => Some(Counter {
                layers: matcher::layers(matches, domains, guard)?,
                accepting: None,
                start: 0,
                band: *band,
            }),
            _ => None,
        };
        Ok(counter.filter(|counter| copies(&counter.band) > least_copies))
    }

    fn find(automaton: &Automaton, symbols: usize) -> Option<Counter> {
        let (&[start], ..=MOST_STATES, false) =
            (&automaton.starts[..], automaton.states.len(), automaton.has_costs())
        else {
            return None;
        };
        let mut moves = vec![vec![None; symbols]; automaton.states.len()];
        for transition in &automaton.transitions {
            if moves[transition.from][transition.symbol]
                .replace(transition.to)
                .is_some_and(|other| other != transition.to)
            {
                return None;
            }
        }
        let accepting: Vec<bool> = automaton.accepting.iter().map(Option::is_some).collect();
        let shifts = (0..moves.len()).filter_map(|next| shift(&moves, start, next));
        shifts
            .filter_map(|shift| Counter::of_shift(&moves, &accepting, start, &shift))
            .max_by_key(|counter| counter.band.max)
    }

    /// Takes each state for the last of its copies, with the count that it has left. `None` unless that gives back
    /// exactly the automaton.
    fn of_shift(moves: &Moves, accepting: &[bool], start: usize, shift: &[Option<usize>]) -> Option<Counter> {
        let chain = |state| std::iter::successors(Some(state), |&state| shift[state]).take(moves.len() + 1);
        let copies: Vec<(usize, usize)> =
            (0..moves.len()).map(|state| chain(state).zip(0..).last()).collect::<Option<_>>()?;
        let states = reachable(moves, start);
        let mut shared = vec![vec![None; moves[0].len()]; moves.len()];
        for &state in &states {
            let (last, left) = copies[state];
            for (known, next) in shared[last].iter_mut().zip(&moves[state]) {
                let Some((next, next_left)) = next.map(|next| copies[next]) else { continue };
                let step = (next, left.checked_sub(next_left).filter(|&rise| rise <= 1)? == 1);
                (*known.get_or_insert(step) == step).then_some(())?;
            }
        }
        let is_faithful = |&state: &usize| {
            let (last, left) = copies[state];
            let may_move = shared[last].iter().map(|step| step.is_some_and(|(_, rises)| left > 0 || !rises));
            left < moves.len()
                && accepting[state] == accepting[last]
                && may_move.eq(moves[state].iter().map(Option::is_some))
        };
        let (start, most) = copies[start];
        states.iter().all(is_faithful).then(|| Counter {
            layers: vec![shared],
            accepting: Some(accepting.to_vec()),
            start,
            band: Band::hard(i64::MIN, most as i64),
        })
    }
}

/// How far a count must be told apart.
fn copies(band: &Band) -> usize {
    band.min.max(if band.max == i64::MAX { 0 } else { band.max }).max(0) as usize
}

fn reachable(moves: &Moves, start: usize) -> Vec<usize> {
    let mut is_seen = vec![false; moves.len()];
    let mut todo = vec![start];
    let mut states = vec![];
    while let Some(state) = todo.pop() {
        if !std::mem::replace(&mut is_seen[state], true) {
            states.push(state);
            todo.extend(moves[state].iter().flatten());
        }
    }
    states
}

/// For each state, its copy with one more counted, if `next` is that of `start`.
fn shift(moves: &Moves, start: usize, next: usize) -> Option<Vec<Option<usize>>> {
    let mut shift = vec![None; moves.len()];
    let mut todo = vec![(start, next)];
    while let Some((state, copy)) = todo.pop() {
        match shift[state].replace(copy) {
            _ if state == copy => return None,
            Some(known) if known != copy => return None,
            Some(_) => {}
            None => todo
                .extend(moves[state].iter().zip(&moves[copy]).filter_map(|(this, other)| this.zip(*other))),
        }
    }
    Some(shift)
}

impl Machine for Counter {
    type State = usize;

    fn starts(&self) -> Vec<usize> {
        vec![self.start]
    }

    fn step(&self, position: usize, &state: &usize, mut go: impl FnMut(usize, usize, i64)) {
        let moves = &self.layers[position.min(self.layers.len() - 1)][state];
        let symbols = moves.len();
        for (symbol, step) in moves.iter().enumerate() {
            if let Some((next, rises)) = *step {
                go(symbol + symbols * usize::from(rises), next, 0);
            }
        }
    }

    fn accepts(&self, &state: &usize) -> bool {
        self.accepting.as_ref().is_none_or(|accepting| accepting[state])
    }
}
