//! Minimising by SAT alone: find a solution, ask for a cheaper one, and stop when there is none.

use super::Solver;
use super::board::Board;
use super::sat::{self, Answer};
use crate::base::{Guard, Result};
use crate::formula::{Ceiling, Encoding, Formula};
use crate::lower::Problem;

/// Past this many literals, a second copy of the formula is not worth its memory.
const SECOND_THREAD_UP_TO: usize = 20_000_000;

pub(super) fn encoding(board: &Board) -> Encoding {
    let options = board.search.options;
    Encoding { gac: options.gac, breaks_symmetry: options.break_symmetry, ..Encoding::default() }
}

/// A second thread searches without the order on rows, which hides solutions as well as it shortens proofs.
pub(super) fn search(problem: &Problem, board: &Board, guard: &Guard) -> Result<()> {
    let (options, encoding) = (board.search.options, encoding(board));
    let size: usize = problem.postings.iter().map(|posting| 12 * posting.logic.size()).sum();
    let has_second = options.threads > 1
        && size < SECOND_THREAD_UP_TO
        && encoding.breaks_symmetry
        && !matches!(options.solver, Solver::Command(_))
        && problem.interchangeable_rows().len() < problem.rows;
    board.in_parallel(1 + usize::from(has_second), guard, |index, guard| {
        let formula = Formula::encode(
            problem,
            Encoding { breaks_symmetry: encoding.breaks_symmetry && index == 0, ..encoding },
            guard,
        )?;
        descend(formula, i64::MAX - 1, None, board, guard)
    })
}

/// Finds the best solution of a formula that has every solution up to a value of `highest`, or proves that
/// there is none so low. Gives up after about so many conflicts.
pub(super) fn descend(
    mut formula: Formula,
    highest: i64,
    conflicts: Option<u64>,
    board: &Board,
    guard: &Guard,
) -> Result<()> {
    let mut solver = sat::new(&board.search.options.solver, conflicts, guard)?;
    let dearest = formula.offset + formula.objective.iter().map(|term| term.1).sum::<i64>();
    board.raise_bound(formula.offset.min(highest + 1));
    let (mut ceiling, mut stride) = (None::<(Ceiling, i64)>, 0);
    loop {
        guard.poll()?;
        let (cutoff, bound) = (board.cutoff().min(highest), board.bound());
        if cutoff < bound {
            return Ok(());
        }
        let target = cutoff - stride.min((cutoff - bound) / 4);
        let mut assumptions = vec![];
        if target < dearest {
            let (room, offset) = (cutoff - formula.offset, formula.offset);
            // An adder gives way to a totalizer once the bound is low enough for one.
            let kept =
                ceiling.take().filter(|(counter, built_for)| !counter.is_adder() || room > built_for / 2);
            let (counter, _) =
                ceiling.insert(kept.unwrap_or_else(|| (Ceiling::new(&formula.objective, room), room)));
            counter.at_most(room, &mut formula, guard)?.into_iter().for_each(|lit| formula.add([lit]));
            if target < cutoff {
                assumptions = counter.at_most(target - offset, &mut formula, guard)?;
            }
        }
        match solver.solve(&formula, &assumptions, guard)? {
            Answer::Satisfiable(values) => {
                board.offer(&formula.rows(&values, board.search.model.length), guard)?;
                // While each step gains little of a wide gap, ask for more at once.
                stride = if cutoff - bound > 64 { 2 * stride.min(cutoff - bound) + 1 } else { 0 };
            }
            Answer::Unsatisfiable => {
                board.raise_bound(if target < dearest { target + 1 } else { highest + 1 });
                stride = 0;
            }
            Answer::GaveUp => return Ok(()),
        }
    }
}
