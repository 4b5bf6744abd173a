//! Finds the counter in an automaton such as "at most 26 weekends": copies of a few states, one for each count.
//!
//! The few states and a sum say the same as the whole automaton, in a circuit that is that many times smaller.

use crate::circuit::Machine;
use crate::model::Automaton;

/// Finding the copies takes time up to the cube of the states.
const MOST_STATES: usize = 500;

/// By state and symbol: the next state.
type Moves = Vec<Vec<Option<usize>>>;

/// As a machine it reads twice the alphabet. Where the count rises it reads the symbol's twin, `symbols` further on.
pub(crate) struct Counter {
    /// By state and symbol: the next state, and whether the count rises. Only the states of one copy have moves.
    moves: Vec<Vec<Option<(usize, bool)>>>,
    accepting: Vec<bool>,
    start: usize,
    /// The most that the count may be.
    pub most: usize,
}

impl Counter {
    pub fn find(automaton: &Automaton, symbols: usize) -> Option<Counter> {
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
            .max_by_key(|counter| counter.most)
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
            for (own, next) in shared[last].iter_mut().zip(&moves[state]) {
                let Some((next, next_left)) = next.map(|next| copies[next]) else { continue };
                let step = (next, left.checked_sub(next_left).filter(|&rise| rise <= 1)? == 1);
                (*own.get_or_insert(step) == step).then_some(())?;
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
            moves: shared,
            accepting: accepting.to_vec(),
            start,
            most,
        })
    }
}

fn reachable(moves: &Moves, start: usize) -> Vec<usize> {
    let (mut is_seen, mut todo, mut states) = (vec![false; moves.len()], vec![start], vec![]);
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
    let (mut shift, mut todo) = (vec![None; moves.len()], vec![(start, next)]);
    while let Some((state, copy)) = todo.pop() {
        match shift[state].replace(copy) {
            _ if state == copy => return None,
            Some(known) if known != copy => return None,
            Some(_) => {}
            None => {
                todo.extend(moves[state].iter().zip(&moves[copy]).filter_map(|(own, other)| own.zip(*other)))
            }
        }
    }
    Some(shift)
}

impl Machine for Counter {
    type State = usize;

    fn starts(&self) -> Vec<usize> {
        vec![self.start]
    }

    fn step(&self, _: usize, &state: &usize, mut go: impl FnMut(usize, usize, i64)) {
        let symbols = self.moves[state].len();
        for (symbol, step) in self.moves[state].iter().enumerate() {
            step.iter().for_each(|&(next, rises)| go(symbol + symbols * usize::from(rises), next, 0));
        }
    }

    fn accepts(&self, &state: &usize) -> bool {
        self.accepting[state]
    }
}
