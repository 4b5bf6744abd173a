//! Local search by negotiation: each row in turn takes its best word, given the others and the prices,
//! and the price of a need rises while it is short and falls while it is overfilled.
//!
//! This is the method of multipliers, one row at a time. `stiffness` weighs meeting a need exactly against
//! following its price; raised far enough, it leaves plain descent on the true cost.

use std::sync::Arc;

use super::market::{Market, Pattern};
use super::oracle::Oracle;
use super::{NARROW, Worker, knob};
use crate::base::Result;

pub(super) struct Negotiation<'a> {
    market: &'a Market,
    pub oracle: Oracle<'a>,
    /// For each row: its group, and its word once it has one.
    pub rows: Vec<(usize, Option<Arc<Pattern>>)>,
    taken: Vec<usize>,
    pub prices: Vec<f64>,
}

impl<'a> Negotiation<'a> {
    pub fn new(market: &'a Market, prices: Vec<f64>) -> Self {
        let rows = (0..market.groups.len())
            .flat_map(|group| std::iter::repeat_n((group, None), market.count(group)))
            .collect();
        Negotiation { market, oracle: Oracle::new(market), rows, taken: vec![0; market.needs.len()], prices }
    }

    pub fn assign(&mut self, row: usize, pattern: Option<Arc<Pattern>>) -> Option<Arc<Pattern>> {
        pattern.iter().flat_map(|new| &new.needs).for_each(|&need| self.taken[need as usize] += 1);
        let old = std::mem::replace(&mut self.rows[row].1, pattern);
        old.iter().flat_map(|old| &old.needs).for_each(|&need| self.taken[need as usize] -= 1);
        old
    }

    /// A pattern for each row, with their value, if they are a solution.
    pub fn solution(&self) -> Option<(i64, Vec<Arc<Pattern>>)> {
        if self.market.needs.iter().zip(&self.taken).any(|(need, &taken)| need.penalty(taken).is_none()) {
            return None;
        }
        let patterns = self.rows.iter().map(|(_, pattern)| pattern.clone()).collect::<Option<Vec<_>>>()?;
        Some((self.market.value(&patterns)?, patterns))
    }

    pub fn broken(&self) -> usize {
        self.market
            .needs
            .iter()
            .zip(&self.taken)
            .filter(|(need, taken)| need.penalty(**taken).is_none())
            .count()
    }

    /// Lets one row choose again. `noise` is the size of the random part of each price.
    pub fn respond(&mut self, row: usize, stiffness: f64, noise: f64, worker: &Worker) -> Result<()> {
        let (market, group, mut random) = (self.market, self.rows[row].0, worker.random());
        let old = self.assign(row, None);
        let offers = market.needs.iter().zip(&self.taken).zip(&self.prices).map(|((need, &taken), price)| {
            let offer = price + stiffness * (need.count as f64 - taken as f64 - 0.5);
            market.rounded(offer, need.under, need.over)
                + (noise * market.scale as f64 * (random.f64() - 0.5)) as i64
        });
        self.oracle.set_prices(group, &offers.collect::<Vec<_>>());
        worker.spend(10 * market.needs.len() + 40 * market.length)?;
        let quote = self.oracle.quote(group, old.as_ref(), knob("NW", NARROW as f64) as usize, worker)?;
        self.assign(row, quote.pattern);
        Ok(())
    }

    /// Moves each price by `rate` for each row that its need is short of, and back by `decay` toward `anchor`.
    pub fn adjust_prices(&mut self, rate: f64, decay: f64, anchor: &[f64]) {
        for (index, (need, price)) in self.market.needs.iter().zip(&mut self.prices).enumerate() {
            let moved = *price
                + rate * (need.count as f64 - self.taken[index] as f64)
                + decay * (anchor[index] - *price);
            *price = self.market.allowed_price(index, moved);
        }
    }
}
