//! Certificates: a pseudo-Boolean formula of a model, and a proof about it that VeriPB checks.
//!
//! The search prunes, presolves and reorders in ways that would be dear to justify. So the proof is found
//! afresh, for the best solution's cost, on just what the formula says: by prices and branching where the
//! model decomposes, and otherwise by the SAT solver.

mod clauses;

use std::io::{BufWriter, Write};

use self::clauses::Clauses;
use super::bounds::{Incumbent, Known, Reporter};
use super::priced::Flows;
use super::veripb::{Conclusion, Id};
use super::{Search, SolveOptions, suits_prices};
use crate::base::{Error, Guard, Result};
use crate::check::check;
use crate::lower::Problem;
use crate::model::{Certificate, Model, Outcome, Status};

/// The part of the time left that goes to the whole claim, before weaker ones are tried.
const SHARE_FOR_GOAL: f64 = 0.7;

/// What there is to prove.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// That no solution costs less than the known one. With none known, any bound.
    Bound,
    Infeasible,
    /// Only that the known solution, if any, is one.
    Solution,
}

/// What a proof derives.
pub(super) enum Derived {
    Nothing,
    AtLeast(i64, Id),
    Contradiction(Id),
}

enum Formula {
    Flows(Box<Flows>),
    Clauses(Box<Clauses>),
}

impl Formula {
    /// The choice, like the formula, depends on the model and its limits alone.
    fn of(model: &Model, guard: &Guard) -> Result<Formula> {
        let rows = model.fixed_rows("a proof")?;
        if rows > 0
            && suits_prices(model)
            && let Some(flows) = Flows::new(model, Problem::for_pricing(model, rows, guard)?, guard)?
        {
            return Ok(Formula::Flows(Box::new(flows)));
        }
        Ok(Formula::Clauses(Box::new(Clauses::new(model, &Problem::new(model, rows, guard)?, guard)?)))
    }
}

/// Writes the formula that [`certify`] proves things about.
pub(crate) fn write_for_proof(model: &Model, out: &mut impl Write, guard: &Guard) -> Result<()> {
    match Formula::of(model, guard)? {
        Formula::Flows(flows) => flows.write(model, out, guard),
        Formula::Clauses(clauses) => clauses.write(model, out, guard),
    }
}

/// Writes a proof of as much of an outcome as can be derived before `options.stop`.
///
/// Returns the outcome with its [`Certificate`], and with any better solution or bound that the proof came
/// upon. For an outcome of [`Rows::Min`](crate::Rows::Min), give the model [its row count](Model::with_rows).
pub fn certify(
    model: &Model,
    outcome: &Outcome,
    options: &SolveOptions,
    out: impl Write + Send,
) -> Result<Outcome> {
    let cost = outcome.has_solution().then(|| check(model, &outcome.rows)).transpose()?;
    if let Some(violation) = cost.as_ref().and_then(|verdict| verdict.violations.first()) {
        return Err(Error::input(format!("the rows to certify are no solution: {violation}")));
    }
    let rows = || model.words(&outcome.rows).unwrap_or_default().into();
    let best =
        cost.map(|verdict| Incumbent { value: verdict.cost.unwrap_or(0), cost: verdict.cost, rows: rows() });
    let goal = match outcome.status {
        Status::Infeasible => Goal::Infeasible,
        _ if model.has_objective => Goal::Bound,
        _ => Goal::Solution,
    };
    Guard::run(&model.limits, &options.stop, |guard| {
        let mut known = Known { best, ..Known::default() };
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let search = Search { model, options, reporter: &Reporter::new(&|_| {}) };
        let (log, derived) = match Formula::of(model, &guard.unhurried())? {
            Formula::Flows(flows) => flows.prove(search, goal, &mut known, &mut out, guard)?,
            Formula::Clauses(clauses) => clauses.prove(goal, known.best.as_ref(), &mut out, guard)?,
        };
        let (conclusion, certificate) = conclusion(derived, known.best.as_ref(), model);
        log.conclude(conclusion)?;
        out.flush()?;
        Ok(improved(model, outcome, known.best, certificate))
    })
}

fn conclusion(derived: Derived, best: Option<&Incumbent>, model: &Model) -> (Conclusion, Certificate) {
    match derived {
        Derived::Contradiction(id) if model.has_objective => {
            (Conclusion::NoBound(id), Certificate::Infeasible)
        }
        Derived::Contradiction(id) => (Conclusion::Unsatisfiable(id), Certificate::Infeasible),
        Derived::AtLeast(least, id) => {
            (Conclusion::Bounds(least, id, best.map(|best| best.value)), Certificate::Bound(least))
        }
        Derived::Nothing if best.is_some() => (Conclusion::Satisfiable, Certificate::Solution),
        Derived::Nothing => (Conclusion::Nothing, Certificate::Nothing),
    }
}

fn improved(model: &Model, outcome: &Outcome, best: Option<Incumbent>, certificate: Certificate) -> Outcome {
    let mut outcome = Outcome { certificate: Some(certificate), ..outcome.clone() };
    if let Some(best) = best {
        outcome.objective = best.cost;
        outcome.rows = best.rows.iter().map(|row| model.spell(row)).collect();
    }
    if let (Certificate::Bound(least), false) = (certificate, outcome.status == Status::Infeasible) {
        outcome.bound = outcome.bound.max(Some(least));
    }
    let has_fewest_rows = outcome.rows_bound.is_none_or(|fewest| fewest == outcome.rows.len());
    outcome.status = match outcome.status {
        Status::Unknown if certificate == Certificate::Infeasible => Status::Infeasible,
        Status::Feasible | Status::Unknown if !outcome.rows.is_empty() => {
            if outcome.bound == outcome.objective && has_fewest_rows {
                Status::Optimal
            } else {
                Status::Feasible
            }
        }
        status => status,
    };
    outcome
}

/// The highest target that `rule_out` shows no solution to meet, from `lowest` to `highest`, with what it returned.
///
/// The highest is tried first. After that they rise from the lowest, by steps that double, until one fails.
pub(super) fn highest_ruled_out<T>(
    lowest: i64,
    highest: impl Fn() -> i64,
    mut rule_out: impl FnMut(i64, &Guard) -> Result<Option<T>>,
    guard: &Guard,
) -> Result<Option<(i64, T)>> {
    let mut attempt = |target: i64, guard: &Guard| match guard.poll().and_then(|()| rule_out(target, guard)) {
        Err(Error::Stopped) => Ok(None),
        result => result.map(|found| found.map(|found| (target, found))),
    };
    let mut tried = None;
    let first_share = guard.with_stop(guard.stop.share(SHARE_FOR_GOAL));
    // A failed try may have found a better solution, which makes the claim easier.
    while tried.replace(highest()) != Some(highest()) && highest() >= lowest {
        if let Some(found) = attempt(highest(), if highest() == lowest { guard } else { &first_share })? {
            return Ok(Some(found));
        }
    }
    let mut best = None;
    let mut target = lowest;
    while target <= highest() && tried != Some(target) {
        let Some(found) = attempt(target, guard)? else { break };
        best = Some(found);
        target = target.saturating_add((target - lowest).max(1));
    }
    Ok(best)
}
