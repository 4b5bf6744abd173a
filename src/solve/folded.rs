//! One automaton over all cells, as a ring or a path, with the rest by column.
//!
//! Folded by column, such a roster is a connected flow on (column, state), whatever the number of rows. That
//! is a model of like rows with linear linking constraints, which the usual search solves. Branching here
//! makes the flow connected, and an Euler tour reads the roster off.

mod relaxation;
mod tour;

pub(super) use self::relaxation::Fold;
use self::relaxation::{Ends, Restriction};
use self::tour::Tour;
use super::Search;
use super::bounds::{Bounds, Known, Reporter};
use crate::base::{Error, Guard, Result};

/// Searches a model's folds until the bounds meet or it is stopped.
pub(super) fn search(folds: &[Fold], rows: usize, bounds: &Bounds, guard: &Guard) -> Result<()> {
    let mut open: Vec<_> =
        folds.iter().map(|fold| (fold, Restriction::none(fold.joints.len()), i64::MIN)).collect();
    while let Some((fold, restriction, _)) = open.pop() {
        let model = &fold.relaxation(&restriction);
        let search = Search { model, options: bounds.search.options, reporter: &Reporter::new(&|_| {}) };
        let known = search.at_row_count(rows, Known::default(), guard)?;
        for note in &known.notes {
            bounds.note(note.clone());
        }
        match known.best.as_ref().map(|best| tour::through(fold, &best.rows)) {
            Some(Tour::Whole(rows)) => bounds.offer(&rows, &guard.unhurried())?,
            Some(Tour::Part(states)) if known.is_proved() => {
                open.extend(
                    branches(&restriction, &states, rows)
                        .into_iter()
                        .map(|branch| (fold, branch, known.bound)),
                );
            }
            _ => {}
        }
        let unsettled =
            open.iter().map(|&(.., bound)| bound).chain((!known.is_proved()).then_some(known.bound));
        bounds.raise_bound(unsettled.min().unwrap_or(i64::MAX));
        if !known.is_proved() {
            return Err(known.solver_failure.map_or(Error::Stopped, Error::Solver));
        }
        open.retain(|&(.., bound)| bound <= bounds.cutoff());
    }
    bounds.raise_bound(i64::MAX);
    Ok(())
}

/// Every tour has all its rows start within `part`, or all outside it, or has a row that starts within and
/// ends outside. Rows are alike, so that is one which is singled out already, or else the next. The likeliest
/// comes last.
fn branches(restriction: &Restriction, part: &[bool], rows: usize) -> Vec<Restriction> {
    let anywhere = vec![true; part.len()];
    let outside: Vec<bool> = part.iter().map(|is_inside| !is_inside).collect();
    let one_sided = [part.to_vec(), outside.clone()].map(|starts| Restriction {
        each_row: restriction.each_row.and(&Ends { starts, ends: anywhere.clone() }),
        ..restriction.clone()
    });
    let leaving = Ends { starts: part.to_vec(), ends: outside };
    let crossing = (0..rows.min(restriction.first_rows.len() + 1)).map(|row| {
        let mut branch = restriction.clone();
        match branch.first_rows.get_mut(row) {
            Some(ends) => *ends = ends.and(&leaving),
            None => branch.first_rows.push(leaving.clone()),
        }
        branch
    });
    one_sided.into_iter().chain(crossing).collect()
}
