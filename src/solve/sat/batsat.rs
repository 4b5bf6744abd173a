//! batsat, which can be stopped and go on, and says which assumptions conflict. Some of varisat's cores are false.

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use super::load;
use crate::base::{Guard, Result};
use crate::formula::{Formula, Lit};

const WORK_PER_PROPAGATION: u64 = 150;

/// A conflict is charged in advance at what those of the last call took, and at first at this.
const FIRST_WORK_PER_CONFLICT: u64 = 50_000;

pub(in crate::solve) enum Verdict {
    /// The value of each variable, by its number.
    Satisfiable(Vec<bool>),
    /// Assumptions that cannot all hold. With none, the formula has no solution.
    Core(Vec<Lit>),
    /// The conflicts are spent. What was learned is kept.
    Undecided,
}

/// Counts conflicts as work, so that other threads get their turns during a call.
struct Meter {
    guard: Guard,
    conflicts_left: u64,
    work_per_conflict: u64,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _clause: &[batsat::Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            let goes_on = self.guard.spend(self.work_per_conflict).is_ok();
            self.conflicts_left = if goes_on { self.conflicts_left.saturating_sub(1) } else { 0 };
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

pub(in crate::solve) struct Batsat {
    solver: batsat::Solver<Meter>,
    mark: usize,
    /// The value that a variable is first tried with. batsat's own is false, so for true all signs are turned.
    first_value: bool,
}

impl Batsat {
    pub fn new(formula: &Formula, guard: &Guard) -> Self {
        Self::with_options(SolverOpts::default(), formula, guard)
    }

    /// Each decision takes the first value, and not the one that the variable last had.
    pub fn without_phase_saving(formula: &Formula, guard: &Guard) -> Self {
        Self::with_options(SolverOpts { phase_saving: 0, ..SolverOpts::default() }, formula, guard)
    }

    fn with_options(options: SolverOpts, formula: &Formula, guard: &Guard) -> Self {
        let meter =
            Meter { guard: guard.clone(), conflicts_left: 0, work_per_conflict: FIRST_WORK_PER_CONFLICT };
        Batsat {
            solver: batsat::Solver::new(options, meter),
            mark: 0,
            // In a puzzle, to take a symbol tells more than to rule one out. Where things cost, false is the
            // cheaper guess.
            first_value: formula.objective.is_empty(),
        }
    }

    /// Solves the formula, which may only have grown since the last call, with these literals true.
    pub fn solve(
        &mut self,
        formula: &Formula,
        assumed: &[Lit],
        conflicts: u64,
        guard: &Guard,
    ) -> Result<Verdict> {
        self.solver.var_of_int(formula.variables as u32);
        let is_turned = self.first_value;
        let convert = |&lit: &Lit| {
            batsat::Lit::new(batsat::Var::unsafe_from_idx(lit.unsigned_abs()), (lit > 0) != is_turned)
        };
        let mut buffer = vec![];
        load(formula, &mut self.mark, guard, |clause| {
            buffer.clear();
            buffer.extend(clause.iter().map(convert));
            self.solver.add_clause_reuse(&mut buffer);
        })?;
        let propagations = self.solver.num_propagations();
        self.solver.cb_mut().conflicts_left = conflicts;
        let answer = self.solver.solve_limited(&assumed.iter().map(convert).collect::<Vec<_>>());
        let work =
            WORK_PER_PROPAGATION * (self.solver.num_propagations() - propagations + assumed.len() as u64);
        self.settle(conflicts, work, guard)?;
        Ok(if answer == lbool::TRUE {
            Verdict::Satisfiable(
                self.solver.get_model().iter().map(|&value| (value == lbool::TRUE) != is_turned).collect(),
            )
        } else if answer == lbool::FALSE {
            // It gives the clause that the assumptions break.
            let assumption =
                |lit: &batsat::Lit| lit.var().idx() as Lit * if lit.sign() != is_turned { -1 } else { 1 };
            Verdict::Core(self.solver.unsat_core().iter().map(assumption).collect())
        } else {
            Verdict::Undecided
        })
    }

    /// Counts what a call took beyond what was charged in advance.
    fn settle(&mut self, allowed: u64, work: u64, guard: &Guard) -> Result<()> {
        let meter = self.solver.cb_mut();
        let conflicts = allowed - meter.conflicts_left;
        let advance = conflicts * meter.work_per_conflict;
        if conflicts >= 100 {
            meter.work_per_conflict = work / conflicts;
        }
        guard.spend(work.saturating_sub(advance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Limits, Stop};

    /// On formulas that grow between calls, where varisat goes wrong.
    #[test]
    fn every_core_is_one() {
        let has_solution = |formula: &Formula, assumed: &[Lit]| {
            let holds = |values: u32, lit: &Lit| (values >> lit.abs() & 1 == 1) == (*lit > 0);
            (0..1 << 10).map(|values| values << 1).any(|values| {
                assumed.iter().all(|lit| holds(values, lit))
                    && formula.clauses().all(|clause| clause.iter().any(|lit| holds(values, lit)))
            })
        };
        let run = |guard: &Guard| {
            let mut cores = 0;
            for mut rng in (0..300).map(fastrand::Rng::with_seed) {
                let mut lits = |count: usize| {
                    (0..count).map(|_| rng.i32(1..=10) * [1, -1][rng.usize(..2)]).collect::<Vec<_>>()
                };
                let mut formula = Formula::default();
                formula.variables = 10;
                let mut solver = Batsat { first_value: lits(1)[0] > 0, ..Batsat::new(&formula, guard) };
                for _ in 0..12 {
                    for _ in 0..4 {
                        formula.add(lits(3));
                    }
                    let assumed = lits(4);
                    match solver.solve(&formula, &assumed, 1000, guard)? {
                        Verdict::Core(core) => {
                            assert!(
                                core.iter().all(|lit| assumed.contains(lit))
                                    && !has_solution(&formula, &core)
                            );
                            cores += 1;
                        }
                        verdict => assert!(
                            matches!(verdict, Verdict::Satisfiable(_)) && has_solution(&formula, &assumed)
                        ),
                    }
                }
            }
            Ok(cores)
        };
        assert!(Guard::run(&Limits::default(), &Stop::default(), run).unwrap() > 1000);
    }
}
