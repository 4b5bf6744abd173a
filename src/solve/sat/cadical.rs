//! CaDiCaL, linked in by the cargo feature of that name.

use super::{Answer, Sat, load};
use crate::base::{Error, Guard, Result};
use crate::formula::Formula;

/// About what CaDiCaL does before it asks again whether to stop.
const WORK_PER_QUESTION: u64 = 50_000;

struct Terminator(Guard);

impl cadical::Callbacks for Terminator {
    fn terminate(&mut self) -> bool {
        self.0.spend(WORK_PER_QUESTION).is_err()
    }
}

pub(super) struct Cadical {
    solver: cadical::Solver<Terminator>,
    conflicts: Option<u64>,
    mark: usize,
}

impl Cadical {
    pub fn new(conflicts: Option<u64>, guard: &Guard) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Terminator(guard.clone())));
        Cadical { solver, conflicts, mark: 0 }
    }
}

impl Sat for Cadical {
    fn solve(&mut self, formula: &Formula, guard: &Guard) -> Result<Answer> {
        load(formula, &mut self.mark, guard, |clause| self.solver.add_clause(clause.iter().copied()))?;
        if let Some(conflicts) = self.conflicts {
            let limit = self.solver.set_limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
            limit.map_err(|error| Error::Internal(format!("CaDiCaL failed: {error}")))?;
        }
        match self.solver.solve() {
            Some(false) => Ok(Answer::Unsatisfiable),
            Some(true) => {
                let value = |variable| variable > 0 && self.solver.value(variable) == Some(true);
                Ok(Answer::Satisfiable((0..=formula.variables).map(value).collect()))
            }
            None => guard.poll().map(|()| Answer::GaveUp),
        }
    }
}
