//! varisat. It has no way to be interrupted, but it stops when its proof cannot be written.

use std::io::{self, Write};

use varisat::solver::SolverError;
use varisat::{ExtendFormula, ProofFormat};

use super::{Answer, Sat, load};
use crate::base::{Error, Guard, Result};
use crate::formula::{Formula, Lit};

/// About what a conflict takes in varisat's own proof format, the only one that allows adding clauses later.
const PROOF_BYTES_PER_CONFLICT: u64 = 3000;

/// About the work that goes into each of those bytes.
const WORK_PER_BYTE: u64 = 70;

/// Passes the proof on, counts it as work, and fails once the search should end.
struct Tripwire<W> {
    out: W,
    guard: Guard,
    bytes_left: u64,
}

impl<W: Write> Write for Tripwire<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes_left = self.bytes_left.saturating_sub(bytes.len() as u64);
        if self.bytes_left == 0 || self.guard.spend(bytes.len() as u64 * WORK_PER_BYTE).is_err() {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            self.out.write_all(bytes).map(|()| bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) struct Varisat<'a> {
    solver: varisat::Solver<'a>,
    mark: usize,
}

fn convert(lit: &Lit) -> varisat::Lit {
    varisat::Lit::from_dimacs(*lit as isize)
}

impl Varisat<'_> {
    pub fn new(conflicts: Option<u64>, guard: &Guard) -> Self {
        let bytes_left =
            conflicts.map_or(u64::MAX, |conflicts| conflicts.saturating_mul(PROOF_BYTES_PER_CONFLICT));
        let mut solver = varisat::Solver::new();
        solver.write_proof(
            Tripwire { out: io::sink(), guard: guard.clone(), bytes_left },
            ProofFormat::Varisat,
        );
        Varisat { solver, mark: 0 }
    }
}

impl Sat for Varisat<'_> {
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
                for lit in model {
                    values[lit.index() + 1] = lit.is_positive();
                }
                Ok(Answer::Satisfiable(values))
            }
            Err(error) => failure(error, guard).map(|()| Answer::GaveUp),
        }
    }
}

/// Passes if the solver only ran out of bytes.
fn failure(error: SolverError, guard: &Guard) -> Result<()> {
    match error {
        SolverError::ProofIoError { cause } if cause.kind() == io::ErrorKind::TimedOut => guard.poll(),
        SolverError::ProofIoError { cause } => Err(cause.into()),
        error => Err(Error::Internal(format!("varisat failed: {error}"))),
    }
}

/// Writes a proof in DRAT. Returns whether it shows, within so many bytes, that the formula has no solution.
pub(in crate::solve) fn refute(
    formula: &Formula,
    out: impl Write,
    bytes_left: u64,
    guard: &Guard,
) -> Result<bool> {
    let mut solver = varisat::Solver::new();
    solver.write_proof(Tripwire { out, guard: guard.clone(), bytes_left }, ProofFormat::Drat);
    let mut varisat = Varisat { solver, mark: 0 };
    if !matches!(varisat.solve(formula, guard)?, Answer::Unsatisfiable) {
        return Ok(false);
    }
    varisat.solver.close_proof().map_or_else(|error| failure(error, guard).map(|()| false), |()| Ok(true))
}
