//! Minimising by SAT: find a solution, ask for a cheaper one, and stop when there is none.

use super::bounds::Bounds;
use super::sat::{self, Answer};
use crate::base::{Guard, Result};
use crate::formula::{Ceiling, Compaction, Encoding, Formula, PseudoBoolean};

pub(super) fn encoding(bounds: &Bounds) -> Encoding {
    let options = bounds.search.options;
    Encoding {
        compaction: if options.compact { Compaction::Automata } else { Compaction::None },
        choices: options.encodings,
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
        let options = bounds.search.options;
        let choice = options.encodings.pseudo_boolean;
        let mut solver = sat::new(&options.solver, conflicts, guard)?;
        // A watchdog takes only one bound, so each new one starts again from here.
        let unbounded = (choice == Some(PseudoBoolean::Dpw)).then(|| formula.clone());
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
                if let Some(unbounded) = &unbounded {
                    formula = unbounded.clone();
                    solver = sat::new(&options.solver, conflicts, guard)?;
                    ceiling = None;
                }
                // An adder gives way to a totalizer once the bound is low enough for one.
                let (mut counter, built_for) = match ceiling.take() {
                    Some((counter, built_for))
                        if choice.is_some() || !counter.is_adder() || room > built_for / 2 =>
                    {
                        (counter, built_for)
                    }
                    _ => (Ceiling::new(&formula.objective.clone(), room, choice, &mut formula, guard)?, room),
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
