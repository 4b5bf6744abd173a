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

/// The clauses that keep a formula's objective under a falling bound.
pub(super) struct Ceilings {
    choice: Option<PseudoBoolean>,
    /// With the room that it was built for.
    current: Option<(Ceiling, i64)>,
}

impl Ceilings {
    pub fn new(choice: Option<PseudoBoolean>) -> Self {
        Ceilings { choice, current: None }
    }

    pub fn lower_to(&mut self, cutoff: i64, formula: &mut Formula, guard: &Guard) -> Result<()> {
        let room = cutoff - formula.offset;
        // An adder gives way to a totalizer once the bound is low enough for one.
        let still_serves = |(counter, built_for): &(Ceiling, i64)| {
            self.choice.is_some() || !counter.is_adder() || room > built_for / 2
        };
        let (counter, _) = match self.current.take().filter(still_serves) {
            Some(current) => self.current.insert(current),
            None => self
                .current
                .insert((Ceiling::new(&formula.objective.clone(), room, self.choice, formula, guard)?, room)),
        };
        counter.at_most(room, formula.truth, formula, guard)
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
        let mut ceilings = Ceilings::new(choice);
        loop {
            guard.poll()?;
            let cutoff = bounds.cutoff().min(highest);
            if cutoff < bounds.bound().max(formula.offset) {
                prove(cutoff + 1);
                return Ok(true);
            }
            if cutoff < dearest {
                if let Some(unbounded) = &unbounded {
                    formula = unbounded.clone();
                    solver = sat::new(&options.solver, conflicts, guard)?;
                    ceilings = Ceilings::new(choice);
                }
                ceilings.lower_to(cutoff, &mut formula, guard)?;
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
