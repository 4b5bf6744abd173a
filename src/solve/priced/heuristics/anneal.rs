//! Finds a roster by block coordinate descent on the augmented Lagrangian (Bertsekas, 1982).
//!
//! A small penalty weight lets rows follow the prices, and pass through each other's cover. A large one then
//! makes them fit in with each other.

use super::working::Working;
use crate::base::Result;
use crate::solve::bounds::lock;
use crate::solve::priced::decomposition::{Roster, Units};
use crate::solve::priced::master::{Descent, Step};
use crate::solve::priced::tuning::anneal::{
    FIRST_WEIGHT, FIRST_WEIGHT_SPREAD, LAST_WEIGHT, MOST_REPAIR_GROWTH, RATE, REPAIR_GROWTH, REPAIR_PATIENCE,
    REPAIR_RATE, REPAIR_SWEEPS,
};

/// Raises the penalty weight over so many sweeps, and then repairs what is still violated or dearly short.
pub(super) fn run(working: &mut Working, sweeps: usize) -> Result<()> {
    let views = working.views();
    let mut descent = Descent::new(&views.hard, working.prices(), &lock(&working.context.sum_prices).clone());
    descent.start_from(&working.roster);
    let schedule = Schedule::new(&descent.prices, views.hard.units, working.worker.random().f64(), sweeps);
    let mut run =
        Run { descent, violation_cost: views.violation_cost, best: Kept::NOTHING, best_legal: Kept::NOTHING };

    // With no costs any legal roster will do. Where no shortfall is dear, a legal one needs no repair.
    let is_any_enough = !views.hard.has_costs;
    let has_dear_shortfalls = views.hard.units.usual != views.hard.units.largest;
    for sweep in 0..sweeps {
        run.sweep(Step { penalty_weight: schedule.weight(sweep), rate: RATE }, working)?;
        if is_any_enough && run.has_been_legal() {
            return run.finish(working);
        }
    }
    let is_legal_enough = is_any_enough || !has_dear_shortfalls;
    run.repair(schedule.weight(sweeps), is_legal_enough, working)?;
    run.finish(working)
}

/// Penalty weights that rise geometrically.
struct Schedule {
    first: f64,
    last: f64,
    sweeps: usize,
}

impl Schedule {
    /// `random` is between 0 and 1.
    fn new(prices: &[f64], units: Units, random: f64, sweeps: usize) -> Self {
        // With too few people, prices do rise to the cost of a shortfall.
        let mean = prices.iter().map(|price| price.abs()).sum::<f64>() / prices.len().max(1) as f64;
        let usual = mean.clamp(units.usual, units.largest);
        let first =
            FIRST_WEIGHT * (usual * units.granularity).sqrt() * FIRST_WEIGHT_SPREAD.powf(2.0 * random - 1.0);
        Schedule { first, last: LAST_WEIGHT * usual, sweeps }
    }

    fn weight(&self, sweep: usize) -> f64 {
        let progress = (sweep as f64 / (self.sweeps - 1) as f64).min(1.0);
        self.first * (self.last / self.first).powf(progress)
    }
}

struct Run<'a> {
    descent: Descent<'a>,
    violation_cost: f64,
    /// By its cost with its violations.
    best: Kept,
    best_legal: Kept,
}

impl Run<'_> {
    fn has_been_legal(&self) -> bool {
        self.best_legal.value.is_finite()
    }

    /// A better legal roster is offered at once.
    fn sweep(&mut self, step: Step, working: &mut Working) -> Result<()> {
        self.descent.sweep(step, working.worker, |descent, _| {
            if let Some((cost, violation)) = descent.cost_and_violation() {
                self.best.see(cost as f64 + self.violation_cost * violation as f64, descent);
                if violation == 0 {
                    self.best_legal.see(cost as f64, descent);
                }
            }
            Ok(())
        })?;
        self.best_legal.roster.take().map_or(Ok(()), |roster| working.adopt(roster))
    }

    /// Goes on with fast prices, and with more weight on each constraint that stays violated.
    fn repair(&mut self, weight: f64, is_legal_enough: bool, working: &mut Working) -> Result<()> {
        let mut fewest = usize::MAX;
        let mut idle_sweeps = 0;
        for sweep in 1..=REPAIR_SWEEPS {
            if is_legal_enough && self.has_been_legal() {
                break;
            }
            // With no solution yet, any will do, whatever it costs.
            let has_solution = working.context.bounds.best().is_some();
            let growth =
                if has_solution { 1.0 } else { REPAIR_GROWTH.powi(sweep as i32).min(MOST_REPAIR_GROWTH) };
            let violated = self.descent.raise_violated_weights();
            idle_sweeps = if violated < fewest { 0 } else { idle_sweeps + 1 };
            fewest = fewest.min(violated);
            if self.has_been_legal() && (violated == 0 || idle_sweeps >= REPAIR_PATIENCE) {
                break;
            }
            self.sweep(Step { penalty_weight: weight * growth, rate: REPAIR_RATE }, working)?;
        }
        Ok(())
    }

    fn finish(self, working: &mut Working) -> Result<()> {
        self.best.roster.map_or(Ok(()), |roster| working.adopt(roster))
    }
}

/// The best roster that has gone by, by some measure.
struct Kept {
    value: f64,
    roster: Option<Roster>,
}

impl Kept {
    const NOTHING: Kept = Kept { value: f64::INFINITY, roster: None };

    fn see(&mut self, value: f64, descent: &Descent) {
        if value < self.value {
            *self = Kept { value, roster: descent.roster() };
        }
    }
}
