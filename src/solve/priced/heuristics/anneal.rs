//! The method of multipliers as a local search: from loose, where rows follow the prices, to stiff, where they
//! fit in with each other.

use super::working::Working;
use crate::base::Result;
use crate::solve::bounds::lock;
use crate::solve::priced::decomposition::Roster;
use crate::solve::priced::master::{Descent, Step};
use crate::solve::priced::tuning::anneal::{
    FIRST_WEIGHT, LAST_WEIGHT, MOST_REPAIR_GROWTH, RATE, REPAIR_GROWTH, REPAIR_PATIENCE, REPAIR_RATE,
    REPAIR_SWEEPS,
};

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

/// While the roster is illegal or dearly short after its sweeps, it goes on stiffly with fast prices.
pub(super) fn run(working: &mut Working, sweeps: usize) -> Result<()> {
    let views = working.views();
    let worker = working.worker;
    let units = views.hard.units;
    let mut descent = Descent::new(&views.hard, working.prices(), &lock(&working.context.sum_prices).clone());
    descent.start_from(&working.roster);
    // With too few people, prices do rise to the cost of a shortfall.
    let mean =
        descent.prices.iter().map(|price| price.abs()).sum::<f64>() / descent.prices.len().max(1) as f64;
    let usual = mean.clamp(units.usual, units.largest);
    let first =
        FIRST_WEIGHT * (usual * units.granularity).sqrt() * 3f64.powf(2.0 * worker.random().f64() - 1.0);
    let last = LAST_WEIGHT * usual;
    let mut best = Kept::NOTHING;
    let mut best_legal = Kept::NOTHING;
    let mut fewest = usize::MAX;
    let mut idle = 0;
    for sweep in 0..sweeps + REPAIR_SWEEPS {
        let penalty_weight = first * (last / first).powf((sweep as f64 / (sweeps - 1) as f64).min(1.0));
        // With no solution yet, any will do, whatever it costs.
        let haste =
            if working.context.bounds.best().is_none() { (sweep + 1).saturating_sub(sweeps) } else { 0 };
        let penalty_weight = penalty_weight * REPAIR_GROWTH.powi(haste as i32).min(MOST_REPAIR_GROWTH);
        if sweep >= sweeps {
            let broken = descent.raise_violated_weights();
            (fewest, idle) = if broken < fewest { (broken, 0) } else { (fewest, idle + 1) };
            if best_legal.value.is_finite() && (broken == 0 || idle >= REPAIR_PATIENCE) {
                break;
            }
        }
        let rate = if sweep < sweeps { RATE } else { REPAIR_RATE };
        descent.sweep(Step { penalty_weight, rate }, worker, |descent, _| {
            if let Some((cost, violation)) = descent.cost_and_violation() {
                best.see(cost as f64 + views.violation_cost * violation as f64, descent);
                best_legal.see(if violation == 0 { cost as f64 } else { f64::INFINITY }, descent);
            }
            Ok(())
        })?;
        best_legal.roster.take().map_or(Ok(()), |roster| working.adopt(roster))?;
        let is_done = sweep + 1 >= sweeps && units.usual == units.largest;
        if best_legal.value.is_finite() && (is_done || !views.hard.has_costs) {
            break;
        }
    }
    best.roster.map_or(Ok(()), |roster| working.adopt(roster))
}
