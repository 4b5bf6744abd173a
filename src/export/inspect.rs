//! How large each constraint comes out.

use super::{EncodeOptions, lowered};
use crate::base::{Guard, Result};
use crate::formula::Formula;
use crate::model::Model;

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
    /// Its variables in DIMACS, for all the sequences.
    pub variables: usize,
    /// Its clauses in DIMACS.
    pub clauses: usize,
}

/// The size of each constraint, and last that of the rest: the cells, the order on rows and the bound.
pub fn inspect(model: &Model, options: &EncodeOptions) -> Result<Vec<ConstraintSize>> {
    let rows = model.fixed_rows("a formula")?;
    Guard::run(&model.limits, &options.stop, |guard| {
        let problem = lowered(model, rows, options, guard)?;
        let encoding = options.encoding();
        let formula = Formula::encode(&problem, encoding, guard)?;
        let size = |(index, constraint): (usize, &crate::model::Constraint)| {
            let added = formula.sizes.get(index).copied().unwrap_or_default();
            let (name, sequences) =
                (constraint.title.clone(), constraint.place.sequences(rows, model.length).len());
            ConstraintSize {
                name,
                sequences,
                variables: added.variables,
                clauses: added.clauses,
                ..ConstraintSize::default()
            }
        };
        let mut sizes: Vec<_> = model.constraints.iter().enumerate().map(size).collect();
        for (constraint, circuit) in problem.circuits() {
            sizes[constraint].nodes += circuit.inner().len();
            sizes[constraint].gates += circuit.size();
        }
        let rest = ConstraintSize {
            name: "cells, row order and bound".into(),
            variables: formula.variables as usize - sizes.iter().map(|size| size.variables).sum::<usize>(),
            clauses: formula.clause_count - sizes.iter().map(|size| size.clauses).sum::<usize>(),
            ..ConstraintSize::default()
        };
        sizes.push(rest);
        Ok(sizes)
    })
}
