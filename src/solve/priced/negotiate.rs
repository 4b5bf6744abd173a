//! Local search by negotiation: each row in turn takes its best word, given the others and the prices,
//! and the price of a need rises while it is short and falls while it is overfilled.
//!
//! This is the method of multipliers, one row at a time.

use std::sync::Arc;

use super::market::Market;
use super::oracle::Oracle;
use super::pattern::Pattern;
use super::{NARROW, Worker};
use crate::base::Result;

/// The random part of an offer, as a share of the stiffness. It breaks ties.
const NOISE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Manner {
    /// How much more a need offers for each row that it lacks. Raised far enough, it leaves plain descent
    /// on the true cost.
    pub stiffness: f64,
    /// How far a price moves in one sweep for each row that its need lacks, as a share of the stiffness.
    pub rate: f64,
}

pub(super) struct Negotiation<'a> {
    market: &'a Market,
    oracle: Oracle<'a>,
    /// For each row: its group, and its word once it has one.
    rows: Vec<(usize, Option<Arc<Pattern>>)>,
    taken: Vec<usize>,
    pub prices: Vec<f64>,
}

impl<'a> Negotiation<'a> {
    /// Where rows are being counted it has none, until it is resized.
    pub fn new(market: &'a Market, prices: Vec<f64>) -> Self {
        let groups = (0..market.groups.len()).filter(|_| market.head_count.is_none());
        let rows = groups.flat_map(|group| std::iter::repeat_n((group, None), market.count(group))).collect();
        Negotiation { market, oracle: Oracle::new(market), rows, taken: vec![0; market.needs.len()], prices }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn resize(&mut self, rows: usize) {
        (rows..self.rows.len()).for_each(|row| _ = self.assign(row, None));
        self.rows.resize(rows, (0, None));
    }

    pub fn pattern(&self, row: usize) -> Option<&Arc<Pattern>> {
        self.rows[row].1.as_ref()
    }

    /// Gives each pattern to a row of its group.
    pub fn start_from(&mut self, patterns: &[Arc<Pattern>]) {
        let mut sorted = patterns.to_vec();
        sorted.sort_by_key(|pattern| pattern.group);
        sorted.into_iter().enumerate().for_each(|(row, pattern)| _ = self.assign(row, Some(pattern)));
    }

    fn assign(&mut self, row: usize, pattern: Option<Arc<Pattern>>) -> Option<Arc<Pattern>> {
        pattern.iter().flat_map(|new| &new.needs).for_each(|&need| self.taken[need as usize] += 1);
        let old = std::mem::replace(&mut self.rows[row].1, pattern);
        old.iter().flat_map(|old| &old.needs).for_each(|&need| self.taken[need as usize] -= 1);
        old
    }

    pub fn patterns(&self) -> Option<Vec<Arc<Pattern>>> {
        self.rows.iter().map(|(_, pattern)| pattern.clone()).collect()
    }

    /// How the words stand in `market`, which may differ from this one in its penalties.
    pub fn value_in(&self, market: &Market) -> Option<i64> {
        let costs = self.rows.iter().map(|(_, pattern)| pattern.as_ref().map(|pattern| pattern.cost));
        Some(market.penalty(&self.taken)? + costs.sum::<Option<i64>>()?)
    }

    /// Lets each row choose once, in random order, and calls `after` each time.
    pub fn sweep(
        &mut self,
        manner: Manner,
        worker: &Worker,
        mut after: impl FnMut(&Self, usize) -> Result<()>,
    ) -> Result<()> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        worker.random().shuffle(&mut order);
        let step = manner.stiffness * manner.rate / order.len() as f64;
        for row in order {
            self.respond(row, manner.stiffness, worker)?;
            // Until every row has a word, all needs look short.
            if self.rows.iter().all(|(_, pattern)| pattern.is_some()) {
                self.move_prices(step);
            }
            after(self, row)?;
        }
        Ok(())
    }

    fn respond(&mut self, row: usize, stiffness: f64, worker: &Worker) -> Result<()> {
        let (market, group, mut random) = (self.market, self.rows[row].0, worker.random());
        let old = self.assign(row, None);
        let noise = (NOISE * stiffness).min(3.0 * NOISE * market.grain) * market.scale as f64;
        let offers = market.needs.iter().zip(&self.taken).zip(&self.prices).map(|((need, &taken), price)| {
            let offer = price + stiffness * (need.count as f64 - taken as f64 - 0.5);
            market.rounded(offer, need.under, need.over) + (noise * (random.f64() - 0.5)) as i64
        });
        self.oracle.set_prices(group, &offers.collect::<Vec<_>>());
        worker.spend(10 * market.needs.len() + 40 * market.length)?;
        let quote = self.oracle.quote(group, old.as_ref(), NARROW, worker)?;
        self.assign(row, quote.pattern);
        Ok(())
    }

    fn move_prices(&mut self, step: f64) {
        for ((need, price), &taken) in self.market.needs.iter().zip(&mut self.prices).zip(&self.taken) {
            let (lowest, highest) = (
                need.over.map_or(f64::MIN, |cost| -cost as f64),
                need.under.map_or(f64::MAX, |cost| cost as f64),
            );
            *price = (*price + step * (need.count as f64 - taken as f64)).min(highest).max(lowest);
        }
    }
}
