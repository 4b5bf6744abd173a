//! Minimising by SAT alone: find a solution, ask for a cheaper one, and stop when there is none.

use super::Solver;
use super::bounds::Bounds;
use super::sat::{self, Answer};
use crate::base::{Guard, Result};
use crate::formula::{Ceiling, Encoding, Formula};
use crate::lower::Problem;

/// Past this many literals, a second copy of the formula is not worth its memory.
const SECOND_THREAD_UP_TO: usize = 20_000_000;

pub(super) fn encoding(bounds: &Bounds) -> Encoding {
    let options = bounds.search.options;
    Encoding { gac: options.gac, breaks_symmetry: options.break_symmetry, ..Encoding::default() }
}

/// A second thread searches without the order on rows, which hides solutions as well as it shortens proofs.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let (options, encoding) = (bounds.search.options, encoding(bounds));
    let size: usize = problem.postings.iter().map(|posting| 12 * posting.logic.size()).sum();
    let has_second = options.threads > 1
        && size < SECOND_THREAD_UP_TO
        && encoding.breaks_symmetry
        && !matches!(options.solver, Solver::Command(_))
        && problem.interchangeable_rows().len() < problem.rows;
    guard.in_parallel(1 + usize::from(has_second), |index, guard| {
        let formula = Formula::encode(
            problem,
            Encoding { breaks_symmetry: encoding.breaks_symmetry && index == 0, ..encoding },
            guard,
        )?;
        descend(formula, i64::MAX - 1, None, bounds, guard)
    })
}

/// Finds the best solution of a formula that has every solution up to a value of `highest`, or proves that
/// there is none so low. Gives up after about so many conflicts.
pub(super) fn descend(
    mut formula: Formula,
    highest: i64,
    conflicts: Option<u64>,
    bounds: &Bounds,
    guard: &Guard,
) -> Result<()> {
    let mut solver = sat::new(&bounds.search.options.solver, conflicts, guard)?;
    let dearest = formula.offset + formula.objective.iter().map(|term| term.1).sum::<i64>();
    bounds.raise_bound(formula.offset.min(highest + 1));
    let mut ceiling = None::<(Ceiling, i64)>;
    loop {
        guard.poll()?;
        let cutoff = bounds.cutoff().min(highest);
        if cutoff < bounds.bound() {
            return Ok(());
        }
        if cutoff < dearest {
            let room = cutoff - formula.offset;
            // An adder gives way to a totalizer once the bound is low enough for one.
            let (mut counter, built_for) = match ceiling.take() {
                Some((counter, built_for)) if !counter.is_adder() || room > built_for / 2 => {
                    (counter, built_for)
                }
                _ => (Ceiling::new(&formula.objective.clone(), room, &mut formula, guard)?, room),
            };
            counter.at_most(room, formula.truth, &mut formula, guard)?;
            ceiling = Some((counter, built_for));
        }
        match solver.solve(&formula, guard)? {
            Answer::Satisfiable(values) => {
                bounds.offer(&formula.rows(&values, bounds.search.model.length), guard)?
            }
            Answer::Unsatisfiable => bounds.raise_bound(cutoff + 1),
            Answer::GaveUp => return Ok(()),
        }
    }
}
