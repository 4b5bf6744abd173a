//! Gives a part of the best solution to the SAT solver. This needs no structure, so it serves where prices see
//! only some of a problem.

use super::working::Working;
use crate::base::Result;
use crate::solve::priced::context::Context;
use crate::solve::priced::tuning::proof::{MOST_FOR_SAT, WORK_PER_CONFLICT};
use crate::solve::repair;

pub(super) fn is_of_use(context: &Context) -> bool {
    context.decomposition.has_costs
        && (context.decomposition.has_copies() || !context.is_exact)
        && context.problem.size() <= MOST_FOR_SAT
}

/// Returns the factor by which its part should grow.
pub(super) fn run(working: &mut Working, share: f64) -> Result<f64> {
    let (Context { problem, bounds, .. }, worker) = (working.context, working.worker);
    let is_exhausted = repair::search_part(problem, share, &mut worker.random(), bounds, worker.guard)?;
    let conflicts = if is_exhausted { repair::CONFLICTS / 8 } else { repair::CONFLICTS };
    worker.spend(100 * problem.size() + (conflicts * WORK_PER_CONFLICT) as usize)?;
    working.catch_up().map(|()| repair::growth(is_exhausted))
}
