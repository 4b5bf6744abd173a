//! Says why a model has no solution: a small set of its requirements that cannot all be met.

use std::time::Duration;

use super::bounds::{Known, Reporter};
use super::{Search, SolveOptions, Solver};
use crate::base::{Error, Guard, Result};
use crate::model::{Constraint, Kind, Model, Need, Place, Rows, Scope, Status};

/// How long one subset may take. One that takes longer is assumed to have a solution, which only makes the
/// conflict larger than it need be.
const TIME_PER_TRIAL: Duration = Duration::from_millis(1500);
/// A longer list helps nobody, so its demand is summed up instead.
const MOST_LISTED: usize = 24;

/// A constraint, one of its rows, or one number of its demand.
#[derive(Clone, Copy)]
enum Requirement<'a> {
    Whole(usize),
    Row(usize, usize),
    Need(usize, &'a Need),
}

/// Requirements that conflict, one to a line. When stopped, the smallest set proved so far.
pub(crate) fn conflict(model: &Model, options: &SolveOptions, guard: &Guard) -> Result<Vec<String>> {
    let options = &SolveOptions { solver: Solver::Varisat, near: None, ..options.clone() };
    let explainer = Explainer { model, options, guard };
    let mut conflict: Vec<_> = (0..model.constraints.len()).map(Requirement::Whole).collect();
    conflict = explainer.shrink(&[], &conflict, false)?;
    conflict = conflict.into_iter().flat_map(|requirement| explainer.parts(requirement)).collect();
    // The rules come first, so that it is the demand that is cut down.
    conflict.sort_by_key(|requirement| matches!(requirement, Requirement::Need(..)));
    Ok(explainer.describe(&explainer.shrink(&[], &conflict, false)?))
}

struct Explainer<'a> {
    model: &'a Model,
    options: &'a SolveOptions,
    guard: &'a Guard,
}

impl<'a> Explainer<'a> {
    fn parts(&self, requirement: Requirement<'a>) -> Vec<Requirement<'a>> {
        let Requirement::Whole(index) = requirement else { return vec![requirement] };
        match &self.model.constraints[index] {
            Constraint { kind: Kind::Demand(needs), .. } => {
                let hard = needs.iter().filter(|need| need.required() > 0 || need.band.limits().1 < i64::MAX);
                hard.map(|need| Requirement::Need(index, need)).collect()
            }
            Constraint { kind: Kind::Each(_), place: Place { scope: Scope::Rows(rows), .. }, .. } => {
                rows.iter().map(|&row| Requirement::Row(index, row)).collect()
            }
            _ => vec![requirement],
        }
    }

    fn submodel(&self, requirements: &[Requirement]) -> Model {
        let mut constraints = std::collections::BTreeMap::<usize, Constraint>::new();
        for &requirement in requirements {
            let (Requirement::Whole(index) | Requirement::Row(index, _) | Requirement::Need(index, _)) =
                requirement;
            let whole = &self.model.constraints[index];
            let constraint = constraints.entry(index).or_insert_with(|| match requirement {
                Requirement::Whole(_) => whole.clone(),
                Requirement::Row(..) => Constraint {
                    place: Place { scope: Scope::Rows(vec![]), every: whole.place.every },
                    ..whole.clone()
                },
                Requirement::Need(..) => Constraint {
                    title: whole.title.clone(),
                    place: whole.place.clone(),
                    kind: Kind::Demand(vec![]),
                },
            });
            match (requirement, &mut constraint.place.scope, &mut constraint.kind) {
                (Requirement::Row(_, row), Scope::Rows(rows), _) => rows.push(row),
                (Requirement::Need(_, need), _, Kind::Demand(needs)) => needs.push(need.clone()),
                _ => {}
            }
        }
        Model { constraints: constraints.into_values().collect(), ..self.model.bare() }
    }

    fn is_refuted(&self, requirements: &[Requirement]) -> Result<bool> {
        if self.guard.stop.is_due() {
            return Ok(false);
        }
        // Any solution settles the question, so the first one stops the search.
        let stop = self.guard.stop.child().after_work_of(TIME_PER_TRIAL);
        let report = |progress: &super::Progress| progress.rows.into_iter().for_each(|_| stop.request());
        let reporter = &Reporter::new(&report);
        let search = Search { model: &self.submodel(requirements), options: self.options, reporter };
        match search.outcome(Known::default(), &self.guard.with_stop(stop.clone())) {
            Err(Error::Stopped | Error::Limit { .. }) => Ok(false),
            outcome => Ok(outcome?.status == Status::Infeasible),
        }
    }

    /// Junker's QuickXplain: those of `open` that conflict, given `kept`. Together they must have no solution.
    fn shrink(
        &self,
        kept: &[Requirement<'a>],
        open: &[Requirement<'a>],
        has_grown: bool,
    ) -> Result<Vec<Requirement<'a>>> {
        if has_grown && self.is_refuted(kept)? {
            return Ok(vec![]);
        }
        if open.len() <= 1 || self.guard.stop.is_due() {
            return Ok(open.to_vec());
        }
        let (first, second) = open.split_at(open.len() / 2);
        let of_second = self.shrink(&[kept, first].concat(), second, true)?;
        let of_first = self.shrink(&[kept, &of_second].concat(), first, !of_second.is_empty())?;
        Ok([of_first, of_second].concat())
    }

    fn describe(&self, conflict: &[Requirement]) -> Vec<String> {
        let model = self.model;
        let mut lines = vec![];
        for requirement in conflict {
            lines.push(match *requirement {
                Requirement::Whole(index) => model.constraints[index].title.clone(),
                Requirement::Row(index, row) => format!(
                    "{}, for {}",
                    model.constraints[index].title,
                    model.presentation.row_title(row - 1)
                ),
                Requirement::Need(index, _) if conflict.len() > MOST_LISTED => {
                    format!("much of {}", model.constraints[index].title)
                }
                Requirement::Need(index, need) => {
                    let demand = &model.constraints[index];
                    format!("{} ({})", model.need_in_words(demand, need), demand.title)
                }
            });
        }
        lines.dedup();
        if let Rows::Fixed(rows) = model.rows
            && conflict.iter().any(|requirement| matches!(requirement, Requirement::Need(..)))
        {
            lines.push(format!("with {}", model.presentation.headcount(rows)));
        }
        lines
    }
}
