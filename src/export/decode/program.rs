//! Turns an integer programming solver's solution into rows.

use rustc_hash::FxHashMap;

use super::layouts::{self, Ending};
use super::written::Written;
use super::{Found, Stated, flows};
use crate::base::{Error, Guard, Result, Stop, excerpt};
use crate::export::Claim;
use crate::lower::Problem;
use crate::model::Model;

/// GLPK's report gives a cost to ten figures, and the other files to more.
const PRINTED_PRECISION: f64 = 1e-9;

pub(super) fn read(written: &Written, model: &Model, answer: &str) -> Result<Found> {
    let solution = layouts::read(answer, || written.columns())?;
    let (claim, gap) = match solution.ending {
        Ending::Infeasible => return Ok(Found::new(Claim::Unsatisfiable, None)),
        Ending::Nothing => return Ok(Found::new(Claim::Unknown, None)),
        Ending::Feasible => (Claim::Satisfiable, 0.0),
        Ending::Optimal { gap } => (Claim::Optimum, gap),
    };
    let mut values = FxHashMap::default();
    for (name, value) in solution.values.into_iter().filter(|(name, _)| layouts::is_cell_or_flow(name)) {
        if (value - value.round()).abs() > 1e-3 {
            return Err(Error::input(format!(
                "{} is {value}, which is not a whole number",
                excerpt(&name, 40)
            )));
        }
        values.insert(name, value.round() as i64);
    }
    let rows = rows(written, model, values)?;
    // Costs are whole, so a bound rounds up, once the solver's own rounding errors are taken off.
    let bound = solution
        .bound
        .filter(|bound| bound.is_finite())
        .map(|bound| (bound - 1e-3 - 1e-12 * bound.abs()).ceil() as i64);
    let stated =
        layouts::objective(answer).map(|cost| Stated { cost, slack: 0.5 + PRINTED_PRECISION * cost.abs() });
    Ok(Found { claim, rows: Some(rows), bound, gap, stated })
}

fn rows(written: &Written, model: &Model, values: FxHashMap<String, i64>) -> Result<Vec<Vec<String>>> {
    if !written.cells.is_empty() {
        return written.rows(|lit| values.get(&format!("x{lit}")) == Some(&1));
    }
    let classes = Guard::run(&model.limits, &Stop::default(), |guard| {
        Ok(Problem::new(model, model.fixed_rows("a formula")?, guard)?.interchangeable_rows())
    })?;
    let words = flows::split(written.text, &classes, values, model.length)
        .filter(|words| words.iter().flatten().all(|&symbol| symbol < model.alphabet.len()))
        .ok_or_else(|| Error::input("the answer is cut short or wrong: its flows do not split into rows"))?;
    Ok(words.iter().map(|word| model.spell(word)).collect())
}
