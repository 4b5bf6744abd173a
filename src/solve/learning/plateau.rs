//! Clause learning on what the prices leave of a problem.
//!
//! Where the linear relaxation is flat, branching tries the same failures again and again. Pruning has by
//! then removed most gates, and a solver that learns can often settle the rest at once.

use std::sync::Arc;

use super::Learner;
use crate::base::{Guard, Result};
use crate::circuit::{Circuit, Domains};
use crate::formula::{Encoding, Formula};
use crate::lower::{Logic, Posting, Problem};
use crate::solve::bounds::Bounds;
use crate::solve::sat::Batsat;
use crate::solve::tightening::encoding;

/// What every solution up to a target has.
pub(in crate::solve) struct Plateau {
    pub target: i64,
    pub parts: Vec<Part>,
}

/// Each of these rows keeps to the domains, and is a word of any circuit.
pub(in crate::solve) struct Part {
    pub rows: Vec<usize>,
    pub domains: Domains,
    pub circuit: Option<Arc<Circuit>>,
}

impl Plateau {
    pub fn narrowed(&self, problem: &Problem, guard: &Guard) -> Result<Problem> {
        let mut narrowed = problem.clone();
        for Part { rows, domains, circuit } in &self.parts {
            // The row's own rules still charge its costs.
            let free = circuit.as_ref().map(|circuit| circuit.scaled(0, guard)).transpose()?;
            let logic = free.map(|circuit| Arc::new(Logic::Circuit(circuit)));
            for cells in rows.iter().map(|&row| problem.row_cells(row)) {
                narrowed.domains.narrow(&cells, domains);
                let posting = |logic| Posting { constraint: 0, sequence: 0, cells: cells.into(), logic };
                narrowed.postings.extend(logic.clone().map(posting));
            }
        }
        Ok(narrowed)
    }

    pub(super) fn learner<'a>(
        &self,
        problem: &Problem,
        bounds: &'a Bounds<'a>,
        guard: &'a Guard,
    ) -> Result<Learner<'a>> {
        let within_target = Encoding { bound: Some(self.target), ..encoding(bounds) };
        let formula = Formula::encode(&self.narrowed(problem, guard)?, within_target, guard)?;
        Ok(Learner { solver: Batsat::new(&formula, guard), formula, highest: self.target, bounds, guard })
    }
}
