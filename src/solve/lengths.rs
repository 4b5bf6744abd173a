//! Models of words: those that a table by length solves, and those whose length is a range.

use super::{Listener, Progress, SolveOptions};
use crate::analyse::cheapest_word;
use crate::base::{Error, Guard, Result};
use crate::check::Checker;
use crate::model::{Amount, Cost, Kind, Model, Outcome, Place, Rows, Rule, Scope, Status};

/// The best solution, if the rows are independent and nothing depends on position.
pub(super) fn by_table(model: &Model, report: Listener, guard: &Guard) -> Result<Option<Outcome>> {
    let Rows::Fixed(rows @ 1..) = model.rows else { return Ok(None) };
    if !is_worth_a_table(model) {
        return Ok(None);
    }
    let (word, cost) = match cheapest_word(model, guard) {
        Ok(Some(Some(best))) => best,
        Ok(Some(None)) => return Ok(Some(Outcome::empty(Status::Infeasible))),
        Err(Error::Stopped) => return Ok(Some(Outcome::empty(Status::Unknown))),
        Ok(None) => return Ok(None),
        Err(error) => return Err(error),
    };
    guard.limits.check(crate::base::Limit::Circuit, rows.saturating_mul(model.length), "rows × length")?;
    let outcome = Checker::new(model).one_of_many(&vec![model.padded(word); rows], &guard.unhurried())?;
    if outcome.objective.is_some_and(|checked| Some(checked) != cost.checked_mul(rows as i64)) {
        return Err(Error::Internal("the checker found another cost than the table by length".into()));
    }
    report(&Progress {
        rows: Some(rows),
        rows_bound: None,
        objective: outcome.objective,
        bound: outcome.objective,
    });
    Ok(Some(Outcome { status: Status::Optimal, bound: outcome.objective, ..outcome }))
}

/// At one length, an automaton's circuit is no larger than its table.
fn is_worth_a_table(model: &Model) -> bool {
    let has_rules = |rule: &Rule| matches!(rule, Rule::Grammar(grammar) if !grammar.uses().is_empty());
    let mut rules = model
        .constraints
        .iter()
        .filter_map(|constraint| if let Kind::Each(rule) = &constraint.kind { Some(rule) } else { None });
    model.range.is_some() || rules.any(|rule| rule.atoms().into_iter().any(has_rules))
}

/// The shortest of the cheapest solutions. Each cell of a word costs 1, and a unit of cost more than all cells.
pub(super) fn shortest_of_cheapest(
    model: &Model,
    options: &SolveOptions,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    let rows = if let Rows::Fixed(rows) = model.rows { rows } else { model.rows_named() };
    let unit = rows.saturating_mul(model.length) as i64 + 1;
    let mut weighted = Model { has_objective: true, ..model.with_costs(|rate| rate.saturating_mul(unit)) };
    let place = Place { scope: Scope::EachRow, every: None };
    let per_cell = |symbol| Cost { name: None, place: place.clone(), symbol, amount: Amount::Everywhere(1) };
    weighted.costs.extend((0..model.alphabet().len()).map(per_cell));
    let cost = |value: Option<i64>| value.filter(|_| model.has_objective).map(|value| value.div_euclid(unit));
    let mut report =
        |now: &Progress| report(&Progress { objective: cost(now.objective), bound: cost(now.bound), ..*now });
    let outcome = super::search_cells(&weighted, options, None, &mut report, guard)?;
    Ok(Outcome { objective: cost(outcome.objective), bound: cost(outcome.bound), ..outcome })
}
