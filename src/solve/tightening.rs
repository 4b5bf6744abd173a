//! Minimising by SAT: find a solution, ask for a cheaper one, and stop when there is none.

use super::bounds::Bounds;
use super::sat::{self, Answer};
use crate::base::{Guard, Result};
use crate::formula::{Ceiling, Compaction, Encoding, Formula};

pub(super) fn encoding(bounds: &Bounds) -> Encoding {
    let options = bounds.search.options;
    Encoding {
        compaction: if options.compact { Compaction::Automata } else { Compaction::None },
        gac: options.gac,
        breaks_symmetry: options.break_symmetry,
        ..Encoding::default()
    }
}

/// One search for ever cheaper solutions of a formula.
pub(super) struct Tightening {
    /// Only solutions up to this value are looked for.
    pub highest: i64,
    /// It gives up after about so many.
    pub conflicts: Option<u64>,
    /// Whether the formula has every such solution. Only then does its end prove a bound.
    pub is_whole: bool,
}

impl Tightening {
    /// Returns whether the formula has no better solution left.
    pub fn run(&self, mut formula: Formula, bounds: &Bounds, guard: &Guard) -> Result<bool> {
        let Tightening { highest, conflicts, is_whole } = *self;
        let prove = |bound| {
            if is_whole {
                bounds.raise_bound(bound)
            }
        };
        let mut solver = sat::new(&bounds.search.options.solver, conflicts, guard)?;
        let dearest = formula.offset + formula.objective.iter().map(|term| term.1).sum::<i64>();
        prove(formula.offset.min(highest + 1));
        let mut ceiling = None::<(Ceiling, i64)>;
        loop {
            guard.poll()?;
            let cutoff = bounds.cutoff().min(highest);
            if cutoff < bounds.bound().max(formula.offset) {
                prove(cutoff + 1);
                return Ok(true);
            }
            if cutoff < dearest {
                let room = cutoff - formula.offset;
                // An adder gives way to a totalizer once the bound is low enough for one.
                let (mut counter, built_for) = match ceiling.take() {
                    Some((counter, built_for)) if !counter.is_adder() || room > built_for / 2 => {
                        (counter, built_for)
                    }
                    _ => (Ceiling::new(&formula.objective.clone(), room, &mut formula, guard)?, room),
                };
                counter.at_most(room, formula.truth, &mut formula, guard)?;
                ceiling = Some((counter, built_for));
            }
            match solver.solve(&formula, guard)? {
                Answer::Satisfiable(values) => {
                    bounds.offer(&formula.rows(&values, bounds.search.model.length), guard)?
                }
                Answer::Unsatisfiable => {
                    prove(cutoff + 1);
                    return Ok(true);
                }
                Answer::GaveUp => return Ok(false),
            }
        }
    }
}
