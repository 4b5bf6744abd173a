//! `rows: "min"`: the fewest rows, and then the least cost with that many.

use super::bounds::{Bounds, Goal, Incumbent, Known};
use super::{Search, priced};
use crate::base::{Guard, Result};
use crate::lower::{Problem, RowModel};
use crate::model::{Kind, Model, Need, Scope};

/// The part of the time left that the row count may take, so that the cost gets a turn too.
const SHARE_FOR_ROWS: f64 = 0.5;

fn hard_needs(model: &Model) -> impl Iterator<Item = (&Scope, &Need)> {
    model
        .needs()
        .filter(|(c, need)| c.scope.is_rows() && need.under.is_none())
        .map(|(c, need)| (&c.scope, need))
}

/// A row takes one symbol at a time, so there are at least as many as are needed at the busiest position.
fn lowest_count(model: &Model) -> usize {
    let mut most = rustc_hash::FxHashMap::default();
    for (_, need) in hard_needs(model).filter(|(scope, _)| **scope == Scope::EachRow) {
        let known = most.entry((need.position, need.symbol)).or_insert(0);
        *known = need.count.max(*known);
    }
    let mut needed = vec![0usize; model.length];
    most.into_iter()
        .for_each(|((position, _), count)| needed[position] = needed[position].saturating_add(count));
    // Only demand can make do with nobody.
    needed.into_iter().max().unwrap_or(0).max(model.rows_named()).max(usize::from(!has_optional_rows(model)))
}

fn is_across_rows(scope: &Scope) -> bool {
    matches!(scope, Scope::EachColumn | Scope::Columns(_) | Scope::All)
}

fn has_optional_rows(model: &Model) -> bool {
    model.needs().next().is_some()
        && !model.constraints.iter().any(|constraint| is_across_rows(&constraint.scope))
}

/// If there is a solution, there is one with at most this many rows: a row that meets no need can go.
fn highest_count(model: &Model) -> Option<usize> {
    let needed = hard_needs(model).fold(model.rows_named(), |sum, (_, need)| sum.saturating_add(need.count));
    let is_separable = !model.constraints.iter().any(|constraint| is_across_rows(&constraint.scope));
    is_separable.then_some(needed.clamp(1, 1 << 60))
}

impl Search<'_> {
    /// What is known about the cost at the best row count, and a bound on that count.
    pub(super) fn with_fewest_rows(self, guard: &Guard) -> Result<(Known, usize)> {
        let lowest = lowest_count(self.model);
        let mut count = Known { bound: lowest as i64, ..Known::default() };
        let mut cost = Known::default();
        while lowest > 0
            && !guard.stop.is_due()
            && count.solver_failure.is_none()
            && cost.solver_failure.is_none()
        {
            let share = guard.stop.time_left().map(|left| guard.stop.after(left.mul_f64(SHARE_FOR_ROWS)));
            let mut is_priced = true;
            count = Bounds::run(
                self,
                Goal::Rows,
                count,
                &guard.with_stop(share.unwrap_or(guard.stop.clone())),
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
                if is_priced && !cost.is_proved() {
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
            .all(|c| c.scope == Scope::EachRow && !matches!(c.kind, Kind::Lex { .. }));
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
        match RowModel::new(&Problem::new(model, 1, guard)?, 1, guard)? {
            Some(row_model) if row_model.is_exact() && model.needs().next().is_some() => {
                priced::search(&row_model, bounds, guard)
            }
            _ => Ok(false),
        }
    }

    /// Tries each row count in turn. `fallback` is a solution with more rows, if there is one.
    fn count_upward(self, lowest: usize, fallback: Known, guard: &Guard) -> Result<(Known, usize)> {
        let highest = highest_count(self.model).unwrap_or(usize::MAX);
        for rows in lowest..=highest {
            self.reporter.update(|progress| progress.rows_bound = Some(rows));
            let known = self.at_row_count(rows, Known::default(), guard)?;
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
            .filter(|c| c.scope == Scope::EachRow && matches!(c.kind, Kind::Each(_)));
        let one_row = Model { constraints: for_each_row.cloned().collect(), ..self.model.bare() };
        let supported = crate::analyse::propagate(&one_row, 1, guard)?;
        Ok(supported.is_none_or(|domains| {
            hard_needs(self.model)
                .any(|(_, need)| need.count > 0 && !domains.allows(need.position, need.symbol))
        }))
    }
}
