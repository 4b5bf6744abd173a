//! A search with restarts, and what it tells the rest of the portfolio.

use super::program::{Program, Row, Variable};
use super::solver::Solver;
use super::trail::Atom;
use crate::base::{Result, Worker};
use crate::solve::bounds::Bounds;

/// Clauses are thinned out once there are so many, and then a little later each time.
const FIRST_CLAUSES: usize = 2000;
const MORE_CLAUSES: usize = 300;

/// The conflicts of the shortest run.
const SHORTEST_RUN: u64 = 100;
/// A run that aims low rules out one part in so many of the gap.
const LOW_AIM: i64 = 8;

/// The search between two restarts.
struct Run {
    number: u64,
    /// Its first decision, which limits the value.
    target: Atom,
    last_conflict: u64,
}

/// 1, 1, 2, 1, 1, 2, 4, and so on, from the index 1 (Luby, Sinclair and Zuckerman, 1993).
fn luby(index: u64) -> u64 {
    if (index + 1).is_power_of_two() { index.div_ceil(2) } else { luby(index + 1 - (1 << index.ilog2())) }
}

/// What to do at a node.
pub(super) enum Next {
    Decide(Atom),
    /// The most active variable is as good as any.
    AnyDecision,
    /// Its bounds or its relaxation have changed.
    LookAgain,
}

pub(super) struct Search<'a> {
    pub program: &'a Program,
    /// It keeps the costs at or below `value`, a variable of which 1 stands for `unit` of the problem's objective.
    pub objective: &'a Row,
    pub value: Variable,
    unit: i64,
    pub solver: Solver,
    run: Run,
    most_clauses: usize,
    pub bounds: &'a Bounds<'a>,
    pub worker: &'a Worker<'a>,
}

impl<'a> Search<'a> {
    pub fn new(
        program: &'a Program,
        objective: &'a Row,
        unit: i64,
        bounds: &'a Bounds<'a>,
        worker: &'a Worker<'a>,
    ) -> Self {
        let solver = Solver::new(program, objective, &mut worker.random());
        let value = program.bounds.len() - 1;
        let run = Run { number: 0, target: Atom::at_most(value, program.bounds[value].1), last_conflict: 0 };
        Search { program, objective, value, unit, solver, run, most_clauses: FIRST_CLAUSES, bounds, worker }
    }

    /// The most value that is still of use.
    fn cutoff(&self) -> i64 {
        self.bounds.cutoff().saturating_sub(self.program.offset).div_euclid(self.unit).min(1 << 61)
    }

    /// Whether a better solution has been found since it last caught up.
    pub fn is_behind(&self) -> bool {
        self.cutoff() < self.solver.trail.root_bounds(self.value).1
    }

    /// Takes in the best solution, draws all consequences, and reports the bound. Returns whether anything is left to do.
    pub fn catch_up(&mut self) -> Result<bool> {
        if self.is_behind() {
            self.solver.assert(Atom::at_most(self.value, self.cutoff()));
            self.follow_best();
        }
        self.solver.settle(self.worker)?;
        if self.solver.is_exhausted {
            self.bounds.raise_bound(i64::MAX);
        } else if self.solver.trail.level() == 0 {
            let least = self.solver.trail.root_bounds(self.value).0;
            self.bounds.raise_bound(self.program.offset + self.unit * least);
        }
        Ok(!self.solver.is_exhausted)
    }

    /// Makes the next decisions try the best solution's cells first.
    pub fn follow_best(&mut self) {
        for (variable, value) in self.bounds.best().iter().flat_map(|best| self.program.values_of(&best.rows))
        {
            self.solver.phases[variable] = value;
        }
    }

    /// Offers the cells that some values spell, if they are a solution.
    pub fn offer(&self, values: &[f64]) -> Result<()> {
        self.worker.spend(20 * self.program.nonzeros())?;
        let words = self.program.words(values, self.bounds.search.model.length);
        self.bounds.try_offer(&words, self.worker.guard).map(drop)
    }

    /// The least value that the portfolio has not ruled out, and the most that is of use.
    fn gap(&self) -> (i64, i64) {
        let (least, most) = self.solver.trail.root_bounds(self.value);
        let proved = self.bounds.bound().saturating_sub(self.program.offset).div_euclid(self.unit);
        (proved.clamp(least, most), most)
    }

    /// Goes on for so much work. `visit` says what to do at a node.
    pub fn advance(&mut self, work: u64, mut visit: impl FnMut(&mut Self) -> Result<Next>) -> Result<()> {
        let end = self.worker.work() + work;
        while self.worker.work() < end && self.catch_up()? {
            let trail = &self.solver.trail;
            let next = match self.run.target {
                target if trail.fails(target) || self.solver.conflicts >= self.run.last_conflict => {
                    self.restart().map(|()| Next::LookAgain)?
                }
                target if trail.holds(target) => visit(self)?,
                target => Next::Decide(target),
            };
            match next {
                Next::LookAgain => {}
                Next::Decide(atom) => self.solver.trail.decide(atom),
                Next::AnyDecision => match self.solver.most_active(self.value) {
                    Some(atom) => self.solver.trail.decide(atom),
                    None => self.take_solution()?,
                },
            }
            self.worker.spend(100)?;
        }
        Ok(())
    }

    /// All variables are fixed.
    fn take_solution(&mut self) -> Result<()> {
        let trail = &self.solver.trail;
        let values: Vec<f64> = (0..self.value).map(|variable| trail.bounds(variable).0 as f64).collect();
        self.worker.spend(20 * self.program.nonzeros())?;
        self.bounds
            .offer(&self.program.words(&values, self.bounds.search.model.length), self.worker.guard)?;
        self.solver.assert(Atom::at_most(self.value, trail.bounds(self.value).0 - 1));
        Ok(())
    }

    /// Every other run aims low, where more propagates and a bound may come.
    fn restart(&mut self) -> Result<()> {
        self.solver.undo_to(0);
        let number = self.run.number + 1;
        let (least, most) = self.gap();
        let target = if number.is_multiple_of(2) { least + (most - least) / LOW_AIM } else { most };
        let last_conflict = self.solver.conflicts + SHORTEST_RUN * luby(number.div_ceil(2));
        self.run = Run { number, target: Atom::at_most(self.value, target), last_conflict };
        if self.catch_up()? && self.solver.clauses.all.len() > self.most_clauses {
            self.worker.spend(300 * self.solver.clauses.all.len())?;
            self.solver.clauses.reduce(&self.solver.trail);
            self.most_clauses += MORE_CLAUSES;
        }
        Ok(())
    }
}
