//! Lists every solution.

use std::ops::ControlFlow;

use super::SolveOptions;
use super::sat::{self, Answer};
use crate::base::{Error, Guard, Result};
use crate::check::Checker;
use crate::formula::{Encoding, Formula};
use crate::lower::Problem;
use crate::model::{Model, Outcome, Word};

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
        let sizes = model.class_sizes();
        let mut checker = Checker::new(model);
        loop {
            guard.poll()?;
            let words = match solver.solve(&formula, guard)? {
                Answer::Satisfiable(values) => formula.rows(&values, model.length),
                answer => return Ok(matches!(answer, Answer::Unsatisfiable)),
            };
            let mut picks = vec![0; rows * model.length];
            loop {
                let spelled =
                    |(row, word): (usize, &Word)| model.spell_with(word, |at| picks[row * model.length + at]);
                if each(checker.one_spelled(
                    &words,
                    words.iter().enumerate().map(spelled).collect(),
                    guard,
                )?)
                .is_break()
                {
                    return Ok(false);
                }
                guard.poll()?;
                if !advance(&mut picks, words.iter().flatten().map(|&symbol| sizes[symbol])) {
                    break;
                }
            }
            // Only the cells are blocked, so a word with several derivations still comes once.
            let taken = words.iter().flatten().enumerate();
            formula.add(taken.map(|(cell, &symbol)| -formula.cell(cell, symbol)).collect::<Vec<_>>());
        }
    });
    if matches!(listed, Err(Error::Stopped)) { Ok(false) } else { listed }
}

/// Goes on to the next choice of a character for each cell, as an odometer does. Returns false after the last.
fn advance(picks: &mut [usize], sizes: impl DoubleEndedIterator<Item = usize>) -> bool {
    picks.iter_mut().rev().zip(sizes.rev()).any(|(pick, size)| {
        *pick = (*pick + 1) % size;
        *pick > 0
    })
}
