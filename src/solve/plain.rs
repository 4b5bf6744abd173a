//! The search by SAT alone.

use super::bounds::Bounds;
use super::tightening::{Tightening, encoding};
use super::{Solver, repair};
use crate::base::{Guard, Result};
use crate::formula::{Encoding, Formula};
use crate::lower::Problem;

/// Past this many literals, a second copy of the formula is not worth its memory.
const SECOND_THREAD_UP_TO: usize = 20_000_000;

/// The most states to spend on making a grammar an automaton.
const UNFOLDING_BUDGET: usize = 100_000;

/// An automaton is solved sooner than its grammar, as long as it is not much larger.
fn lowered(rows: usize, bounds: &Bounds, guard: &Guard) -> Result<Problem> {
    let model = bounds.search.model;
    let problem = Problem::new(model, rows, guard)?;
    if !bounds.search.options.compact || problem.circuits().all(|(_, circuit)| circuit.is_linear()) {
        return Ok(problem);
    }
    let unfolded = guard.within(UNFOLDING_BUDGET, |guard| problem.clone().unfolded(model, guard))?;
    Ok(unfolded.filter(|unfolded| 2 * unfolded.size() <= 3 * problem.size()).unwrap_or(problem))
}

/// A second thread searches without the order on rows, which hides solutions as well as it shortens proofs. Where
/// there is no such order, it repairs parts of the best solution.
pub(super) fn search(rows: usize, threads: usize, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let problem = &lowered(rows, bounds, guard)?;
    bounds.expect_costs_of(problem);
    let options = bounds.search.options;
    let encoding = encoding(bounds);
    let has_order = encoding.breaks_symmetry && problem.interchangeable_rows().len() < problem.rows;
    let has_second = threads > 1
        && 12 * problem.size() < SECOND_THREAD_UP_TO
        && !matches!(options.solver, Solver::Command(_))
        && (has_order || bounds.search.model.has_objective);
    guard.in_parallel(1 + usize::from(has_second), |index, guard| {
        if index > 0 && !has_order {
            return repair::search(problem, bounds, guard);
        }
        let formula = Formula::encode(
            problem,
            Encoding { breaks_symmetry: encoding.breaks_symmetry && index == 0, ..encoding },
            guard,
        )?;
        Tightening { highest: i64::MAX - 1, conflicts: None, is_whole: true }
            .run(formula, bounds, guard)
            .map(drop)
    })
}
