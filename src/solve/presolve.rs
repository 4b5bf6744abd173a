//! Rewrites a model so that its search depends less on how it was spelled. The solutions and their costs stay
//! the same.

mod rings;
mod totals;
mod windows;

use crate::base::{Guard, Result};
use crate::model::Model;

/// `None` if there is nothing to rewrite.
pub(super) fn presolved(model: &Model, rows: usize, guard: &Guard) -> Result<Option<Model>> {
    let mut rewritten = None::<Model>;
    let with_automata = |model: &Model, _, guard: &Guard| crate::lower::with_automata(model, guard);
    for step in [with_automata, totals::with_implied, rings::merged, windows::merged] {
        if let Some(constraints) = step(rewritten.as_ref().unwrap_or(model), rows, guard)? {
            rewritten = Some(Model {
                constraints,
                costs: model.costs.clone(),
                has_objective: model.has_objective,
                ..model.bare()
            });
        }
    }
    Ok(rewritten)
}
