//! Minimises one objective among the solutions that keep others within limits.
//!
//! A limit on an objective is no linking constraint, so each gets a price instead, which rises until the best
//! solution keeps to the limit. At any prices, the bound less what the limits are worth is a bound
//! (Lagrangian relaxation).

use std::sync::Mutex;

use super::bounds::{Bounds, Goal, Known, Reporter, lock};
use super::objective::Objective;
use super::{Progress, Search, SolveOptions};
use crate::base::{Error, Guard, MAX_TOTAL, Result};
use crate::check::Checker;
use crate::model::{Model, Word};

/// The smallest step of a limited objective first outweighs so many usual costs of the next, and that many
/// times more whenever that is too few.
const FIRST_PRICE: i64 = 4;
const GROWTH: i64 = 8;

/// An objective that must not pass a value.
#[derive(Clone)]
pub(crate) struct Held {
    pub objective: Objective,
    pub most: i64,
}

/// A solution with the least of `next` that is found, among those that are no worse than `rows` in what comes
/// before it.
pub(crate) fn improve(
    model: &Model,
    options: &SolveOptions,
    rows: Vec<Word>,
    before: &[Objective],
    next: &Objective,
    guard: &Guard,
) -> Result<Vec<Word>> {
    let held = |objective: &Objective| {
        Ok(Held { objective: objective.clone(), most: objective.value(model, &rows, guard)? })
    };
    let held = before.iter().map(held).collect::<Result<Vec<_>>>()?;
    let search = Search { model: &next.on(model), options, reporter: &Reporter::new(&|_| {}) };
    let start = Known::starting_at(Some(rows.as_slice().into()), search.model, &guard.unhurried())?;
    let known = search.least_within(model, next, &held, start, guard)?;
    Ok(known.best.map_or(rows, |best| best.rows.to_vec()))
}

impl Search<'_> {
    /// This search's model is `model` with the objective `next`. `known` has a solution within the limits.
    pub(super) fn least_within(
        self,
        model: &Model,
        next: &Objective,
        held: &[Held],
        known: Known,
        guard: &Guard,
    ) -> Result<Known> {
        let rows = known.best.as_ref().map_or(0, |best| best.rows.len());
        let scales: Vec<[i64; 3]> = held.iter().map(|held| held.objective.scale(model)).collect();
        let mut prices = first_prices(&scales, next.scale(model)[1]);
        let highest = |index: usize| MAX_TOTAL / 4 / (rows * model.length).max(1) as i64 / scales[index][2];
        Bounds::run(self, Goal::Cost, known, guard, |bounds, guard| {
            loop {
                guard.poll()?;
                for (index, price) in prices.iter_mut().enumerate() {
                    *price = highest(index).clamp(1, *price);
                }
                let attempt = Attempt { model, next, held, prices: &prices, rows };
                match attempt.first_limit_passed(bounds, guard)? {
                    Some(index) if prices[index] < highest(index) => {
                        prices[..=index].iter_mut().for_each(|price| *price = price.saturating_mul(GROWTH));
                    }
                    _ => return Ok(()),
                }
            }
        })
    }
}

fn first_prices(scales: &[[i64; 3]], mut usual: i64) -> Vec<i64> {
    let mut prices = vec![1; scales.len()];
    for (price, &[step, ..]) in prices.iter_mut().zip(scales).rev() {
        *price = (usual.saturating_mul(FIRST_PRICE) / step).max(1);
        usual = price.saturating_mul(step);
    }
    prices
}

/// One search at fixed prices.
struct Attempt<'a> {
    model: &'a Model,
    next: &'a Objective,
    held: &'a [Held],
    prices: &'a [i64],
    rows: usize,
}

impl Attempt<'_> {
    /// It gives up at a better solution that passes a limit, and returns that limit's index.
    fn first_limit_passed(&self, bounds: &Bounds, guard: &Guard) -> Result<Option<usize>> {
        let priced = self.held.iter().zip(self.prices);
        let model = &priced
            .clone()
            .fold(self.next.clone(), |sum, (held, &price)| sum.plus(&held.objective, price))
            .on(self.model);
        let worth =
            priced.fold(0i64, |sum, (held, price)| sum.saturating_add(held.most.saturating_mul(*price)));
        let measures: Vec<Model> = self.held.iter().map(|held| held.objective.measure(self.model)).collect();
        let checkers = Mutex::new(measures.iter().map(Checker::new).collect::<Vec<_>>());
        let passed = Mutex::new(None);
        let stop = guard.stop.child();
        let found = |rows: &[Word], guard: &Guard| {
            for (index, checker) in lock(&checkers).iter_mut().enumerate() {
                if checker.check(rows, guard)?.cost.unwrap_or(0) > self.held[index].most {
                    *lock(&passed) = Some(index);
                    stop.request();
                    return Ok(());
                }
            }
            bounds.offer(rows, guard)
        };
        let report = |now: &Progress| {
            if let Some(bound) = now.bound {
                bounds.raise_bound(bound.saturating_sub(worth));
            }
        };
        let search =
            Search { model, reporter: &Reporter::new(&report).with_solutions(&found), ..bounds.search };
        let start = Known::starting_at(bounds.best().map(|best| best.rows), model, guard)?;
        let known = search.at_row_count(self.rows, start, &guard.with_stop(stop.clone()))?;
        for note in known.notes {
            bounds.note(note);
        }
        known.solver_failure.map_or(Ok(*lock(&passed)), |failure| Err(Error::Solver(failure)))
    }
}
