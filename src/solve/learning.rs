//! Clause learning on the whole model, in a solver that keeps what it learns.
//!
//! It takes turns at raising the bound from cores, and at asking for a cheaper roster.

mod cores;

use self::cores::Cores;
use super::bounds::Bounds;
use super::sat::{Batsat, Verdict};
use super::tightening::{Ceilings, encoding};
use super::{Method, Technique};
use crate::base::{Guard, Limit, Result};
use crate::formula::{Formula, Lit};
use crate::lower::Problem;
use crate::model::Word;

/// A larger formula takes too much memory to keep beside the main search, and would teach too slowly.
const MOST_GATES: usize = 1_000_000;
const MOST_LITERALS: usize = 12_000_000;

/// For one turn at one thing.
const CONFLICTS: u64 = 2000;
const CONFLICTS_ON_PUZZLE: u64 = 1000;

/// A solver with its formula.
struct Learner<'a> {
    formula: Formula,
    solver: Batsat,
    bounds: &'a Bounds<'a>,
    guard: &'a Guard,
}

/// The search on the whole model.
struct Whole<'a> {
    learner: Learner<'a>,
    cores: Cores,
    ceilings: Ceilings,
    /// The value of the last roster that the solver was shown.
    followed: Option<i64>,
    /// On a puzzle, a solver with phase saving and one without take turns, and this one waits. Either can be a
    /// hundred times faster than the other.
    waiting: Option<Batsat>,
}

/// Goes on until the bounds meet or it is stopped.
pub(super) fn search(problem: &Problem, bounds: &Bounds, guard: &Guard) -> Result<()> {
    if problem.size() > MOST_GATES {
        if bounds.search.options.method == Method::Learning {
            bounds.note(format!(
                "clause learning takes a model of at most {MOST_GATES} gates; try --method plain"
            ));
        }
        return Ok(());
    }
    let guard = &guard.with_limit(Limit::Formula, MOST_LITERALS);
    let mut whole = Whole::new(problem, bounds, guard)?;
    loop {
        whole.turn(problem)?;
    }
}

impl<'a> Whole<'a> {
    fn new(problem: &Problem, bounds: &'a Bounds<'a>, guard: &'a Guard) -> Result<Self> {
        let formula = Formula::encode(problem, encoding(bounds), guard)?;
        bounds.raise_bound(formula.offset);
        let cores = Cores::new(&formula);
        let waiting = formula.objective.is_empty().then(|| Batsat::without_phase_saving(&formula, guard));
        let learner = Learner { solver: Batsat::new(&formula, guard), formula, bounds, guard };
        Ok(Whole { learner, cores, ceilings: Ceilings::new(None), followed: None, waiting })
    }

    fn turn(&mut self, problem: &Problem) -> Result<()> {
        let learner = &mut self.learner;
        if let Some(waiting) = &mut self.waiting {
            learner.solve(&[], CONFLICTS_ON_PUZZLE)?;
            std::mem::swap(&mut learner.solver, waiting);
            return Ok(());
        }
        learner.bounds.search.options.run(Technique::Cores, || self.cores.raise_bound(learner, CONFLICTS))?;
        // While that finds cheaper rosters, it goes on.
        loop {
            let best = learner.bounds.best();
            if let Some(best) = best.filter(|best| self.followed.replace(best.value) != Some(best.value)) {
                learner.follow(&in_order(&best.rows, problem))?;
                self.ceilings.lower_to(best.value - 1, &mut learner.formula, learner.guard)?;
            }
            if !matches!(learner.solve(&[], 3 * CONFLICTS)?, Verdict::Satisfiable(_)) {
                return Ok(());
            }
        }
    }
}

/// With like rows sorted, as the formula wants them.
fn in_order(rows: &[Word], problem: &Problem) -> Vec<Word> {
    let mut ordered = rows.to_vec();
    for group in problem.interchangeable_rows() {
        let mut words: Vec<&Word> = group.iter().map(|&row| &rows[row]).collect();
        words.sort();
        for (&row, word) in group.iter().zip(words) {
            ordered[row].clone_from(word);
        }
    }
    ordered
}

impl Learner<'_> {
    /// Offers any solution, and raises the bound if there is none.
    fn solve(&mut self, assumed: &[Lit], conflicts: u64) -> Result<Verdict> {
        let Learner { formula, bounds, guard, .. } = self;
        let verdict = self.solver.solve(formula, assumed, conflicts, guard)?;
        match &verdict {
            Verdict::Satisfiable(values) => {
                bounds.offer(&formula.rows(values, bounds.search.model.length), guard)?
            }
            Verdict::Core(core) if core.is_empty() => bounds.raise_bound(i64::MAX),
            _ => {}
        }
        guard.poll().map(|()| verdict)
    }

    /// Makes the solver try a roster's values first. It remembers those that it last tried.
    fn follow(&mut self, rows: &[Word]) -> Result<()> {
        let taken = rows.iter().flatten().enumerate().map(|(cell, &symbol)| self.formula.cell(cell, symbol));
        self.solve(&taken.collect::<Vec<_>>(), 10).map(drop)
    }
}
