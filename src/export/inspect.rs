//! How large each constraint comes out.

use super::{EncodeOptions, Format, Job, dimacs, lowered};
use crate::base::{Guard, Result};
use crate::formula::Formula;
use crate::model::{Constraint, Model};

/// What one constraint was built into.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConstraintSize {
    /// The constraint's name, or its number and kind.
    pub name: String,
    /// The sequences that it applies to.
    pub sequences: usize,
    /// The OR nodes of its circuits, which those sequences share.
    pub nodes: usize,
    /// The AND gates of its circuits.
    pub gates: usize,
    /// Its variables, for all the sequences.
    pub variables: usize,
    /// Its clauses, and in OPB its other constraints.
    pub clauses: usize,
}

/// The size of each constraint, and last that of the rest: the cells, the order on rows, the bound and any base.
///
/// They add up to what [`encode`](crate::encode) writes. For LP and ASP, they are the sizes in DIMACS.
pub fn inspect(model: &Model, options: &EncodeOptions) -> Result<Vec<ConstraintSize>> {
    let rows = model.fixed_rows("a formula")?;
    let format = if options.format.decomposes_circuits() { options.format } else { Format::Dimacs };
    let options = &EncodeOptions { format, ..options.clone() };
    Guard::run(&model.limits, &options.stop, |guard| {
        let job = Job { model, options, problem: &lowered(model, rows, options, guard)?, guard };
        let (formula, base) = job.joined_formula()?;
        let mut sizes = by_constraint(&job, &formula);
        let soft = if format == Format::Wcnf { dimacs::soft_clauses(&formula).len() } else { 0 };
        let ours = formula.clause_count + formula.linear.len() + soft;
        let clauses = ours.saturating_add(base.as_ref().map_or(0, |base| base.header.clauses));
        sizes.push(ConstraintSize {
            name: if base.is_some() {
                "the base, cells, row order and bound"
            } else {
                "cells, row order and bound"
            }
            .into(),
            variables: formula.variables as usize - sizes.iter().map(|size| size.variables).sum::<usize>(),
            clauses: clauses - sizes.iter().map(|size| size.clauses).sum::<usize>(),
            ..ConstraintSize::default()
        });
        Ok(sizes)
    })
}

fn by_constraint(job: &Job, formula: &Formula) -> Vec<ConstraintSize> {
    let size = |(index, constraint): (usize, &Constraint)| {
        let added = formula.sizes.get(index).copied().unwrap_or_default();
        ConstraintSize {
            name: constraint.title.clone(),
            sequences: constraint.place.sequences(job.problem.rows, job.model.length).len(),
            variables: added.variables,
            clauses: added.clauses,
            ..ConstraintSize::default()
        }
    };
    let mut sizes: Vec<_> = job.model.constraints.iter().enumerate().map(size).collect();
    for (constraint, circuit) in job.problem.circuits() {
        sizes[constraint].nodes += circuit.inner().len();
        sizes[constraint].gates += circuit.size();
    }
    sizes
}
