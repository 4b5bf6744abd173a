//! Says why a model has no solution: a small set of its requirements that cannot all be met.

use std::cell::Cell;
use std::time::Duration;

use super::bounds::{Known, Reporter};
use super::{Search, SolveOptions, Solver};
use crate::base::{Error, Guard, Result, grouped};
use crate::model::{Constraint, Kind, Model, Need, Place, Rows, Scope, Status};

/// How long one subset may take. One that takes longer is assumed to have a solution, which only makes the
/// conflict larger than it need be.
const TIME_PER_TRIAL: Duration = Duration::from_millis(1500);
/// A longer list helps nobody, so like entries are summed up, and then it is cut.
const MOST_LISTED: usize = 24;
/// Of the rows that one rule is listed for.
const MOST_ROWS_NAMED: usize = 6;
const UNFINISHED: &str = "(the search for a smaller set was cut short, so some of these may not be needed)";

/// A constraint, one of its rows, or one number of its demand.
#[derive(Clone, Copy)]
enum Requirement<'a> {
    Whole(usize),
    Row(usize, usize),
    Need(usize, &'a Need),
}

impl Requirement<'_> {
    fn constraint(self) -> usize {
        let (Requirement::Whole(index) | Requirement::Row(index, _) | Requirement::Need(index, _)) = self;
        index
    }
}

/// Requirements that conflict, one to a line. When stopped, the smallest set proved so far.
pub(crate) fn conflict(model: &Model, options: &SolveOptions, guard: &Guard) -> Result<Vec<String>> {
    let options = &SolveOptions { solver: Solver::Varisat, near: None, ..options.clone() };
    let explainer = Explainer { model, options, guard, is_unfinished: Cell::new(false) };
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
    /// Whether a subset was left undecided.
    is_unfinished: Cell<bool>,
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
            let index = requirement.constraint();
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
        let status = self.status(requirements)?;
        self.is_unfinished.set(self.is_unfinished.get() || status == Status::Unknown);
        Ok(status == Status::Infeasible)
    }

    fn status(&self, requirements: &[Requirement]) -> Result<Status> {
        if self.guard.stop.is_due() {
            return Ok(Status::Unknown);
        }
        // Any solution settles the question, so the first one stops the search.
        let stop = self.guard.stop.child().after_work_of(TIME_PER_TRIAL);
        let report = |progress: &super::Progress| progress.rows.into_iter().for_each(|_| stop.request());
        let reporter = &Reporter::new(&report);
        let search = Search { model: &self.submodel(requirements), options: self.options, reporter };
        match search.outcome(Known::default(), &self.guard.with_stop(stop.clone())) {
            Err(Error::Stopped | Error::Limit { .. }) => Ok(Status::Unknown),
            outcome => Ok(outcome?.status),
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
            self.is_unfinished.set(self.is_unfinished.get() || open.len() > 1);
            return Ok(open.to_vec());
        }
        let (first, second) = open.split_at(open.len() / 2);
        let of_second = self.shrink(&[kept, first].concat(), second, true)?;
        let of_first = self.shrink(&[kept, &of_second].concat(), first, !of_second.is_empty())?;
        Ok([of_first, of_second].concat())
    }

    fn describe(&self, conflict: &[Requirement]) -> Vec<String> {
        let model = self.model;
        let by_constraint =
            grouped(conflict.iter().map(|&requirement| (requirement.constraint(), requirement)));
        let mut lines = on_a_page(by_constraint.iter().flat_map(|parts| self.lines_of(parts)).collect());
        if let Rows::Fixed(rows) = model.rows
            && conflict.iter().any(|requirement| matches!(requirement, Requirement::Need(..)))
        {
            lines.push(format!("with {}", model.presentation.headcount(rows)));
        }
        lines.extend(self.is_unfinished.get().then(|| UNFINISHED.to_owned()));
        lines
    }

    /// For the parts of one constraint. Its rows share a line.
    fn lines_of(&self, parts: &[Requirement]) -> Vec<String> {
        let model = self.model;
        let constraint = &model.constraints[parts[0].constraint()];
        let title = &constraint.title;
        let mut lines = vec![];
        let mut rows = vec![];
        for part in parts {
            match *part {
                Requirement::Whole(_) => lines.push(title.clone()),
                Requirement::Row(_, row) => rows.push(model.presentation.row_title(row - 1)),
                Requirement::Need(..) if parts.len() > MOST_LISTED => {
                    return vec![format!("much of {title}")];
                }
                Requirement::Need(_, need) => {
                    lines.push(format!("{} ({title})", model.need_in_words(constraint, need)))
                }
            }
        }
        if rows.len() > MOST_ROWS_NAMED {
            let others = rows.split_off(MOST_ROWS_NAMED).len();
            rows.push(format!("and {others} more"));
        }
        lines.extend((!rows.is_empty()).then(|| format!("{title}, for {}", rows.join(", "))));
        lines
    }
}

/// In a long list, the lines that begin with the same words are one.
fn on_a_page(mut lines: Vec<String>) -> Vec<String> {
    const WORDS_ALIKE: usize = 3;
    lines.dedup();
    if lines.len() <= MOST_LISTED {
        return lines;
    }
    let beginning = |line: &String| line.split(' ').take(WORDS_ALIKE).collect::<String>();
    let groups = grouped(lines.iter().map(|line| (beginning(line), line)));
    let (shown, rest) = groups.split_at(groups.len().min(MOST_LISTED));
    let summed_up = |group: &Vec<&String>| match group.len() - 1 {
        0 => group[0].clone(),
        others => format!("{}, and {others} more like it", group[0]),
    };
    let left_out: usize = rest.iter().map(Vec::len).sum();
    shown.iter().map(summed_up).chain((left_out > 0).then(|| format!("and {left_out} others"))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_long_explanation_fits_on_a_page() {
        let line = |number: usize| format!("P{} asks for off on day {number}", number % 30);
        let lines = super::on_a_page((0..600).map(line).collect());
        assert_eq!(lines.len(), 25);
        assert_eq!(lines[0], "P0 asks for off on day 0, and 19 more like it");
        assert_eq!(lines[24], "and 120 others");
    }
}
