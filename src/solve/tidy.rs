//! Hours with no wage cost nothing, so a cheapest roster may have many that nobody needs. This sheds them.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::bounds::{Known, Reporter, lock};
use super::{Progress, Search};
use crate::base::{Guard, Result, gcd};
use crate::check::Checker;
use crate::model::{Amount, Cost, Model, Place, Scope, Word};

/// The part of the time that the cost gets first, and the most that this takes after it.
pub(super) const SHARE_FOR_COST: f64 = 0.85;
const LONGEST: Duration = Duration::from_secs(5);
/// It ends once the hours are within one part in so many of their bound.
const CLOSE: i64 = 200;
/// The smallest cost then weighs as much as so many of the longest cell.
const WEIGHT: i64 = 64;

/// The model with its costs scaled up, and a small one on unpaid work. `None` if they would grow too large.
fn with_hours(model: &Model) -> Option<Model> {
    let (shown, rates) = (&model.presentation, model.rates());
    let grain = shown.work.iter().fold(0, |grain, &symbol| gcd(grain, shown.workload(symbol))).max(1);
    let longest = shown.work.iter().map(|&symbol| shown.workload(symbol) / grain).max()?;
    let factor = (WEIGHT * longest / rates.first().unwrap_or(&1)).max(1);
    rates.last().map_or(Some(0), |rate| rate.checked_mul(factor)).filter(|&rate| rate < 1 << 32)?;
    let (mut tidy, place) = (
        model.with_costs(|rate| rate * factor),
        Place { scope: Scope::Rows(model.unpaid_rows.clone()), every: None },
    );
    let cost = |&symbol: &usize| Cost {
        name: None,
        place: place.clone(),
        symbol,
        amount: Amount::Everywhere(shown.workload(symbol) / grain),
    };
    tidy.costs.extend(shown.work.iter().map(cost));
    Some(tidy)
}

impl Search<'_> {
    /// What is known, with a roster that costs no more and has no more such hours.
    pub(super) fn tidied(self, known: Known, guard: &Guard) -> Result<Known> {
        let (Some(best), Some(model)) = (&known.best, &with_hours(self.model)) else { return Ok(known) };
        let stop = guard.stop.child().after_work_of(LONGEST);
        let kept = Mutex::new((Checker::new(self.model), best.value, best.rows.clone()));
        let found = |rows: &[Word], guard: &Guard| {
            let (checker, value, best) = &mut *lock(&kept);
            if let Some(cost) = checker.check(rows, guard)?.cost.filter(|cost| cost <= value) {
                (*value, *best) = (cost, Arc::from(rows));
            }
            Ok(())
        };
        let cells = (best.rows.iter().flatten())
            .filter(|symbol| self.model.presentation.work.contains(symbol))
            .count();
        let report = |progress: &Progress| {
            if progress
                .objective
                .zip(progress.bound)
                .is_some_and(|(value, bound)| value - bound <= cells as i64 / CLOSE)
            {
                stop.request();
            }
        };
        let search = Search { model, reporter: &Reporter::new(&report).with_solutions(&found), ..self };
        let start = Known::starting_at(Some(best.rows.clone()), model, &guard.unhurried())?;
        search.at_row_count(best.rows.len(), start, &guard.with_stop(stop.clone()))?;
        let rows = lock(&kept).2.clone();
        Ok(Known { best: Known::starting_at(Some(rows), self.model, &guard.unhurried())?.best, ..known })
    }
}
