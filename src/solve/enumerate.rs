//! Lists every solution.

use std::ops::ControlFlow;

use super::SolveOptions;
use super::sat::{self, Answer};
use crate::base::{Error, Guard, Result};
use crate::check::Checker;
use crate::formula::{Encoding, Formula};
use crate::lower::Problem;
use crate::model::{Model, Outcome};

/// Calls `each` once for every solution, whatever it costs up to the options' bound, until it breaks or the
/// search is stopped.
///
/// Rows that trade places make another solution. Returns whether the list is complete.
pub fn solve_all(
    model: &Model,
    options: &SolveOptions,
    mut each: impl FnMut(Outcome) -> ControlFlow<()> + Send,
) -> Result<bool> {
    let rows = model.fixed_rows("a list of all solutions")?;
    let listed = Guard::run(&model.limits, &options.stop, |guard| {
        let encoding = Encoding {
            choices: options.encodings,
            gac: options.gac,
            breaks_symmetry: false,
            has_objective: options.bound.is_some(),
            bound: options.bound,
            ..Encoding::default()
        };
        let mut formula = Formula::encode(&Problem::new(model, rows, guard)?, encoding, guard)?;
        let mut solver = sat::new(&options.solver, None, guard)?;
        let mut checker = Checker::new(model);
        loop {
            guard.poll()?;
            let words = match solver.solve(&formula, guard)? {
                Answer::Satisfiable(values) => formula.rows(&values, model.length),
                answer => return Ok(matches!(answer, Answer::Unsatisfiable)),
            };
            if each(checker.one_of_many(&words, guard)?).is_break() {
                return Ok(false);
            }
            // Only the cells are blocked, so a word with several derivations still comes once.
            let taken = words.iter().flatten().enumerate();
            formula.add(taken.map(|(cell, &symbol)| -formula.cell(cell, symbol)).collect::<Vec<_>>());
        }
    });
    if matches!(listed, Err(Error::Stopped)) { Ok(false) } else { listed }
}
