//! One interface to the SAT solvers.

mod batsat;
#[cfg(feature = "cadical")]
mod cadical;
mod command;
mod process;
mod varisat;

pub(super) use self::batsat::{Batsat, Verdict};
pub(super) use self::varisat::refute;
use super::Solver;
use crate::base::{Error, Guard, Result};
use crate::formula::{Formula, Lit};

/// About what it takes a solver to load a clause, and how many are counted at a time.
const WORK_PER_CLAUSE: u64 = 400;
const CLAUSES_PER_BATCH: usize = 1024;

pub(super) enum Answer {
    /// The value of each variable, by its number.
    Satisfiable(Vec<bool>),
    Unsatisfiable,
    /// The effort is spent, and this solver cannot be asked again.
    GaveUp,
}

pub(super) trait Sat {
    /// Solves the formula, which may only have grown since the last call.
    fn solve(&mut self, formula: &Formula, guard: &Guard) -> Result<Answer>;
}

pub(super) fn check_available(solver: &Solver) -> Result<()> {
    if *solver == Solver::Cadical && !cfg!(feature = "cadical") {
        return Err(Error::Unsupported(
            "this build has no CaDiCaL; build gramsat with `--features cadical`".into(),
        ));
    }
    Ok(())
}

/// `conflicts` is roughly how many the solver may meet before it gives up, counted the same on every run.
pub(super) fn new(solver: &Solver, conflicts: Option<u64>, guard: &Guard) -> Result<Box<dyn Sat>> {
    check_available(solver)?;
    Ok(match solver {
        #[cfg(feature = "cadical")]
        Solver::Cadical => Box::new(cadical::Cadical::new(conflicts, guard)),
        Solver::Command(line) => Box::new(command::Command::new(line)?),
        _ => Box::new(varisat::Varisat::new(conflicts, guard)),
    })
}

/// Hands a solver the clauses after `mark`, and moves the mark.
fn load(formula: &Formula, mark: &mut usize, guard: &Guard, mut add: impl FnMut(&[Lit])) -> Result<()> {
    for (index, clause) in formula.clauses_from(*mark).enumerate() {
        if index % CLAUSES_PER_BATCH == 0 && index > 0 {
            guard.spend(CLAUSES_PER_BATCH as u64 * WORK_PER_CLAUSE)?;
        }
        add(clause);
    }
    *mark = formula.mark();
    Ok(())
}
