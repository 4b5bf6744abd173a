//! The fewest changes to an earlier roster, and then the least cost.

use super::Search;
use super::bounds::{Known, Reporter};
use super::objective::Objective;
use super::ranked::Held;
use crate::base::{Error, Guard, Result, plural};
use crate::model::{Amount, Cost, Model, Outcome, Place, Rows, Scope, Status, Word};

/// The part of the time left that goes to the number of changes, before the cost gets its turn.
const SHARE_FOR_CHANGES: f64 = 0.6;

/// The number of cells that differ from an earlier roster.
pub(crate) fn changes(model: &Model, roster: &[Vec<String>], rows: usize) -> Result<Objective> {
    Ok(Earlier::new(model, roster, rows)?.objective(model))
}

/// By row and position. `None` for what the model no longer has, which changes whatever is done.
struct Earlier(Vec<Vec<Option<usize>>>);

impl Earlier {
    /// Somebody who was not in the roster was at rest.
    fn new(model: &Model, roster: &[Vec<String>], rows: usize) -> Result<Self> {
        if model.range.is_some() || model.class_sizes().into_iter().any(|size| size > 1) {
            let cause = "--near needs one length, and symbols that are no classes of characters";
            return Err(Error::Unsupported(cause.into()));
        }
        if let Some(row) = roster.iter().find(|row| ![0, model.length].contains(&row.len())) {
            let has = plural(row.len(), "cell");
            let length = model.length;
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

    fn objective(&self, model: &Model) -> Objective {
        let mut model = model.bare();
        for (row, old) in self.0.iter().enumerate() {
            for symbol in 0..model.alphabet.len() {
                let cost = |at: usize| old.get(at).is_some_and(|&was| was != Some(symbol)).into();
                model.costs.push(Cost {
                    name: None,
                    place: Place { scope: Scope::Rows(vec![row + 1]), every: None },
                    symbol,
                    amount: Amount::ByPosition((0..model.length).map(cost).collect()),
                });
            }
        }
        Objective::of(model)
    }
}

impl Search<'_> {
    /// With [`Rows::Min`] the roster keeps its rows, and gains as few as it must. `first` comes before the changes.
    pub(super) fn near(
        self,
        roster: &[Vec<String>],
        first: Option<&Objective>,
        guard: &Guard,
    ) -> Result<Outcome> {
        let rows = match self.model.rows {
            Rows::Fixed(rows) => return self.near_with(roster, rows, first, guard),
            Rows::Min => roster.len().max(self.model.rows_named()),
        };
        let outcome = self.near_with(roster, rows, first, guard)?;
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
        let outcome = self.near_with(roster, enough.rows.len(), first, guard)?;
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

    fn near_with(
        self,
        roster: &[Vec<String>],
        rows: usize,
        first: Option<&Objective>,
        guard: &Guard,
    ) -> Result<Outcome> {
        let model = self.model;
        let earlier = Earlier::new(model, roster, rows)?;
        let above_all_changes = (rows * model.length) as i64 + 1;
        let distance =
            first.into_iter().fold(earlier.objective(model), |sum, first| sum.plus(first, above_all_changes));
        let (nearest, mut cost) = self.nearest_and_cheapest(&distance, rows, guard)?;
        let reached = cost.best.as_ref().map(|best| distance.value(model, &best.rows, guard)).transpose()?;
        let is_settled = reached.is_some_and(|reached| reached <= nearest.bound);
        let changes = cost.best.as_ref().map(|best| earlier.changes(&best.rows));
        cost.solver_failure = cost.solver_failure.or(nearest.solver_failure.clone());
        // The work in rows that the model has no room for is lost, whatever is done.
        let rest = model.presentation.rest().map(|rest| &model.alphabet[rest]);
        let lost = roster.iter().skip(rows).flatten().filter(|&name| Some(name) != rest).count();
        Ok(Outcome {
            changes: changes.map(|changes| changes + lost),
            earlier: roster.to_vec(),
            ..self.concluded(if changes.is_some() { cost } else { nearest.without_bound() }, is_settled)?
        })
    }

    /// What is known of the least distance, and of the least cost within it. The two take turns until the
    /// first is proved.
    fn nearest_and_cheapest(
        self,
        distance: &Objective,
        rows: usize,
        guard: &Guard,
    ) -> Result<(Known, Known)> {
        let model = self.model;
        let for_distance = Search { model: &distance.on(model), reporter: &Reporter::new(&|_| {}), ..self };
        let share = if model.has_objective { SHARE_FOR_CHANGES } else { 1.0 };
        let mut nearest = Known::default();
        let mut cost = Known::default();
        while !guard.stop.is_due() && nearest.solver_failure.is_none() && cost.solver_failure.is_none() {
            let before = nearest.best.as_ref().map(|best| best.value);
            nearest = for_distance.at_row_count(rows, nearest, &guard.with_stop(guard.stop.share(share)))?;
            if let Some(best) = &nearest.best {
                if before != Some(best.value) {
                    cost = Known::starting_at(Some(best.rows.clone()), model, &guard.unhurried())?;
                }
                // With no change there is one roster, and with no costs any will do.
                if best.value == 0 || !model.has_objective {
                    cost.bound = cost.best.as_ref().map_or(0, |best| best.value);
                }
                let held = [Held { objective: distance.clone(), most: best.value }];
                cost = self.least_within(model, &Objective::COST, &held, cost, guard)?;
            }
            if nearest.is_proved() {
                break;
            }
        }
        Ok((nearest, cost))
    }
}
