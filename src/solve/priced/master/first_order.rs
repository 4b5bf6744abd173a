//! Good prices without a simplex, and the words that go with them.
//!
//! A simplex that starts from those words needs a small part of the pivots.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Descent, Manner, Smoothing};
use crate::base::{Result, Worker};
use crate::solve::priced::decomposition::{Column, Decomposition};
use crate::solve::priced::pricing::{Pricer, Relaxation};
use crate::solve::priced::tuning::first_order::{COLD, FIRST_STIFFNESS, HOT, RATE};

pub(in crate::solve::priced) struct FirstOrder<'a> {
    pricer: Pricer<'a>,
    descent: Descent<'a>,
    manner: Manner,
    pub best: Relaxation,
    /// The latest columns.
    pub recent: VecDeque<Arc<Column>>,
}

impl<'a> FirstOrder<'a> {
    pub fn new(decomposition: &'a Decomposition, prices: Vec<f64>, worker: &Worker) -> Result<Self> {
        let stiffness = FIRST_STIFFNESS * decomposition.price_unit();
        let mut first_order = FirstOrder {
            pricer: Pricer::new(decomposition),
            descent: Descent::new(decomposition, prices.clone()),
            manner: Manner { stiffness, rate: RATE },
            best: Relaxation::unknown(prices.clone()),
            recent: VecDeque::new(),
        };
        first_order.judge(prices, worker).map(|_| first_order)
    }

    /// How many columns a simplex should start from.
    fn wanted(&self) -> usize {
        let decomposition = self.pricer.decomposition;
        if decomposition.fits_simplex() {
            3 * decomposition.needs.len() + 2 * decomposition.blocks.len()
        } else {
            0
        }
    }

    /// Cools a smoothing. No block may have sums.
    pub fn anneal(&mut self, worker: &Worker) -> Result<()> {
        let decomposition = self.pricer.decomposition;
        let mut smoothing = Smoothing::new(decomposition, &self.best.prices);
        smoothing.cool_to(
            HOT * decomposition.price_unit(),
            COLD * decomposition.granularity.min(decomposition.price_unit()),
            worker,
            |prices| self.judge(prices, worker).map(drop),
        )?;
        self.recent.extend(smoothing.samples(self.wanted(), worker)?);
        Ok(())
    }

    /// Lets the rows choose so many times in all, and judges the average prices. Returns whether they are the best.
    pub fn descend(&mut self, steps: usize, worker: &Worker) -> Result<bool> {
        let decomposition = self.pricer.decomposition;
        if let Some(most) = decomposition.head_count {
            self.descent.resize(
                ((self.best.estimate - decomposition.offset as f64).ceil() as usize).clamp(1, most.max(1)),
            );
        }
        let wanted = self.wanted();
        let (sweeps, mut average) =
            (steps.div_ceil(self.descent.rows()), vec![0.0; decomposition.needs.len()]);
        for _ in 0..sweeps {
            self.descent.sweep(self.manner, worker, |descent, row| {
                self.recent.extend(descent.column(row).cloned());
                Ok(())
            })?;
            self.recent.drain(..self.recent.len().saturating_sub(wanted));
            average
                .iter_mut()
                .zip(&self.descent.prices)
                .for_each(|(sum, price)| *sum += price / sweeps as f64);
        }
        let is_best = self.judge(average, worker)?;
        self.manner.stiffness *= if is_best { 0.9 } else { 0.8 };
        Ok(is_best)
    }

    fn judge(&mut self, prices: Vec<f64>, worker: &Worker) -> Result<bool> {
        let relaxation = self.pricer.judge(prices, worker)?;
        let is_best = relaxation.estimate > self.best.estimate;
        if is_best {
            self.best = relaxation;
        }
        Ok(is_best)
    }
}

impl Decomposition {
    /// Prices at which meeting a need just pays for the cell.
    pub fn neutral_prices(&self) -> Vec<f64> {
        let mut prices = vec![None::<i64>; self.needs.len()];
        for block in &self.blocks {
            for &(slot, need) in &block.links {
                let (price, cost) = (&mut prices[need as usize], block.costs[slot as usize]);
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
