//! Good prices without a simplex, and the words that go with them.
//!
//! A simplex that starts from those words needs a small part of the pivots.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Worker;
use super::market::Market;
use super::master::Relaxation;
use super::mixture::Mixture;
use super::negotiate::{Manner, Negotiation};
use super::oracle::Oracle;
use super::pattern::Pattern;
use crate::base::Result;

/// The temperatures that a mixture cools between: in price units, and in grains.
const HOT: f64 = 0.3;
const COLD: f64 = 0.02;
/// A loose negotiation with fast prices, which is the better at finding prices.
const FIRST_STIFFNESS: f64 = 0.03;
const RATE: f64 = 1.0;

pub(super) struct Scout<'a> {
    oracle: Oracle<'a>,
    negotiation: Negotiation<'a>,
    manner: Manner,
    pub best: Relaxation,
    /// The latest patterns.
    pub recent: VecDeque<Arc<Pattern>>,
}

impl<'a> Scout<'a> {
    pub fn new(market: &'a Market, prices: Vec<f64>, worker: &Worker) -> Result<Self> {
        let stiffness = FIRST_STIFFNESS * market.price_unit();
        let mut scout = Scout {
            oracle: Oracle::new(market),
            negotiation: Negotiation::new(market, prices.clone()),
            manner: Manner { stiffness, rate: RATE },
            best: Relaxation::unknown(prices.clone()),
            recent: VecDeque::new(),
        };
        scout.judge(prices, worker).map(|_| scout)
    }

    /// How many patterns a simplex should start from.
    fn wanted(&self) -> usize {
        let market = self.oracle.market;
        if market.fits_simplex() { 3 * market.needs.len() + 2 * market.groups.len() } else { 0 }
    }

    /// Cools a mixture. No group may have sums.
    pub fn anneal(&mut self, worker: &Worker) -> Result<()> {
        let market = self.oracle.market;
        let mut mixture = Mixture::new(market, &self.best.prices);
        mixture.cool_to(
            HOT * market.price_unit(),
            COLD * market.grain.min(market.price_unit()),
            worker,
            |prices| self.judge(prices, worker).map(drop),
        )?;
        self.recent.extend(mixture.samples(self.wanted(), worker)?);
        Ok(())
    }

    /// Lets the rows choose so many times in all, and judges the average prices. Returns whether they are the best.
    pub fn negotiate(&mut self, steps: usize, worker: &Worker) -> Result<bool> {
        let market = self.oracle.market;
        if let Some(most) = market.head_count {
            self.negotiation
                .resize(((self.best.estimate - market.offset as f64).ceil() as usize).clamp(1, most.max(1)));
        }
        let wanted = self.wanted();
        let (sweeps, mut average) = (steps.div_ceil(self.negotiation.rows()), vec![0.0; market.needs.len()]);
        for _ in 0..sweeps {
            self.negotiation.sweep(self.manner, worker, |negotiation, row| {
                self.recent.extend(negotiation.pattern(row).cloned());
                Ok(())
            })?;
            self.recent.drain(..self.recent.len().saturating_sub(wanted));
            average
                .iter_mut()
                .zip(&self.negotiation.prices)
                .for_each(|(sum, price)| *sum += price / sweeps as f64);
        }
        let is_best = self.judge(average, worker)?;
        self.manner.stiffness *= if is_best { 0.9 } else { 0.8 };
        Ok(is_best)
    }

    fn judge(&mut self, prices: Vec<f64>, worker: &Worker) -> Result<bool> {
        let relaxation = self.oracle.judge(prices, worker)?;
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
