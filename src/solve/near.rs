//! The fewest changes to an earlier roster, and then the least cost.

use super::bounds::{Bounds, Goal, Known, Reporter};
use super::{Progress, Search};
use crate::base::{Error, Guard, MAX_TOTAL, Result, plural};
use crate::model::{Amount, Cost, Model, Outcome, Place, Rows, Scope, Status, Word};

/// The part of the time left that goes to the number of changes, before the cost gets its turn.
const SHARE_FOR_CHANGES: f64 = 0.6;
/// A change first costs twice the dearest other cost, and this many times more whenever that is too little.
const GROWTH: i64 = 8;

/// By row and position. `None` for what the model no longer has, which changes whatever is done.
struct Earlier(Vec<Vec<Option<usize>>>);

impl Earlier {
    /// Somebody who was not in the roster was at rest.
    fn new(model: &Model, roster: &[Vec<String>], rows: usize) -> Result<Self> {
        if let Some(row) = roster.iter().find(|row| ![0, model.length].contains(&row.len())) {
            let (has, length) = (plural(row.len(), "cell"), model.length);
            return Err(Error::input(format!(
                "a row of the earlier roster has {has}, and the instance has {length}"
            )));
        }
        let numbers: rustc_hash::FxHashMap<&String, usize> = model.alphabet.iter().zip(0..).collect();
        let row = |row: usize| match roster.get(row).filter(|cells| !cells.is_empty()) {
            Some(cells) => {
                cells[..model.shown_length()].iter().map(|name| numbers.get(name).copied()).collect()
            }
            None => vec![model.presentation.rest(); model.shown_length()],
        };
        Ok(Earlier((0..rows).map(row).collect()))
    }

    fn changes(&self, rows: &[Word]) -> usize {
        let cells = self.0.iter().zip(rows).flat_map(|(old, new)| old.iter().zip(new));
        cells.filter(|&(old, new)| *old != Some(*new)).count()
    }

    /// The model, with a cost on each change as well.
    fn charged(&self, mut model: Model, weight: i64) -> Model {
        for (row, old) in self.0.iter().enumerate() {
            for symbol in 0..model.alphabet.len() {
                let cost =
                    |at: usize| if old.get(at).is_some_and(|&own| own != Some(symbol)) { weight } else { 0 };
                model.costs.push(Cost {
                    name: None,
                    place: Place { scope: Scope::Rows(vec![row + 1]), every: None },
                    symbol,
                    amount: Amount::ByPosition((0..model.length).map(cost).collect()),
                });
            }
        }
        Model { has_objective: true, ..model }
    }
}

impl Search<'_> {
    /// With [`Rows::Min`] the roster keeps its rows, and gains as few as it must.
    pub(super) fn near(self, roster: &[Vec<String>], guard: &Guard) -> Result<Outcome> {
        let rows = match self.model.rows {
            Rows::Fixed(rows) => return self.near_with(roster, rows, guard),
            Rows::Min => roster.len().max(self.model.rows_named()),
        };
        let outcome = self.near_with(roster, rows, guard)?;
        if outcome.status != Status::Infeasible {
            return Ok(outcome);
        }
        let enough = self.with_more_rows_than(rows, guard)?;
        if !enough.has_solution() {
            let note = format!(
                "--near keeps the earlier roster's {}, and can only add to them",
                plural(rows, "row")
            );
            return Ok(Outcome { notes: vec![note], ..Outcome::empty(enough.status) });
        }
        let outcome = self.near_with(roster, enough.rows.len(), guard)?;
        let may_need_fewer = outcome.status == Status::Optimal && enough.status != Status::Optimal;
        Ok(if may_need_fewer { Outcome { status: Status::Feasible, ..outcome } } else { outcome })
    }

    /// Any solution with as few rows as can be, above a count that has none.
    fn with_more_rows_than(self, rows: usize, guard: &Guard) -> Result<Outcome> {
        let fewest = |model: &Model| {
            let search = Search { model, reporter: &Reporter::new(&|_| {}), ..self };
            search.outcome(Known::default(), &guard.with_stop(guard.stop.share(SHARE_FOR_CHANGES)))
        };
        let mut costless = self.model.with_costs(|_| 0);
        let outcome = fewest(&costless)?;
        if !outcome.has_solution() || outcome.rows.len() > rows {
            return Ok(outcome);
        }
        // A solution has every row that a scope names.
        let place = Place { scope: Scope::Rows(vec![rows + 1]), every: None };
        costless.costs.push(Cost { name: None, place, symbol: 0, amount: Amount::Everywhere(0) });
        fewest(&costless)
    }

    fn near_with(self, roster: &[Vec<String>], rows: usize, guard: &Guard) -> Result<Outcome> {
        let (model, earlier) = (self.model, Earlier::new(self.model, roster, rows)?);
        let first = &earlier.charged(model.with_costs(|_| 0), 1);
        let for_changes = Search { model: first, reporter: &Reporter::new(&|_| {}), ..self };
        let (mut fewest, mut cost) = (Known::default(), Known::default());
        while !guard.stop.is_due() && fewest.solver_failure.is_none() && cost.solver_failure.is_none() {
            let share = if model.has_objective { SHARE_FOR_CHANGES } else { 1.0 };
            fewest = for_changes.at_row_count(rows, fewest, &guard.with_stop(guard.stop.share(share)))?;
            if let Some(best) = &fewest.best {
                if cost.best.as_ref().is_none_or(|own| earlier.changes(&own.rows) as i64 > best.value) {
                    cost = Known::starting_at(Some(best.rows.clone()), model, &guard.unhurried())?;
                }
                cost = self.cheapest_within(&earlier, best.value, cost, guard)?;
            }
            if fewest.is_proved() {
                break;
            }
        }
        let changes = cost.best.as_ref().map(|best| earlier.changes(&best.rows));
        let is_settled = changes.is_some_and(|changes| changes as i64 <= fewest.bound);
        cost.solver_failure = cost.solver_failure.or(fewest.solver_failure.clone());
        // The work in rows that the model has no room for is lost, whatever is done.
        let rest = model.presentation.rest().map(|rest| &model.alphabet[rest]);
        let lost = roster.iter().skip(rows).flatten().filter(|&name| Some(name) != rest).count();
        Ok(Outcome {
            changes: changes.map(|changes| changes + lost),
            ..self.concluded(if changes.is_some() { cost } else { fewest.without_bound() }, is_settled)?
        })
    }

    /// The least cost with at most so many changes. A limit on them is no tie, so they get a price instead, which
    /// rises until the best solution keeps to the limit. At any price, the bound less the limit's worth is a bound.
    fn cheapest_within(self, earlier: &Earlier, most: i64, known: Known, guard: &Guard) -> Result<Known> {
        let model = self.model;
        let heaviest = (MAX_TOTAL / 4 / (earlier.0.len() * model.length).max(1) as i64).max(1);
        let mut weight = heaviest.min(2 * model.rates().iter().map(|rate| rate.abs()).max().unwrap_or(1));
        Bounds::run(self, Goal::Cost, known, guard, |bounds, guard| {
            // With no change there is one roster, and with no costs any will do.
            if most == 0 || !model.has_objective {
                bounds.raise_bound(i64::MAX);
            }
            while guard.poll().is_ok()
                && is_too_cheap(earlier, most, weight, bounds, guard)?
                && weight < heaviest
            {
                weight = weight.saturating_mul(GROWTH).min(heaviest);
            }
            Ok(())
        })
    }
}

/// Searches with this price on a change. It gives up, and returns true, at a better solution with too many.
fn is_too_cheap(earlier: &Earlier, most: i64, weight: i64, bounds: &Bounds, guard: &Guard) -> Result<bool> {
    let (model, stop) =
        (&earlier.charged(bounds.search.model.with_costs(|rate| rate), weight), guard.stop.child());
    let found = |rows: &[Word], guard: &Guard| {
        if earlier.changes(rows) as i64 <= most {
            return bounds.offer(rows, guard);
        }
        stop.request();
        Ok(())
    };
    let report = |now: &Progress| {
        now.bound.into_iter().for_each(|bound| bounds.raise_bound(bound.saturating_sub(weight * most)))
    };
    let search = Search { model, reporter: &Reporter::new(&report).with_solutions(&found), ..bounds.search };
    let start = Known::starting_at(bounds.best().map(|best| best.rows), model, guard)?;
    let known = search.at_row_count(earlier.0.len(), start, &guard.with_stop(stop.clone()))?;
    known.notes.into_iter().for_each(|note| bounds.note(note));
    known.solver_failure.map_or(Ok(()), |failure| Err(Error::Solver(failure)))?;
    Ok(known.best.is_some_and(|best| earlier.changes(&best.rows) as i64 > most))
}
