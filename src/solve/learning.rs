//! Clause learning on the whole model, in one solver that keeps what it learns.
//!
//! It takes turns at three things: asking for a cheaper roster, raising the bound from cores, and repairing a part of
//! the best roster.

mod cores;

use self::cores::Cores;
use super::bounds::Bounds;
use super::repair::Repair;
use super::sat::{Batsat, Verdict};
use super::tightening::{Ceilings, encoding};
use crate::base::{Guard, Limit, Result};
use crate::formula::{Formula, Lit};
use crate::lower::Problem;
use crate::model::Word;

/// A larger formula takes too much memory to keep beside the main search, and would teach too slowly.
const MOST_GATES: usize = 1_000_000;
const MOST_LITERALS: usize = 12_000_000;

/// For one turn at one of the three things.
const CONFLICTS: u64 = 2000;

/// A solver with its formula, which only solutions better than the best need satisfy.
struct Learner<'a> {
    problem: &'a Problem,
    formula: Formula,
    solver: Batsat,
    bounds: &'a Bounds<'a>,
    guard: &'a Guard,
}

/// Goes on until the bounds meet or it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    if problem.size() > MOST_GATES {
        return Ok(());
    }
    let guard = &guard.with_limit(Limit::Formula, MOST_LITERALS);
    let formula = Formula::encode(problem, encoding(bounds), guard)?;
    bounds.raise_bound(formula.offset);
    let mut cores = Cores::new(&formula);
    let mut learner = Learner { problem, formula, solver: Batsat::new(guard), bounds, guard };
    let mut ceilings = Ceilings::new(None);
    let mut repair = Repair::new(bounds);
    let mut followed = None;
    loop {
        cores.raise_bound(&mut learner, CONFLICTS)?;
        if let Some(best) = bounds.best().filter(|best| followed.replace(best.value) != Some(best.value)) {
            learner.follow(&best.rows)?;
            ceilings.lower_to(best.value - 1, &mut learner.formula, guard)?;
        }
        learner.solve(&[], CONFLICTS)?;
        if bounds.best().is_some() {
            repair.search_part(problem, bounds, guard)?;
        }
    }
}

impl Learner<'_> {
    /// Offers any solution, and ends the search if there is no better one.
    fn solve(&mut self, assumed: &[Lit], conflicts: u64) -> Result<Verdict> {
        let verdict = self.solver.solve(&self.formula, assumed, conflicts, self.guard)?;
        match &verdict {
            Verdict::Satisfiable(values) => {
                self.bounds.offer(&self.formula.rows(values, self.problem.length), self.guard)?
            }
            Verdict::Core(core) if core.is_empty() => self.bounds.raise_bound(i64::MAX),
            _ => {}
        }
        self.guard.poll().map(|()| verdict)
    }

    /// Makes the solver try a roster's values first. It remembers those that it last tried.
    fn follow(&mut self, rows: &[Word]) -> Result<()> {
        let mut ordered = rows.to_vec();
        for group in self.problem.interchangeable_rows() {
            let mut words: Vec<&Word> = group.iter().map(|&row| &rows[row]).collect();
            words.sort();
            group.iter().zip(words).for_each(|(&row, word)| ordered[row].clone_from(word));
        }
        let taken =
            ordered.iter().flatten().enumerate().map(|(cell, &symbol)| self.formula.cell(cell, symbol));
        self.solve(&taken.collect::<Vec<_>>(), 10).map(drop)
    }
}
