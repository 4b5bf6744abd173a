//! `rows: "min"`: the fewest rows, and then the least cost with that many.

use super::bounds::{Bounds, Goal, Incumbent, Known};
use super::{Search, priced};
use crate::base::{Guard, Result};
use crate::lower::Problem;
use crate::model::{Kind, Model, Need, Place, Scope};

/// The part of the time left that the row count may take, so that the cost gets a turn too.
const SHARE_FOR_ROWS: f64 = 0.5;

/// The needs on rows that somebody must meet, each with its place.
fn hard_needs(model: &Model) -> impl Iterator<Item = (&Place, &Need)> {
    model
        .needs()
        .filter(|(c, need)| c.place.scope.is_rows() && need.required() > 0)
        .map(|(c, need)| (&c.place, need))
}

fn window_count(place: &Place, length: usize) -> usize {
    place.every.map_or(1, |every| every.count(length))
}

/// A row takes one symbol at a time, so there are at least as many as are needed at the busiest position.
fn lowest_count(model: &Model) -> usize {
    let mut by_symbol = rustc_hash::FxHashMap::default();
    let mut largest = 0;
    for (place, need) in hard_needs(model).filter(|(place, _)| place.scope == Scope::EachRow) {
        largest = largest.max(need.required() * window_count(place, model.length).min(1));
        if let (&[symbol], None) = (&need.key.symbols[..], place.every) {
            let known = by_symbol.entry((need.position, symbol)).or_insert(0);
            *known = need.required().max(*known);
        }
    }
    let mut needed = vec![0usize; model.length];
    for ((position, _), count) in by_symbol {
        needed[position] = needed[position].saturating_add(count);
    }
    // Only demand can make do with nobody.
    let has_optional_rows = model.needs().next().is_some() && is_separable(model);
    needed.into_iter().fold(largest, usize::max).max(model.rows_named()).max(usize::from(!has_optional_rows))
}

/// Whether a row that no scope names, and that meets no need, can be left out of any solution.
fn is_separable(model: &Model) -> bool {
    model.constraints.iter().all(|constraint| match constraint.place.scope {
        Scope::EachColumn | Scope::Columns(_) | Scope::All => false,
        Scope::EachRow => !matches!(constraint.kind, Kind::Beside(_)),
        _ => true,
    })
}

/// If there is a solution, there is one with at most this many rows.
fn highest_count(model: &Model) -> Option<usize> {
    let each = hard_needs(model)
        .map(|(place, need)| need.required().saturating_mul(window_count(place, model.length)));
    is_separable(model).then(|| each.fold(model.rows_named(), usize::saturating_add).clamp(1, 1 << 60))
}

impl Search<'_> {
    /// What is known about the cost at the best row count, and a bound on that count.
    pub(super) fn with_fewest_rows(self, start: Known, guard: &Guard) -> Result<(Known, usize)> {
        let lowest = lowest_count(self.model);
        let best = start.best.clone().map(|best| Incumbent { value: best.rows.len() as i64, ..best });
        let mut count = Known { best, bound: lowest as i64, ..Known::default() };
        let mut cost = start;
        while lowest > 0
            && !guard.stop.is_due()
            && count.solver_failure.is_none()
            && cost.solver_failure.is_none()
        {
            let mut is_priced = true;
            count = Bounds::run(
                self,
                Goal::Rows,
                count,
                &guard.with_stop(guard.stop.share(SHARE_FOR_ROWS)),
                |bounds, guard| {
                    is_priced = self.price_row_count(bounds, guard)?;
                    Ok(())
                },
            )?;

            if let Some(found) = &count.best {
                if cost.best.as_ref().is_none_or(|best| best.rows.len() > found.rows.len()) {
                    cost = Known {
                        best: Some(Incumbent { value: found.cost.unwrap_or(0), ..found.clone() }),
                        ..Known::default()
                    };
                }
                if (is_priced || count.is_proved()) && !cost.is_proved() {
                    cost = self.at_row_count(found.rows.len(), cost, guard)?;
                }
            }
            if count.is_proved() || !is_priced {
                break;
            }
        }
        match count.finite_bound() {
            None => Ok((count, lowest)),
            Some(bound) if count.is_proved() || guard.stop.is_due() => Ok((cost, bound as usize)),
            Some(bound) => self.count_upward(bound as usize, cost, guard),
        }
    }

    /// Returns false where prices do not apply, or can do no more.
    fn price_row_count(self, bounds: &Bounds, guard: &Guard) -> Result<bool> {
        let model = self.model;
        let are_alike = model
            .constraints
            .iter()
            .all(|c| c.place.scope == Scope::EachRow && matches!(c.kind, Kind::Each(_) | Kind::Demand(_)));
        let Some(highest) =
            highest_count(model).filter(|_| self.uses_prices() && are_alike && model.rows_named() == 0)
        else {
            return Ok(false);
        };
        let lowest = bounds.bound();
        guard.limits.check(
            crate::base::Limit::Rows,
            lowest as usize,
            format_args!("a demand for {lowest} rows"),
        )?;
        bounds.expect_range(0, highest as i64);
        Ok(model.needs().next().is_some()
            && priced::search(&Problem::for_pricing(model, 1, guard)?, bounds, guard)?)
    }

    /// Tries each row count in turn. `fallback` is a solution with more rows, if there is one.
    fn count_upward(self, lowest: usize, fallback: Known, guard: &Guard) -> Result<(Known, usize)> {
        let highest = highest_count(self.model).unwrap_or(usize::MAX);
        for rows in lowest..=highest {
            self.reporter.update(|progress| progress.rows_bound = Some(rows));
            let is_for_these_rows = fallback.best.as_ref().is_some_and(|best| best.rows.len() == rows);
            let known = self.at_row_count(
                rows,
                if is_for_these_rows { fallback.clone() } else { Known::default() },
                guard,
            )?;
            if known.best.is_some() || !known.is_proved() {
                return Ok((
                    if known.best.is_none() && fallback.best.is_some() { fallback } else { known },
                    rows,
                ));
            }
            if rows == lowest && rows > 0 && self.is_hopeless(guard)? {
                break;
            }
        }
        Ok((Known { bound: i64::MAX, ..Known::default() }, lowest))
    }

    /// Whether the rules for each row allow no word, or none that meets some need. More rows cannot help then.
    fn is_hopeless(self, guard: &Guard) -> Result<bool> {
        let for_each_row = self
            .model
            .constraints
            .iter()
            .filter(|c| c.place.scope == Scope::EachRow && matches!(c.kind, Kind::Each(_)));
        let one_row = Model { constraints: for_each_row.cloned().collect(), ..self.model.bare() };
        let supported = crate::analyse::propagate(&one_row, 1, guard)?;
        Ok(supported.is_none_or(|domains| {
            hard_needs(self.model).filter(|(place, _)| place.every.is_none()).any(|(_, need)| {
                need.key.symbols.iter().all(|&symbol| !domains.allows(need.position, symbol))
            })
        }))
    }
}
