//! What the threads of one search share: the best solution and the best bound.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::portfolio::Shares;
use super::{Earnings, Finds, Progress, Search};
use crate::base::{Error, Guard, Result, Stop};
use crate::check::{Checker, Verdict};
use crate::lower::Problem;
use crate::model::{Model, Word};

/// A panic is passed on when its thread is joined, so a poisoned lock need not raise another.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Tells the caller when the progress has changed.
pub(super) struct Reporter<'a> {
    progress: Mutex<Progress>,
    report: &'a (dyn Fn(&Progress) + Sync),
    /// Is given each better solution.
    found: Found<'a>,
}

pub(super) type Found<'a> = &'a (dyn Fn(&[Word], &Guard) -> Result<()> + Sync);

impl<'a> Reporter<'a> {
    pub fn new(report: &'a (dyn Fn(&Progress) + Sync)) -> Self {
        Reporter { progress: Mutex::default(), report, found: &|_, _| Ok(()) }
    }

    pub fn with_solutions(self, found: Found<'a>) -> Self {
        Reporter { found, ..self }
    }

    pub fn update(&self, change: impl FnOnce(&mut Progress)) {
        let progress = &mut *lock(&self.progress);
        let before = *progress;
        change(progress);
        if *progress != before {
            (self.report)(progress);
        }
    }
}

/// What is minimised.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Cost,
    Rows,
}

#[derive(Clone)]
pub(super) struct Incumbent {
    /// By the goal.
    pub value: i64,
    pub cost: Option<i64>,
    pub rows: Arc<[Word]>,
}

#[derive(Clone)]
pub(super) struct Known {
    pub best: Option<Incumbent>,
    /// No solution has a lower value. `i64::MAX` when there is no solution at all.
    pub bound: i64,
    pub solver_failure: Option<String>,
    pub notes: Vec<String>,
    /// Rows that are no solution, but may be near one.
    pub hint: Option<Arc<[Word]>>,
}

impl Default for Known {
    fn default() -> Self {
        Known { best: None, bound: i64::MIN, solver_failure: None, notes: vec![], hint: None }
    }
}

impl Known {
    /// To go on from a solution of a model that has the same solutions.
    pub fn starting_at(rows: Option<Arc<[Word]>>, model: &Model, guard: &Guard) -> Result<Known> {
        let Some(rows) = rows else { return Ok(Known::default()) };
        let cost = Checker::new(model).check(&rows, guard)?.cost;
        Ok(Known { best: Some(Incumbent { value: cost.unwrap_or(0), cost, rows }), ..Known::default() })
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.best.as_ref().map_or(i64::MAX, |best| best.value)
    }

    /// With no bound, unless it is that there is no solution.
    pub fn without_bound(self) -> Known {
        Known { bound: if self.bound == i64::MAX { i64::MAX } else { i64::MIN }, ..self }
    }

    pub fn finite_bound(&self) -> Option<i64> {
        Some(self.bound).filter(|bound| ![i64::MIN, i64::MAX].contains(bound))
    }
}

pub(super) struct Bounds<'a> {
    pub search: Search<'a>,
    pub goal: Goal,
    pub shares: Arc<Shares>,
    known: Mutex<Known>,
    /// If there is a solution, there is one with at most this value.
    most: Mutex<i64>,
    check: &'a (dyn Fn(&[Word], &Guard) -> Result<Verdict> + Sync),
    done: Stop,
    /// What to stop once a solution has at most some value.
    mark: Mutex<Option<(i64, Stop)>>,
}

impl<'a> Bounds<'a> {
    /// Runs `work` until it ends or is stopped, and returns what is known then. A proof stops it.
    pub fn run(
        search: Search<'a>,
        goal: Goal,
        known: Known,
        guard: &Guard,
        work: impl FnOnce(&Bounds, &Guard) -> Result<()>,
    ) -> Result<Known> {
        Bounds::judged_by(search.model, search, goal, known, guard, work)
    }

    /// Like [`Bounds::run`], where the search is on a rewriting of this model. Solutions are checked against
    /// this one.
    pub fn judged_by(
        model: &Model,
        search: Search<'a>,
        goal: Goal,
        known: Known,
        guard: &Guard,
        work: impl FnOnce(&Bounds, &Guard) -> Result<()>,
    ) -> Result<Known> {
        let checker = Mutex::new(Checker::new(model));
        let most = Mutex::new(i64::MAX - 1);
        let check = &|rows: &[Word], guard: &Guard| lock(&checker).check(rows, guard);
        let shares = Arc::new(Shares::default());
        let bounds = Bounds {
            search,
            goal,
            shares,
            known: Mutex::new(known),
            most,
            check,
            done: guard.stop.child(),
            mark: Mutex::default(),
        };
        bounds.publish(&mut lock(&bounds.known));
        let result = work(&bounds, &guard.with_stop(bounds.done.clone()));
        let mut known = lock(&bounds.known).clone();
        match result {
            Ok(()) | Err(Error::Stopped) => {}
            Err(Error::Solver(failure)) => known.solver_failure = Some(failure),
            Err(error) => return Err(error),
        }
        Ok(known)
    }

    pub fn expect_range(&self, least: i64, most: i64) {
        *lock(&self.most) = most;
        self.lift(least);
    }

    pub fn expect_costs_of(&self, problem: &Problem) {
        let (least, most) = problem.cost_range();
        self.expect_range(least as i64, most as i64);
    }

    /// A stop that also comes once a solution has at most this value.
    pub fn stop_at(&self, value: Option<i64>, parent: &Stop) -> Stop {
        let stop = parent.child();
        *lock(&self.mark) = value.map(|value| (value, stop.clone()));
        stop
    }

    /// Keeps a remark for the user.
    pub fn note(&self, note: String) {
        let notes = &mut lock(&self.known).notes;
        notes.extend(Some(note).filter(|note| !notes.contains(note)));
    }

    pub fn best(&self) -> Option<Incumbent> {
        lock(&self.known).best.clone()
    }

    pub fn hint(&self) -> Option<Arc<[Word]>> {
        lock(&self.known).hint.clone()
    }

    pub fn bound(&self) -> i64 {
        lock(&self.known).bound
    }

    /// The highest value that a solution still worth finding can have.
    pub fn cutoff(&self) -> i64 {
        self.best().map_or_else(|| *lock(&self.most), |best| best.value - 1)
    }

    /// Records that no solution better than the best one has a value below `bound`.
    pub fn raise_bound(&self, bound: i64) {
        if let Some(part) = self.lift(bound) {
            self.credit(part, |earnings| &mut earnings.bounds);
        }
    }

    fn credit(&self, part_of_gap: f64, kind: fn(&mut Earnings) -> &mut Finds) {
        self.shares.credit(part_of_gap);
        if let Some(ledger) = &self.search.options.ledger {
            ledger.credit(kind);
        }
    }

    /// The part of the gap that a step closes. With no solution yet, the gap reaches to the highest cost.
    fn part_of_gap(&self, known: &Known, step: i128) -> f64 {
        let highest = known.best.as_ref().map_or_else(|| *lock(&self.most), |best| best.value);
        (step as f64 / (highest as f64 - known.bound as f64 + 1.0)).clamp(0.0, 1.0)
    }

    /// Returns the part of the gap that it closes, if the bound rises.
    fn lift(&self, bound: i64) -> Option<f64> {
        let bound = if bound > *lock(&self.most) { i64::MAX } else { bound };
        let mut known = lock(&self.known);
        let bound = bound.min(known.best.as_ref().map_or(i64::MAX, |best| best.value));
        let rise = Some(i128::from(bound) - i128::from(known.bound)).filter(|&rise| rise > 0)?;
        let part = self.part_of_gap(&known, rise);
        known.bound = bound;
        self.publish(&mut known);
        Some(part)
    }

    /// Takes rows that must be a solution.
    pub fn offer(&self, rows: &[Word], guard: &Guard) -> Result<()> {
        self.judge(rows, guard)?
            .map_or(Ok(()), |fault| Err(Error::Internal(format!("the checker refused a solution: {fault}"))))
    }

    /// Takes rows if they are a solution, and says whether they are.
    pub fn try_offer(&self, rows: &[Word], guard: &Guard) -> Result<bool> {
        Ok(self.judge(rows, guard)?.is_none())
    }

    /// Returns the first fault in the rows, if any.
    fn judge(&self, rows: &[Word], guard: &Guard) -> Result<Option<String>> {
        let under_lock = &guard.uninterrupted();
        let verdict = (self.check)(rows, under_lock)?;
        if let Some(violation) = verdict.violations.first() {
            return Ok(Some(violation.to_string()));
        }
        let value = if self.goal == Goal::Rows { rows.len() as i64 } else { verdict.cost.unwrap_or(0) };
        let mut known = lock(&self.known);
        if value < known.bound {
            return Err(Error::Internal(format!("a solution of {value} is below the bound {}", known.bound)));
        }
        if known.best.as_ref().is_none_or(|best| value < best.value) {
            let fall =
                known.best.as_ref().map_or(i128::MAX, |best| i128::from(best.value) - i128::from(value));
            self.credit(self.part_of_gap(&known, fall), |earnings| &mut earnings.solutions);
            known.best = Some(Incumbent { value, cost: verdict.cost, rows: rows.into() });
            if let Some((_, stop)) = lock(&self.mark).as_ref().filter(|(mark, _)| value <= *mark) {
                stop.request();
            }
            (self.search.reporter.found)(rows, under_lock)?;
            self.publish(&mut known);
        }
        Ok(None)
    }

    fn publish(&self, known: &mut Known) {
        if known.is_proved() {
            self.done.request();
        }
        self.search.reporter.update(|progress| {
            let rows = known.best.as_ref().map(|best| best.rows.len());
            if self.goal == Goal::Cost || rows != progress.rows {
                progress.rows = rows;
                progress.objective = known.best.as_ref().and_then(|best| best.cost);
                progress.bound = known
                    .finite_bound()
                    .filter(|_| self.goal == Goal::Cost && self.search.model.has_objective);
            }
            if self.goal == Goal::Rows {
                progress.rows_bound = known.finite_bound().map(|bound| bound as usize);
            }
        });
    }
}
