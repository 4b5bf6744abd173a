//! varisat. It has no way to be interrupted, but it stops when its proof cannot be written.

use std::io::{self, Write};

use varisat::{ExtendFormula, ProofFormat};

use super::{Answer, Sat, load};
use crate::base::{Error, Guard, Result, Stop};
use crate::formula::{Formula, Lit};

/// About what a conflict takes in varisat's own proof format, the only one that allows adding clauses later.
const PROOF_BYTES_PER_CONFLICT: u64 = 3000;

/// Discards the proof, and fails once the search should end.
struct Tripwire {
    stop: Stop,
    bytes_left: u64,
}

impl Write for Tripwire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes_left = self.bytes_left.saturating_sub(bytes.len() as u64);
        if self.bytes_left == 0 || self.stop.is_due() {
            Err(io::Error::other("stop"))
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Varisat {
    solver: varisat::Solver<'static>,
    mark: usize,
}

fn convert(lit: &Lit) -> varisat::Lit {
    varisat::Lit::from_dimacs(*lit as isize)
}

impl Varisat {
    pub fn new(conflicts: Option<u64>, guard: &Guard) -> Self {
        let bytes_left =
            conflicts.map_or(u64::MAX, |conflicts| conflicts.saturating_mul(PROOF_BYTES_PER_CONFLICT));
        let mut solver = varisat::Solver::new();
        solver.write_proof(Tripwire { stop: guard.stop.clone(), bytes_left }, ProofFormat::Varisat);
        Varisat { solver, mark: 0 }
    }
}

impl Sat for Varisat {
    fn solve(&mut self, formula: &Formula, guard: &Guard) -> Result<Answer> {
        let mut buffer = vec![];
        load(formula, &mut self.mark, guard, |clause| {
            buffer.clear();
            buffer.extend(clause.iter().map(convert));
            self.solver.add_clause(&buffer);
        })?;

        match self.solver.solve() {
            Ok(false) => Ok(Answer::Unsatisfiable),
            Ok(true) => {
                let mut values = vec![false; formula.variables as usize + 1];
                let model = self.solver.model().into_iter().flatten();
                model.for_each(|lit| values[lit.index() + 1] = lit.is_positive());
                Ok(Answer::Satisfiable(values))
            }
            Err(varisat::solver::SolverError::ProofIoError { .. }) => guard.poll().map(|()| Answer::GaveUp),
            Err(error) => Err(Error::Internal(format!("varisat failed: {error}"))),
        }
    }
}
