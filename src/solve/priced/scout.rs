//! Good prices without a simplex: the average of those that a loose negotiation passes through.
//!
//! The words that it passes through fit each other well, so a simplex that starts from them needs
//! about a tenth of the pivots.

use std::collections::VecDeque;
use std::sync::Arc;

use super::market::{Market, Pattern};
use super::master::Relaxation;
use super::negotiate::{Manner, Negotiation};
use super::oracle::Oracle;
use super::{Worker, knob};
use crate::base::Result;

pub(super) struct Scout<'a> {
    oracle: Oracle<'a>,
    pub negotiation: Negotiation<'a>,
    manner: Manner,
    pub best: Relaxation,
    /// The latest patterns.
    pub recent: VecDeque<Arc<Pattern>>,
}

impl<'a> Scout<'a> {
    pub fn new(market: &'a Market, prices: Vec<f64>, worker: &Worker) -> Result<Self> {
        let stiffness = knob("SRHO", 0.03) * market.price_unit();
        let mut scout = Scout {
            oracle: Oracle::new(market),
            negotiation: Negotiation::new(market, prices.clone()),
            manner: Manner { stiffness, rate: knob("SRATE", 1.0) },
            best: Relaxation::unknown(prices.clone()),
            recent: VecDeque::new(),
        };
        scout.judge(prices, worker).map(|_| scout)
    }

    pub fn anneal(&mut self, worker: &Worker) -> Result<()> {
        let market = self.oracle.market;
        let mut mixture = super::mixture::Mixture::new(market, &self.best.prices);
        mixture.cool_to(
            knob("T0", 0.3) * market.price_unit(),
            knob("T1", 0.02) * market.grain.min(market.price_unit()),
            worker,
            |prices| self.judge(prices, worker).map(drop),
        )?;
        self.recent.extend(mixture.samples(
            (knob("SAMPLES", 3.0) * market.needs.len() as f64) as usize + market.groups.len(),
            worker,
        )?);
        Ok(())
    }

    /// Lets the rows choose so many times in all, and judges the average prices. Returns whether they are the best.
    pub fn round(&mut self, steps: usize, worker: &Worker) -> Result<bool> {
        let market = self.oracle.market;
        if let Some(most) = market.head_count {
            self.negotiation
                .resize(((self.best.estimate - market.offset as f64).ceil() as usize).clamp(1, most.max(1)));
        }
        let (sweeps, mut average) = (steps.div_ceil(self.negotiation.rows()), vec![0.0; market.needs.len()]);
        for _ in 0..sweeps {
            self.negotiation.sweep(self.manner, worker, |negotiation, row| {
                self.recent.extend(negotiation.pattern(row).cloned());
                Ok(())
            })?;
            self.recent.drain(
                ..self
                    .recent
                    .len()
                    .saturating_sub(3 * market.needs.len().min(2000) + 2 * market.groups.len()),
            );
            average
                .iter_mut()
                .zip(&self.negotiation.prices)
                .for_each(|(sum, price)| *sum += price / sweeps as f64);
        }
        let is_best = self.judge(average, worker)?;
        self.manner.stiffness *= if is_best { knob("SDEC1", 0.9) } else { knob("SDEC", 0.8) };
        Ok(is_best)
    }

    fn judge(&mut self, prices: Vec<f64>, worker: &Worker) -> Result<bool> {
        let relaxation = self.oracle.judge(prices, worker)?;
        if knob("TRACE", 0.0) > 2.0 {
            super::trace(format_args!("scout {:.0} rho {:.2}", relaxation.estimate, self.manner.stiffness));
        }
        let is_best = relaxation.estimate > self.best.estimate;
        if is_best {
            self.best = relaxation;
        }
        Ok(is_best)
    }
}

impl Market {
    /// Prices at which meeting a need just pays for the cell.
    pub fn neutral_prices(&self) -> Vec<f64> {
        let mut prices = vec![None::<i64>; self.needs.len()];
        for group in &self.groups {
            for &(slot, need) in &group.links {
                let (price, cost) = (&mut prices[need as usize], group.costs[slot as usize]);
                *price = Some(price.map_or(cost, |known| known.min(cost)));
            }
        }
        let for_the_row = if self.head_count.is_some() { self.price_unit() } else { 0.0 };
        prices.into_iter().map(|price| price.unwrap_or(0) as f64 + for_the_row).collect()
    }

    /// About the size of a price. When rows are counted, the prices along one row add up to 1.
    pub fn price_unit(&self) -> f64 {
        let busy = || self.needs.iter().map(|need| need.position).collect::<rustc_hash::FxHashSet<_>>().len();
        if self.head_count.is_some() { 1.0 / busy().max(1) as f64 } else { self.unit }
    }
}
