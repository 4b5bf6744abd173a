//! Removes the moves of an automaton that read nothing.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::base::{Error, Limit, Limits, Result};
use crate::model::{Automaton, Transition};

pub(crate) struct EmptyMove {
    pub from: usize,
    pub to: usize,
    pub cost: i64,
}

impl Automaton {
    /// The automaton in which each state does at once whatever it could do after some of these moves.
    pub fn with_empty_moves(self, moves: &[EmptyMove], limits: &Limits) -> Result<Automaton> {
        if moves.is_empty() {
            return Ok(self);
        }
        let mut moves_from = vec![vec![]; self.states.len()];
        for step in moves {
            moves_from[step.from].push(step);
        }
        let outgoing = self.outgoing();
        let mut transitions = vec![];
        let mut accepting = vec![];
        let mut steps = 0;
        for (from, name) in self.states.iter().enumerate() {
            let reached = cheapest_moves(from, &moves_from).ok_or_else(|| {
                Error::input(format!(
                    "from the state `{name}`, empty moves reach a cycle that lowers the cost"
                ))
            })?;
            for (&state, &cost) in &reached {
                limits.check(
                    Limit::Cost,
                    cost.unsigned_abs() as usize,
                    "the cost of a path of empty moves",
                )?;
                transitions.extend(outgoing[state].iter().map(|&step| Transition {
                    from,
                    cost: cost + step.cost,
                    ..step
                }));
            }
            let ends = reached.iter().filter_map(|(&state, cost)| Some(cost + self.accepting[state]?));
            accepting.push(ends.min());
            steps += reached.len();
            limits.check(
                Limit::Circuit,
                steps + transitions.len(),
                "the automaton without its empty moves",
            )?;
        }
        Ok(Automaton { transitions, accepting, ..self })
    }
}

/// The least cost of reaching each state by empty moves, by Bellman and Ford's method. `None` if there is no least.
fn cheapest_moves(from: usize, moves_from: &[Vec<&EmptyMove>]) -> Option<IndexMap<usize, i64>> {
    let mut costs = IndexMap::from([(from, 0i64)]);
    let mut waiting = VecDeque::from([(from, 0, 0)]);
    while let Some((state, cost, moves_made)) = waiting.pop_front() {
        if cost > costs[&state] {
            continue;
        }
        // A path of ever better costs that visits a state twice has gone round a negative cycle.
        if moves_made >= costs.len() {
            return None;
        }
        for step in &moves_from[state] {
            let total = cost.saturating_add(step.cost);
            if costs.get(&step.to).is_none_or(|&known| total < known) {
                costs.insert(step.to, total);
                waiting.push_back((step.to, total, moves_made + 1));
            }
        }
    }
    Some(costs)
}
