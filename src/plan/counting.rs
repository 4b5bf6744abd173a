//! Arguments by counting, which need no search and say what would mend a model: too few people, or too few hours.

mod capacity;
mod minimum;
mod needs;
mod opening;
mod unmet;

use self::needs::Needs;
use crate::base::{Guard, Result};
use crate::model::{Constraint, Model, Need};
use crate::plan::write::PREFERRED_COVER;

/// A proof that there is no solution, in words. It is quick enough to try before any search.
pub(crate) fn refutation(model: &Model, guard: &Guard) -> Result<Option<String>> {
    let Some(needs) = Needs::new(model, |_, need| need.required(), guard)? else { return Ok(None) };
    Ok(needs.too_few_people().or_else(|| capacity::too_few_hours(&needs)))
}

/// The usual causes for a model to have no solution. None needs a search, but some cost more than a refutation.
pub(crate) fn plain_cause(model: &Model, guard: &Guard) -> Result<Option<String>> {
    if let Some(cause) = refutation(model, guard)? {
        return Ok(Some(cause));
    }
    match minimum::out_of_reach(model, guard)?.or_else(|| unmet::more_than_all_rows(model)) {
        Some(cause) => Ok(Some(cause)),
        None => unmet::forbidden_by_a_rule(model, guard),
    }
}

/// Reasons why some demand is unfilled in every roster.
pub(crate) fn shortages(model: &Model, guard: &Guard) -> Result<Vec<String>> {
    let wanted = |constraint: &Constraint, need: &Need| {
        if constraint.title.contains(PREFERRED_COVER) { 0 } else { need.band.min.max(0) as usize }
    };
    let mut reasons = vec![];
    if model.presentation.clock.is_some()
        && let Some(needs) = Needs::new(model, wanted, guard)?
    {
        reasons.extend(capacity::too_few_hours(&needs));
        reasons.extend(needs.too_few_people());
    }
    reasons.extend(opening::too_brief_in_plan(model));
    Ok(reasons)
}
