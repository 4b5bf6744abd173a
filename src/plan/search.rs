//! Solves a plan: the core's search for the cost, and then the best of the rotas that cost as much.

mod cover_first;
mod swaps;

use std::time::Duration;

use super::audit::Audit;
use super::terms::Plan;
use super::write;
use crate::base::{Guard, Result, Stop};
use crate::input::{self, ReadOptions};
use crate::instance::Document;
use crate::model::clock::WEEK;
use crate::model::{Model, Outcome, Status, Word};
use crate::solve::{self, Listener, Objective, SolveOptions};

/// The part of the time that the cost gets, if it needs it all.
const SHARE_FOR_COST: f64 = 0.9;
/// Up to so many people over a week, each tie is broken by a search that should end with a proof.
const SMALL_STAFF: usize = 10;
const WORK_ON_A_SMALL_TIE: Duration = Duration::from_secs(4);
/// On a larger plan each gets so much, and all together at most this part of the time limit.
const WORK_ON_A_LARGE_TIE: Duration = Duration::from_millis(1500);
const SHARE_FOR_LARGE_TIES: f64 = 0.2;
/// Of the time for the ties, the searches leave the rest to the last swaps.
const SHARE_FOR_SEARCHES: f64 = 0.7;

pub(crate) fn search(
    model: &Model,
    plan: &Plan,
    options: &SolveOptions,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    let time_limit = guard.stop.time_left();
    let is_filling_first =
        options.near.is_some() && plan.prices.shortfall.money.is_none() && !plan.prices.is_must;
    let unfilled = is_filling_first
        .then(|| objective(model, write::unfilled(plan, &plan.demand, &model.limits)))
        .transpose()?;
    let for_cost = guard.with_stop(guard.stop.share(SHARE_FOR_COST));
    let mut outcome = solve::search(model, options, unfilled.as_ref(), report, &for_cost)?;
    let Some(rows) = model.words(&outcome.rows).filter(|_| outcome.has_solution()) else {
        return Ok(outcome);
    };

    let mut held: Vec<Objective> = unfilled.into_iter().collect();
    let rows = cover_first::restored(model, plan, options, rows, &mut held, &mut outcome, guard)?;

    let is_small = plan.staff.len() <= SMALL_STAFF && plan.days() <= WEEK;
    let share = time_limit.filter(|_| !is_small).map(|limit| limit.mul_f64(SHARE_FOR_LARGE_TIES));
    let guard = &guard.with_stop(share.map_or_else(|| guard.stop.clone(), |share| guard.stop.after(share)));
    let changes =
        options.near.as_ref().map(|roster| solve::changes(model, roster, rows.len())).transpose()?;
    let ties = Ties { model, plan, options, is_small };
    let rows = ties.broken(rows, held.into_iter().chain(changes.clone()).collect(), guard)?;

    let objective = Objective::COST.value(model, &rows, guard)?;
    outcome.objective = outcome.objective.map(|_| objective);
    outcome.changes =
        changes.map(|changes| changes.value(model, &rows, guard)).transpose()?.map(|count| count as usize);
    if outcome.bound == Some(objective) && outcome.changes.is_none() {
        outcome.status = Status::Optimal;
    }
    outcome.rows = rows.iter().map(|row| model.spell(row)).collect();
    Ok(outcome)
}

fn objective(model: &Model, instance: Document) -> Result<Objective> {
    let options = ReadOptions { limits: model.limits.clone(), ..ReadOptions::default() };
    input::of_generated(instance, &options).map(Objective::of)
}

struct Ties<'a> {
    model: &'a Model,
    plan: &'a Plan,
    options: &'a SolveOptions,
    is_small: bool,
}

impl Ties<'_> {
    /// In turn: no needless work, the fewest shifts and changes of activity, and even hours. `held` comes before the cost.
    fn broken(&self, mut rows: Vec<Word>, mut held: Vec<Objective>, guard: &Guard) -> Result<Vec<Word>> {
        let Ties { model, plan, options, .. } = *self;
        held.push(Objective::COST);
        let for_searches = guard.stop.share(SHARE_FOR_SEARCHES);
        let is_settled = [Ties::has_no_needless_work, Ties::has_fewest_shifts, Ties::has_even_hours];
        for (instance, is_settled) in write::tie_breaks(plan, &model.limits)?.into_iter().zip(is_settled) {
            let next = objective(model, instance)?;
            if !for_searches.is_due() && !is_settled(self, &rows) {
                rows = solve::improve(
                    model,
                    options,
                    rows,
                    &held,
                    &next,
                    &guard.with_stop(self.budget(&for_searches)),
                )?;
            }
            held.push(next);
            rows = swaps::tidied(model, plan, rows, options.near.as_deref(), guard)?;
        }
        Ok(rows)
    }

    fn budget(&self, stop: &Stop) -> Stop {
        stop.after_work_of(if self.is_small { WORK_ON_A_SMALL_TIE } else { WORK_ON_A_LARGE_TIE })
    }

    /// Whether the work is just what is wanted.
    fn has_no_needless_work(&self, rows: &[Word]) -> bool {
        let plan = self.plan;
        let cells = rows.iter().flat_map(|row| row.iter().enumerate());
        let worked: i128 = cells.map(|(at, &symbol)| i128::from(plan.covered(at, symbol))).sum();
        let wanted = plan
            .demand
            .iter()
            .map(|period| i128::from(plan.minutes_of(period)) * i128::from(period.preferred));
        let is_filled = || Audit::new(self.model, rows).is_some_and(|audit| audit.findings().is_filled());
        worked == wanted.sum() && is_filled()
    }

    /// Where all shifts are as long, the least work is the fewest shifts. So it is where just the shifts wanted are worked.
    fn has_fewest_shifts(&self, rows: &[Word]) -> bool {
        let Some(first) = self.plan.shifts.first() else { return false };
        let are_all_named = self.plan.demand.iter().all(|period| period.shift.is_some());
        self.plan.shifts.iter().all(|shift| shift.usual_minutes() == first.usual_minutes())
            || (are_all_named && self.has_no_needless_work(rows))
    }

    /// On a large plan, a difference of one shift or one step is let be.
    fn has_even_hours(&self, rows: &[Word]) -> bool {
        let plan = self.plan;
        let paid = |&person: &usize| plan.paid_from(0, &rows[person]);
        let least_step =
            (0..plan.meanings.len()).map(|symbol| plan.paid(0, symbol)).filter(|&paid| paid > 0).min();
        plan.alike().iter().all(|people| {
            let spread =
                people.iter().map(paid).max().unwrap_or(0) - people.iter().map(paid).min().unwrap_or(0);
            let is_all_staff = people.len() == plan.staff.len();
            spread == 0 || (Some(spread) <= least_step && (is_all_staff || !self.is_small))
        })
    }
}
