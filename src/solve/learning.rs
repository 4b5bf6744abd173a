//! Clause learning, in solvers that keep what they learn.
//!
//! One has the whole model. It takes turns at raising the bound from cores, and asking for a cheaper roster.
//! Beside it, a second works on the target that the priced search is at, and parts of the best roster are
//! repaired.

mod cores;
mod plateau;

use self::cores::Cores;
pub(super) use self::plateau::{Part, Plateau};
use super::bounds::Bounds;
use super::repair::Repair;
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

/// A new plateau is where a proof is nearest, so it gets this many turns before the rest get theirs.
const FIRST_TURNS_ON_PLATEAU: u64 = 6;

/// A solver with its formula.
struct Learner<'a> {
    formula: Formula,
    /// The formula has every solution that costs at most this, and less than the best.
    highest: i64,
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
    let options = bounds.search.options;
    let mut on_plateau = None;
    let mut whole = None;
    let mut repair = Repair::new(bounds);
    loop {
        options.run(Technique::Plateau, || turn_on_plateau(&mut on_plateau, problem, bounds, guard))?;
        match &mut whole {
            None => whole = Some(Whole::new(problem, bounds, guard)?),
            Some(whole) => whole.turn(problem)?,
        }
        if bounds.best().is_some() && bounds.plateau().is_none() {
            options.run(Technique::Repair, || repair.search_part(problem, bounds, guard))?;
        }
    }
}

/// `current` has a target, and is kept for as long as that is the latest plateau's.
fn turn_on_plateau<'a>(
    current: &mut Option<(i64, Learner<'a>, Ceilings)>,
    problem: &Problem,
    bounds: &'a Bounds<'a>,
    guard: &'a Guard,
) -> Result<()> {
    let Some(plateau) = bounds.plateau() else { return Ok(()) };
    let is_new = current.as_ref().is_none_or(|(target, ..)| *target != plateau.target);
    let (_, learner, ceilings) = match current.take().filter(|_| !is_new) {
        Some(kept) => current.insert(kept),
        None => {
            current.insert((plateau.target, plateau.learner(problem, bounds, guard)?, Ceilings::new(None)))
        }
    };
    if bounds.cutoff() < learner.highest {
        learner.highest = bounds.cutoff();
        ceilings.lower_to(learner.highest, &mut learner.formula, guard)?;
    }
    learner.solve(&[], if is_new { FIRST_TURNS_ON_PLATEAU * CONFLICTS } else { CONFLICTS }).map(drop)
}

impl<'a> Whole<'a> {
    fn new(problem: &Problem, bounds: &'a Bounds<'a>, guard: &'a Guard) -> Result<Self> {
        let formula = Formula::encode(problem, encoding(bounds), guard)?;
        bounds.raise_bound(formula.offset);
        let cores = Cores::new(&formula);
        let waiting = formula.objective.is_empty().then(|| Batsat::without_phase_saving(&formula, guard));
        let learner =
            Learner { solver: Batsat::new(&formula, guard), formula, highest: i64::MAX - 1, bounds, guard };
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
            Verdict::Core(core) if core.is_empty() => bounds.raise_bound(self.highest + 1),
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
