//! States the totals that windows and exact counts imply together.
//!
//! Exact counts of symbols fix any weighted total of them, and "at most p in each q" limits that total. Neither a
//! solver nor prices see how tight the windows are until the total is said.

use crate::base::{Guard, Result};
use crate::model::{Band, Constraint, Kind, Model, Place, Rule, Scope, Sum};

pub(super) fn with_implied(model: &Model, rows: usize, _guard: &Guard) -> Result<Option<Vec<Constraint>>> {
    let implied: Vec<Constraint> =
        model.constraints.iter().filter_map(|windows| implied_by(windows, model, rows)).collect();
    Ok((!implied.is_empty()).then(|| [&model.constraints[..], &implied].concat()))
}

fn sum_of(constraint: &Constraint) -> Option<&Sum> {
    if let Kind::Each(Rule::Sum(sum)) = &constraint.kind { Some(sum) } else { None }
}

fn implied_by(windows: &Constraint, model: &Model, rows: usize) -> Option<Constraint> {
    let sum = sum_of(windows).filter(|sum| sum.weights.terms().all(|(_, weight)| weight > 0))?;
    let every = windows.place.every.as_ref().filter(|every| every.step == 1 && every.start == 0)?;
    let place = Place { scope: windows.place.scope.clone(), every: None };
    let part = |(symbol, weight): (usize, i64)| exact_count(symbol, &place.scope, model)?.checked_mul(weight);
    let total = sum.weights.terms().map(part).try_fold(0i64, |total, part| total.checked_add(part?))?;
    let length =
        place.sequences(rows, model.length).first().map(Vec::len).filter(|&length| length >= every.length)?;
    // So many windows cover the sequence.
    let most = sum.band.limits().1.saturating_mul(length.div_ceil(every.length) as i64);
    let implied = Sum { weights: sum.weights.clone(), band: Band::hard(total, total.min(most)) };
    let is_said =
        model.constraints.iter().any(|other| other.place == place && sum_of(other) == Some(&implied));
    (!is_said).then(|| Constraint {
        title: windows.title.clone(),
        place,
        kind: Kind::Each(Rule::Sum(implied)),
    })
}

fn exact_count(symbol: usize, scope: &Scope, model: &Model) -> Option<i64> {
    let on_scope = model
        .constraints
        .iter()
        .filter(|constraint| constraint.place.scope == *scope && constraint.place.every.is_none());
    let mut counts = on_scope.filter_map(sum_of).filter(|sum| sum.weights.terms().eq([(symbol, 1)]));
    counts.find_map(|sum| Some(sum.band.limits()).filter(|(min, max)| min == max).map(|(count, _)| count))
}
