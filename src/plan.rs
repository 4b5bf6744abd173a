//! The planner's tool, on top of the core: sheets, plans, their audit, and the reports that only they have.

mod account;
mod audit;
mod bill;
mod counting;
pub(crate) mod earlier;
mod forms;
mod money;
pub(crate) mod open;
mod read;
pub(crate) mod report;
mod rules;
mod sample;
mod search;
mod sheet;
mod terms;
mod write;

pub(crate) use account::account;
pub(crate) use audit::Audit;
pub use bill::Bill;
pub(crate) use counting::plain_cause;
pub(crate) use open::{folder as read_folder, table as read_table, workbook as read_workbook};
pub(crate) use report::json::render as to_json;
pub use sample::SamplePlan;
pub(crate) use sheet::demand::is_demand;
pub use sheet::frame::Frame;
pub(crate) use sheet::roster::Reader as RosterReader;
pub(crate) use terms::Plan;

use crate::base::{Guard, Result};
use crate::check::Verdict;
use crate::model::{Model, Origin, Outcome, Status, Word};
use crate::report::Roster;
use crate::solve::{Listener, SolveOptions};

/// The checker's verdict on any model, with the audit's on a plan.
pub(crate) fn confirm(model: &Model, rows: &[Word], verdict: Verdict) -> Result<Verdict> {
    match Audit::new(model, rows) {
        Some(audit) => audit.confirm(verdict),
        None => Ok(verdict),
    }
}

/// Solves any model, with what counting tells of its demand before and after.
pub(crate) fn solve(
    model: &Model,
    options: &SolveOptions,
    report: Listener,
    guard: &Guard,
) -> Result<Outcome> {
    if counting::refutation(model, guard)?.is_some() {
        return Ok(Outcome::empty(Status::Infeasible));
    }
    let mut outcome = match Plan::of(model) {
        Some(plan) => search::search(model, plan, options, report, guard)?,
        None => crate::solve::search(model, options, None, report, guard)?,
    };
    if outcome.has_solution() {
        outcome.notes.extend(counting::shortages(model, guard)?);
    }
    Ok(outcome)
}

pub(crate) fn check_dates(model: &Model) -> Result<()> {
    report::calendar::first_date(model).map(drop)
}

pub(crate) fn to_calendar(roster: &Roster) -> Result<String> {
    report::calendar::render(roster, None, "")
}

impl Origin for Plan {}

impl Plan {
    /// The plan that a model was written from, if any.
    pub(crate) fn of(model: &Model) -> Option<&Plan> {
        let origin: &dyn std::any::Any = model.origin.as_deref()?;
        origin.downcast_ref()
    }
}

impl Model {
    /// Whether it was read from a planner's workbook or folder.
    pub fn is_plan(&self) -> bool {
        Plan::of(self).is_some()
    }

    /// For a plan: the money that an objective or a bound stands for, with the price that puts filling first. See
    /// [`Model::bill`] for the two apart.
    pub fn money(&self, objective: i64) -> Option<f64> {
        let plan = Plan::of(self)?;
        Some(money::to_decimal(plan.unit * i128::from(objective) - bill::places(plan, objective).owed))
    }
}
