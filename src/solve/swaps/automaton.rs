//! A circuit as a table of arcs, in which every word has one run.

use crate::base::{Guard, Limit, Result};
use crate::circuit::Circuit;

/// The most states for making a circuit deterministic, beyond its own nodes.
const SPARE_STATES: usize = 100_000;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub to: u32,
    /// 1 where the symbol is not allowed. The run then goes on as though it had read another.
    pub breach: u32,
    pub cost: f64,
}

/// State 0 is the start, and each state belongs to one position.
pub(super) struct Automaton {
    /// By state and symbol.
    steps: Vec<Step>,
    symbols: usize,
    /// What the cheapest word costs. The steps' costs come on top, and none is negative.
    pub least_cost: f64,
}

impl Automaton {
    /// `None` if the circuit has no word, or its automaton is too large.
    pub fn new(circuit: &Circuit, guard: &Guard) -> Result<Option<Self>> {
        let budget = SPARE_STATES + circuit.nodes().max(circuit.size() / 2);
        let Some(minimal) = guard.within(budget, |guard| circuit.minimal_automaton(guard))?.flatten() else {
            return Ok(None);
        };
        let symbols = circuit.symbols;
        guard.limits.check(Limit::Circuit, minimal.arcs.len() * symbols, "the automaton's table")?;
        let mut steps = vec![Step { to: 0, breach: 1, cost: 0.0 }; minimal.arcs.len() * symbols];
        // By state: the logarithm of its number of words.
        let mut freedom = vec![0.0f64; minimal.arcs.len()];
        for (state, arcs) in minimal.arcs.iter().enumerate().rev() {
            let step = |&(_, to, cost): &(usize, u32, i64)| Step { to, breach: 0, cost: cost as f64 };
            let after = |arc: &(usize, u32, i64)| freedom[arc.1 as usize];
            // A missing arc leads where most words are left, so that one fault is not counted again and again.
            let Some(freest) = arcs.iter().max_by(|a, b| after(a).total_cmp(&after(b))) else { continue };
            let of_state = &mut steps[state * symbols..][..symbols];
            of_state.fill(Step { breach: 1, ..step(freest) });
            for arc in arcs {
                of_state[arc.0] = step(arc);
            }
            freedom[state] =
                after(freest) + arcs.iter().map(|arc| (after(arc) - after(freest)).exp()).sum::<f64>().ln();
        }
        Ok(Some(Automaton { steps, symbols, least_cost: minimal.least_cost as f64 }))
    }

    #[inline]
    pub fn step(&self, state: u32, symbol: u32) -> Step {
        self.steps[state as usize * self.symbols + symbol as usize]
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }
}
