//! Good prices without a simplex: the volume method of Barahona and Anbil.

use std::collections::VecDeque;
use std::sync::Arc;

use super::market::{Market, Pattern};
use super::master::Relaxation;
use super::oracle::Oracle;
use super::{NARROW, Worker};
use crate::base::Result;

pub(super) struct Ascent<'a> {
    oracle: Oracle<'a>,
    pub best: Relaxation,
    /// A running average of how far each need is from being met.
    direction: Vec<f64>,
    stride: f64,
    misses: usize,
    last: Vec<Option<Arc<Pattern>>>,
    /// The latest patterns, which make a good start for a simplex.
    pub recent: VecDeque<Arc<Pattern>>,
}

impl Market {
    /// Prices at which meeting a need just pays for the cell.
    pub fn neutral_prices(&self) -> Vec<f64> {
        let mut prices = vec![i64::MAX; self.needs.len()];
        for group in &self.groups {
            for &(slot, need) in &group.links {
                prices[need as usize] = prices[need as usize].min(group.costs[slot as usize]);
            }
        }
        let busy = self.needs.iter().map(|need| need.position).collect::<rustc_hash::FxHashSet<_>>().len();
        let per_row = if self.head_count.is_some() { 1.0 / busy as f64 } else { 0.0 };
        prices.into_iter().map(|price| if price == i64::MAX { 0.0 } else { price as f64 + per_row }).collect()
    }

    /// The nearest price that the need's penalties allow.
    pub fn allowed_price(&self, need: usize, price: f64) -> f64 {
        let need = &self.needs[need];
        price
            .min(need.under.map_or(f64::MAX, |cost| cost as f64))
            .max(need.over.map_or(f64::MIN, |cost| -cost as f64))
    }
}

impl<'a> Ascent<'a> {
    pub fn new(market: &'a Market) -> Self {
        Ascent {
            oracle: Oracle::new(market),
            best: Relaxation::unknown(market.neutral_prices()),
            direction: vec![],
            stride: 0.1,
            misses: 0,
            last: vec![None; market.groups.len()],
            recent: VecDeque::new(),
        }
    }

    pub fn has_settled(&self) -> bool {
        self.stride < 2e-4
    }

    /// One step toward a bound of `aim`.
    pub fn step(&mut self, aim: Option<i64>, worker: &Worker) -> Result<()> {
        let market = self.oracle.market;
        let mut prices = self.best.prices.clone();
        if !self.direction.is_empty() {
            let is_free =
                |need: usize| market.allowed_price(need, prices[need] + self.direction[need]) != prices[need];
            let norm: f64 = (0..prices.len())
                .filter(|&need| is_free(need))
                .map(|need| self.direction[need].powi(2))
                .sum();
            let guess = (0.2 * self.best.estimate.abs()).max(market.unit * (market.rows() as f64).sqrt());
            let gap = aim.map_or(guess, |aim| (aim as f64 - self.best.estimate).clamp(1.0, guess.max(1.0)));
            for (need, price) in prices.iter_mut().enumerate() {
                *price = market
                    .allowed_price(need, *price + self.stride * gap * self.direction[need] / norm.max(1.0));
            }
        }

        let (rounded, mut cheapest) = (market.rounded_all(&prices), vec![]);
        let mut slope: Vec<f64> = market.needs.iter().map(|need| need.count as f64).collect();
        for (group, last) in self.last.iter_mut().enumerate() {
            self.oracle.set_prices(group, &rounded);
            let quote = self.oracle.quote(group, last.as_ref(), NARROW, worker)?;
            cheapest.push(quote.bound);
            *last = quote.pattern;
            self.recent.extend(last.clone());
        }
        let (estimate, bound) = market.bound(market.worth(&rounded), &cheapest);
        for pattern in self.last.iter().flatten() {
            let rows = if market.head_count.is_some() {
                estimate - market.offset as f64
            } else {
                market.count(pattern.group) as f64
            };
            pattern.needs.iter().for_each(|&need| slope[need as usize] -= rows);
        }
        self.recent.drain(
            ..self.recent.len().saturating_sub(market.needs.len().min(2000) + 4 * market.groups.len()),
        );

        let agrees = self.direction.iter().zip(&slope).map(|(a, b)| a * b).sum::<f64>() >= 0.0;
        if self.direction.is_empty() {
            self.direction = slope;
        } else {
            let share = super::knob("VOL", 0.1)
                * (market.groups.len() as f64 / market.rows() as f64).max(0.2).min(1.0);
            self.direction
                .iter_mut()
                .zip(slope)
                .for_each(|(average, slope)| *average += share * (slope - *average));
        }
        if estimate > self.best.estimate {
            self.best = Relaxation { bound, estimate, prices };
            (self.stride, self.misses) = ((self.stride * if agrees { 1.3 } else { 1.0 }).min(2.0), 0);
        } else {
            self.misses += 1;
            self.stride *= if self.misses.is_multiple_of(8) { 0.66 } else { 1.0 };
        }
        Ok(())
    }
}
