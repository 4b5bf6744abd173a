//! Keeps contracts from taking cover away, where the prices alone do not.
//!
//! With a `cost of shortfall`, what is unfilled is money, and hours owed come before money. So a rota that leaves
//! something unfilled is set beside the best one that owes nobody any hours.

use super::objective;
use crate::base::{Guard, Result};
use crate::model::{Model, Outcome, Status, Word};
use crate::plan::audit::Audit;
use crate::plan::open::rewritten;
use crate::plan::terms::Plan;
use crate::plan::write;
use crate::solve::{self, Objective, SolveOptions};

/// The part of the time left that each of the two searches gets.
const SHARE: f64 = 0.4;

/// The rows, or others that fill what Min hours had left unfilled. That cover then joins what is held, and the bound is gone.
pub(super) fn restored(
    model: &Model,
    plan: &Plan,
    options: &SolveOptions,
    rows: Vec<Word>,
    held: &mut Vec<Objective>,
    outcome: &mut Outcome,
    guard: &Guard,
) -> Result<Vec<Word>> {
    let prices = plan.prices;
    let is_cover_first = prices.is_must || (prices.shortfall.rank > 0 && !prices.is_cut_short);
    if prices.owed == 0 || is_cover_first || options.near.is_some() {
        return Ok(rows);
    }
    let unfilled = objective(model, write::unfilled(plan, &plan.demand, &model.limits))?;
    let missing = unfilled.value(model, &rows, guard)?;
    if missing == 0 {
        return Ok(rows);
    }
    if prices.is_cut_short {
        withdraw_bound(outcome);
    }
    let share = || guard.with_stop(guard.stop.share(SHARE));
    let free = without_minimums(model, plan)?;
    let fuller = solve::improve(&free, options, rows.clone(), &[], &Objective::COST, &share())?;
    if unfilled.value(model, &fuller, guard)? >= missing {
        return Ok(rows);
    }
    let filled = Audit::new(model, &fuller).map(|audit| audit.filled()).unwrap_or_default();
    held.push(objective(model, write::unfilled(plan, &filled, &model.limits))?);
    withdraw_bound(outcome);
    solve::improve(model, options, fuller, held, &Objective::COST, &share())
}

/// It is for the instance's objective, which no longer stands for the plan's order.
fn withdraw_bound(outcome: &mut Outcome) {
    outcome.status = Status::Feasible;
    outcome.bound = None;
}

fn without_minimums(model: &Model, plan: &Plan) -> Result<Model> {
    let mut plan = plan.clone();
    for person in &mut plan.staff {
        person.terms.least = None;
    }
    rewritten(model, plan)
}
